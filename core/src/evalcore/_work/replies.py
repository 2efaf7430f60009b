"""Finding the verdict in what a judge wrote."""

import re
from collections.abc import Iterator, Mapping
from json import JSONDecoder
from typing import Any

_TAG = re.compile(r"<(/?)(?:think|thinking|reasoning)>", re.IGNORECASE)
_START = re.compile(r'\{\s*"|</?(?:think|thinking|reasoning)>', re.IGNORECASE)
_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[{}]', re.DOTALL)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff"))


def find_verdict(text: str, schema: Mapping[str, Any]) -> dict[str, Any]:
    """The last whole object outside reasoning blocks that has any of the schema's keys. Raises ValueError."""
    keys = set(schema.get("properties", ()))
    found: list[dict[str, Any] | ValueError] = []
    position, thinking = 0, False
    text = text.translate(_INVISIBLE)
    while start := (_TAG if thinking else _START).search(text, position):
        position = start.end()
        if start[0].startswith("</"):
            found, thinking = (
                ([], False) if not thinking else (found, False)
            )  # some servers drop the opening tag
        elif start[0].startswith("<"):
            thinking = True
        else:
            position = _end(text, start.start())
            found += _parse(text[start.start() : position], keys)
    if thinking and not found:
        raise ValueError("it ends inside its reasoning, before any verdict")
    if not found:
        wanted = f" with the keys {', '.join(schema['properties'])}" if keys else ""
        raise ValueError(f"it holds no JSON object{wanted}")
    if isinstance(found[-1], ValueError):  # an earlier object is a draft or a quotation, not the verdict
        raise found[-1]
    return found[-1]


def _end(text: str, start: int) -> int:
    depth = 0
    for token in _TOKEN.finditer(text, start):
        depth += (token[0] == "{") - (token[0] == "}")
        if depth == 0:
            return token.end()
    return len(text)


def _parse(text: str, keys: set[str]) -> Iterator[dict[str, Any] | ValueError]:
    try:
        value = JSONDecoder(strict=False, object_pairs_hook=_without_contradiction).decode(text)
    except (ValueError, RecursionError) as error:
        if not keys or any(f'"{key}"' in text for key in keys):
            cause = getattr(error, "msg", error) if text.endswith("}") else "it is cut off"
            yield ValueError(f"its JSON is not valid ({cause})")
    else:
        if not keys or not keys.isdisjoint(value):
            yield value


def _without_contradiction(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    value: dict[str, Any] = {}
    for key, item in pairs:
        if value.setdefault(key, item) is not item and value[key] != item:
            raise ValueError(f"it gives {key!r} twice, with different values")
    return value

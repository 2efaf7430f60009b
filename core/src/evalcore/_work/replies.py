"""Finding the verdict in what a judge wrote."""

import re
from collections.abc import Iterator, Mapping
from json import JSONDecoder
from typing import Any, NamedTuple

_TAGS = r"</?(?:think|thinking|reasoning)>|\[/?think\]"
_TAG = re.compile(_TAGS, re.IGNORECASE)
_START = re.compile(rf"""\{{\s*(?:"|'?\w{{1,40}}'?\s?:)|{_TAGS}""", re.IGNORECASE)
_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[{}]', re.DOTALL)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff"))


class _Found(NamedTuple):
    value: dict[str, Any] | ValueError
    start: int
    end: int


def find_verdict(text: str, schema: Mapping[str, Any]) -> dict[str, Any]:
    """The object that the reply, less its reasoning, gives as its own. Raises ValueError if in doubt."""
    keys = set(schema.get("properties", ()))
    text, found = _objects(text.translate(_INVISIBLE), keys)
    if not found:
        wanted = f" with the keys {', '.join(schema['properties'])}" if keys else ""
        raise ValueError(f"it holds no JSON object{wanted}")
    value, start, end = found[-1]
    if isinstance(value, ValueError):  # an earlier object is a draft or a quotation, not the verdict
        raise value
    # Another object, or a partial one in mid-sentence, may be quoted from the answer under test.
    ends_reply = not text[end:].strip(" \t\r\n`.")
    is_apart = ends_reply or not text[:start].rpartition("\n")[2].strip()
    if any(other.value != value for other in found) and not ends_reply:
        raise ValueError("it holds several different verdicts")
    if not (is_apart or keys.issubset(value)):
        raise ValueError("it only quotes a JSON object")
    return value


def _objects(text: str, keys: set[str]) -> tuple[str, list[_Found]]:
    """The text with its reasoning blanked out, and the objects in it that have any of the keys."""
    found: list[_Found] = []
    pieces: list[str] = []
    position, copied, thinking = 0, 0, False
    while start := (_TAG if thinking else _START).search(text, position):
        position = start.end()
        if start[0].startswith("{"):
            position = _end(text, start.start())
            for one in _parse(text[start.start() : position], keys):
                found.append(_Found(one, start.start(), position))
        elif start[0][1] == "/":
            found = found if thinking else []  # some servers drop the opening tag
            pieces.append("\n" * (position - copied))
            copied, thinking = position, False
        elif not thinking:
            pieces.append(text[copied : start.start()])
            copied, thinking = start.start(), True
    if thinking:
        raise ValueError("it ends inside its reasoning, before a final verdict")
    return "".join(pieces) + text[copied:], found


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
        if not keys or any(re.search(rf"""\b{re.escape(key)}["']?\s?:""", text) for key in keys):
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

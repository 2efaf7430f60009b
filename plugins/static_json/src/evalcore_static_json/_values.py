"""The values that are compared: JSON's, with exact numbers (int or Decimal) and with sets."""

from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from enum import Enum
from math import isfinite
from typing import Any, Literal

Failure = Literal["no_answer", "unparsable", "ambiguous", "mismatch"]
Shape = Literal["object", "list", "number", "phrase", "passage"]
Reading = tuple[Any, str]  # a value, and the text it was read from

NOTHING: Any = object()  # no value at all, since None is one
PLAIN_TYPES = frozenset({str, int, bool, type(None)})


class Unordered(list[Any]):
    """A set. It keeps the written order, so that reports are repeatable."""


class Unreadable(Exception):
    """No answer can be taken from a text. The message says why."""

    def __init__(self, failure: Failure, reason: str) -> None:
        super().__init__(reason)
        self.failure = failure


def too_deep(max_depth: int) -> Unreadable:
    return Unreadable("unparsable", f"nested more than {max_depth} levels deep; raise static_json.max_depth")


def clip(text: str, limit: int) -> str:
    """Shorten a text in the middle."""
    if len(text) <= limit:
        return text
    return f"{text[: limit // 2]}…{text[1 - limit // 2 :]}"


def quote(text: str) -> str:
    """A piece of an answer, fit for a one-line message."""
    return '"' + clip(" ".join(text.split()), 60) + '"'


def key_text(key: Any) -> str:
    if key is None:
        return "null"
    return str(key).lower() if isinstance(key, bool) else str(key)


def from_python(value: Any, max_depth: int) -> Any:
    """Copy what a loader or a caller has parsed into the types that are compared."""
    root = [value]
    pending: list[tuple[Any, Any, int]] = [(root, 0, 1)]
    while pending:
        parent, place, depth = pending.pop()
        item = parent[place]
        copy: Any
        if isinstance(item, (list, tuple)):
            copy = list(item)
        elif isinstance(item, (dict, Mapping)):
            copy = {key if type(key) is str else key_text(key): child for key, child in item.items()}
        elif isinstance(item, (set, frozenset)):
            copy = Unordered(sorted(item, key=repr))
        else:
            parent[place] = _scalar(item)
            continue
        if depth > max_depth:
            raise too_deep(max_depth)
        parent[place] = copy
        for key, child in copy.items() if type(copy) is dict else enumerate(copy):
            if type(child) is float:
                copy[key] = _scalar(child)
            elif type(child) not in PLAIN_TYPES:
                pending.append((copy, key, depth + 1))
    return root[0]


def _scalar(value: Any) -> Any:
    if type(value) is float and isfinite(value):
        return Decimal(repr(value))
    if isinstance(value, Enum):
        value = value.value
    if isinstance(value, (float, Decimal)):
        number = Decimal(str(value))
        return number if number.is_finite() else str(number)  # as text, NaN equals itself
    if type(value) in PLAIN_TYPES:
        return value
    return value.isoformat() if isinstance(value, (date, time)) else str(value)

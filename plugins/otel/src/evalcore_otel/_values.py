"""Taking values from a trace, in which anything may be of the wrong type."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from evalcore.support import parse_json

Record = Mapping[str, Any]

_LARGEST = 10**20  # above any time in nanoseconds, and far below what overflows a float or a date


def mapping(value: Any) -> Record:
    return value if isinstance(value, dict) else {}


def mappings(value: Any) -> list[Record]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def pick(record: Record, *keys: str) -> Any:
    """The value of the first key that has one."""
    for key in keys:
        if (value := record.get(key)) is not None and value != "":
            return value
    return None


def word(value: Any) -> str | None:
    """A name, if the value is text and not blank."""
    return value.strip() or None if isinstance(value, str) else None


def number(value: Any) -> float | None:
    """A count, cost or time, which may be written as text. Whole numbers stay exact."""
    if isinstance(value, str):
        try:
            value = int(value) if value.isdecimal() else float(value)
        except ValueError:
            return None
    return value if type(value) in (int, float) and 0 <= value < _LARGEST else None


def parsed(value: Any) -> Any:
    """The object or list in a JSON string, else the value itself."""
    if isinstance(value, str) and value.lstrip().startswith(("{", "[")):
        with suppress(ValueError):
            return parse_json(value, shallow=True)
    return value

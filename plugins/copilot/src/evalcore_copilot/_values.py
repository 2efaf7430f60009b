"""Values from a log, any of which may have the wrong type."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from evalcore import Usage

_LARGEST = 2**53


def at(value: Any, *keys: str) -> Any:
    """The value at a path of keys, or None."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def objects(value: Any) -> list[dict[str, Any]]:
    return [one for one in value if isinstance(one, dict)] if isinstance(value, list) else []


def text(value: Any) -> str | None:
    return value if isinstance(value, str) and value.strip() else None


def amount(value: Any) -> float | None:
    if isinstance(value, str) and value.isdecimal() and len(value) < 20:
        value = int(value)
    return value if type(value) in (int, float) and 0 <= value < _LARGEST else None


def total(values: Iterable[Any]) -> int | None:
    """The sum of those that are amounts. None if there are none."""
    known = [one for one in map(amount, values) if one is not None]
    return round(sum(known)) if known else None


def known(usage: Usage) -> Usage | None:
    return None if usage == Usage() else usage


def elapsed_ms(start: Any, end: Any) -> float | None:
    try:
        elapsed = datetime.fromisoformat(end) - datetime.fromisoformat(start)
    except (TypeError, ValueError, OverflowError):
        return None
    return amount(round(elapsed.total_seconds() * 1000, 3))


def call_id(value: Any) -> str | None:
    """A call's id without the suffix that VS Code adds in some places only."""
    if type(value) is int:
        return str(value)
    return value.partition("__vscode-")[0] if isinstance(value, str) else None


def exit_failure(code: Any) -> str | None:
    return f"exited with code {code}" if type(code) is int and code else None

"""Any value as something that a browser shows faithfully, at a bounded size. Each cut is marked."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

from evalcore.support import as_text, count, parse_json, printable, to_json

LONGEST_TEXT = 20_000
ALLOWANCE = 100_000
_SHORTEST_TEXT = 200
_DEEPEST = 24
_ITEM_COST = 8
_LARGEST_EXACT = 2**53  # JavaScript rounds whole numbers beyond it


def text(value: Any, most: int = LONGEST_TEXT) -> str:
    """Text as it is and anything else as JSON, with control characters spelled out."""
    whole = value if isinstance(value, str) else _json_text(value)
    shown = printable(whole[:most].replace("\r\n", "\n"))
    return shown if len(whole) <= most else f"{shown}… [{count(len(whole) - most, 'character')} left out]"


def _json_text(value: Any) -> str:
    try:
        return as_text(value)
    except (TypeError, ValueError):  # odd keys, or an integer too long to write in decimal
        return as_text(parse_json(to_json(value)))


def tree(value: Any, most: int = ALLOWANCE) -> Any:
    """JSON-like data that keeps its shape. Numbers that JavaScript would change become text."""
    return _Allowance(most).spend(value, _DEEPEST)


class _Allowance:
    def __init__(self, most: int) -> None:
        self._left = most

    def spend(self, value: Any, depth: int) -> Any:
        self._left -= _ITEM_COST
        if isinstance(value, str):
            return self._text(value)
        if value is None or (isinstance(value, int) and abs(value) < _LARGEST_EXACT):
            return value
        if isinstance(value, float):
            return float(value) if isfinite(value) else str(value)
        if isinstance(value, int):
            return self._text(value)
        if not depth:
            return "[deeper levels left out]"
        if isinstance(value, Mapping):
            return self._mapping(value, depth - 1)
        if isinstance(value, list | tuple):
            return self._list(value, depth - 1)
        return self.spend(parse_json(to_json(value)), depth - 1)  # as results.jsonl has it

    def _text(self, value: Any) -> str:
        shown = text(value, min(max(self._left, _SHORTEST_TEXT), LONGEST_TEXT))
        self._left -= len(shown)
        return shown

    def _list(self, items: list[Any] | tuple[Any, ...], depth: int) -> list[Any]:
        kept: list[Any] = []
        # Half of what remains is saved for later keys, so that one long list does not crowd them out.
        floor = max(self._left // 2, 0)
        for item in items:
            if self._left < floor:
                return [*kept, f"[{count(len(items) - len(kept), 'item')} left out]"]
            kept.append(self.spend(item, depth))
        return kept

    def _mapping(self, items: Mapping[Any, Any], depth: int) -> dict[str, Any]:
        kept: dict[str, Any] = {}
        for done, (key, item) in enumerate(items.items()):
            if self._left < -LONGEST_TEXT:  # an overdraft, so that a small record is not cut in half
                return {**kept, "…": f"[{count(len(items) - done, 'key')} left out]"}
            name = self._text(key)
            kept[name] = self.spend(item, depth)
        return kept

"""Comparing a call's arguments or output with the expected ones."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from enum import Enum
from typing import Any, Literal

import attrs

from evalcore.support import one_line, parse_json, to_json

# Under `subset` and `output` a mapping may have more keys; under `output` a list may have more items too.
Rule = Literal["exact", "subset", "output"]


class Absent(Enum):
    """No value at all, which differs from null."""

    VALUE = "absent"


@attrs.frozen
class Difference:
    path: str
    expected: Any
    got: Any

    def describe(self, noun: str, whole: str) -> str:
        subject = f"{noun} {one_line(self.path.removeprefix('.'), 80)}" if self.path else whole
        expected, got = _shown_apart(_written(self.expected), _written(self.got))
        return f"{subject}: expected {expected}, got {got}"


def as_json(value: Any) -> Any:
    """An expected value as a trace would hold it: YAML and TOML also have dates, and numbers as keys."""
    return value if value is Absent.VALUE else parse_json(to_json(value))


def decoded(value: Any) -> Any:
    """The value in a text of JSON, since many logs keep arguments and outputs that way."""
    if isinstance(value, str):
        with suppress(ValueError):
            return parse_json(value)
    return value


def difference(expected: Any, got: Any, rule: Rule, path: str = "") -> Difference | None:
    """The first place where `got` falls short. It goes no deeper than `expected` does."""
    if isinstance(expected, dict) and isinstance(got, Mapping):
        keys = {**expected, **got} if rule == "exact" else expected
        parts = [(f"{path}.{k}", expected.get(k, Absent.VALUE), got.get(k, Absent.VALUE)) for k in keys]
    elif isinstance(expected, list) and isinstance(got, list | tuple) and rule == "output":
        return _missing_item(expected, got, path)
    elif isinstance(expected, list) and isinstance(got, list | tuple) and len(expected) == len(got):
        parts = [(f"{path}[{index}]", item, got[index]) for index, item in enumerate(expected)]
    else:
        same = expected == got and isinstance(expected, bool) == isinstance(got, bool)
        return None if same else Difference(path, expected, got)
    for where, wanted, found in parts:
        if differing := difference(wanted, found, rule, where):
            return differing
    return None


def _missing_item(expected: Sequence[Any], got: Sequence[Any], path: str) -> Difference | None:
    position = 0
    for item in expected:
        first = None
        while position < len(got):
            differing = difference(item, got[position], "output", f"{path}[{position}]")
            position += 1
            if differing is None:
                break
            first = first or differing
        else:
            return first if first and isinstance(item, dict | list) else Difference(path, expected, got)
    return None


def _written(value: Any) -> str:
    return "nothing" if value is Absent.VALUE else to_json(value).decode()


def _shown_apart(one: str, other: str, most: int = 100) -> tuple[str, str]:
    """Both cut short, but not so that they look the same."""
    alike = next((n for n, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), 0)
    start = alike - 20 if alike > most - 20 else 0

    def cut(text: str) -> str:
        return "..." * (start > 0) + text[start : start + most] + "..." * (len(text) > start + most)

    return cut(one), cut(other)

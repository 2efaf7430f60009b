"""Reading the judge's checks, and the score that follows from them."""

from collections.abc import Mapping, Sequence
from math import fsum
from typing import Any

import attrs

from evalcore import Score
from evalcore.support import as_text, one_line, yes_or_no
from evalcore_rubric._items import Item


@attrs.frozen
class Check:
    item: Item
    satisfied: bool
    reasoning: str

    def record(self) -> dict[str, Any]:
        written = {key: getattr(self.item, key) for key in ("id", "description", "weight", "required")}
        return {**written, "satisfied": self.satisfied, "reasoning": self.reasoning}

    def in_words(self) -> str:
        why = f": {self.reasoning}" if self.reasoning else ""
        return f"[{self.item.id}] {self.item.description.strip()}{why}"


def read_checks(reply: Mapping[str, Any], items: Sequence[Item]) -> list[Check]:
    """One check for each rubric, in the rubrics' order. Raises ValueError, saying what is wrong."""
    entries = reply.get("checks")
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise ValueError("`checks` must be a list of objects with `id`, `reasoning` and `satisfied`")
    exact = {item.id: item for item in items}
    alike: dict[str, Item | None] = {}
    for one in items:  # ids that differ only in case must be given exactly
        alike[_folded(one.id)] = None if _folded(one.id) in alike else one
    found: dict[str, Check] = {}
    for entry in entries:
        given = as_text(entry.get("id"))
        if (item := exact.get(given) or alike.get(_folded(given))) is None:
            continue  # a check of the judge's own invention counts for nothing
        try:
            check = Check(item, yes_or_no(entry, "satisfied"), as_text(entry.get("reasoning")).strip())
        except ValueError as problem:
            raise ValueError(f"in the check of {item.id!r}, {problem}") from None
        if found.setdefault(item.id, check).satisfied != check.satisfied:
            raise ValueError(f"it has {item.id!r} as both satisfied and not satisfied")
    if missing := [repr(item.id) for item in items if item.id not in found]:
        raise ValueError(f"`checks` has no entry with the id {', '.join(missing)}")
    return [found[item.id] for item in items]


def graded(checks: Sequence[Check], overall: str) -> Score:
    heaviest = max(check.item.weight for check in checks)  # weights may be too large to add up
    met = fsum(check.item.weight / heaviest for check in checks if check.satisfied)
    total = fsum(check.item.weight / heaviest for check in checks)
    missed = [check for check in checks if not check.satisfied]
    details: dict[str, Any] = {
        "checks": [check.record() for check in checks],
        "hits": [check.in_words() for check in checks if check.satisfied],
        "misses": [check.in_words() for check in missed],
        "overall_reasoning": overall,
    }
    if required := [check.item.id for check in missed if check.item.required]:
        details["missed_required"] = required
    found = Score.graded(met / total, _reason([check.item for check in missed], len(checks)), details)
    return attrs.evolve(found, verdict="fail") if required else found


def _reason(missed: Sequence[Item], count: int) -> str:
    if not missed:
        return f"met all {count} rubrics" if count > 1 else "met the rubric"
    named = [
        f"[{item.id}{', required' if item.required else ''}] {one_line(item.description, 120)}"
        for item in sorted(missed, key=lambda item: not item.required)
    ]
    return f"missed {len(missed)} of {count}: {'; '.join(named)}"


def _folded(name: str) -> str:
    return name.strip().removeprefix("[").removesuffix("]").strip().casefold()

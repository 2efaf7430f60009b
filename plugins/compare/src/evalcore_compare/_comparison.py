"""Pairing two sides case by case, and noting what makes them hard to compare."""

from collections import Counter
from collections.abc import Iterator

import attrs

from evalcore import InputError
from evalcore.support import agent_name, count
from evalcore_compare._choosing import Side
from evalcore_compare._paired import Pair, PairedTest, paired_test
from evalcore_compare._stored import Outcome, StoredRun
from evalcore_compare._wording import some

_FEWEST_TO_TELL = 6  # five cases that all change one way give p = 0.0625
_REMARKS = {
    "only_in_a": "Only in A, so left out",
    "only_in_b": "Only in B, so left out",
    "errors_in_a": "Errors in A, which are left out and never counted as failures",
    "errors_in_b": "Errors in B, which are left out and never counted as failures",
    "expected_changed": "The expected answer or criteria changed",
    "scorers_changed": "The scorers changed",
}


@attrs.frozen
class Change:
    """A case whose pass rate differs. `agent` is set where several are paired."""

    case_id: str
    agent: str | None
    a: Outcome
    b: Outcome

    @property
    def difference(self) -> float:
        return self.b.passes / self.b.trials - self.a.passes / self.a.trials

    @property
    def reason(self) -> str:
        """Why the worse side failed."""
        return self.b.reason if self.difference < 0 else self.a.reason


@attrs.frozen(kw_only=True)
class Comparison:
    """`paired` counts pairs of agent and case. `remarks` holds the cases behind the notes."""

    a: Side
    b: Side
    paired: int
    test: PairedTest
    by_agent: dict[str, PairedTest]
    regressed: list[Change]
    improved: list[Change]
    remarks: dict[str, list[str]]
    notes: list[str]


def compare_sides(a: Side, b: Side) -> Comparison:
    remarks: dict[str, list[str]] = {key: [] for key in _REMARKS}
    remarks["errors_in_a"] += a.run.stray_errors
    remarks["errors_in_b"] += b.run.stray_errors
    by_case: dict[str, tuple[Pair, ...]] = {}
    by_agent: dict[str, PairedTest] = {}
    changes: list[Change] = []
    for agent_a, agent_b in zip(a.agents, b.agents, strict=True):
        name = agent_name(*agent_a) if len(a.agents) > 1 else None
        own: Counter[tuple[Pair, ...]] = Counter()
        for case, before, after in _pairs(a.run.agents[agent_a], b.run.agents[agent_b], remarks):
            pair = ((before.passes, before.trials, after.passes, after.trials),)
            own[pair] += 1
            by_case[case] = by_case.get(case, ()) + pair
            if before.passes * after.trials != after.passes * before.trials:
                changes.append(Change(case, name, before, after))
        if name and own:
            by_agent[name] = paired_test(own)
    remarks = {key: list(dict.fromkeys(cases)) for key, cases in remarks.items()}
    notes = list(_notes(a, b, remarks))
    if not by_case:
        raise InputError(
            "\n  ".join(["no case was scored on both sides. Run both on the same cases.", *notes])
        )
    if len(by_case) < _FEWEST_TO_TELL:
        notes.append(f"With fewer than {_FEWEST_TO_TELL} cases, no difference can be told from chance.")
    changes.sort(key=lambda change: -abs(change.difference))
    return Comparison(
        a=a,
        b=b,
        paired=sum(map(len, by_case.values())),
        test=paired_test(Counter(by_case.values())),
        by_agent=by_agent,
        regressed=[change for change in changes if change.difference < 0],
        improved=[change for change in changes if change.difference > 0],
        remarks=remarks,
        notes=notes,
    )


def _pairs(
    a: dict[str, Outcome], b: dict[str, Outcome], remarks: dict[str, list[str]]
) -> Iterator[tuple[str, Outcome, Outcome]]:
    """The cases that both sides scored. Whatever is amiss goes into `remarks`."""
    for side, own, other in (("a", a, b), ("b", b, a)):
        remarks[f"only_in_{side}"] += (case for case in own if case not in other)
        remarks[f"errors_in_{side}"] += (case for case, outcome in own.items() if outcome.errors)
    for case, before in a.items():
        after = b.get(case)
        if after is not None and before.trials and after.trials:
            if before.expected != after.expected:
                remarks["expected_changed"].append(case)
            if before.scorers != after.scorers:
                remarks["scorers_changed"].append(case)
            yield case, before, after


def _notes(a: Side, b: Side, remarks: dict[str, list[str]]) -> Iterator[str]:
    for letter, side in (("A", a), ("B", b)):
        if side.run.stopped:
            yield f"{letter} stopped early, so its cases may not be typical: {side.run.stopped}."
        if side.unmatched:
            names = [agent_name(*agent) for agent in side.unmatched]
            yield f"Agents only in {letter}, so left out: {some(names)}."
    for key, cases in remarks.items():
        if cases:
            yield f"{_REMARKS[key]}: {count(len(cases), 'case')} ({some(cases)})."
    if changed := _changed_options(a.run, b.run):
        yield f"The scorers' options changed: {some(changed)}."
    if a.run.judges != b.run.judges:
        before, after = (some(sorted(side.run.judges)) or "none" for side in (a, b))
        yield f"The judge changed from {before} to {after}."


def _changed_options(a: StoredRun, b: StoredRun) -> list[str]:
    if a.summary is None or b.summary is None:
        return []
    before, after = (summary.produced_by.get("scorers", {}) for summary in (a.summary, b.summary))
    return [
        f"{name}.{option} from {before[name].get(option, 'unset')} to {after[name].get(option, 'unset')}"
        for name in sorted(before.keys() & after.keys())
        for option in sorted(before[name].keys() | after[name].keys())
        if before[name].get(option) != after[name].get(option)
    ]

"""Pairing two sides case by case."""

from collections import Counter

import attrs

from evalcore import InputError
from evalcore.support import agent_name
from evalcore_compare._choosing import Side
from evalcore_compare._paired import Pair, PairedTest, paired_test
from evalcore_compare._remarks import Remarks
from evalcore_compare._stored import Outcome

_FEWEST_TO_TELL = 6  # five cases that all change one way give p = 0.0625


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
    """`paired` counts pairs of agent and case, and `unpaired` those that a side lacks or did not score.

    `remarks` holds the cases behind the notes.
    """

    a: Side
    b: Side
    paired: int
    unpaired: int
    test: PairedTest
    by_agent: dict[str, PairedTest]
    regressed: list[Change]
    improved: list[Change]
    remarks: dict[str, list[str]]
    notes: list[str]


def compare_sides(a: Side, b: Side) -> Comparison:
    remarks, unpaired = Remarks(a, b), 0
    by_case: dict[str, tuple[Pair, ...]] = {}
    by_agent: dict[str, PairedTest] = {}
    changes: list[Change] = []
    for agent_a, agent_b in zip(a.agents, b.agents, strict=True):
        name = agent_name(*agent_a) if len(a.agents) > 1 else None
        own: Counter[tuple[Pair, ...]] = Counter()
        cases_a, cases_b = a.run.agents[agent_a], b.run.agents[agent_b]
        remarks.inspect(name, cases_a, cases_b)
        for case, before in cases_a.items():
            after = cases_b.get(case)
            if after is None or not (before.trials and after.trials):
                continue
            pair = ((before.passes, before.trials, after.passes, after.trials),)
            own[pair] += 1
            by_case[case] = by_case.get(case, ()) + pair
            if before.passes * after.trials != after.passes * before.trials:
                changes.append(Change(case, name, before, after))
        unpaired += len(cases_a.keys() | cases_b.keys()) - own.total()
        if name and own:
            by_agent[name] = paired_test(own)
    notes = list(remarks.notes())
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
        unpaired=unpaired,
        test=paired_test(Counter(by_case.values())),
        by_agent=by_agent,
        regressed=[change for change in changes if change.difference < 0],
        improved=[change for change in changes if change.difference > 0],
        remarks=remarks.cases(),
        notes=notes,
    )

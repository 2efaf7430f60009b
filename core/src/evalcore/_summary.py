"""Totals over results."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from evalcore._records import JudgeUsage, Result
from evalcore._text import count, percent

MOST_NAMES = 100  # of each kind in a summary's `names`

AgentKey = tuple[str | None, str | None]  # a run's runner and model


@attrs.frozen(kw_only=True)
class Totals:
    """Counts and rates for some results: all of them, or one agent's, tag's or scorer's.

    `pass_rate` and `mean_score` leave errors out, and are None when there is nothing else.
    `interval` is the 95% Wilson interval of the rate, clustered by case. `pass_at_k` (any of k trials
    passes) and `pass_all_k` (all k do) are empty unless an agent has several trials of a case; each
    figure is over the `cases_at_k` that have at least k. `runner` and `model` are set for an agent.
    """

    results: int
    passed: int
    borderline: int
    failed: int
    errors: int
    pass_rate: float | None
    interval: tuple[float, float] | None
    mean_score: float | None
    cases: int
    pass_at_k: Mapping[int, float] = attrs.field(factory=dict)
    pass_all_k: Mapping[int, float] = attrs.field(factory=dict)
    cases_at_k: Mapping[int, int] = attrs.field(factory=dict)
    runner: str | None = None
    model: str | None = None


@attrs.frozen(kw_only=True, repr=False)
class Summary(Totals):
    """What a run found. It is true when nothing failed, so a test can `assert evalcore.run(...)`.

    `by_agent` is ordered best first. `flaky_cases` counts those that one agent both passed and
    failed. `names` holds the first names behind a count: `flaky_cases`, `cases_without_run`,
    `runs_without_case` or `ignored_files`. `usage` maps each field of Usage that any run reported to
    its `runs`, `total`, `p50` and `p95`. `stopped` says why a run ended early, and `problems` name
    the reporters that failed. `out` is where `read_results` finds every result, and `reports`
    are what the reporters wrote.
    """

    cases_without_run: int = 0
    runs_without_case: int = 0
    ignored_files: int = 0
    flaky_cases: int = 0
    names: Mapping[str, tuple[str, ...]] = attrs.field(factory=dict)
    by_agent: Mapping[str, Totals] = attrs.field(factory=dict)
    by_tag: Mapping[str, Totals] = attrs.field(factory=dict)
    by_scorer: Mapping[str, Totals] = attrs.field(factory=dict)
    usage: Mapping[str, Mapping[str, float]] = attrs.field(factory=dict)
    judge: JudgeUsage | None = None
    produced_by: Mapping[str, Any] = attrs.field(factory=dict)
    fail_under: float | None = None
    max_errors: int = 0
    stopped: str | None = None
    problems: tuple[str, ...] = ()
    out: Path = Path()
    reports: tuple[Path, ...] = ()
    first_failures: tuple[Result, ...] = ()
    first_errors: tuple[Result, ...] = ()

    @property
    def gate_met(self) -> bool:
        """Whether the pass rate reaches `fail_under`. True without a gate."""
        if self.fail_under is None:
            return True
        return self.pass_rate is not None and round(self.pass_rate - self.fail_under, 12) >= 0

    @property
    def exit_code(self) -> int:
        """3 if the number cannot be trusted, 1 if it missed the gate, else 0."""
        if self.stopped or self.problems or self.errors > self.max_errors or self.pass_rate is None:
            return 3
        return 0 if self.gate_met else 1

    def __bool__(self) -> bool:
        return self.exit_code == 0 and (self.fail_under is not None or not (self.failed or self.borderline))

    def __str__(self) -> str:
        from evalcore._report.console import render

        return render(self)

    def __repr__(self) -> str:
        first = (*self.first_errors, *self.first_failures)[:3]
        reasons = "".join(f"; {result.case.id}: {result.reason[:200]}" for result in first)
        facts = [f"{self.passed} of {self.results} passed"]
        if self.errors:
            facts.append(count(self.errors, "error"))
        if not self.gate_met:
            facts.append(f"under the gate of {percent(self.fail_under)}")
        if self.stopped:
            facts.append(f"stopped early: {self.stopped}")
        return f"<Summary: {', '.join([*facts, *self.problems])}{reasons}>"


def agent_name(runner: str | None, model: str | None) -> str:
    """How an agent is named in summaries and reports."""
    if runner and model:
        return f"{runner} ({model})"
    return runner or model or "unnamed"

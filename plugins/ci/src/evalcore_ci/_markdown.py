"""Markdown, short enough for a job summary or a pull request."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

import attrs

from evalcore import Result, Summary, Totals, hookimpl
from evalcore.support import agent_name, count, markdown_text, percent, rate_text, write_file

_MOST_GROUPS = 30
_MOST_NAMES = 10
_LEFT_OUT = {
    "cases_without_run": ("case", "without a run"),
    "runs_without_case": ("run", "without a case"),
    "ignored_files": ("file", "with nothing to score"),
    "flaky_cases": ("case", "both passed and failed"),
}


@attrs.frozen
class Markdown:
    """Write the totals and the first failures and errors as Markdown, fit for a GitHub job summary.

    path: the file. By default report.md in the run's folder.
    max_rows: how many failures, and how many errors, are listed.
    """

    path: Path | None = None
    max_rows: int = attrs.field(default=50, validator=attrs.validators.ge(0))
    _failures: list[list[str]] = attrs.field(init=False, factory=list, eq=False)
    _errors: list[list[str]] = attrs.field(init=False, factory=list, eq=False)

    @hookimpl
    def evalcore_result(self, result: Result) -> None:
        rows, run = self._errors if result.verdict == "error" else self._failures, result.run
        if result.verdict != "pass" and len(rows) < self.max_rows:
            case = markdown_text(result.case.id, 80) + (f" (trial {run.trial})" if run.trial else "")
            note = "borderline: " if result.verdict == "borderline" else ""
            rows.append(
                [
                    case,
                    markdown_text(agent_name(run.runner, run.model), 60),
                    note + markdown_text(result.reason, 300),
                ]
            )

    @hookimpl
    def evalcore_finish(self, summary: Summary) -> Path:
        several = len(summary.by_agent) > 1
        sections = [
            _heading(summary),
            _breakdown("Agent", summary.by_agent),
            _breakdown("Tag", summary.by_tag),
            _breakdown("Scorer", summary.by_scorer),
            _listing("Failures", self._failures, summary.failed + summary.borderline, several),
            _listing("Errors (not counted as wrong answers)", self._errors, summary.errors, several),
        ]
        path = self.path or summary.out / "report.md"
        write_file(path, "\n\n".join(filter(None, map("\n".join, sections))) + "\n")
        return path


def _heading(summary: Summary) -> Iterator[str]:
    scored = summary.results - summary.errors
    yield (
        f"## {summary.passed:,} of {scored:,} passed: {rate_text(summary)}\n"
        if scored
        else "## Nothing was scored\n"
    )
    if (agents := sum(one.errors < one.results for one in summary.by_agent.values())) > 1:
        yield f"- These totals are of {agents:,} agents together"
    if summary.stopped:
        yield f"- **Stopped early:** {markdown_text(summary.stopped, 400)}"
    if summary.fail_under is not None:
        yield f"- **Gate {'met' if summary.gate_met else 'missed'}:** it needs {percent(summary.fail_under)}"
    mean = "" if summary.mean_score is None else f", mean score {summary.mean_score:.3f}"
    errors = count(summary.errors, "error")
    yield f"- {summary.failed:,} failed, {summary.borderline:,} borderline, {errors}{mean}"
    for label, rates in (("pass@", summary.pass_at_k), ("pass^", summary.pass_all_k)):
        if rates:
            yield "- " + ", ".join(f"{label}{k} {percent(rate)}" for k, rate in islice(rates.items(), 10))
    for key, (noun, what) in _LEFT_OUT.items():
        if total := getattr(summary, key):
            names = [markdown_text(name, 80) for name in summary.names.get(key, ())[:_MOST_NAMES]]
            yield f"- {count(total, noun)} {what}: {', '.join(names)}{', ...' * (total > len(names))}"


def _breakdown(title: str, groups: Mapping[str, Totals]) -> Iterator[str]:
    if len(groups) > 1:
        rows = (
            [
                markdown_text(name, 60),
                f"{one.passed:,} of {one.results - one.errors:,}",
                rate_text(one),
                f"{one.errors:,}",
            ]
            for name, one in islice(groups.items(), _MOST_GROUPS)
        )
        yield from _table([title, "Passed", "Rate", "Errors"], rows, len(groups) - _MOST_GROUPS)


def _listing(title: str, rows: Sequence[list[str]], total: int, with_agent: bool) -> Iterator[str]:
    if total:
        header, *body = (
            [case, *[agent] * with_agent, why] for case, agent, why in [["Case", "Agent", "Reason"], *rows]
        )
        yield f"### {title}\n"
        yield from _table(header, body, total - len(rows))


def _table(header: Sequence[str], rows: Iterable[Sequence[str]], left_out: int) -> Iterator[str]:
    for cells in (header, ["---"] * len(header), *rows):
        yield f"| {' | '.join(cells)} |"
    if left_out > 0:
        yield f"\n{left_out:,} more are in the stored results."

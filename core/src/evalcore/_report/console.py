"""The report on the console: what went wrong first, and the number last, where the eye rests."""

from collections.abc import Iterator, Mapping, Sequence

import click

from evalcore._errors import place
from evalcore._records import Result
from evalcore._summary import Summary, Totals, agent_name
from evalcore._text import count, one_line, percent, printable, rate_text

_NAMES = 8
_ROWS = 12
_UNPAIRED = {
    "cases_without_run": ("case", "without a run"),
    "runs_without_case": ("run", "without a case, skipped"),
    "ignored_files": ("file", "with nothing to score, skipped"),
}


def render(summary: Summary, *, styled: bool = False) -> str:
    wrong = summary.failed + summary.borderline
    sections = [
        _listing("Failures", "red", summary.first_failures, wrong, summary),
        _listing(
            "Errors (not counted as wrong answers)", "yellow", summary.first_errors, summary.errors, summary
        ),
        _unpaired(summary),
        _table("Agent", _agents(summary)),
        _table("Tag", dict(sorted(summary.by_tag.items(), key=lambda item: item[1].pass_rate or 0))),
        _table("Scorer", summary.by_scorer),
        _totals(summary),
        _ending(summary),
    ]
    text = "\n\n".join(filter(None, ("\n".join(section) for section in sections)))
    return text if styled else click.unstyle(text)


def _agents(summary: Summary) -> Mapping[str, Totals]:
    """Runs that could not even be read belong to no agent."""
    return {
        name: one
        for name, one in summary.by_agent.items()
        if one.runner or one.model or one.errors < one.results
    }


def _listing(
    title: str, colour: str, results: Sequence[Result], total: int, summary: Summary
) -> Iterator[str]:
    if not results:
        return
    yield click.style(title, fg=colour, bold=True)
    several = len(_agents(summary)) > 1
    rows = [
        (_label(result, bool(summary.pass_at_k)), _agent(result) if several else "") for result in results
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for (label, agent), result in zip(rows, results, strict=True):
        start = f"  {click.style(label.ljust(widths[0]), bold=True)}  "
        start += f"{click.style(agent.ljust(widths[1]), dim=True)}  " if several else ""
        note = "borderline: " if result.verdict == "borderline" else ""
        reason = note + one_line(result.reason or "no reason given", 500 if result.error else 200)
        fits = len(click.unstyle(start)) + len(reason) <= 100 or sum(widths) < 12
        yield start + reason if fits else f"{start.rstrip()}\n      {reason}"
    if total > len(results):
        yield click.style(f"  and {total - len(results):,} more", dim=True)


def _label(result: Result, trials: bool) -> str:
    return one_line(result.case.id, 50) + (f" (trial {result.run.trial})" if trials else "")


def _agent(result: Result) -> str:
    run = result.run
    return one_line(agent_name(run.runner, run.model), 40) if run.runner or run.model else ""


def _unpaired(summary: Summary) -> Iterator[str]:
    for key, (noun, what) in _UNPAIRED.items():
        if total := getattr(summary, key):
            yield click.style(f"{count(total, noun)} {what}: ", fg="yellow") + _names(summary, key)


def _names(summary: Summary, key: str) -> str:
    names, total = summary.names.get(key, ())[:_NAMES], getattr(summary, key)
    rest = f" and {total - len(names):,} more" if total > len(names) else ""
    return ", ".join(one_line(name, 80) for name in names) + rest


def _table(title: str, groups: Mapping[str, Totals]) -> Iterator[str]:
    if len(groups) < 2:
        return
    rows = [[title, "Passed", "Rate", "95% interval", "Mean score", "Errors"]]
    for name, one in list(groups.items())[:_ROWS]:
        interval = " to ".join(map(percent, one.interval)) if one.interval else "-"
        mean = "-" if one.mean_score is None else f"{one.mean_score:.3f}"
        passed = f"{one.passed:,}/{one.results - one.errors:,}"
        rows.append([one_line(name, 50), passed, percent(one.pass_rate), interval, mean, f"{one.errors:,}"])
    if not any(one.errors for one in groups.values()):
        rows = [row[:-1] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for number, (name, *cells) in enumerate(rows):
        line = "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        yield line if number else click.style(line, bold=True)
    if len(groups) > _ROWS:
        yield click.style(f"and {len(groups) - _ROWS:,} more in summary.json", dim=True)


def _totals(summary: Summary) -> Iterator[str]:
    scored = summary.results - summary.errors
    headline = (
        f"{summary.passed:,} of {scored:,} passed: {rate_text(summary)}" if scored else "Nothing was scored"
    )
    colour = "red" if summary.exit_code else "green" if summary.passed == scored else None
    yield click.style(headline, fg=colour, bold=True)
    counts = [f"{summary.failed:,} failed"]
    counts += [f"{summary.borderline:,} borderline"] if summary.borderline else []
    counts.append(count(summary.errors, "error"))
    counts += [f"mean score {summary.mean_score:.3f}"] if summary.mean_score is not None else []
    yield ", ".join(counts)
    if summary.pass_at_k:
        k = max(k for k, cases in summary.cases_at_k.items() if k <= 2 or cases * 2 >= summary.cases_at_k[1])
        yield (
            f"pass@{k} {percent(summary.pass_at_k[k])} (any of {k} trials passes), "
            f"pass^{k} {percent(summary.pass_all_k[k])} (all do), over {count(summary.cases_at_k[k], 'case')}"
        )
    if summary.flaky_cases:
        yield f"{count(summary.flaky_cases, 'case')} both passed and failed: {_names(summary, 'flaky_cases')}"
    yield from _usage(summary)


def _usage(summary: Summary) -> Iterator[str]:
    usage, parts = summary.usage, []
    for key, words in (("input_tokens", "tokens in"), ("output_tokens", "tokens out")):
        if key in usage:
            parts.append(f"{usage[key]['total']:,.0f} {words}")
    if "cost_usd" in usage:
        parts.append(f"${usage['cost_usd']['total']:,.4f}")
    if time := usage.get("duration_ms"):
        parts.append(f"{time['p50'] / 1000:,.1f} s a run (p95 {time['p95'] / 1000:,.1f} s)")
    if parts:
        yield click.style(f"Agent used: {', '.join(parts)}", dim=True)
    if judge := summary.judge:
        calls = f"{count(judge.calls, 'call')}, {count(judge.cache_hits, 'cache hit')}"
        tokens = f"{judge.input_tokens:,} tokens in, {judge.output_tokens:,} tokens out"
        yield click.style(f"Judge used: {calls}, {tokens} ({one_line(', '.join(judge.models))})", dim=True)


def _ending(summary: Summary) -> Iterator[str]:
    trouble = [f"Stopped early: {summary.stopped}"] if summary.stopped else []
    trouble += [problem[0].upper() + problem[1:] for problem in summary.problems]
    if summary.errors > summary.max_errors:
        trouble.append(f"{count(summary.errors, 'error')}, and --max-errors allows {summary.max_errors:,}.")
    if not summary.gate_met:
        trouble.append(f"Gate missed: the pass rate is under {percent(summary.fail_under)}.")
    elif summary.fail_under is not None and not trouble:
        yield click.style(f"Gate met: the pass rate is at least {percent(summary.fail_under)}.", fg="green")
    for line in trouble:
        yield click.style(printable(line), fg="red", bold=True)
    yield f"Results: {printable(place(summary.out))}"
    for report in summary.reports:
        yield f"Report:  {printable(place(report))}"

"""A comparison for the terminal, for a pull request and as JSON."""

from collections.abc import Iterator
from typing import Any

import click

from evalcore.support import agent_name, count, markdown_text, one_line, percent, printable
from evalcore_compare._choosing import Side
from evalcore_compare._comparison import Change, Comparison
from evalcore_compare._paired import LEVEL, PairedTest
from evalcore_compare._stored import Outcome
from evalcore_compare._wording import case_name, left_out, some

_VERDICTS = {
    "better": "B is better than A",
    "worse": "B is worse than A",
    "inconclusive": "A and B cannot be told apart",
}
_METHODS = {"mcnemar": "exact McNemar test", "sign_flip": "sign-flip test on case means"}
_LONGEST_NOTE = 600


def console(found: Comparison, most: int) -> str:
    lines = [click.style(_headline(found), bold=True), ""]
    lines += [f"  {printable(line)}" for line in _facts(found)]
    if found.notes:
        lines += ["", *(f"{click.style('Note:', fg='yellow')} {printable(note)}" for note in found.notes)]
    for title, lead, changes in _lists(found):
        lines += ["", click.style(f"{title} ({len(changes):,})", bold=True)]
        names = [one_line(_name(change), 80) for change in changes[:most]]
        width = max(map(len, names), default=0)
        for name, change in zip(names, changes, strict=False):
            moved = f"{_passes(change.a)} -> {_passes(change.b)}"
            lines.append(f"  {name:<{width}}  {moved}  {lead}{one_line(change.reason)}")
        lines += [f"  {line}" for line in left_out(len(changes), most)]
    return "\n".join(lines)


def markdown(found: Comparison, most: int) -> str:
    lines = [f"**{_headline(found)}**", ""]
    lines += [f"- {markdown_text(line, _LONGEST_NOTE)}" for line in _facts(found)]
    lines += [f"- **Note:** {markdown_text(note, _LONGEST_NOTE)}" for note in found.notes]
    for title, lead, changes in _lists(found):
        lines += ["", f"### {title} ({len(changes):,})", "", "| Case | A | B | Reason |", "|---|---|---|---|"]
        for change in changes[:most]:
            cells = (_name(change), _passes(change.a), _passes(change.b), lead + change.reason)
            lines.append(f"| {' | '.join(map(markdown_text, cells))} |")
        lines += [f"\n{line}" for line in left_out(len(changes), most)]
    return "\n".join(lines)


def record(found: Comparison) -> dict[str, Any]:
    return {
        "paired": found.paired,
        "unpaired": found.unpaired,
        "improved": len(found.improved),
        "regressed": len(found.regressed),
        **_figures(found.test),
        "a": _side_record(found.a, found.test.rate_a),
        "b": _side_record(found.b, found.test.rate_b),
        "by_agent": {name: _figures(test) for name, test in found.by_agent.items()},
        "notes": found.notes,
        **found.remarks,
        "regressed_cases": [_change_record(change) for change in found.regressed],
        "improved_cases": [_change_record(change) for change in found.improved],
    }


def _headline(found: Comparison) -> str:
    """A verdict on a part of the cases must not be quoted as one on all of them."""
    if not found.unpaired:
        return _sentence(found.test)
    total = count(found.paired + found.unpaired, "pair" if len(found.a.agents) > 1 else "case")
    return f"{_sentence(found.test)} That leaves out {found.unpaired:,} of {total}."


def _sentence(test: PairedTest) -> str:
    low, high = map(_points, test.interval)
    figures = f"{_points(test.difference)} points (95% interval {low} to {high}, {_p_text(test.p_value)})"
    return f"{_VERDICTS[test.verdict]}: the pass rate differs by {figures}."


def _points(difference: float) -> str:
    """Only 0 is shown as 0, so that rounding never seems to move an interval across it."""
    points, digits = difference * 100, 1
    while points and not round(points, digits):
        digits += 1
    return f"{points:+.{digits}f}" if points else "0.0"


def _p_text(p_value: float) -> str:
    if p_value < 0.0001:
        return "p < 0.0001"
    digits = 2
    while p_value < LEVEL <= float(f"{p_value:.{digits}g}"):
        digits += 1
    return f"p = {p_value:.{digits}g}"


def _facts(found: Comparison) -> Iterator[str]:
    test = found.test
    for letter, side, rate in (("A", found.a, test.rate_a), ("B", found.b, test.rate_b)):
        names = [agent_name(*agent) for agent in side.agents if any(agent) or len(side.agents) > 1]
        scope = " of the paired cases" if found.unpaired else ""
        yield f"{letter}: {percent(rate)}{scope} for {some(names) + ' in ' if names else ''}{side.run.folder}"
    over = count(test.cases, "case")
    if len(found.a.agents) > 1:
        over += f", agent by agent ({count(found.paired, 'pair')})"
    changed = f"{len(found.regressed):,} regressed, {len(found.improved):,} improved"
    yield f"Paired on {over}: {changed}; {_METHODS[test.method]}"
    for name, own in found.by_agent.items():
        yield f"For {one_line(name, 80)}, {_sentence(own)}"


def _lists(found: Comparison) -> list[tuple[str, str, list[Change]]]:
    both = [("Regressed", "", found.regressed), ("Improved", "was: ", found.improved)]
    return [one for one in both if one[2]]


def _name(change: Change) -> str:
    return case_name(change.case_id, change.agent)


def _passes(outcome: Outcome) -> str:
    if outcome.trials == 1:
        return "pass" if outcome.passes else "borderline" if outcome.borderline else "fail"
    return f"{outcome.passes}/{outcome.trials}"


def _figures(test: PairedTest) -> dict[str, Any]:
    keys = ("verdict", "difference", "interval", "p_value", "method", "cases")
    return {key: getattr(test, key) for key in keys}


def _side_record(side: Side, rate: float) -> dict[str, Any]:
    agents = [agent_name(*agent) for agent in side.agents]
    return {"folder": str(side.run.folder), "agents": agents, "pass_rate": rate, "stopped": side.run.stopped}


def _change_record(change: Change) -> dict[str, Any]:
    a, b = ({"passes": one.passes, "trials": one.trials} for one in (change.a, change.b))
    return {"case_id": change.case_id, "agent": change.agent, "a": a, "b": b, "reason": change.reason}

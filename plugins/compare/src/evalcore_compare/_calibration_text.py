"""A calibration for the terminal and as JSON."""

from typing import Any

import attrs
import click

from evalcore.support import count, one_line, percent, printable, wilson
from evalcore_compare._calibration import Calibration
from evalcore_compare._wording import left_out


def console(found: Calibration, most: int) -> str:
    table = found.table
    kappa = "undefined, as all say the same" if table.kappa is None else f"{table.kappa:.2f}"
    agreement = f"{percent(table.agreement)} of {count(table.total, 'label')}"
    spread = _range(wilson(table.agreement, table.total))
    lines = [
        click.style(f"The judge agrees with {agreement} ({spread}); kappa {kappa}.", bold=True),
        "",
        f"  Judge's pass rate    {percent(found.passes / found.results)} of {count(found.results, 'result')}",
        f"  Corrected pass rate  {percent(found.corrected)} ({_range(found.interval)})",
        "",
        f"  {'':10}  Label pass  Label fail",
        f"  Judge pass  {table.true_pass:>10,}  {table.false_pass:>10,}",
        f"  Judge fail  {table.false_fail:>10,}  {table.true_fail:>10,}",
        "",
        *(f"{click.style('Note:', fg='yellow')} {printable(note)}" for note in found.notes),
    ]
    if found.disagreements:
        lines += ["", click.style(f"Disagreements ({len(found.disagreements):,})", bold=True)]
        for judged, label in found.disagreements[:most]:
            said = f"judge {judged.verdict}, label {_word(label.passed)}"
            case = f"{one_line(judged.cells['case_id'], 80)} (line {label.line})"
            lines.append(f"  {case}  {said}  {one_line(judged.reason)}".rstrip())
        lines += [f"  {line}" for line in left_out(len(found.disagreements), most)]
    return "\n".join(lines)


def record(found: Calibration) -> dict[str, Any]:
    table = found.table
    return {
        "labelled": table.total,
        "agreement": table.agreement,
        "agreement_interval": wilson(table.agreement, table.total),
        "kappa": table.kappa,
        "corrected_pass_rate": found.corrected,
        "interval": found.interval,
        "judge_pass_rate": found.passes / found.results,
        "results": found.results,
        "confusion": attrs.asdict(table),
        "blank_labels": found.blank_labels,
        "labelled_errors": found.labelled_errors,
        "notes": found.notes,
        "disagreements": [
            {name: cell or None for name, cell in judged.cells.items()}
            | {"trial": judged.trial, "verdict": judged.verdict, "reason": judged.reason}
            | {"label": _word(label.passed), "line": label.line}
            for judged, label in found.disagreements
        ],
    }


def _range(interval: tuple[float, float]) -> str:
    return f"95% interval {' to '.join(map(percent, interval))}"


def _word(passed: bool) -> str:
    return "pass" if passed else "fail"

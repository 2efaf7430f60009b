"""A row for each result, for a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path

import attrs

from evalcore import Result, Summary, Usage, hookimpl
from evalcore.support import as_text, printable, write_file
from evalcore_ci._spool import Spool

_USAGE = ("input_tokens", "output_tokens", "duration_ms", "cost_usd")
_COLUMNS = (
    "case_id", "run_id", "trial", "runner", "model", "tags", "verdict", "score", "reason",
    "input", "expected", "answer", "tools", "scores", *_USAGE,
)  # fmt: skip
_LONGEST = 32_000  # Excel spills a longer cell into the next row
_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]|'*\t")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")


@attrs.frozen
class Csv:
    """Write a row for each result. Text that a spreadsheet would run as a formula gets a ' in front.

    path: the file. By default results.csv in the run's folder.
    """

    path: Path | None = None
    _rows: Spool = attrs.field(init=False, factory=Spool, eq=False)

    @hookimpl
    def evalcore_result(self, result: Result) -> None:
        case, run, calls = result.case, result.run, result.run.tool_calls
        scores = "; ".join(f"{one.name}: {as_text(one.score) or 'error'}" for one in result.scores)
        cells = [
            *(case.id, run.run_id, run.trial, run.runner, run.model, "; ".join(case.tags)),
            *(
                result.verdict,
                result.score,
                result.reason,
                case.input or run.input,
                case.expected,
                run.answer,
            ),
            *(None if calls is None else [call.tool for call in calls], scores),
            *(getattr(run.usage or Usage(), name) for name in _USAGE),
        ]
        self._rows.add(_row(map(_cell, cells)))

    @hookimpl
    def evalcore_finish(self, summary: Summary) -> Path:
        path = self.path or summary.out / "results.csv"
        write_file(
            path, self._rows.between("\ufeff" + _row(_COLUMNS))
        )  # the mark tells Excel that it is UTF-8
        return path


def _cell(value: object) -> str:
    text = printable(as_text(value)[: _LONGEST + 1].replace("\r\n", "\n"))
    text = text if len(text) <= _LONGEST else f"{text[:_LONGEST]}..."
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def _row(cells: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line, quoting=csv.QUOTE_ALL).writerow(
        cells
    )  # where ; separates cells, it could start a formula
    return line.getvalue()

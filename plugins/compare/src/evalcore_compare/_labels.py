"""Reading a label file, and finding the result that each row means."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

import attrs

from evalcore import InputError, Result, Source
from evalcore.support import one_line
from evalcore_compare._wording import some

NARROWING = ("run_id", "trial", "runner", "model")
_WORDS = {
    **dict.fromkeys(("pass", "passed", "yes", "y", "true", "1", "1.0"), True),
    **dict.fromkeys(("fail", "failed", "no", "n", "false", "0", "0.0"), False),
}
_FORMULA_GUARD = re.compile(r"\A'(?='?[=+\-@\t\r\n])")  # a CR has been read as a newline
_WHOLE_NUMBER = re.compile(r"([0-9]+)(?:\.0)?")


@attrs.frozen
class Label:
    """One row. `cells` has its `case_id`, and those of the narrowing columns that the file has."""

    line: int
    passed: bool
    cells: Mapping[str, str]


@attrs.frozen(eq=False)
class Judged:
    """A result that a label may mean. `cells` are as a label file would spell them."""

    cells: Mapping[str, str]
    verdict: str
    reason: str
    trial: int | None

    @classmethod
    def of(cls, result: Result) -> "Judged":
        values = {"case_id": result.case.id} | {name: getattr(result.run, name) for name in NARROWING}
        cells = {name: "" if value is None else str(value) for name, value in values.items()}
        return cls(cells, result.verdict, result.reason[:300], result.run.trial)


def read_labels(source: Source) -> tuple[list[Label], int, list[InputError]]:
    """The labels, how many rows have none, and what is wrong with the other rows."""
    labels, blank, problems = [], 0, []
    for line, row in source.rows(("case_id", "label", *NARROWING)):
        if isinstance(row, InputError):
            problems.append(row)
        elif missing := [name for name in ("case_id", "label") if name not in row]:
            problem = f"has no column {missing[0]!r}, only {some(list(row), 10)}. Name one so in the header."
            raise InputError(problem, source.path)
        elif not row["label"]:
            blank += 1
        elif (passed := _WORDS.get(row["label"].casefold())) is None:
            problem = f"{one_line(row['label'], 60)!r} is not a label. Write pass or fail, or leave it blank."
            problems.append(InputError(problem, source.path, line))
        elif not row["case_id"]:
            problems.append(InputError("this label has no case_id. Fill it in.", source.path, line))
        else:
            cells = {name: row[name] for name in ("case_id", *NARROWING) if name in row}
            labels.append(Label(line, passed, cells))
    if not labels and not problems:
        fix = "Fill in pass or fail." if blank else "It must be a CSV with the header case_id,label."
        raise InputError(f"holds no labels. {fix}", source.path)
    return labels, blank, problems


def loosely(cell: str) -> str:
    """Without what a trip through a spreadsheet changes: a formula's guard, spacing and leading zeros."""
    text = unicodedata.normalize("NFC", " ".join(cell.lstrip("'").split()))
    number = _WHOLE_NUMBER.fullmatch(text)
    return (number[1].lstrip("0") or "0") if number else text


class Candidates:
    """The results of the labelled cases, indexed so that a case may have any number of them."""

    def __init__(self, labels: Sequence[Label]) -> None:
        self._cases = {loosely(label.cells["case_id"]) for label in labels}
        self._shapes = {("case_id",), *map(_filled, labels)}
        self._index: dict[tuple[tuple[str, str], ...], list[Judged]] = {}

    def offer(self, result: Result) -> None:
        if loosely(result.case.id) in self._cases:
            judged = Judged.of(result)
            for shape in self._shapes:
                self._index.setdefault(_key(judged.cells, shape), []).append(judged)

    def find(self, label: Label) -> Judged:
        """Raises ValueError unless the row means exactly one result."""
        case, shape = repr(one_line(label.cells["case_id"], 80)), _filled(label)
        if _key(label.cells, ("case_id",)) not in self._index:
            raise ValueError(
                f"the run has no case {case}. Correct the id, or name the run that was labelled."
            )
        found = self._index.get(_key(label.cells, shape), [])
        if not found:
            given = " and ".join(f"{name} {one_line(label.cells[name], 80)!r}" for name in shape[1:])
            raise ValueError(f"case {case} has no result with {given}. Correct it, or leave it blank.")
        for name, cell in label.cells.items():  # an exact spelling beats a loose one
            exact = _FORMULA_GUARD.sub("", cell)
            found = [one for one in found if one.cells[name] == exact] or found
        if len(found) > 1:
            telling = (
                name for name in ("case_id", *NARROWING) if len({one.cells[name] for one in found}) > 1
            )
            column = next(telling, "run_id")
            choices = some(list(dict.fromkeys(one.cells[column] for one in found)))
            raise ValueError(
                f"case {case} has {len(found):,} results. Say which in a column {column}: {choices}."
            )
        return found[0]


def _filled(label: Label) -> tuple[str, ...]:
    return tuple(name for name, cell in label.cells.items() if cell)


def _key(cells: Mapping[str, str], shape: Sequence[str]) -> tuple[tuple[str, str], ...]:
    return tuple((name, loosely(cells[name])) for name in shape)

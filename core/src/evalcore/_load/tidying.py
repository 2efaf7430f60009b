"""Records from other people's code, with the slips that Python lets through put right."""

from pathlib import Path
from typing import Any

from evalcore._errors import InputError
from evalcore._json import as_text
from evalcore._load.values import as_name
from evalcore._records import Case, Run, Spec, changed
from evalcore._setup.specs import spec_from_record


def tidied(record: Any, path: Path | None) -> Case | Run | InputError:
    """With its file's path, ids and answers as text, lists as tuples, and scorers' names as specs."""
    if isinstance(record, InputError):
        return record
    if not isinstance(record, (Case, Run)):
        raise TypeError(f"it gave a {type(record).__name__} instead of a Case or a Run")
    placed = record if record.path is not None else changed(record, path=path)
    return _case(placed) if isinstance(placed, Case) else _run(placed)


def _case(case: Case) -> Case:
    if (
        type(case.id) is type(case.input) is str
        and type(case.tags) is tuple
        and type(case.scorers) is tuple
        and not (case.scorers and any(type(one) is not Spec for one in case.scorers))
    ):
        return case
    scorers = [
        one if isinstance(one, Spec) else spec_from_record(one, case.path, case.line)
        for one in _items(case.scorers)
    ]
    tags = tuple(map(as_text, _items(case.tags)))
    return changed(
        case, id=as_name(case.id) or "", input=as_text(case.input), tags=tags, scorers=tuple(scorers)
    )


def _run(run: Run) -> Run:
    if type(run.answer) is str and isinstance(run.case_id, str | None) and isinstance(run.run_id, str | None):
        return run
    return changed(run, answer=as_text(run.answer), case_id=as_name(run.case_id), run_id=as_name(run.run_id))


def _items(given: Any) -> Any:
    return [given] if isinstance(given, str | dict | Spec) else given or ()

"""Records from other people's code, with the slips that Python lets through put right."""

from typing import Any

from evalcore._json import as_text
from evalcore._load.run_records import as_name
from evalcore._records import Case, Run, Spec, changed
from evalcore._setup.specs import spec_from_record


def tidied(record: Case | Run) -> Case | Run:
    """Ids and answers as text, lists as tuples, and scorers' names as specs."""
    return _case(record) if isinstance(record, Case) else _run(record)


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

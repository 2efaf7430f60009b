"""Why there is nothing to score, and what the user is likely to have meant."""

from collections.abc import Collection
from itertools import islice
from pathlib import Path

from evalcore._errors import InputError, place, suggest
from evalcore._pair.cases import CaseIndex
from evalcore._pair.pairing import Pairing
from evalcore._records import Case
from evalcore._setup.settings import Settings
from evalcore._text import count, one_line

NAME_THE_CASES = "Name them with --cases PATH, or a column of right answers with --set fields.expected=NAME."


def why_nothing(
    settings: Settings, cases: CaseIndex, pairing: Pairing | None, ignored: Collection[Path]
) -> InputError:
    """`ignored` are the files in which nothing was found."""
    problem = _cause(settings, cases, pairing).strip()
    if ignored:
        problem += (
            f" Nothing was found in {count(len(ignored), 'file')}, such as {place(next(iter(ignored)))}."
        )
    return InputError(f"nothing to score: {problem}")


def _cause(settings: Settings, cases: CaseIndex, pairing: Pairing | None) -> str:
    if settings.filter and not len(cases) and (cases.filtered_out or (pairing and pairing.runs)):
        hint = suggest(settings.filter[0], sorted(cases.filtered_out)[:20]) if cases.filtered_out else ""
        return f"no case's id matches {' or '.join(map(repr, settings.filter))}. {hint}"
    if not len(cases) and settings.cases:
        swapped = " Are --cases and --runs swapped?" if settings.runs else ""
        return f"no cases were found in what --cases names. A case needs `expected` or `input`.{swapped}"
    if not len(cases):
        return f"no cases were found. {NAME_THE_CASES}"
    if pairing is None or not pairing.runs:
        fix = "Give --runs PATH, or an agent with --target NAME."
        return f"{count(len(cases), 'case')} but no runs. {fix} {_other_columns(cases.get(0))}"
    theirs = f", but the runs are {', '.join(pairing.stray_names[:3])}" if pairing.stray_names else ""
    return (
        f"no run belongs to a case. The cases are {', '.join(islice(cases.ids(), 3))}{theirs}. "
        "A run is paired by its case id, else its file's name, its run_id or its question."
    )


def _other_columns(case: Case) -> str:
    if case.suite is not None or not case.metadata:
        return ""
    columns = ", ".join(one_line(repr(key), 40) for key in islice(case.metadata, 12))
    return f"If the answers are beside the cases, write --set fields.answer=NAME with one of {columns}."

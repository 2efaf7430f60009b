"""Scenario folders and scenario files as cases."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from evalcore import Case, InputError, Source, Spec, warn
from evalcore.support import as_name, as_text, one_line
from evalcore_assetopsbench._formats import GROUND_TRUTH

_QUESTION = "question.txt"
_STATIC_JSON = (Spec("static_json"),)
_NOT_READ = ("turns", "groundtruth_eval.json", "rubric.json", "reference_answer.json")
_FIELDS = frozenset({"id", "text", "type", "expected_answer", "characteristic_form", "scoring_method"})
_EXAMPLE = '{"id": 1, "text": "How many pumps?", "expected_answer": "34"}'


def read_scenario_folder(folder: Path, names: Sequence[str], source_of: Callable[[Path], Source]) -> Case:
    name = folder.name if folder.name not in ("", "..") else os.path.basename(os.path.abspath(folder))
    spelled = {one.lower(): one for one in names}  # Windows and macOS find a file in any letter case
    for unread in _NOT_READ:
        if unread in spelled:
            warn(f"`{unread}` in a scenario folder is not read: only its own {GROUND_TRUTH} is scored.")
    path = folder / spelled[GROUND_TRUTH]
    return Case(
        id=name.removeprefix("scenario_").strip() or name,
        input=_trimmed(source_of(folder / spelled[_QUESTION])) if _QUESTION in spelled else "",
        expected=_trimmed(source_of(path)) or None,
        scorers=_STATIC_JSON,
        tags=("structured",),
        path=path,
    )


def read_scenarios(source: Source) -> list[Case]:
    """Every scenario of a file, or one InputError that lists all the broken ones."""
    cases, problems = [], []
    for line, record in source.records():
        try:
            cases.append(_case(record, source.path, line))
        except InputError as problem:
            problems.append(problem)
    if problems:
        raise InputError.of(problems)
    return cases


def _trimmed(source: Source) -> str:
    return source.text().rstrip("\x1a\x00").strip()  # the marks with which DOS tools end a file


def _case(record: Any, path: Path, line: int) -> Case:
    if isinstance(record, InputError):
        raise record
    if problem := _problem(record):
        raise InputError(problem, path, line)
    method, kind = as_name(record.get("scoring_method")), as_name(record.get("type"))
    expected, form = _unless_blank(record.get("expected_answer")), record.get("characteristic_form")
    if expected is None and method in (None, "static_json"):
        expected = _unless_blank(form)
    return Case(
        id=as_name(record["id"]) or "",
        input=as_text(record["text"]),
        expected=expected,
        criteria=as_text(form),
        scorers=(Spec(method, path=path, line=line),) if method else (),
        tags=(kind,) if kind else (),
        metadata={key: value for key, value in record.items() if key not in _FIELDS},
        path=path,
        line=line,
    )


def _problem(record: Any) -> str | None:
    if not isinstance(record, dict):
        return f"a scenario must be an object, such as {_EXAMPLE}."
    if as_name(record.get("id")) is None or isinstance(record["id"], dict | list):
        return f"the scenario needs a name or number as its `id`, as in {_EXAMPLE}."
    if record.get("text") is None:
        return f"the scenario has no `text`. Give it its question, as in {_EXAMPLE}."
    if not isinstance(method := record.get("scoring_method"), str | None):
        return f'`scoring_method` must be a name, such as "static_json", not {one_line(as_text(method), 60)}.'
    return None


def _unless_blank(value: Any) -> Any:
    return None if isinstance(value, str) and not value.strip() else value

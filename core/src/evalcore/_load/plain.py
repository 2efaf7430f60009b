"""The loader of plain records: JSON lines, a JSON list, CSV or TSV."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

from evalcore._errors import InputError, closest, warn
from evalcore._json import as_text, parse_json
from evalcore._load.run_records import (
    CASE_KEYS,
    KEYS,
    RUN_KEYS,
    record_error,
    record_id,
    record_metadata,
    run_from_record,
)
from evalcore._load.source import Source
from evalcore._load.values import as_name
from evalcore._records import Case, Run, changed
from evalcore._setup.specs import spec_from_record

Loaded = Case | Run | InputError

_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
_CASE_KEYS, _RUN_KEYS = frozenset(CASE_KEYS), frozenset(RUN_KEYS)
_JUDGED_BY = _CASE_KEYS - {"input"}
_JSON_CELLS = ("scorers", "tags", "output_messages", "usage", "metadata")
_ABSENT = object()


class Position(str):
    """The id of a run that has none: its line, or its place in a list."""


def load_plain(
    source: Source, fields: Mapping[str, str], *, cases: bool = True, runs: bool = True
) -> Iterator[Loaded] | None:
    """`fields` maps our keys to the user's. With `cases` or `runs` false, those are not built."""
    records: Iterable[tuple[int, Any]]
    if source.head:
        fields = _spellings(source.head) | dict(fields)
        if not any(isinstance(one, dict) and _has_content(_renamed(one, fields)) for one in source.head):
            return None
        _check_fields(source, [one for one in source.head if isinstance(one, dict)], fields)
        records = source.records()
    elif source.path.suffix.lower() in (*_TABLE_SUFFIXES, ".txt", ""):
        rows = source.rows([*KEYS, *fields.values()])
        first = next(rows, None)
        if first is None or not _is_table(source, first[1], fields):
            return None
        records = chain([first], rows)
    else:
        return None
    return _load(source, records, fields, cases, runs)


def has_mapped_fields(source: Source, fields: Mapping[str, str]) -> bool:
    """Whether the user's `[fields]` describe this file, so that no other loader should guess at it."""
    first = source.head[0] if source.head else None
    theirs = [name for ours, name in fields.items() if ours in _CASE_KEYS | _RUN_KEYS]
    return isinstance(first, dict) and any(_find(first, name) is not _ABSENT for name in theirs)


def _load(
    source: Source, records: Iterable[tuple[int, Any]], fields: Mapping[str, str], cases: bool, runs: bool
) -> Iterator[Loaded]:
    path, is_table, is_list = source.path, not source.head, isinstance(source.document, list)
    is_whole_file = isinstance(source.document, dict) and path.suffix.lower() == ".json"
    has_runs = any(
        isinstance(one, dict) and not _RUN_KEYS.isdisjoint(_renamed(one, fields)) for one in source.head
    )
    for position, (line, record) in enumerate(records, 1):
        if not isinstance(record, dict):
            problem = 'a record must be an object, such as {"id": "1", "answer": "34"}.'
            yield record if isinstance(record, InputError) else InputError(problem, path, line)
            continue
        if fields:
            record = _renamed(record, fields)
        if is_table:
            record = _from_cells(record)
        is_case, is_run = not _CASE_KEYS.isdisjoint(record), not _RUN_KEYS.isdisjoint(record)
        if not is_run and "error" in record and record_error(record):
            is_run = has_runs or not is_case  # in a file of cases alone, the key is the user's own
        if not (is_case or is_run):
            yield InputError(f"neither a case nor a run: {_lacks(record)}", path, line)
            continue
        case_id, number = record_id(record), None
        if case_id is None:  # a list may be all on one line, so its items go by position
            case_id = number = path.stem if is_whole_file else str(position if is_list else line)
        if is_case and cases:
            yield _case(case_id, record, path, line)
        if is_run and runs:
            run = run_from_record(record, path, line)
            yield run if number is None else _numbered(run, number, record, is_whole_file)


def _numbered(run: Run, number: str, record: Mapping[str, Any], is_whole_file: bool) -> Run:
    if not _JUDGED_BY.isdisjoint(record):
        return changed(run, case_id=number)  # it is its own case
    if is_whole_file:
        return run
    if "input" in record:
        return changed(run, case_id=Position(number))
    return changed(run, run_id=run.run_id or Position(number))


def case_from_record(record: Mapping[str, Any], path: Path | None = None, line: int | None = None) -> Case:
    """The case in a plain record that has an id. Raises InputError for a malformed scorer."""
    return _case(record_id(record) or "", record, path, line)


def _case(case_id: str, record: Mapping[str, Any], path: Path | None, line: int | None) -> Case:
    get = record.get
    scorers, tags = get("scorers"), get("tags")
    return Case(
        id=case_id,
        input=as_text(get("input")),
        expected=get("expected"),
        criteria=as_text(record["criteria"]) if "criteria" in record else "",
        scorers=tuple(spec_from_record(one, path, line) for one in _items(scorers)) if scorers else (),
        tags=tuple(dict.fromkeys(filter(None, map(as_name, _items(tags))))) if tags else (),
        metadata=record_metadata(record),
        path=path,
        line=line,
    )


def _items(value: Any) -> list[Any]:
    if isinstance(value, str) and not value.startswith(("[", "{")):
        return [item.strip() for item in re.split("[,;]", value) if item.strip()]
    return value if isinstance(value, list) else [value]


def _from_cells(row: Mapping[str, str]) -> dict[str, Any]:
    """A blank cell is an absent key, except that a blank answer is still an answer."""
    record: dict[str, Any] = {key: cell for key, cell in row.items() if cell or key == "answer"}
    for key in _JSON_CELLS:
        if record.get(key, "").startswith(("[", "{")):
            try:
                record[key] = parse_json(record[key], shallow=True)
            except ValueError:
                if key == "tags":  # as pandas writes a list
                    record[key] = [tag.strip(" '\"") for tag in record[key].strip("[]").split(",")]
    return record


def _is_table(source: Source, row: dict[str, str] | InputError, fields: Mapping[str, str]) -> bool:
    named_so = source.path.suffix.lower() in _TABLE_SUFFIXES
    if isinstance(row, InputError):
        return named_so
    if named_so:
        _check_fields(source, [row], fields)
    record = _renamed(row, fields)
    return _has_content(record) and (named_so or len(KEYS.intersection(record)) > 1)


def _check_fields(source: Source, records: list[dict[str, Any]], fields: Mapping[str, str]) -> None:
    """A mapping may be meant for other files, but a mistyped one would have another column scored."""
    keys = {key for record in records for key in record}
    for ours, theirs in fields.items():
        if all(_find(record, theirs) is _ABSENT for record in records):
            near = closest(theirs, keys - {ours})
            if near or ours in keys:
                fix = f"Did you mean {near!r}?" if near else f"Its {ours!r} is read instead."
                warn(f"[fields] {ours} = {theirs!r} names nothing in {source.path.name}. {fix}")


def _has_content(record: Mapping[str, Any]) -> bool:
    return not (_CASE_KEYS.isdisjoint(record) and _RUN_KEYS.isdisjoint(record))


def _spellings(head: Iterable[Any]) -> dict[str, str]:
    """Our keys as this file spells them, such as `ID` and `Answer`."""
    keys = {key: None for record in head if isinstance(record, dict) for key in record}
    folded = {key.strip().lower().replace(" ", "_"): key for key in keys}
    return {ours: theirs for ours, theirs in folded.items() if ours in KEYS and ours not in keys}


def _renamed(record: dict[str, Any], fields: Mapping[str, str]) -> dict[str, Any]:
    found = {}
    for ours, theirs in fields.items():
        if (value := _find(record, theirs)) is not _ABSENT:
            found[ours] = value
    taken = {fields[ours] for ours in found}
    return {key: value for key, value in record.items() if key not in taken} | found


def _find(record: Mapping[str, Any], name: str) -> Any:
    """The value under a key, or at a dotted path such as `response.choices.0.text`."""
    if name in record:
        return record[name]
    value: Any = record
    for step in name.split("."):
        if isinstance(value, list) and step.isdecimal() and int(step) < len(value):
            value = value[int(step)]
        elif isinstance(value, dict) and step in value:
            value = value[step]
        else:
            return _ABSENT
    return value


def _lacks(record: Mapping[str, Any]) -> str:
    for key in record:
        if near := closest(key, _CASE_KEYS | _RUN_KEYS):
            return f"it has {key!r}. Did you mean {near!r}?"
    return "it needs an `answer`, an `expected` or an `input`."

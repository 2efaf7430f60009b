"""Runs to and from plain records: the form of `runs.jsonl`, and of what an agent's wrapper writes."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from evalcore._errors import place
from evalcore._json import as_text
from evalcore._load.traces import messages_to_records, trace_from_record
from evalcore._load.values import as_amount, as_name, present_fields
from evalcore._records import Run, Usage

ID_KEYS = ("case_id", "scenario_id", "id")  # beside one of the others, `id` is the row's own
RUN_KEYS = ("answer", "output_messages")
CASE_KEYS = ("input", "expected", "criteria", "scorers")
KEYS = frozenset({
    *ID_KEYS, *RUN_KEYS, *CASE_KEYS,
    "tags", "run_id", "trial", "runner", "model", "usage", "error", "warnings", "trace", "metadata",
})  # fmt: skip
_BARE = frozenset({"id", "answer", "tags", *CASE_KEYS})
USAGE_FIELDS = tuple(attrs.fields_dict(Usage))
_USAGE_ALIASES = {"input_tokens": "prompt_tokens", "output_tokens": "completion_tokens"}


def run_from_record(record: Mapping[str, Any], path: Path | None = None, line: int | None = None) -> Run:
    """The run in a plain record. A damaged record gives a run with an `error`.

    The trace is `output_messages`, or else `trace`, a list of events. Without an `answer`, the
    answer is the last text from the assistant.
    """
    get = record.get
    case_id, answer, question = record_id(record), get("answer"), get("input", "")
    if _BARE.issuperset(record) and type(answer) is type(question) is str:  # most records, and quickly
        return Run(answer=answer, case_id=case_id, input=question, path=path, line=line)
    error = record_error(record) if "error" in record else None
    messages, usage, trial = None, None, None
    try:
        if get("trial") is not None and str(record["trial"]) != "nan":  # as pandas writes none
            trial = _trial(record["trial"])
        messages = trace_from_record(record)
        usage = _usage(get("usage"))
    except ValueError as problem:
        error = f"{place(path, line)}: {problem}" if path else str(problem)
    if answer is None and messages:
        answer = next((m.content for m in reversed(messages) if m.role == "assistant" and m.content), None)
    warnings, own_id = get("warnings"), as_name(get("id"))
    return Run(
        answer=as_text(answer),
        case_id=case_id,
        run_id=as_name(get("run_id")) or (own_id if own_id != case_id else None),
        trial=trial,
        runner=as_name(get("runner")),
        model=as_name(get("model")),
        input=as_text(question),
        messages=messages,
        usage=usage,
        error=error,
        warnings=tuple(map(as_text, warnings)) if isinstance(warnings, list) else (),
        metadata=record_metadata(record),
        path=path,
        line=line,
    )


def run_to_record(run: Run) -> dict[str, Any]:
    """The plain record that `run_from_record` reads back as this run."""
    record = {
        "id": run.case_id,
        "run_id": run.run_id,
        "trial": run.trial,
        "runner": run.runner,
        "model": run.model,
        "input": run.input or None,
        "answer": run.answer,
        "output_messages": messages_to_records(run.messages),
        "usage": run.usage and present_fields(run.usage),
        "error": run.error,
        "warnings": list(run.warnings) or None,
        "metadata": run.metadata or None,
    }
    return {key: value for key, value in record.items() if value is not None}


def record_id(record: Mapping[str, Any]) -> str | None:
    for key in ID_KEYS:
        if key in record and (name := as_name(record[key])) is not None:
            return name
    return None


def record_error(record: Mapping[str, Any]) -> str | None:
    """Why the agent failed. A table says "it did not" in many ways, and a number is a measure."""
    error = record.get("error")
    if isinstance(error, Mapping):
        error = error.get("message") or error or None
    text = as_text(error or None).strip()
    if re.fullmatch(r"(?i)|false|no|none|null|nan|n/?a|-|[-+]?[\d.,]+", text):
        return None
    return "the record says that the agent failed." if text.lower() in ("true", "yes") else text


def record_metadata(record: Mapping[str, Any]) -> dict[str, Any]:
    if KEYS.issuperset(record) and "metadata" not in record:
        return {}
    metadata = {key: value for key, value in record.items() if key not in KEYS}
    own = record.get("metadata")
    return metadata if own is None else metadata | (own if isinstance(own, dict) else {"metadata": own})


def _trial(value: Any) -> int:
    number = as_amount(value)
    if number is None or number != int(number):
        raise ValueError(f"`trial` must be a whole number from 0, not {as_text(value)[:40]}.")
    return int(number)


def _usage(record: Any) -> Usage | None:
    if not isinstance(record, Mapping):
        return None
    amounts: dict[str, Any] = {}
    for name in USAGE_FIELDS:
        amount = as_amount(record.get(name, record.get(_USAGE_ALIASES.get(name, name))))
        if amount is not None:
            amounts[name] = amount if name in ("duration_ms", "cost_usd") else int(amount)
    return Usage(**amounts) if amounts else None

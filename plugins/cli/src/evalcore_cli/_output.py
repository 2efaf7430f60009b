"""Reading what an agent wrote to its output file."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import attrs

from evalcore import Context, InputError, Run, Source, warn
from evalcore.support import as_name, as_text, one_line, run_from_record

_EVENTS = ("tool_call", "tool_result", "model_step", "message", "error")
_BEGINS_AS_RECORD = re.compile(r'\s*\{\s*"(?:output_messages|text)"\s*:')
_NAMES_A_TRACE = re.compile(r'"(?:output_messages|trace)"\s*:\s*\[')
_RECORD_BELOW = re.compile(r'\n\{\s*"output_messages"\s*:')
_NOT_THE_AGENTS_TO_SAY = ("text", "trial")


def read_run(source: Source, context: Context) -> Run:
    """A record, else a log that a loader knows, else the answer verbatim. Raises InputError."""
    if _is_record(source.document):
        return _run_of(source.document)
    logged = context.load_runs(source.path)
    if any(map(_resembles_saved_run, source.head)):
        # Saved runs look like this, but so does an answer in JSON. Only a trace tells them apart.
        logged = [run for run in logged if run.messages is not None]
    if len(logged) > 1:
        raise InputError(f"it holds {len(logged):,} runs. Write one, or set provider_batching.")
    if logged:
        return logged[0]
    text = source.text()
    if _RECORD_BELOW.search(text.lstrip()):
        raise InputError("it has other text before its JSON object. Write only the object; log to stderr.")
    if _BEGINS_AS_RECORD.match(text) or (text.lstrip().startswith("{") and _NAMES_A_TRACE.search(text)):
        for _, record in source.records():
            if isinstance(record, InputError):
                raise record
    return Run(answer=text)


def read_batch(source: Source, ids: Collection[str]) -> dict[str, Run]:
    """A run for each id. One bad line spoils no other. Raises InputError."""
    runs: dict[str, Run] = {}
    unreadable = ""
    for line, record in source.records():
        case_id = as_name(record.get("id")) if isinstance(record, dict) else None
        if case_id is None:
            problem = record.message if isinstance(record, InputError) else "it has no `id`."
            unreadable = unreadable or f" Line {line} is unreadable: {problem}"
        elif case_id in runs:
            runs[case_id] = Run(error=f"the agent's batch has the id {case_id!r} again on line {line}.")
        elif _is_record(record) or "answer" in record or run_from_record(record).error:
            runs[case_id] = _run_of(record)
        else:
            runs[case_id] = Run(error=f"line {line} of the agent's batch has no `text` or `output_messages`.")
    strangers = one_line(", ".join(one for one in runs if one not in ids), 80)
    hint = f" It has ids that were not asked for: {strangers}." if strangers else ""
    if unreadable and all(one in runs for one in ids):
        warn(f"the agent's batch answers every case, but has more.{unreadable}")
    return {
        one: runs.get(one)
        or Run(error=f"the agent's batch has no answer with the id {one!r}.{unreadable}{hint}")
        for one in ids
    }


def _is_record(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    trace = value.get("trace")
    has_events = isinstance(trace, list) and any(
        isinstance(event, dict) and event.get("type") in _EVENTS for event in trace
    )
    has_text = "text" in value and value.get("object") != "response"  # in OpenAI's, that is a setting
    return has_events or has_text or "output_messages" in value


def _resembles_saved_run(value: Any) -> bool:
    keys = {key.strip().lower() for key in value} if isinstance(value, dict) else set()
    return "answer" in keys or ("error" in keys and "type" not in keys)  # a log's events have a type


def _run_of(record: Mapping[str, Any]) -> Run:
    run = run_from_record({key: value for key, value in record.items() if key not in _NOT_THE_AGENTS_TO_SAY})
    if run.error and not record.get("error"):
        return attrs.evolve(run, error=f"the agent's output cannot be read: {run.error}")
    has_answered = record.get("answer") is not None or (run.answer and record.get("output_messages"))
    if has_answered or record.get("text") is None:
        return run
    return attrs.evolve(run, answer=as_text(record["text"]))

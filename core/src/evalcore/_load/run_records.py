"""Runs to and from plain records: the form of `runs.jsonl`, and of what an agent's wrapper writes."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs

from evalcore._errors import place
from evalcore._json import as_text, parse_json
from evalcore._records import Message, Run, ToolCall, Usage

ID_KEYS = ("case_id", "scenario_id", "id")  # beside one of the others, `id` is the row's own
RUN_KEYS = ("answer", "output_messages")
CASE_KEYS = ("input", "expected", "criteria", "scorers")
KEYS = frozenset({
    *ID_KEYS, *RUN_KEYS, *CASE_KEYS,
    "tags", "run_id", "trial", "runner", "model", "usage", "error", "warnings", "trace", "metadata",
})  # fmt: skip
_BARE = frozenset({"id", "answer", "tags", *CASE_KEYS})
USAGE_FIELDS = tuple(attrs.fields_dict(Usage))
_BLOCKS = ("text", "input_text", "output_text", "thinking", "reasoning", "tool_use", "tool_result")
_LARGEST = 1e20  # beyond any real amount, and far below what overflows a sum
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
        messages = _trace(record)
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


def _trace(record: Mapping[str, Any]) -> tuple[Message, ...] | None:
    written, trace = record.get("output_messages"), record.get("trace")
    messages = None if written is None else messages_from_records(written)
    if isinstance(trace, list) and not any(message.tool_calls for message in messages or ()):
        events = _from_events(trace)
        return messages if events is None else events + (messages or ())
    return messages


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
        "usage": run.usage and _known(run.usage),
        "error": run.error,
        "warnings": list(run.warnings) or None,
        "metadata": run.metadata or None,
    }
    return {key: value for key, value in record.items() if value is not None}


def messages_to_records(messages: Sequence[Message] | None) -> list[dict[str, Any]] | None:
    if messages is None:
        return None
    records = [_known(message) for message in messages]
    for record in records:
        if calls := record.pop("tool_calls"):
            record["tool_calls"] = [_known(call) for call in calls]
    return records


def messages_from_records(records: Any) -> tuple[Message, ...]:
    if not isinstance(records, list) or not all(isinstance(record, Mapping) for record in records):
        raise ValueError('`output_messages` must be a list of objects, such as {"role": "assistant", ...}.')
    return tuple(_message(record) for record in records)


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


def as_name(value: Any) -> str | None:
    """An id or name as text, so that 7, 7.0 and " 7" are all "7". None when blank."""
    if value is None:
        return None
    if type(value) is str:
        return value.strip() or None
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return as_text(value).strip() or None


def _known(record: Any) -> dict[str, Any]:
    return {key: value for key, value in vars(record).items() if value is not None}


def _message(record: Mapping[str, Any]) -> Message:
    calls = record.get("tool_calls") or record.get("toolCalls") or []
    if not isinstance(calls, list):
        raise ValueError('`tool_calls` must be a list, such as [{"tool": "search"}].')
    content, metadata = record.get("content"), record.get("metadata")
    if isinstance(content, list):
        calls = [*calls, *(one for one in content if isinstance(one, dict) and one.get("type") == "tool_use")]
    return Message(
        role=(as_name(record.get("role")) or "assistant").lower(),
        content=None if content is None else _content_text(content),
        tool_calls=tuple(map(_call, calls)),
        name=as_name(record.get("name")),
        timestamp=as_name(record.get("timestamp")),
        metadata=metadata if isinstance(metadata, dict) else None,
    )


def _content_text(content: Any) -> str:
    """Text blocks, as model APIs give them, are their text. Any other value is an answer in JSON."""
    blocks = content if isinstance(content, list) else []
    if blocks and all(isinstance(one, dict) and one.get("type") in _BLOCKS for one in blocks):
        texts = (one.get("text", one.get("value")) for one in blocks if one["type"].endswith("text"))
        return "\n".join(map(as_text, texts))
    return as_text(content)


def _call(record: Any) -> ToolCall:
    if isinstance(record, str):
        record = {"tool": record}
    if isinstance(record, Mapping) and isinstance(record.get("function"), Mapping):  # as OpenAI writes it
        record = {**record, **record["function"]}
    tool = as_name(record.get("tool") or record.get("name")) if isinstance(record, Mapping) else None
    if tool is None:
        raise ValueError(f'a tool call has no name: {as_text(record)[:80]}. Write it as {{"tool": "NAME"}}.')
    arguments = record.get("input", record.get("args", record.get("arguments")))
    if isinstance(arguments, str) and arguments is record.get("arguments"):
        with suppress(ValueError):  # text that is not JSON stays text
            arguments = parse_json(arguments, shallow=True)
    return ToolCall(
        tool=tool,
        input=arguments,
        output=record.get("output"),
        error=as_text(record["error"]) if record.get("error") else None,
        id=as_name(record.get("id")),
        agent=as_name(record.get("agent")),
        timestamp=as_name(record.get("timestamp")),
        duration_ms=_amount(record.get("duration_ms")),
    )


def _from_events(events: list[Any]) -> tuple[Message, ...] | None:
    """Events are `tool_call`, `tool_result`, `message`, `model_step` or `error`."""
    if not all(isinstance(event, Mapping) for event in events):
        return None  # the user's own `trace` key
    if events and not any("type" in event for event in events):
        return messages_from_records(events) if all("role" in event for event in events) else None
    messages: list[Message] = []
    waiting: dict[tuple[str, str | None], list[int]] = {}
    answered: set[int] = set()
    for event in events:
        kind, text = event.get("type"), as_text(event.get("text")) or None
        timestamp = as_name(event.get("timestamp"))
        if re.fullmatch(r"(?i)(tool|function)[ _.-]?(call|use)", str(kind)):
            call = _call(event)
            for key in (("id", call.id), ("name", call.tool), ("name", None)):
                waiting.setdefault(key, []).append(len(messages))
            messages.append(Message(role="assistant", tool_calls=(call,), timestamp=timestamp))
            continue
        if kind in ("tool_result", "error"):
            by_id = ("id", as_name(event.get("id")))
            key = by_id if by_id[1] and by_id in waiting else ("name", as_name(event.get("name")))
            stack = waiting.get(key, []) if kind == "tool_result" or key[1] else []
            while stack and stack[-1] in answered:
                stack.pop()
            if stack:
                answered.add(index := stack.pop())
                call = messages[index].tool_calls[0]
                failure = (text or "error") if kind == "error" else None
                call = attrs.evolve(call, output=event.get("output", call.output), error=failure)
                messages[index] = attrs.evolve(messages[index], tool_calls=(call,))
                continue
        if kind in ("message", "model_step", "error"):
            role = "system" if kind == "error" else "assistant"
            messages.append(Message(role=role, content=text, timestamp=timestamp, metadata={"event": kind}))
    return tuple(messages)


def _trial(value: Any) -> int:
    number = _amount(value)
    if number is None or number != int(number):
        raise ValueError(f"`trial` must be a whole number from 0, not {as_text(value)[:40]}.")
    return int(number)


def _usage(record: Any) -> Usage | None:
    if not isinstance(record, Mapping):
        return None
    amounts: dict[str, Any] = {}
    for name in USAGE_FIELDS:
        amount = _amount(record.get(name, record.get(_USAGE_ALIASES.get(name, name))))
        if amount is not None:
            amounts[name] = amount if name in ("duration_ms", "cost_usd") else int(amount)
    return Usage(**amounts) if amounts else None


def _amount(value: Any) -> float | None:
    if value is None or isinstance(value, bool):
        return None
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if 0 <= number < _LARGEST else None

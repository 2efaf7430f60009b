"""A run's messages and tool calls, to and from plain records."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import attrs

from evalcore._json import as_text, parse_json
from evalcore._load.values import as_amount, as_name, present_fields
from evalcore._records import Message, ToolCall

_BLOCKS = ("text", "input_text", "output_text", "thinking", "reasoning", "tool_use", "tool_result")


def trace_from_record(record: Mapping[str, Any]) -> tuple[Message, ...] | None:
    written, trace = record.get("output_messages"), record.get("trace")
    messages = None if written is None else messages_from_records(written)
    if isinstance(trace, list) and not any(message.tool_calls for message in messages or ()):
        events = _from_events(trace)
        return messages if events is None else events + (messages or ())
    return messages


def messages_to_records(messages: Sequence[Message] | None) -> list[dict[str, Any]] | None:
    if messages is None:
        return None
    records = [present_fields(message) for message in messages]
    for record in records:
        if calls := record.pop("tool_calls"):
            record["tool_calls"] = [present_fields(call) for call in calls]
    return records


def messages_from_records(records: Any) -> tuple[Message, ...]:
    if not isinstance(records, list) or not all(isinstance(record, Mapping) for record in records):
        raise ValueError('`output_messages` must be a list of objects, such as {"role": "assistant", ...}.')
    return tuple(_message(record) for record in records)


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
        duration_ms=as_amount(record.get("duration_ms")),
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

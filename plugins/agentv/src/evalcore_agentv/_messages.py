"""Reading a case's input and expected messages."""

import json
from typing import Any

import attrs

from evalcore import InputError
from evalcore_agentv._attachments import Attachment, Attachments
from evalcore_agentv._file import YamlFile, suggest

Segment = str | Attachment

_ROLES = ("system", "user", "assistant", "tool")
_KEYS = ("role", "content", "name", "tool_calls", "tool_call_id")
_A_MESSAGE = "a message with `role` and `content`"


@attrs.frozen
class Turn:
    role: str
    segments: tuple[Segment, ...]


def input_turns(file: YamlFile, case: dict[str, Any], attachments: Attachments) -> list[Turn]:
    turns = []
    for message in file.mappings(case, "input_messages", _A_MESSAGE):
        role = _role(file, message)
        if message.get("content") is None and not message.get("tool_calls"):
            file.missing(message, "content", "this message")
        segments = _segments(file, message, attachments)
        if message.get("tool_calls"):
            segments.append(_json({"tool_calls": message["tool_calls"]}))
        turns.append(Turn(role, tuple(one for one in segments if not isinstance(one, str) or one.strip())))
    return turns


def expected_messages(file: YamlFile, case: dict[str, Any], attachments: Attachments) -> list[dict[str, Any]]:
    """As written, but with the text and the full path of each file."""
    messages = []
    for message in file.mappings(case, "expected_messages", _A_MESSAGE):
        resolved = {**message, "role": _role(file, message)}
        content = message.get("content")
        if content is None and not file.items(message, "tool_calls"):
            file.missing(message, "content", "this message")
        elif _is_segments(content):
            resolved["content"] = [_resolved(one) for one in _segments(file, message, attachments)]
        elif isinstance(content, int | float):
            resolved["content"] = file.text(message, "content")
        messages.append(resolved)
    return messages


def reference_answer(expected: list[dict[str, Any]]) -> str | None:
    if not expected:
        return None
    content = expected[-1].get("content")
    answer = expected[-1].get("tool_calls") if content is None else content
    return (answer or None) if answer is None or isinstance(answer, str) else _json(answer)


def _role(file: YamlFile, message: dict[str, Any]) -> str:
    file.check_keys(message, _KEYS)
    role = file.needed(message, "role", "this message")
    if role and role not in _ROLES:
        file.refuse(f"there is no role {role!r}. {suggest(role, _ROLES)}", message, "role")
    return role


def _is_segments(content: Any) -> bool:
    """An expected answer may also be a list of data."""
    return isinstance(content, list) and any(
        isinstance(item, dict) and item.get("type") in ("text", "file") for item in content
    )


def _segments(file: YamlFile, message: dict[str, Any], attachments: Attachments) -> list[Segment]:
    content = message.get("content")
    if isinstance(content, dict):
        if content.keys() == {"type", "value"} and content["type"] == "file":
            file.warn("this is sent as data. Put `- ` before `type` to attach the file.", message, "content")
        return [_json(content)]
    if not isinstance(content, list):
        return [file.text(message, "content") or ""]
    return [
        _segment(file, item, attachments) if isinstance(item, dict) else file.text(content, index) or ""
        for index, item in enumerate(content)
    ]


def _segment(file: YamlFile, item: dict[str, Any], attachments: Attachments) -> Segment:
    file.check_keys(item, ("type", "value"))
    kind = file.needed(item, "type", "this segment")
    if kind == "text":
        if "value" not in item:
            file.missing(item, "value", "this segment")
        return file.text(item, "value") or ""
    if kind == "file":
        try:
            if written := file.needed(item, "value", "this segment"):
                return attachments.get(written)
        except InputError as problem:
            file.refuse(str(problem), item, "value")
    elif kind:
        file.refuse(f"there is no segment type {kind!r}. {suggest(kind, ('text', 'file'))}", item, "type")
    return ""


def _resolved(segment: Segment) -> dict[str, Any]:
    if isinstance(segment, str):
        return {"type": "text", "value": segment}
    return {"type": "file", "path": segment.written, "text": segment.text, "resolvedPath": str(segment.path)}


def _json(value: Any) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False)

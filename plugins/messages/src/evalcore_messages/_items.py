"""Reading one OpenAI chat message, OpenAI Responses item or Anthropic message."""

from typing import TYPE_CHECKING, Any

from evalcore.support import as_name, as_text

if TYPE_CHECKING:
    from evalcore_messages._transcript import Transcript

_ROLES = {"system": "system", "developer": "system", "user": "user", "assistant": "assistant"}
_TEXT_BLOCKS = ("text", "input_text", "output_text", "refusal")
_ARGUMENT_KEYS = ("arguments", "input", "action", "operation")
_OUTPUT_KEYS = ("output", "outputs", "results", "result", "tools")
_ENVELOPE_KEYS = ("type", "id", "call_id", "status", "error", *_OUTPUT_KEYS)


def add_item(transcript: "Transcript", item: Any, agent: Any, timestamp: Any) -> None:
    if not isinstance(item, dict):
        return
    kind, role = as_name(item.get("type")) or "", as_name(item.get("role")) or ""
    if kind.endswith("_call"):
        _add_responses_call(transcript, item, kind, {"agent": agent, "timestamp": timestamp})
    elif kind.endswith(("_call_output", "_search_output")):
        _finish(transcript, item.get("call_id") or item.get("id"), _first(item, _OUTPUT_KEYS), item)
    elif role in ("tool", "function"):
        _finish(transcript, item.get("tool_call_id"), item.get("content"), item)
    else:
        _add_message(transcript, item, _ROLES.get(role), {"agent": agent, "timestamp": timestamp})


def _add_message(
    transcript: "Transcript", message: dict[str, Any], role: str | None, origin: dict[str, Any]
) -> None:
    texts: list[str] = []

    def say_texts() -> None:
        if role:
            transcript.say(role, "".join(texts), **origin)
        texts.clear()

    was_cited = False
    for block in _listed(message.get("content") or message.get("refusal")):
        if (text := _block_text(block)) is not None:
            # Citations split a sentence into blocks; any other block is a paragraph of its own.
            is_cited = isinstance(block, dict) and bool(block.get("citations"))
            texts.append("\n" + text if texts and not (is_cited or was_cited) else text)
            was_cited = is_cited
        elif isinstance(block, dict):
            kind = as_name(block.get("type")) or ""
            if kind.endswith("tool_use"):
                say_texts()
                transcript.call(block.get("name"), block.get("input"), id=block.get("id"), **origin)
            elif kind.endswith("tool_result"):
                _finish(transcript, block.get("tool_use_id"), block.get("content"), block)
    say_texts()
    for call in _listed(message.get("tool_calls") or message.get("function_call")):
        outer = call if isinstance(call, dict) else {"name": call}
        inner = outer.get("function") or outer.get("custom") or outer
        inner = inner if isinstance(inner, dict) else {**outer, "name": inner}
        arguments = _first(inner, ("arguments", "input", "args"))
        transcript.call(inner.get("name"), arguments, id=outer.get("id"), **origin)


def _add_responses_call(
    transcript: "Transcript", item: dict[str, Any], kind: str, origin: dict[str, Any]
) -> None:
    arguments = _first(item, _ARGUMENT_KEYS)
    is_named = kind in ("function_call", "custom_tool_call", "mcp_call")
    if arguments is None and not is_named:
        arguments = {key: value for key, value in item.items() if key not in _ENVELOPE_KEYS} or None
    call_id = item.get("call_id") or item.get("id")
    transcript.call(
        item.get("name") if is_named else kind.removesuffix("_call"), arguments, id=call_id, **origin
    )
    output = _first(item, _OUTPUT_KEYS)
    if output is not None or _has_failed(item):
        _finish(transcript, call_id, output, item)


def _finish(transcript: "Transcript", call_id: Any, content: Any, holder: dict[str, Any]) -> None:
    output = content
    if isinstance(content, list) and content:
        texts = [_block_text(block) if isinstance(block, dict) else None for block in content]
        if None not in texts:
            output = "\n".join(text or "" for text in texts)
    error = None
    if isinstance(content, dict) and as_text(content.get("type")).endswith("_error"):
        error = content.get("error_code") or content
    elif _has_failed(holder):
        stated = holder.get("error")
        error = (None if stated is True else stated) or output or "The call failed."
    transcript.finish(call_id, output, error=error)


def _has_failed(holder: dict[str, Any]) -> bool:
    return (
        bool(holder.get("error"))
        or holder.get("is_error") is True
        or holder.get("status") in ("failed", "error")
    )


def _block_text(block: Any) -> str | None:
    if not isinstance(block, dict):
        return as_text(block)
    if block.get("type") in _TEXT_BLOCKS or ("type" not in block and "text" in block):
        return as_text(_first(block, ("text", "refusal")))
    return None


def _first(record: dict[str, Any], keys: tuple[str, ...]) -> Any:
    return next((record[key] for key in keys if record.get(key) is not None), None)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]

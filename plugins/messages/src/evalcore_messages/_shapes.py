"""Telling messages, and records that hold them, from everyone else's records."""

from collections.abc import Sequence
from typing import Any

CASE_KEYS = ("expected", "criteria", "scorers")

_ROLES = ("system", "developer", "user", "assistant", "tool", "function")
_PLAIN = frozenset({"input", "answer", "output_messages", *CASE_KEYS})
_HISTORY_KEYS = ("messages", "traj", "trajectory", "conversation", "history", "transcript")
_REPLY_KEYS = ("response", "output", "completion", "result", "body", "message")
_NOT_HISTORY = ("input", "prompt", "expected", "reference", "gold", "ideal", *_REPLY_KEYS)
_ASSETOPSBENCH = frozenset({"run_id", "runner", "question"})
_RECORDS_TO_TRY = 5


def is_item(value: Any) -> bool:
    """Whether this is a message or a Responses item."""
    if not isinstance(value, dict):
        return False
    if "role" in value:
        has_body = "content" in value or "tool_calls" in value or "function_call" in value
        return has_body and value["role"] in _ROLES and _PLAIN.isdisjoint(value)
    kind = value.get("type")
    if kind == "reasoning":
        return "summary" in value
    return (
        isinstance(kind, str)
        and kind.endswith(("_call", "_call_output"))
        and (
            kind.startswith("function_") or "call_id" in value or (kind != "tool_call" and "status" in value)
        )
    )


def is_response(value: Any) -> bool:
    """Whether this is what one of the three APIs answers."""
    if not isinstance(value, dict):
        return False
    if isinstance(choices := value.get("choices"), list):
        return bool(choices) and isinstance(choices[0], dict) and "message" in choices[0]
    return value.get("object") == "response" or ("stop_reason" in value and value.get("role") == "assistant")


def is_history(value: Any) -> bool:
    return isinstance(value, list) and any(map(is_item, value[:3]))


def history_key(record: dict[str, Any]) -> str | None:
    for key in _HISTORY_KEYS:
        if key in record and is_history(record[key]):
            return key
    for key, value in record.items():
        if type(value) is list and not key.startswith(_NOT_HISTORY) and is_history(value):
            return key
    return None


def reply_in(record: dict[str, Any]) -> tuple[str | None, Any]:
    """The response or the list of output items, with the key that it is under. Batch results nest it."""
    if is_response(record):
        return None, record
    for key in _REPLY_KEYS:
        if (value := record.get(key)) is None:
            continue
        if is_history(value) or is_response(value):
            return key, value
        if isinstance(value, dict) and is_response(inner := value.get("body") or value.get("message")):
            return key, inner
    return None, None


def is_one_conversation(head: Sequence[Any]) -> bool:
    """Whether the records are themselves messages. Responses with nothing between them are not."""
    return any(is_item(one) and not is_response(one) for one in head[:_RECORDS_TO_TRY])


def holds_conversations(head: Sequence[Any]) -> bool:
    for record in head[:_RECORDS_TO_TRY]:
        if isinstance(record, list) and is_history(record):
            return any(map(is_agents, record))
        if not isinstance(record, dict):
            continue
        if _is_anothers(record):
            return False
        if _holds_conversation(record):
            return True
    return False


def is_agents(item: Any) -> bool:
    return isinstance(item, dict) and (item.get("role") == "assistant" or is_response(item) or _is_call(item))


def _is_anothers(record: dict[str, Any]) -> bool:
    if "trajectory" in record and ("scenario_id" in record or "answer" in record):
        return True
    return (
        "output_messages" in record
        or "parentUuid" in record
        or "parent_tool_use_id" in record
        or record.get("type") in ("user", "assistant")
        or ("answer" in record and ("trace" in record or record.keys() >= _ASSETOPSBENCH))
    )


def _holds_conversation(record: dict[str, Any]) -> bool:
    key, reply = history_key(record), reply_in(record)[1]
    if key is None and reply is None:
        return "traj" in record and "task_id" in record  # tau-bench leaves it empty after a crash
    items = (record[key] if key else []) + (reply if isinstance(reply, list) else [])
    if any(map(_is_call, items)):
        return True
    # With no calls to gain, a plain record stays one: its chat may be a prompt or an example.
    if "answer" in record:
        return False
    if reply is not None or any(isinstance(record.get(name), str) for name in ("response", "completion")):
        return True
    if _PLAIN.isdisjoint(record):
        return any(map(is_agents, items))
    return key in _HISTORY_KEYS and is_agents(items[-1])


def _is_call(item: Any) -> bool:
    if not isinstance(item, dict):
        return False
    if item.get("tool_calls") or item.get("function_call") or str(item.get("type")).endswith("_call"):
        return True
    blocks = item.get("content")
    return isinstance(blocks, list) and any(
        isinstance(block, dict) and str(block.get("type")).endswith("tool_use") for block in blocks
    )

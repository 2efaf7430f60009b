"""GitHub Copilot's logs as runs: the CLI's events, and VS Code's chats and hook transcripts."""

from typing import Any

from evalcore import Run, Source, hookimpl

__all__: list[str] = []

_TELLING_EVENTS = ("session.start", "user.message", "assistant.message", "tool.execution_start")
_EVENT_FAMILIES = ("session.", "user.", "assistant.", "tool.")


@hookimpl
def evalcore_load(source: Source) -> list[Run] | None:
    for record in source.head:
        if type(record) is not dict:
            continue
        if "data" in record and _is_event(record):
            from evalcore_copilot._events import read_sessions

            return list(read_sessions(source))
        if ("requests" in record and _is_chat(record)) or ("v" in record and _is_chat_state(record)):
            from evalcore_copilot._chat import read_chats

            runs = read_chats(source)
            return runs if runs or source.named else None  # unclaimed, an empty chat is counted as skipped
    return None


def _is_event(record: dict[str, Any]) -> bool:
    kind = record.get("type")
    if "parentId" in record and isinstance(kind, str):
        return kind.startswith(_EVENT_FAMILIES)
    return kind in _TELLING_EVENTS and isinstance(record["data"], dict)


def _is_chat(record: dict[str, Any]) -> bool:
    return isinstance(record.get("requests"), list) and (
        "responderUsername" in record or ("sessionId" in record and "creationDate" in record)
    )


def _is_chat_state(record: dict[str, Any]) -> bool:
    return record.get("kind") == 0 and isinstance(record["v"], dict) and _is_chat(record["v"])

"""Launch Codex as a live agent, and read its logs."""

from collections.abc import Iterator

from evalcore import Run, Source, hookimpl

__all__: list[str] = []

# Each record type that tells a format, with a key that a user's own record of that type would lack.
_MARKS = {
    "thread.started": "thread_id",
    "item.started": "item",
    "item.completed": "item",
    "session_meta": "payload",
    "response_item": "payload",
    "event_msg": "payload",
}


@hookimpl
def evalcore_load(source: Source) -> Iterator[Run] | None:
    for record in source.head:
        kind = record.get("type") if isinstance(record, dict) else None
        if not isinstance(kind, str) or kind not in _MARKS or _MARKS[kind] not in record:
            continue
        if _MARKS[kind] == "payload":
            from evalcore_codex._family import read_rollout

            return read_rollout(source)
        from evalcore_codex._stream import read_stream

        return read_stream(source)
    return None

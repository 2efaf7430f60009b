"""Claude Code's printed output and session files as runs."""

from collections.abc import Iterable

from evalcore import Run, Source, hookimpl

__all__: list[str] = []


@hookimpl
def evalcore_load(source: Source) -> Iterable[Run] | None:
    for record in source.head:
        if not isinstance(record, dict):
            continue
        if "type" not in record or "answer" in record or "expected" in record:
            return None
        if _is_ours(record):
            from evalcore_claude_code._files import read_log

            return read_log(source)
    return None


def _is_ours(record: dict[str, object]) -> bool:
    kind = record["type"]
    if kind in ("user", "assistant"):
        return "parentUuid" in record or (isinstance(record.get("message"), dict) and "role" not in record)
    if kind in ("system", "result"):
        return "subtype" in record and (
            "session_id" in record or "is_error" in record or record["subtype"] == "init"
        )
    # A long session may open with more of these than `head` holds.
    return (kind == "summary" and "leafUuid" in record) or kind in (
        "file-history-snapshot",
        "queue-operation",
    )

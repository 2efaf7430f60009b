"""Reading the events that `codex exec --json` prints."""

from collections.abc import Iterator, Mapping
from typing import Any

from evalcore import Run, Source, Usage
from evalcore.support import as_name
from evalcore_codex._items import CALL_TYPES, call_of
from evalcore_codex._thread import Thread, read_threads
from evalcore_codex._values import as_mapping, error_text, usage_of

_SUB_AGENTS = "Codex used sub-agents, whose calls are only in its rollout files, not in this event stream."


def read_stream(source: Source) -> Iterator[Run]:
    return (stream.run() for stream in read_threads(source, _Stream))


class _Stream:
    def __init__(self) -> None:
        self.thread = Thread()
        self._usage: Usage | None = None
        # A call keeps the place where it started, but only its last item has all its arguments.
        self._steps: list[Mapping[str, Any]] = []
        self._started: dict[str, int] = {}

    def belongs_to_another(self, record: Mapping[str, Any]) -> bool:
        is_start = record.get("type") == "thread.started"
        return is_start and self.thread.id not in (None, as_name(record.get("thread_id")))

    def add(self, record: Mapping[str, Any]) -> None:
        match record.get("type"):
            case "thread.started":
                self.thread.id = as_name(record.get("thread_id"))
                self.thread.begin_turn()
                self._started.clear()  # a resumed thread numbers its items from 0 again
            case "turn.started":
                self.thread.begin_turn()
            case "item.started" | "item.updated" | "item.completed" as kind:
                self._add_item(as_mapping(record.get("item")), is_last=kind == "item.completed")
            case "turn.completed":
                self.thread.end_turn()
                self._usage = usage_of(record.get("usage")) or self._usage
            case "turn.failed":
                self.thread.end_turn(error_text(record.get("error")))
            case "error":  # fatal only if the turn never completes: a reconnection is reported this way too
                self.thread.failure = error_text(record.get("message"))

    def _add_item(self, item: Mapping[str, Any], *, is_last: bool) -> None:
        if item.get("type") not in (*CALL_TYPES, "agent_message"):
            return
        key = as_name(item.get("id")) or ""
        place = self._started.pop(key, len(self._steps))
        if place == len(self._steps):
            self._steps.append(item)
        else:
            self._steps[place] = {**self._steps[place], **item}
        if key and not is_last:
            self._started[key] = place

    def run(self) -> Run:
        transcript = self.thread.transcript
        for item in self._steps:
            if item["type"] == "agent_message":
                transcript.say("assistant", item.get("text"))
                continue
            call = call_of(item["type"], item)
            transcript.call(call.tool, call.input, id=item.get("id"))
            if item.get("status") != "in_progress":
                transcript.finish(item.get("id"), call.output, error=call.error)
        if any(item["type"] == "collab_tool_call" for item in self._steps):
            transcript.warnings.append(_SUB_AGENTS)
        return self.thread.run(usage=self._usage)

"""The event log that Copilot CLI prints and stores, and that VS Code hands to hooks."""

from collections.abc import Iterator, Mapping
from typing import Any

from evalcore import Run, Source, Usage
from evalcore.support import as_text
from evalcore_copilot._values import (
    amount,
    at,
    call_id,
    elapsed_ms,
    exit_failure,
    known,
    mapping,
    objects,
    text,
    total,
)
from evalcore_messages import Transcript

Event = Mapping[str, Any]

_TOKENS = ("inputTokens", "outputTokens", "cacheReadTokens")


def read_events(source: Source) -> Run:
    """The run of a log that holds one session."""
    session = _Session()
    for event in _lasting(session.transcript, source):
        session.add(event)
    return session.run()


def read_sessions(source: Source) -> Iterator[Run]:
    """A run for each session. A file has several where logs were appended to it."""
    file, session = Transcript(), _Session()
    for name, events in _launches(_lasting(file, source)):
        if session.id is not None and name != session.id:
            yield session.run()
            session = _Session()
        session.transcript.warnings += file.warnings
        file.warnings.clear()
        for event in events:
            session.add(event)
    session.transcript.warnings += file.warnings
    yield session.run()


def _lasting(reader: Transcript, source: Source) -> Iterator[Event]:
    return (event for event in reader.records(source) if event.get("ephemeral") is not True)


def _launches(events: Iterator[Event]) -> Iterator[tuple[str | None, list[Event]]]:
    """Events in order, with their session's id. Stored logs name it first, and printed ones last."""
    name: str | None = None
    held: list[Event] = []
    is_printed = False
    for event in events:
        kind = event.get("type")
        if kind == "session.start":
            name, is_printed = text(at(event, "data", "sessionId")) or name, False
        elif kind == "result":
            name, is_printed = text(event.get("sessionId")) or name, True
        elif (name is None or is_printed) and kind != "session.shutdown":
            held.append(event)
            continue
        yield name, [*held, event]
        held = []
    if held:  # a launch that was cut off, if anything was asked in it
        yield None if any(one.get("type") == "user.message" for one in held) else name, held


class _Session:
    def __init__(self) -> None:
        self.transcript = Transcript()
        self.id: str | None = None
        self._runner = "copilot"
        self._model: str | None = None
        self._error: str | None = None
        self._first: str | None = None
        self._last: str | None = None
        self._duration: float | None = None
        self._turns = 0
        self._awaits_reply = False
        self._agents: dict[str | None, str] = {}
        self._per_call: dict[str, int | None] = dict.fromkeys(_TOKENS)
        self._per_model: list[Any] = []
        # For each open call, the id under which each agent's one is in the transcript, and its start.
        self._open: dict[str | None, dict[str | None, tuple[str | None, str | None]]] = {}

    def add(self, event: Event) -> None:
        kind, data, time = event.get("type"), mapping(event.get("data")), text(event.get("timestamp"))
        owner = text(event.get("agentId")) or text(data.get("parentToolCallId"))
        self._first, self._last = self._first or time, time or self._last
        if owner is None and kind in ("user.message", "assistant.message", "result", "session.shutdown"):
            self._awaits_reply = kind == "user.message" or bool(data.get("toolRequests"))
        if kind == "user.message":
            self.transcript.say("user", data.get("content"), agent=self._name(owner), timestamp=time)
        elif kind == "assistant.message":
            self._reply(data, owner, time)
        elif kind == "tool.execution_start":
            self._start(data.get("toolName"), data, owner, time)
        elif kind == "tool.execution_complete":
            self._complete(data, owner, time)
        elif kind == "subagent.started":
            if name := text(data.get("agentDisplayName")) or text(data.get("agentName")):
                self._agents[owner or text(data.get("toolCallId"))] = name
        elif kind == "session.usage_record":
            for key, so_far in self._per_call.items():
                self._per_call[key] = total((so_far, at(data, "usage", key)))
        elif owner is None:
            self._about_session(kind, data, event)

    def run(self) -> Run:
        # VS Code hands its transcript to a hook before the last reply is in it.
        if self._awaits_reply and not self._error and self._runner == "copilot":
            self.transcript.warnings.append(
                "the log ends before Copilot's reply, so the run may be incomplete."
            )
        tokens = {key: total(at(one, "usage", key) for one in self._per_model) for key in _TOKENS}
        if tokens["inputTokens"] is None and tokens["outputTokens"] is None:
            tokens = self._per_call
        usage = Usage(
            input_tokens=tokens["inputTokens"],
            output_tokens=tokens["outputTokens"],
            cached_tokens=tokens["cacheReadTokens"],
            turns=self._turns or None,
            duration_ms=self._duration or elapsed_ms(self._first, self._last) or None,
        )
        return self.transcript.run(
            runner=self._runner,
            model=self._model,
            usage=known(usage),
            error=self._error,
            metadata={"session_id": self.id} if self.id else {},
        )

    def _name(self, owner: str | None) -> str | None:
        return owner and self._agents.get(owner, owner)

    def _about_session(self, kind: Any, data: dict[str, Any], event: Event) -> None:
        if kind == "session.start":
            self._model = text(data.get("selectedModel"))
            self._runner = "vscode" if "vscodeVersion" in data else "copilot"
        elif kind == "session.model_change":
            self._model = text(data.get("newModel")) or self._model
        elif kind == "session.shutdown":
            metrics = data.get("modelMetrics") or at(data, "accountingSnapshot", "modelMetrics")
            self._per_model = list(mapping(metrics).values())
            self._model = self._model or text(data.get("currentModel"))
            if data.get("shutdownType") == "error":
                self._error = self._error or text(data.get("errorReason")) or "Copilot ended with an error."
        elif kind == "session.error":
            self._error = as_text(data.get("message")).strip() or "Copilot reported an error."
        elif kind == "abort":
            self._error = f"Copilot was stopped ({text(data.get('reason')) or 'no reason given'})."
        elif kind == "result":
            self._duration = amount(at(event.get("usage"), "sessionDurationMs"))
            if failure := exit_failure(event.get("exitCode")):
                self._error = self._error or f"Copilot {failure}."
        if kind in ("session.start", "result") and (found := text((data or event).get("sessionId"))):
            self.id = found

    def _reply(self, data: dict[str, Any], owner: str | None, time: str | None) -> None:
        self.transcript.say("assistant", data.get("content"), agent=self._name(owner), timestamp=time)
        # A call that was refused, or that VS Code replays from an earlier turn, is only ever requested.
        for request in objects(data.get("toolRequests")):
            if (key := call_id(request.get("toolCallId"))) is not None:
                self._open.get(key, {}).pop(owner, None)
                self._start(request.get("name"), request, owner, time)
        if owner is None:
            self._turns += 1
            self._model = text(data.get("model")) or self._model
            if self._error:
                self.transcript.warnings.append(f"the session went on after an error: {self._error}")
                self._error = None

    def _start(self, tool: Any, data: dict[str, Any], owner: str | None, time: str | None) -> None:
        key = call_id(data.get("toolCallId"))
        holders = self._open.setdefault(key, {})
        if key is not None and owner in holders:
            holders[owner] = (holders[owner][0], time)
            return
        own = f"{key}@{owner}" if holders and owner else key  # agents can use one id at the same time
        holders[owner] = (own, time)
        self.transcript.call(tool, data.get("arguments"), id=own, agent=self._name(owner), timestamp=time)

    def _complete(self, data: dict[str, Any], owner: str | None, time: str | None) -> None:
        holders = self._open.get(call_id(data.get("toolCallId")), {})
        if owner not in holders:
            return
        own, started = holders.pop(owner)
        result = data.get("result")
        error = (
            at(data, "error", "message")
            or data.get("error")
            or exit_failure(at(data, "shellExecution", "exitCode"))
            or ("the call failed" if data.get("success") is False else None)
        )
        output = result.get("content", result) if isinstance(result, dict) else result
        self.transcript.finish(own, output, error=error, duration_ms=elapsed_ms(started, time))

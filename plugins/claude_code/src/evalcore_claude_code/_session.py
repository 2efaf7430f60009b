"""One session's records, from a stream or a session file, gathered into a run."""

from collections.abc import Mapping, Sequence
from typing import Any

from evalcore import Run, Usage
from evalcore.support import as_name, as_text
from evalcore_claude_code._prompts import split_prompt
from evalcore_messages import Meter, Transcript

Record = Mapping[str, Any]

_NOT_TYPED = ("isMeta", "isSynthetic", "isCompactSummary")
_MODEL_USAGE = {
    "input_tokens": "inputTokens",
    "output_tokens": "outputTokens",
    "cache_read_input_tokens": "cacheReadInputTokens",
    "cache_creation_input_tokens": "cacheCreationInputTokens",
}


class Session:
    """Takes records in order. If the first turn is a sub-agent's, that agent is the main one."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.missing_agents: list[str] = []
        self.has_begun = False
        self._transcript, self._meter = Transcript(), Meter()
        self._results: list[Record] = []
        self._seen: set[str] = set()
        self._names: dict[str | None, str] = {}  # by the id of a sub-agent, or of the call that started it
        self._heard_from: set[str | None] = set()
        self._is_sidechain: bool | None = None
        self._is_unfinished = self._has_trace = self._awaits_reply = False
        self._stream_id: str | None = None
        self._model: str | None = None
        self._error: str | None = None
        self._question: str | None = None
        self._command = ""

    def is_ended_by(self, record: Record) -> bool:
        """Whether the record belongs to the next session in printed output."""
        own = as_name(record.get("session_id"))
        opens = record.get("subtype") == "init" or (bool(self._results) and not self._is_unfinished)
        return opens and None not in (own, self._stream_id) and own != self._stream_id

    def add(self, record: Record) -> None:
        kind, data = record.get("type"), _mapping(record.get("data"))
        if kind == "progress" and data.get("type") == "agent_progress":
            origin = {"parent_tool_use_id": record.get("parentToolUseID"), "agentId": data.get("agentId")}
            record = {**_mapping(data.get("message")), **origin, "isSidechain": True}
            kind = record.get("type")
        if kind == "system" and record.get("subtype") == "init":
            self._model = as_name(record.get("model"))
            self._is_unfinished = self._has_trace = True
        elif kind == "result":
            self._results.append(record)
            self._is_unfinished = False
        elif kind in ("user", "assistant"):
            self._add_turn(kind, record)
        else:
            return
        self.has_begun = True
        self._stream_id = self._stream_id or as_name(record.get("session_id"))

    def name_agent(self, agent_id: str, record: Record) -> None:
        """Give a sub-agent the name that it has in the call which this record answers."""
        for block in _blocks(_mapping(record.get("message"))):
            call_id = as_name(block.get("tool_use_id"))
            if call_id in self._names:
                self._names[agent_id] = self._names[call_id]
            if call_id and call_id in self._heard_from:
                self._heard_from.add(agent_id)

    def has_heard_from(self, agent_id: str) -> bool:
        return agent_id in self._heard_from

    def run(self, damage: Sequence[str]) -> Run:
        warnings = [*damage, *self.warnings]
        if self.missing_agents:
            agents = ", ".join(self.missing_agents[:5])
            warnings.append(
                f"the calls of sub-agents ({agents}) are missing. Keep the session's folder beside its file."
            )
        if self._is_unfinished:
            warnings.append("the stream ends before its result, so the run may be incomplete.")
        elif self._awaits_reply and not self._results:
            warnings.append("the log ends among tool calls, before a reply, so the run may be incomplete.")
        result = self._results[-1] if self._results and not self._is_unfinished else {}
        error = _failure(result) if result else self._error
        answer = "" if error else as_text(result.get("structured_output") or result.get("result"))
        return self._transcript.run(
            runner="claude-code",
            model=self._model or _main_model(result),
            input=self._question or self._command,
            answer=answer or self._transcript.answer,
            usage=self._usage(result),
            error=error,
            warnings=tuple(warnings),
            **({} if self._has_trace else {"messages": None}),
        )

    def _add_turn(self, kind: str, record: Record) -> None:
        if not self._is_new(record.get("uuid")):
            return
        given, timestamp = record.get("message"), record.get("timestamp")
        message = given if isinstance(given, dict) else {"content": given}
        agent, blocks = self._agent_of(record), _blocks(message)
        self._has_trace = True
        self._is_unfinished = self._is_unfinished or bool(self._results)
        self._meter.clock(timestamp)
        if kind == "user":
            self._add_user(record, blocks, agent)
            return
        if record.get("isApiErrorMessage") is True or message.get("model") == "<synthetic>":
            if agent is None and (record.get("isApiErrorMessage") or record.get("error")):
                self._error = _text(blocks) or "the model's API failed."
            self._transcript.say("system", _text(blocks), agent=agent, timestamp=timestamp)
            return
        if agent is None:
            self._model, self._error = as_name(message.get("model")) or self._model, None
            self._question = self._question or ""  # what comes after a reply did not start the run
            self._awaits_reply = any(one.get("type") == "tool_use" for one in blocks)
        else:  # a sub-agent's calls may be both in the session's progress and in its own file
            blocks = [one for one in blocks if one.get("type") != "tool_use" or self._is_new(one.get("id"))]
        for block in blocks:
            if block.get("name") in ("Task", "Agent") and (call_id := as_name(block.get("id"))):
                self._names[call_id] = (
                    as_name(_mapping(block.get("input")).get("subagent_type")) or "subagent"
                )
        self._meter.count(message.get("usage"), id=message.get("id"))
        self._transcript.add({"role": "assistant", "content": blocks}, agent=agent, timestamp=timestamp)

    def _add_user(self, record: Record, blocks: list[Record], agent: str | None) -> None:
        origin = {"agent": agent, "timestamp": record.get("timestamp")}
        results = [block for block in blocks if block.get("type") != "text"]
        self._transcript.add({"role": "user", "content": results}, **origin)
        text = _text(blocks)
        is_injected = any(record.get(flag) is True for flag in _NOT_TYPED)
        typed, injected, command = ("", text, "") if is_injected else split_prompt(text)
        self._transcript.say("system", injected, **origin)
        self._transcript.say("user", typed, **origin)
        if agent is None and self._question is None:
            self._question, self._command = typed or None, command or self._command

    def _agent_of(self, record: Record) -> str | None:
        is_sidechain = record.get("isSidechain") is True
        if self._is_sidechain is None:
            self._is_sidechain = is_sidechain
        call_id, agent_id = as_name(record.get("parent_tool_use_id")), as_name(record.get("agentId"))
        if call_id is None and (self._is_sidechain or not is_sidechain):
            return None
        self._heard_from.update((call_id, agent_id))
        named = self._names.get(call_id) or self._names.get(agent_id)
        return named or as_name(record.get("subagent_type")) or agent_id or "subagent"

    def _is_new(self, key: Any) -> bool:
        if not isinstance(key, str) or not key:
            return True
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new

    def _usage(self, result: Record) -> Usage | None:
        if not result:
            return self._meter.usage()
        # `modelUsage` and the cost cover the whole session; the other figures, one request.
        stated = Meter()
        for usage in _mapping(result.get("modelUsage")).values():
            stated.count({ours: _mapping(usage).get(theirs) for ours, theirs in _MODEL_USAGE.items()})
        if stated.usage() is None:
            for one in self._results:
                stated.count(one.get("usage"))
        return (stated if stated.usage() else self._meter).usage(
            cost_usd=result.get("total_cost_usd"),
            turns=self._total("num_turns"),
            duration_ms=self._total("duration_ms"),
        )

    def _total(self, key: str) -> float | None:
        known = [one[key] for one in self._results if type(one.get(key)) in (int, float) and one[key] < 1e18]
        return sum(known) if known else None


def agent_id_in(record: Record) -> str | None:
    """The sub-agent whose outcome this record holds."""
    return as_name(_mapping(record.get("toolUseResult")).get("agentId"))


def _failure(result: Record) -> str | None:
    subtype, errors = as_text(result.get("subtype")), result.get("errors")
    if result.get("is_error") is not True and not subtype.startswith("error"):
        return None
    listed = "; ".join(map(as_text, errors)) if isinstance(errors, list) else ""
    return listed or as_text(result.get("result")) or f"Claude Code stopped with {subtype or 'an error'}."


def _main_model(result: Record) -> str | None:
    """Printed alone, a result names its models only in its usage. The main one costs most."""
    costs = {name: _mapping(one).get("costUSD") for name, one in _mapping(result.get("modelUsage")).items()}
    known = {name: cost if isinstance(cost, int | float) else 0 for name, cost in costs.items()}
    return max(known, key=known.__getitem__, default=None)


def _blocks(message: Record) -> list[Record]:
    content = message.get("content")
    items = content if isinstance(content, list) else [content]
    return [one if isinstance(one, dict) else {"type": "text", "text": one} for one in items]


def _text(blocks: list[Record]) -> str:
    return "\n".join(as_text(block.get("text")) for block in blocks if block.get("type") == "text")


def _mapping(value: Any) -> Record:
    return value if isinstance(value, dict) else {}

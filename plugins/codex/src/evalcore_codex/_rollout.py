"""Reading one thread of a rollout, the session file that Codex keeps in $CODEX_HOME/sessions."""

import re
from collections.abc import Mapping
from typing import Any

from evalcore import Run, ToolCall
from evalcore.support import as_name, as_text
from evalcore_codex._items import call_of
from evalcore_codex._thread import Thread
from evalcore_codex._values import as_count, as_mapping, error_text, exit_failure, joined_text, usage_of

# What Codex itself says in the user's name.
_INJECTED = re.compile(
    r"\s*(# AGENTS\.md instructions|<(environment_context|user_instructions|user_shell_command|skill"
    r"|turn_aborted|subagent_notification|recommended_plugins)>|</?image\b[^>]{0,200}>\s*$)"
)
_EXIT_CODE = re.compile(r"^(?:Process exited with code|Exit code:) (-?\d{1,12})$", re.MULTILINE)
_REFUSALS = ("Script failed", "unsupported call", "failed to parse function arguments", "aborted by user")
_CALL_TYPES = {
    "CommandExecution": "command_execution",
    "exec_command_end": "command_execution",
    "McpToolCall": "mcp_tool_call",
    "mcp_tool_call_end": "mcp_tool_call",
    "FileChange": "file_change",
    "patch_apply_end": "file_change",
    "WebSearch": "web_search",
}


class Rollout:
    """`children` are the thread ids of the sub-agents that it started, and `name` is its own as one."""

    def __init__(self) -> None:
        self.thread = Thread()
        self.name: str | None = None
        self.children: dict[str, None] = {}
        self._header: Mapping[str, Any] = {}
        self._question = ""
        self._model: str | None = None
        self._tokens: Any = None
        self._duration_ms: int | None = None
        self._tools: dict[str | None, Any] = {}
        self._outcomes: dict[str | None, ToolCall] = {}

    def belongs_to_another(self, record: Mapping[str, Any]) -> bool:
        if record.get("type") != "session_meta":
            return False
        # A fork repeats its parent's header straight after its own.
        is_inherited = self._header.get("forked_from_id") and not self._model
        thread_id = as_name(as_mapping(record.get("payload")).get("id"))
        return not is_inherited and self.thread.id not in (None, thread_id)

    def add(self, record: Mapping[str, Any]) -> None:
        ordinal = as_count(record.get("ordinal"))
        own_start = as_count(self._header.get("subagent_history_start_ordinal"))
        if ordinal is not None and ordinal < (own_start or 0):
            return  # the parent's history, copied for the sub-agent to read
        payload, timestamp = as_mapping(record.get("payload")), record.get("timestamp")
        match record.get("type"):
            case "session_meta" if not self._header:
                self._header, self.thread.id = payload, as_name(payload.get("id"))
                self.name = as_name(payload.get("agent_path") or payload.get("agent_nickname"))
            case "turn_context":
                self._model = as_name(payload.get("model")) or self._model
            case "response_item":
                self._add_response(payload, timestamp)
            case "event_msg":
                self._add_event(payload, timestamp)

    def run(self) -> Run:
        return self.thread.run(
            input=self._question or self.thread.transcript.question,
            model=self._model,
            usage=usage_of(self._tokens, self._duration_ms),
        )

    def _add_response(self, item: Mapping[str, Any], timestamp: Any) -> None:
        kind, call_id = as_text(item.get("type")), as_name(item.get("call_id") or item.get("id"))
        if kind in ("function_call_output", "custom_tool_call_output"):
            self._finish(call_id, joined_text(item.get("output")))
        elif item.get("role") == "user":
            self.thread.transcript.say("user", _users_words(item.get("content")), timestamp=timestamp)
        elif item.get("role") not in ("developer", "system"):
            if kind.endswith("_call"):
                self._tools[call_id] = item.get("name")
            self.thread.transcript.add(item, timestamp=timestamp)

    def _finish(self, call_id: str | None, output: Any) -> None:
        outcome = self._outcomes.pop(call_id, None)
        error = outcome.error if outcome else _failure_in(output)
        duration_ms = outcome.duration_ms if outcome else None
        self.thread.transcript.finish(call_id, output, error=error, duration_ms=duration_ms)
        if self._tools.get(call_id) == "spawn_agent":
            self._add_child(as_mapping(output).get("agent_id"))

    def _add_event(self, event: Mapping[str, Any], timestamp: Any) -> None:
        match event.get("type"):
            case "task_started" | "turn_started":
                self.thread.begin_turn()
            case "task_complete" | "turn_complete":
                self._end_turn(event, timestamp)
            case "turn_aborted":
                self._end_turn(event, timestamp)
                self.thread.transcript.warnings.append("a turn was interrupted, so it may be incomplete.")
            case "error":
                self.thread.failure = error_text(event.get("message"))
            case "token_count":
                self._tokens = as_mapping(event.get("info")).get("total_token_usage") or self._tokens
            case "user_message":
                self._question = self._question or as_text(event.get("message"))
            case "item_completed":
                self._add_item(as_mapping(event.get("item")), timestamp)
            case "exec_command_end" | "patch_apply_end" | "mcp_tool_call_end":
                self._add_item(_as_item(event), timestamp)

    def _end_turn(self, event: Mapping[str, Any], timestamp: Any) -> None:
        answer = as_text(event.get("last_agent_message"))
        if answer != self.thread.transcript.answer:
            self.thread.transcript.say("assistant", answer, timestamp=timestamp)
        self.thread.end_turn(event.get("error") or (None if answer else self.thread.failure))
        if (spent := as_count(event.get("duration_ms"))) is not None:
            self._duration_ms = (self._duration_ms or 0) + spent

    def _add_item(self, item: Mapping[str, Any], timestamp: Any) -> None:
        kind, call_id = as_text(item.get("type")), as_name(item.get("id"))
        if kind == "UserMessage":
            self._question = self._question or _users_words(item.get("content"))
        elif kind == "SubAgentActivity" and item.get("kind") == "started":
            self._add_child(item.get("agent_thread_id"))
        elif kind in _CALL_TYPES and item.get("source") != "user_shell":
            call = call_of(_CALL_TYPES[kind], item)
            if call_id is not None and call_id in self._tools:
                self._outcomes[call_id] = call
            elif kind != "WebSearch" or (call_id or "").startswith(
                "exec-"
            ):  # a hosted search has its own item
                # The model did not ask for this call itself: its `exec` script did.
                self._tools[call_id] = call.tool
                transcript = self.thread.transcript
                transcript.call(call.tool, call.input, id=call_id, timestamp=timestamp)
                transcript.finish(call_id, call.output, error=call.error, duration_ms=call.duration_ms)

    def _add_child(self, thread_id: Any) -> None:
        if name := as_name(thread_id):
            self.children[name] = None


def _users_words(content: Any) -> str:
    blocks = content if isinstance(content, list) else [content]
    texts = (as_text(block.get("text") if isinstance(block, dict) else block) for block in blocks)
    return "\n".join(text for text in texts if text and not _INJECTED.match(text))


def _as_item(event: Mapping[str, Any]) -> Mapping[str, Any]:
    """An older version's `*_end` event, spelled as the item that took its place."""
    result = as_mapping(event.get("result"))
    item = {**event, **as_mapping(event.get("invocation")), "id": event.get("call_id")}
    item |= {"result": result.get("Ok"), "error": result.get("Err")}
    return {"status": "failed", **item} if event.get("success") is False else item


def _failure_in(output: Any) -> str | None:
    """The failure that Codex states above a tool's own output. Blocked commands have no other record."""
    if not isinstance(output, str):
        return None
    header = output[:400].partition("Output:")[0]
    if header.startswith(_REFUSALS):
        return header.partition("\n")[0]
    if "Wall time" in header and (found := _EXIT_CODE.search(header)):
        return exit_failure(found[1])
    if output.startswith('{"output"'):
        return exit_failure(as_mapping(as_mapping(output).get("metadata")).get("exit_code"))
    return None

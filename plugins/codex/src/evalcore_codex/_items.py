"""Codex's own records of a tool call, which event streams and rollouts spell nearly alike."""

import shlex
from collections.abc import Mapping
from typing import Any

from evalcore import ToolCall
from evalcore.support import as_name, as_text
from evalcore_codex._values import as_mapping, error_text, exit_failure, joined_text, milliseconds

CALL_TYPES = ("command_execution", "mcp_tool_call", "file_change", "web_search", "collab_tool_call")
_NOT_ARGUMENTS = ("id", "type", "status", "agents_states", "sender_thread_id", "results", "error")


def call_of(kind: str, item: Mapping[str, Any]) -> ToolCall:
    """The call in an item of one of CALL_TYPES. It is named by its type, or for MCP by its tool."""
    tool = kind
    arguments: Any
    if kind == "command_execution":
        arguments, output = {"command": _command_line(item.get("command"))}, item.get("aggregated_output")
    elif kind == "mcp_tool_call":
        tool, arguments = as_name(item.get("tool")) or kind, item.get("arguments")
        output = _mcp_output(item.get("result"))
    elif kind == "file_change":
        arguments, output = {"changes": _changes(item.get("changes"))}, item.get("stdout")
    else:
        arguments = {key: value for key, value in item.items() if key not in _NOT_ARGUMENTS}
        output = item.get("agents_states") or item.get("results")
    return ToolCall(
        tool=tool,
        input=arguments,
        output=output,
        error=_failure(item, output),
        duration_ms=milliseconds(item.get("duration")),
    )


def _failure(item: Mapping[str, Any], output: Any) -> str | None:
    if item.get("error"):
        return error_text(item["error"])
    if item.get("status") == "declined":
        return "declined"
    if failure := exit_failure(item.get("exit_code")):
        return failure
    if item.get("status") == "failed" or as_mapping(item.get("result")).get("isError") is True:
        return as_text(item.get("stderr") or output or "failed")
    return None


def _command_line(command: Any) -> Any:
    return shlex.join(map(as_text, command)) if isinstance(command, list) else command


def _changes(changes: Any) -> Any:
    if not isinstance(changes, dict):
        return changes
    return [{"path": path, "kind": as_mapping(change).get("type")} for path, change in changes.items()]


def _mcp_output(result: Any) -> Any:
    if not isinstance(result, dict) or "content" not in result:
        return result
    structured = result.get("structured_content") or result.get("structuredContent")
    return joined_text(result["content"]) or structured or ""

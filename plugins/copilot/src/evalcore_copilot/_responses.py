"""One response in a VS Code chat: the model's own rounds if they are there, else what was shown."""

from typing import Any

from evalcore.support import as_text
from evalcore_copilot._values import at, call_id, exit_failure, mapping, objects, text
from evalcore_messages import Transcript

_CALL = "toolInvocationSerialized"
_DENIED, _SKIPPED = 0, 5


def add_response(transcript: Transcript, request: dict[str, Any]) -> None:
    metadata, parts = at(request, "result", "metadata"), objects(request.get("response"))
    if rounds := objects(at(metadata, "toolCallRounds")):
        _add_rounds(transcript, rounds, dict(mapping(metadata.get("toolCallResults"))), parts)
    else:
        _add_parts(transcript, parts)


def _add_rounds(
    transcript: Transcript, rounds: list[dict[str, Any]], results: dict[str, Any], parts: list[dict[str, Any]]
) -> None:
    shown: dict[str | None, dict[str, Any]] = {}
    delegated: dict[str | None, list[dict[str, Any]]] = {}  # sub-agents' calls are not in the rounds
    for part in parts:
        if part.get("kind") == _CALL and _is_delegated(part):
            delegated.setdefault(call_id(part.get("subAgentInvocationId")), []).append(part)
        elif part.get("kind") == _CALL:
            shown[call_id(part.get("toolCallId"))] = part
    for one in rounds:
        transcript.say("assistant", one.get("response"))
        for call in objects(one.get("toolCalls")):
            key = call_id(call.get("id"))
            part, result = shown.pop(key, {}), results.pop(as_text(call.get("id")), None)
            transcript.call(call.get("name"), call.get("arguments"), id=key)
            transcript.finish(key, _output(result), error=_failure(part))
            for child in delegated.pop(key, ()):
                _add_shown_call(transcript, child, _agent_name(part))
        if one is rounds[-1]:
            for children in delegated.values():
                for child in children:
                    _add_shown_call(transcript, child, None)
    if not any(text(one.get("response")) for one in rounds):
        _add_parts(transcript, [part for part in parts if part.get("kind") != _CALL])


def _add_parts(transcript: Transcript, parts: list[dict[str, Any]]) -> None:
    pieces: list[str] = []
    names: dict[str | None, str | None] = {}
    for part in parts:
        kind = part.get("kind")
        if kind == _CALL:
            _say(transcript, pieces)
            names[call_id(part.get("toolCallId"))] = _agent_name(part)
            _add_shown_call(transcript, part, names.get(call_id(part.get("subAgentInvocationId"))))
        elif kind is None:
            pieces.append(as_text(part.get("value")))
        elif kind == "markdownContent":
            pieces.append(as_text(at(part, "content", "value")))
        elif kind == "inlineReference":
            target = part.get("inlineReference")
            path = as_text(at(target, "path") or at(target, "uri", "path"))
            pieces.append(text(part.get("name")) or text(at(target, "name")) or path.rpartition("/")[2])
    _say(transcript, pieces)


def _say(transcript: Transcript, pieces: list[str]) -> None:
    said = "".join(pieces).strip()
    if said.strip("`\n "):  # an edit leaves the empty fence that it was shown in
        transcript.say("assistant", said)
    pieces.clear()


def _add_shown_call(transcript: Transcript, part: dict[str, Any], agent: str | None) -> None:
    key, specific = call_id(part.get("toolCallId")), part.get("toolSpecificData")
    command = at(specific, "commandLine", "original") or at(specific, "command")
    arguments = at(part, "resultDetails", "input") or at(specific, "rawInput")
    transcript.call(
        part.get("toolId"),
        arguments or ({"command": command} if command else None),
        id=key,
        agent=(agent or "subagent") if _is_delegated(part) else None,
    )
    output = _output({"content": at(part, "resultDetails", "output")})
    transcript.finish(key, output or at(specific, "terminalCommandOutput", "text"), error=_failure(part))


def _is_delegated(part: dict[str, Any]) -> bool:
    return bool(part.get("subAgentInvocationId") or part.get("fromSubAgent"))


def _agent_name(part: dict[str, Any]) -> str | None:
    return text(at(part, "toolSpecificData", "agentName"))


def _failure(part: dict[str, Any]) -> str | None:
    if part.get("isConfirmed") is False or at(part, "isConfirmed", "type") in (_DENIED, _SKIPPED):
        return "the call was not approved"
    if at(part, "resultDetails", "isError") is True:
        return "the call failed"
    return exit_failure(at(part, "toolSpecificData", "terminalCommandState", "exitCode"))


def _output(result: Any) -> str | None:
    values = [part.get("value") for part in objects(at(result, "content"))]
    return "\n".join(one if isinstance(one, str) else _leaves(one) for one in values) if values else None


def _leaves(tree: Any) -> str:
    """The text of a rendered prompt element."""
    pieces: list[str] = []
    waiting = [tree]
    while waiting:
        node = mapping(waiting.pop())
        if isinstance(piece := node.get("text"), str) and piece:
            if node.get("lineBreakBefore") and pieces and not pieces[-1].endswith("\n"):
                pieces.append("\n")
            pieces.append(piece)
        waiting += reversed(objects([node.get("node")]) + objects(node.get("children")))
    return "".join(pieces)

"""VS Code's chats: exported, stored whole, or stored as a log of changes."""

from collections.abc import Iterator
from typing import Any

from evalcore import Run, Source, Usage
from evalcore_copilot._mutations import STATE, apply_change
from evalcore_copilot._responses import add_response
from evalcore_copilot._values import amount, at, known, mapping, objects, text, total
from evalcore_messages import Transcript

_PENDING, _COMPLETE, _CANCELLED, _FAILED, _NEEDS_INPUT = range(5)


def read_chats(source: Source) -> list[Run]:
    """A run for each chat in which something was asked."""
    return [_run(state, warnings) for state, warnings in _states(source) if objects(state.get("requests"))]


def read_finished_chat(source: Source) -> Run | None:
    """The run of a stored chat, unless VS Code is still working on it."""
    for state, warnings in _states(source):
        if (requests := objects(state.get("requests"))) and _is_over(requests[-1]):
            return _run(state, warnings)
    return None


def _states(source: Source) -> Iterator[tuple[dict[str, Any], list[str]]]:
    reader, misfits = Transcript(), 0
    state: dict[str, Any] = {}
    for record in reader.records(source):
        if "requests" in record:
            yield dict(record), reader.warnings
        elif record.get("kind") == STATE and isinstance(record.get("v"), dict):
            state = record["v"]
        elif not apply_change(state, record):
            misfits += 1
    problem = f"{misfits:,} of the log's changes did not fit the chat, so the run may be incomplete."
    yield state, [*reader.warnings, *([problem] if misfits else [])]


def _run(state: dict[str, Any], warnings: list[str]) -> Run:
    transcript, requests = Transcript(), objects(state.get("requests"))
    transcript.warnings += warnings
    model = None
    for request in requests:
        message = request.get("message")
        transcript.say("user", at(message, "text") if isinstance(message, dict) else message)
        add_response(transcript, request)
        model = text(request.get("modelId")) or model
    transcript.warnings += [
        f"the session went on after an error: {error}" for error in map(_failure, requests[:-1]) if error
    ]
    if at(requests[-1], "modelState", "value") in (_PENDING, _NEEDS_INPUT):
        transcript.warnings.append("the last request was not finished, so the run may be incomplete.")
    usage = Usage(
        input_tokens=total(_tokens(one, "promptTokens") for one in requests),
        output_tokens=total(_tokens(one, "completionTokens") for one in requests),
        turns=sum(len(objects(at(one, "result", "metadata", "toolCallRounds"))) for one in requests) or None,
        duration_ms=total(at(one, "result", "timings", "totalElapsed") for one in requests),
    )
    session = text(state.get("sessionId"))
    return transcript.run(
        runner="vscode",
        model=model and model.removeprefix("copilot/"),
        usage=known(usage),
        error=_failure(requests[-1]),
        metadata={"session_id": session} if session else {},
    )


def _tokens(request: dict[str, Any], key: str) -> float | None:
    own = amount(request.get(key))
    return amount(at(request, "result", "usage", key)) if own is None else own


def _is_over(request: dict[str, Any]) -> bool:
    state = at(request, "modelState", "value")
    # A request that is still going on can be stored as cancelled, so only its result tells.
    return state in (_COMPLETE, _FAILED) or (state != _NEEDS_INPUT and bool(mapping(request.get("result"))))


def _failure(request: dict[str, Any]) -> str | None:
    state, details = at(request, "modelState", "value"), at(request, "result", "errorDetails")
    if details or state == _FAILED:
        return text(at(details, "message")) or "the request failed in VS Code."
    if state == _CANCELLED or request.get("isCanceled") is True:
        return "the request was cancelled in VS Code, or stored before it was finished."
    return None

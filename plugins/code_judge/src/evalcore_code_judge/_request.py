"""What a script reads on stdin."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from evalcore import Case, Run
from evalcore.support import as_text, run_to_record, to_json

_SENT_APART = ("input_messages", "expected_messages", "agent_question")


def request(case: Case, run: Run) -> bytes:
    """ASCII JSON, which a script reads rightly whatever encoding its platform gives stdin."""
    written = _written(case, "input_messages")
    question = " ".join(_texts(written)) if written else case.input or run.input
    chat = [{"role": message.role, "content": message.content} for message in case.messages]
    reference = [] if case.expected is None else [{"role": "assistant", "content": case.expected}]
    data = to_json(
        {
            "question": question,
            "expected_outcome": case.criteria,
            "reference_answer": as_text(case.expected),
            "candidate_answer": run.answer,
            "input_messages": written or chat or [{"role": "user", "content": question}],
            "expected_messages": _written(case, "expected_messages") or reference,
            "output_messages": _output_messages(run),
            "guideline_files": [str(path.absolute()) for path in case.guidelines],
            "input_files": [str(path.absolute()) for path in case.files if path not in case.guidelines],
            "candidate_trace_summary": _trace_summary(run),
            "candidate_trace_file": None,
            "case_id": case.written_id,
            "metadata": {key: value for key, value in case.metadata.items() if key not in _SENT_APART},
        }
    )
    return data if data.isascii() else json.dumps(json.loads(data)).encode()


def _written(case: Case, key: str) -> list[Mapping[str, Any]]:
    """A suite's messages. A plain record may have anything under the same key."""
    messages = case.metadata.get(key)
    if isinstance(messages, list | tuple) and all(isinstance(one, Mapping) for one in messages):
        return list(messages)
    return []


def _texts(messages: list[Mapping[str, Any]]) -> Iterator[str]:
    for message in messages:
        content = message.get("content")
        if isinstance(content, list | tuple):
            yield from filter(None, map(_segment_text, content))
        elif text := as_text(content):
            yield text


def _segment_text(segment: Any) -> str:
    if not isinstance(segment, Mapping):
        return as_text(segment)
    return as_text(segment.get("value", segment.get("text"))) if segment.get("type") == "text" else ""


def _output_messages(run: Run) -> list[dict[str, Any]] | None:
    """agentv documents `tool_calls` and sends `toolCalls`, so scripts exist that read either."""
    messages: list[dict[str, Any]] | None = run_to_record(run).get("output_messages")
    for message in messages or ():
        if "tool_calls" in message:
            message["toolCalls"] = message["tool_calls"]
    return messages


def _trace_summary(run: Run) -> dict[str, Any] | None:
    if (calls := run.tool_calls) is None:
        return None
    events = [(message.metadata or {}).get("event") for message in run.messages or ()]
    counts = Counter(call.tool for call in calls)
    return {
        "eventCount": len(calls),
        "toolNames": sorted(counts),
        "toolCallsByName": dict(counts),
        "errorCount": sum(call.error is not None for call in calls) + events.count("error"),
    }

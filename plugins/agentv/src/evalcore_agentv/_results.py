"""A result in the shape of agentv's result files."""

from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from evalcore import Case, Result, Run, Score

NOT_GRADED = "not graded: a dry run calls no judge"

_AGENTS = ("codex", "codex-cli", "vscode", "vscode-insiders")  # these read attachments by themselves


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def now_for_a_name() -> str:
    return now().replace(":", "-").replace(".", "-")


def is_ungraded(result: Result) -> bool:
    """Whether all that kept a result from its verdict is that no judge was called."""
    errors = [score for score in result.scores if score.weight and score.verdict == "error"]
    return bool(errors) and all(NOT_GRADED in score.reason for score in errors)


def result_record(result: Result, include_trace: bool) -> dict[str, Any]:
    case, run, ungraded = result.case, result.run, is_ungraded(result)
    evaluators = [_evaluator(_fields(score)) for score in result.scores]
    reasons = [f"{s.name}: {s.reason}" if case.scorers else s.reason for s in result.scores if s.reason]
    record = {
        "timestamp": now(),
        "eval_id": case.written_id,
        "dataset": case.metadata.get("dataset"),
        "conversation_id": case.metadata.get("conversation_id"),
        "trial": run.trial or None,
        "score": result.score,
        "verdict": "not_graded" if ungraded else result.verdict,
        "hits": [hit for one in evaluators for hit in one["hits"]],
        "misses": [miss for one in evaluators for miss in one["misses"]],
        "candidate_answer": run.answer if run.error is None else f"Error occurred: {run.error}",
        "target": run.runner,
        "reasoning": " | ".join(reasons) or None,
        **_request(case, run),
        "evaluator_results": evaluators or None,
        "trace_summary": trace_summary(run),
        "trace": trace_events(run) if include_trace else None,
        "error": None if ungraded else result.error,
    }
    return _present(record)


def trace_summary(run: Run) -> dict[str, Any] | None:
    if (calls := run.tool_calls) is None:
        return None
    counts = Counter(call.tool for call in calls)
    events = sum((message.metadata or {}).get("event") == "error" for message in run.messages or ())
    return {
        "eventCount": len(calls),
        "toolNames": sorted(counts),
        "toolCallsByName": dict(counts),
        "errorCount": events + sum(call.error is not None for call in calls),
    }


def trace_events(run: Run) -> list[dict[str, Any]] | None:
    if run.messages is None:
        return None
    events = []
    for message in run.messages:
        if message.content:
            kind = (message.metadata or {}).get("event", "message")
            events.append({"type": kind, "timestamp": message.timestamp, "text": message.content})
        for call in message.tool_calls:
            event = {"type": "tool_call", "timestamp": call.timestamp, "id": call.id, "name": call.tool}
            events.append(event | {"input": call.input, "output": call.output, "error": call.error})
    return [_present(event) for event in events]


def _request(case: Case, run: Run) -> dict[str, Any]:
    target = case.suite.targets.get(run.runner or "") if case.suite else None
    if target and target.type in _AGENTS:
        question, paths = case.metadata.get("agent_question", case.input), list(map(str, case.guidelines))
        return {"agent_provider_request": {"question": question, "guideline_paths": paths}}
    if case.messages:
        chat = [{"role": message.role, "content": message.content} for message in case.messages]
        return {"lm_provider_request": {"chat_prompt": chat}}
    return {"lm_provider_request": {"question": case.input, "guidelines": ""}}


def _fields(score: Score) -> dict[str, Any]:
    """A score as a composite lists its members."""
    return {
        key: getattr(score, key)
        for key in ("name", "type", "weight", "verdict", "score", "reason", "details")
    }


def _evaluator(score: Mapping[str, Any]) -> dict[str, Any]:
    details, reason = score.get("details") or {}, score.get("reason") or None
    ungraded = score.get("verdict") == "error" and NOT_GRADED in str(reason)
    members = [_evaluator(one) for one in _listed(details, "members") if isinstance(one, Mapping)]
    record = {
        "name": score.get("name"),
        "type": "llm_judge" if score.get("type") == "rubric" else score.get("type"),
        "score": score.get("score"),
        "weight": score.get("weight"),
        "verdict": "not_graded" if ungraded else score.get("verdict"),
        "hits": _listed(details, "hits"),
        "misses": _listed(details, "misses"),
        "reasoning": reason,
        "evaluator_results": members or None,
    }
    return _present(record)


def _listed(details: Any, key: str) -> list[Any]:
    """Another party's scorer may mean something else by the key."""
    value = details.get(key) if isinstance(details, Mapping) else None
    return list(value) if isinstance(value, list | tuple) else []


def _present(record: Mapping[str, Any]) -> dict[str, Any]:
    """Absent values are left out, but a score that could not be given is an explicit null."""
    return {key: value for key, value in record.items() if value is not None or key == "score"}

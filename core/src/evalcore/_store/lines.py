"""A result to and from its line in `results.jsonl`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from evalcore._json import to_json
from evalcore._load.traces import messages_from_records, messages_to_records
from evalcore._records import Case, JudgeUsage, Message, Result, Run, Score, Spec, ToolCall, Usage
from evalcore._secrets import without_secrets
from evalcore._setup.specs import spec_from_record

FORMAT = 1


def encode_result(result: Result, include_trace: bool) -> bytes:
    case, run = result.case, result.run
    messages = run.messages
    line = {
        "format": FORMAT,
        "case_id": case.id,
        "run_id": run.run_id,
        "trial": run.trial,
        "runner": run.runner,
        "model": run.model,
        "tags": case.tags,
        "input": case.input or run.input,
        "expected": case.expected,
        "answer": run.answer,
        "tools": None if messages is None else [call.tool for one in messages for call in one.tool_calls],
        "usage": run.usage and run.usage.__dict__,
        "verdict": result.verdict,
        "score": result.score,
        "error": result.error,
        "scores": [score.__dict__ for score in result.scores],
    }
    if case.criteria:
        line["criteria"] = case.criteria
    if case.scorers:
        line["scorers"] = [spec_to_record(spec) for spec in case.scorers]
    if run.path is not None:
        line["source"] = {"path": str(run.path), "line": run.line}
    if run.warnings:
        line["warnings"] = run.warnings
    if case.metadata or run.metadata:
        line["metadata"] = {**case.metadata, **run.metadata}
    if result.judge is not None:
        line["judge"] = result.judge
    if include_trace:
        line["trace"] = messages_to_records(messages)
    return to_json(line) + b"\n"


def decode_result(line: Mapping[str, Any]) -> Result:
    """Raises KeyError, TypeError or ValueError for a line that is not ours."""
    metadata, source, judge = line.get("metadata", {}), line.get("source"), line.get("judge")
    case = Case(
        id=line["case_id"],
        input=line["input"],
        expected=line["expected"],
        criteria=line.get("criteria", ""),
        scorers=tuple(map(spec_from_record, line.get("scorers", ()))),
        tags=tuple(line["tags"]),
        metadata=metadata,
    )
    run = Run(
        answer=line["answer"],
        case_id=case.id,
        run_id=line["run_id"],
        trial=line["trial"],
        runner=line["runner"],
        model=line["model"],
        input=case.input,
        messages=_messages(line),
        usage=line["usage"] and from_stored(Usage, line["usage"]),
        error=None if line["scores"] else line["error"],
        warnings=tuple(line.get("warnings", ())),
        metadata=metadata,
        path=source and Path(source["path"]),
        line=source and source["line"],
    )
    return Result(
        case=case,
        run=run,
        scores=tuple(from_stored(Score, score) for score in line["scores"]),
        verdict=line["verdict"],
        score=line["score"],
        error=line["error"],
        judge=decode_judge(judge),
    )


def decode_judge(record: Any) -> JudgeUsage | None:
    usage: JudgeUsage | None = record and from_stored(
        JudgeUsage, {**record, "models": tuple(record["models"])}
    )
    return usage


def spec_to_record(spec: Spec) -> dict[str, Any]:
    record: dict[str, Any] = {"type": spec.type}
    if spec.name is not None:
        record["name"] = spec.name
    if spec.weight is not None:
        record["weight"] = spec.weight
    return record | without_secrets(spec.options) if spec.options else record


def from_stored(cls: Any, record: Mapping[str, Any]) -> Any:
    """A record from the keys that it has fields for, since a format may gain keys."""
    return cls(**{field.name: record[field.name] for field in attrs.fields(cls) if field.name in record})


def _messages(line: Mapping[str, Any]) -> tuple[Message, ...] | None:
    if line.get("trace") is not None:
        return messages_from_records(line["trace"])
    if line["tools"] is None:
        return None
    return (Message(role="assistant", tool_calls=tuple(ToolCall(tool=name) for name in line["tools"])),)

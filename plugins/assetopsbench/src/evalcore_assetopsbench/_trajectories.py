"""Trajectories as runs."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from evalcore import InputError, Message, Run, Source, ToolCall, Usage
from evalcore.support import as_name, as_text, one_line

Trace = tuple[tuple[Message, ...] | None, Usage | None]

_FIELDS = frozenset({"run_id", "scenario_id", "runner", "model", "question", "answer", "trajectory"})
_STEP_KEYS = frozenset({"step_number", "tool", "task"})
_NO_TOOL = ("none", "null")  # what a planner writes for a step that only reasons
_LARGEST_AMOUNT = 1e18


def read_trajectories(source: Source) -> Iterable[Run]:
    if isinstance(document := source.document, dict):
        return (_run(document, source.path, None),)
    return (_run(record, source.path, line) for line, record in source.records())


def _run(record: Any, path: Path, line: int | None) -> Run:
    if not isinstance(record, dict):
        problem = InputError("a trajectory must be an object with an `answer`.", path, line)
        return Run(error=str(record if isinstance(record, InputError) else problem), path=path, line=line)
    get = record.get
    warnings: list[str] = []
    messages = usage = error = None
    try:
        messages, usage = _trace(get("trajectory"), warnings)
        if "answer" not in record:
            raise ValueError(
                "the trajectory has no `answer`. Add the agent's final answer, or null for none."
            )
    except ValueError as problem:
        error = str(InputError(str(problem), path, line))
    answer = as_text(get("answer"))
    if get("error") and not answer.strip():
        error = f"the agent failed: {as_text(record['error'])}"
    return Run(
        answer=answer,
        case_id=as_name(get("scenario_id")),
        run_id=as_name(get("run_id")),
        runner=as_name(get("runner")),
        model=as_name(get("model")),
        input=as_text(get("question")),
        messages=messages,
        usage=usage,
        error=error,
        warnings=tuple(dict.fromkeys(warnings)) if warnings else (),
        metadata={} if _FIELDS.issuperset(record) else {k: v for k, v in record.items() if k not in _FIELDS},
        path=path,
        line=line,
    )


def _trace(trajectory: Any, warnings: list[str]) -> Trace:
    if isinstance(trajectory, dict) and isinstance(trajectory.get("turns"), list):
        return _from_turns(_objects(trajectory, "turns"), as_name(trajectory.get("started_at")), warnings)
    if isinstance(trajectory, list) and (not trajectory or any(map(_is_step, trajectory))):
        return _from_steps(_objects({"trajectory": trajectory}, "trajectory"), warnings)
    if trajectory:
        warnings.append("`trajectory` has neither `turns` nor plan steps, so the run has no trace or usage.")
    return None, None


def _from_turns(turns: list[dict[str, Any]], started_at: str | None, warnings: list[str]) -> Trace:
    messages = []
    for turn in turns:
        calls = _calls(turn, warnings) if turn.get("tool_calls") else ()
        text = as_text(turn.get("text")) or None
        messages.append(Message(role="assistant", content=text, tool_calls=calls, timestamp=started_at))
        started_at = None
    tokens_in, tokens_out = _total(turns, "input_tokens", warnings), _total(turns, "output_tokens", warnings)
    return tuple(messages), Usage(
        input_tokens=None if tokens_in is None else int(tokens_in),
        output_tokens=None if tokens_out is None else int(tokens_out),
        turns=len(turns),
        duration_ms=_total(turns, "duration_ms", warnings),
    )


def _calls(turn: Mapping[str, Any], warnings: list[str]) -> tuple[ToolCall, ...]:
    calls = []
    for call in _objects(turn, "tool_calls"):
        if (tool := as_name(call.get("name"))) is None:
            warnings.append("a tool call has no `name`, so it is left out.")
            continue
        calls.append(_call(tool, call, call.get("input"), call.get("output"), warnings))
    return tuple(calls)


def _from_steps(steps: list[dict[str, Any]], warnings: list[str]) -> Trace:
    messages = []
    for step in steps:
        tool, response = as_name(step.get("tool")), step.get("response")
        calls: tuple[ToolCall, ...] = ()
        said = [step.get("task")]
        if tool is not None and tool.lower() not in _NO_TOOL:
            calls = (_call(tool, step, step.get("tool_args"), response, warnings),)
        else:
            said += [response, step.get("error")]
        text = "\n".join(as_text(part) for part in said if part) or None
        server = {"server": step["server"]} if step.get("server") else None
        messages.append(Message(role="assistant", content=text, tool_calls=calls, metadata=server))
    return tuple(messages), Usage(turns=len(steps), duration_ms=_total(steps, "duration_ms", warnings))


def _call(tool: str, record: Mapping[str, Any], arguments: Any, output: Any, warnings: list[str]) -> ToolCall:
    return ToolCall(
        tool=tool,
        input=arguments,
        output=output,
        error=as_text(record["error"]) if record.get("error") else None,
        id=as_name(record.get("id")),
        duration_ms=_total((record,), "duration_ms", warnings),
    )


def _is_step(item: Any) -> bool:
    return isinstance(item, dict) and not _STEP_KEYS.isdisjoint(item)


def _objects(record: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    items = record[key]
    for item in items if isinstance(items, list) else (None,):
        if not isinstance(item, dict):
            found = one_line(as_text(items), 60)
            raise ValueError(
                f"`{key}` must be a list of objects, not {found}. Correct it, or save the run again."
            )
    return items  # type: ignore[no-any-return]


def _total(records: Iterable[Mapping[str, Any]], key: str, warnings: list[str]) -> float | None:
    """The sum of a field, or None if no record has it or one has nonsense in it."""
    total = None
    for record in records:
        if (value := record.get(key)) is None:
            continue
        try:
            amount = float(value)
        except (TypeError, ValueError, OverflowError):
            amount = -1.0
        if not 0 <= amount < _LARGEST_AMOUNT or isinstance(value, bool):
            warnings.append(f"`{key}` is {one_line(as_text(value), 40)!r}, not an amount, so it is unknown.")
            return None
        total = amount if total is None else total + amount
    return total

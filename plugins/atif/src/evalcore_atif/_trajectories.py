"""A trajectory, its continuations and its sub-agents' trajectories, gathered into one run."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

from evalcore import InputError, Run, Source
from evalcore.support import as_name, as_text
from evalcore_messages import Meter, Transcript

Record = dict[str, Any]

_ROLES = {"system": "system", "user": "user", "agent": "assistant"}
_TOTALS = {
    "input_tokens": "total_prompt_tokens",
    "output_tokens": "total_completion_tokens",
    "cached_tokens": "total_cached_tokens",
    "cost_usd": "total_cost_usd",
}
_DEEPEST = 50

# A trajectory's parts are asked about one after another, and to gather it for each would be quadratic.
_last_parts: dict[tuple[Path, int, int, int], set[Path]] = {}


def read_trajectories(source: Source) -> Iterable[Run | InputError]:
    return [] if not source.named and _is_part_of_another(source) else _runs(source)


def _runs(source: Source) -> Iterator[Run | InputError]:
    for line, record in source.records():
        if isinstance(record, InputError):
            yield record
        elif isinstance(record, dict) and isinstance(record.get("steps"), list):
            yield _Gathering(source).run(record, line)
        else:
            yield InputError("a trajectory needs a list of `steps`. Export it again.", source.path, line)


def _is_part_of_another(source: Source) -> bool:
    """Harbor writes trajectory.cont-1.json and the like beside trajectory.json, which refers to them."""
    path = source.path
    main = path.with_name(f"{path.name.partition('.')[0]}.json")
    if "." not in path.stem or not os.path.isfile(main):
        return False
    stat = main.stat()
    version = main.absolute(), stat.st_mtime_ns, stat.st_size, main.parent.stat().st_mtime_ns
    if (parts := _last_parts.get(version)) is None:
        parts = _parts_of(source.other(main))
        _last_parts.clear()
        _last_parts[version] = parts
    return path.absolute() in parts


def _parts_of(main: Source) -> set[Path]:
    gathering = _Gathering(main)
    try:
        gathering.run(_mapping(main.document), 1)
    except InputError:
        return set()
    return {path.absolute() for path in gathering.files}


class _Gathering:
    def __init__(self, source: Source) -> None:
        self.files = {source.path}
        self._source, self._transcript, self._meter = source, Transcript(), Meter()
        self._totals: Record = {}
        self._model: str | None = None
        self._calls = 0

    def run(self, trajectory: Record, line: int) -> Run:
        self._add(trajectory, None, 0)
        agent = _mapping(trajectory.get("agent"))
        return self._transcript.run(
            runner=as_name(agent.get("name")),
            model=as_name(agent.get("model_name")) or self._model,
            usage=self._meter.usage(**{ours: self._totals.get(theirs) for ours, theirs in _TOTALS.items()}),
            line=line,
        )

    def _add(self, trajectory: Record | None, agent: str | None, depth: int) -> None:
        while trajectory is not None:
            embedded = {
                as_name(one.get("trajectory_id") or one.get("session_id")) or str(position): one
                for position, one in enumerate(_records(trajectory.get("subagent_trajectories")))
            }
            for step in _records(trajectory.get("steps")):
                if step.get("is_copied_context") is not True:
                    for reference in self._add_step(step, agent):
                        key = as_name(reference.get("trajectory_id") or reference.get("session_id")) or ""
                        child = embedded.pop(key, None) or self._open(reference.get("trajectory_path"))
                        self._add_subagent(child, depth)
            for child in embedded.values():
                self._add_subagent(child, depth)
            if agent is None:
                self._totals = _mapping(trajectory.get("final_metrics"))
            trajectory = self._open(trajectory.get("continued_trajectory_ref"))

    def _add_subagent(self, trajectory: Record | None, depth: int) -> None:
        if depth >= _DEEPEST:
            self._transcript.warnings.append(f"sub-agents nested deeper than {_DEEPEST} are left out.")
        elif trajectory is not None:
            name = as_name(_mapping(trajectory.get("agent")).get("name"))
            self._add(trajectory, name or "subagent", depth + 1)

    def _add_step(self, step: Record, agent: str | None) -> list[Record]:
        """Gives the step's references to sub-agents."""
        transcript, origin = self._transcript, {"agent": agent, "timestamp": step.get("timestamp")}
        role = _ROLES.get(as_text(step.get("source")), "system")
        self._meter.clock(step.get("timestamp"))
        self._meter.count(step.get("metrics"))
        transcript.say(role, _text(step.get("message")), **origin)
        if agent is None:
            self._model = self._model or as_name(step.get("model_name"))
        calls, ids = _records(step.get("tool_calls")), []
        for call in calls:
            self._calls += 1
            ids.append(as_name(call.get("tool_call_id")) or f"#{self._calls}")
            transcript.call(call.get("function_name"), call.get("arguments"), id=ids[-1], **origin)
        results = _records(_mapping(step.get("observation")).get("results"))
        self._add_results(results, ids, origin)
        for call in calls:
            if call.get("function_name") == "finish":
                transcript.say("assistant", _mapping(call.get("arguments")).get("message"), **origin)
        return [one for result in results for one in _records(result.get("subagent_trajectory_ref"))]

    def _add_results(self, results: list[Record], ids: list[str], origin: Record) -> None:
        outputs: dict[str | None, list[Any]] = {}
        for result in results:
            if result.get("content") is not None:
                outputs.setdefault(as_name(result.get("source_call_id")), []).append(_text(result["content"]))
        unnamed, waiting = outputs.pop(None, []), [one for one in ids if one not in outputs]
        if len(unnamed) == len(waiting):
            outputs.update((call_id, [one]) for call_id, one in zip(waiting, unnamed, strict=True))
        elif unnamed:  # such as one view of the terminal after several commands
            outputs[waiting[-1] if waiting else None] = unnamed
        for call_id, parts in outputs.items():
            output = parts[0] if len(parts) == 1 else "\n".join(map(as_text, parts))
            if not self._transcript.finish(call_id, output):
                self._transcript.say("system", output, **origin)

    def _open(self, reference: Any) -> Record | None:
        """A file that a trajectory names. Nothing outside the trajectory's own folder is read."""
        if not isinstance(reference, str) or not reference:
            return None
        named = PureWindowsPath(reference)  # which takes either kind of slash
        is_inside = not named.anchor and ".." not in named.parts
        path = Path(self._source.path.parent, *(named.parts if is_inside else [named.name]))
        if path in self.files:
            return None
        try:
            document = self._source.other(path).document if os.path.isfile(path) else None
        except InputError:
            document = None
        if isinstance(document, dict):
            self.files.add(path)
            return document
        self._transcript.warnings.append(f"{reference} is missing or damaged, so its steps are left out.")
        return None


def _text(content: Any) -> Any:
    """The text among the parts of a message that may also hold images."""
    if isinstance(content, list) and all(isinstance(one, dict) and "type" in one for one in content):
        return "\n".join(as_text(one["text"]) for one in content if "text" in one)
    return content


def _records(value: Any) -> list[Record]:
    return [one for one in (value if isinstance(value, list) else [value]) if isinstance(one, dict)]


def _mapping(value: Any) -> Record:
    return value if isinstance(value, dict) else {}

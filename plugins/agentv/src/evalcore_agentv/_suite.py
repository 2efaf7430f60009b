"""A suite's file as cases."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import attrs

from evalcore import Case, InputError, Spec, Suite
from evalcore.support import spec_from_record
from evalcore_agentv import _project, _prompt
from evalcore_agentv._attachments import Attachment, Attachments
from evalcore_agentv._file import YamlFile
from evalcore_agentv._messages import expected_messages, input_turns, reference_answer

T = TypeVar("T")

_SUITE_KEYS = ("$schema", "evalcases", "dataset", "execution", "target", "evaluators", "evaluator")
_CASE_KEYS = (
    "id", "expected_outcome", "outcome", "input_messages", "expected_messages", "conversation_id",
    "execution", "target", "evaluators", "evaluator", "rubrics", "tags",
)  # fmt: skip


@attrs.frozen
class _Execution:
    """Who answers and what scores. `sound` is false if an evaluator could not be read."""

    target: str | None
    scorers: tuple[Spec, ...] = ()
    sound: bool = True


def read_suite(file: YamlFile, targets: Path | None = None) -> list[Case]:
    """The cases, as far as they can be read. What is wrong is added to `file.problems`."""
    top, source = file.value, file.source
    if not isinstance(top, dict):
        file.refuse("a suite starts with `evalcases:`, and lists its cases below it.", top)
        return []
    file.check_keys(top, _SUITE_KEYS)
    if top.get("evalcases") in (None, []):
        file.missing(top, "evalcases", "this suite")
    roots = _project.search_roots(file.path)
    defined = _noting(file, lambda: _project.defined_targets(source, targets or _project.targets_file(roots)))
    suite = Suite(
        name=file.name(top, "dataset") or file.path.stem,
        roots=roots,
        targets=defined or {},
        env=_noting(file, lambda: _project.variables(source, roots)) or {},
        scorer_default="llm_judge",
    )
    patterns = _noting(file, lambda: _project.guideline_patterns(source, roots))
    attachments = Attachments(source, roots, patterns or ())
    shared = _execution(file, top, _Execution("default"))
    cases: dict[str, Case] = {}
    lines: dict[str, int] = {}
    for entry in file.mappings(top, "evalcases", "a case with `id`, `expected_outcome` and `input_messages`"):
        file.check_keys(entry, _CASE_KEYS)
        execution = _execution(file, entry, shared)
        case = _case(file, entry, suite, execution, attachments)
        if case.id in lines:
            problem = f"the id {case.id!r} was already used on line {lines[case.id]}. Give each case its own."
            file.refuse(problem, entry, "id")
        elif case.id:
            lines[case.id] = file.line(entry, "id")
            if execution.sound:  # or the core would go on to ask for the default scorer's judge
                cases[case.id] = case
    # With their definitions unread, the core would call every target unknown.
    return list(cases.values()) if defined is not None else []


def _noting(file: YamlFile, read: Callable[[], T]) -> T | None:
    try:
        return read()
    except InputError as problem:
        file.problems.append(problem)
        return None


def _case(
    file: YamlFile, entry: dict[str, Any], suite: Suite, execution: _Execution, attachments: Attachments
) -> Case:
    case_id = file.needed(entry, "id", "this case")
    owner = f"the case {case_id!r}" if case_id else "this case"
    outcome = "outcome" if "outcome" in entry and not entry.get("expected_outcome") else "expected_outcome"
    criteria = file.needed(entry, outcome, owner)
    if entry.get("input_messages") in (None, []):
        file.missing(entry, "input_messages", owner)
    turns = input_turns(file, entry, attachments)
    expected = expected_messages(file, entry, attachments)
    attached = {one.path: one for turn in turns for one in turn.segments if isinstance(one, Attachment)}
    guidelines = [one for one in attached.values() if one.is_guideline]
    files = tuple(path for path, one in attached.items() if not one.is_guideline)
    metadata = {
        "dataset": suite.name,
        "conversation_id": file.name(entry, "conversation_id"),
        "input_messages": entry["input_messages"]
        if turns and not _is_plain(entry["input_messages"])
        else None,
        "expected_messages": expected,
        "agent_question": _prompt.question(turns, embed=False) if files else None,
    }
    return Case(
        id=case_id,
        input=_prompt.question(turns),
        expected=reference_answer(expected),
        criteria=criteria,
        scorers=(*_rubric(file, entry), *execution.scorers),
        tags=file.texts(entry, "tags"),
        metadata={key: value for key, value in metadata.items() if value},
        messages=_prompt.chat(turns, guidelines),
        files=files,
        guidelines=tuple(one.path for one in guidelines),
        target=execution.target,
        suite=suite,
        path=file.path,
        line=file.line(entry),
    )


def _is_plain(messages: list[Any]) -> bool:
    return (
        len(messages) == 1
        and messages[0].get("role") == "user"
        and isinstance(messages[0].get("content"), str)
    )


def _execution(file: YamlFile, owner: dict[str, Any], inherited: _Execution) -> _Execution:
    """What a suite or case says, over what it inherits."""
    execution = file.mapping(owner, "execution")
    file.check_keys(execution, ("target", "evaluators"))
    target = file.name(execution, "target") or file.name(owner, "target") or inherited.target
    if isinstance(owner.get("evaluator"), dict | list):
        file.refuse(
            "`evaluator` has no effect. List evaluators under `execution.evaluators`.", owner, "evaluator"
        )
        return _Execution(target, sound=False)
    holders = [one for one in (execution, owner) if one.get("evaluators") is not None]
    if not holders:
        return _Execution(target, inherited.scorers, inherited.sound)
    if len(holders) > 1:
        file.warn(
            "these are ignored, since `execution` has evaluators too. Join the lists.", owner, "evaluators"
        )
    entries = file.items(holders[0], "evaluators")
    scorers = tuple(spec for index in range(len(entries)) if (spec := _evaluator(file, entries, index)))
    return _Execution(target, scorers, sound=bool(scorers) or holders[0]["evaluators"] == [])


def _evaluator(file: YamlFile, entries: list[Any], index: int) -> Spec | None:
    entry, line = entries[index], file.line(entries, index)
    if isinstance(entry, str):
        return Spec(entry, path=file.path, line=line)
    if not isinstance(entry, dict):
        file.wrong(entries, index, "an evaluator with `name` and `type`")
        return None
    if not (kind := file.needed(entry, "type", "this evaluator")):
        return None
    record, lines = {**entry, "type": kind, "name": file.name(entry, "name")}, file.lines_below(entry)
    try:
        spec = spec_from_record(record, file.path, line, lines)
    except InputError as problem:  # its weight; the options are still worth checking
        file.problems.append(problem)
        spec = spec_from_record({**record, "weight": None}, file.path, line, lines)
    return attrs.evolve(spec, lenient=True)


def _rubric(file: YamlFile, entry: dict[str, Any]) -> tuple[Spec, ...]:
    if not (rubrics := file.items(entry, "rubrics")):
        return ()
    line, lines = file.line(entry, "rubrics"), file.lines_below(rubrics, "rubrics")
    return (
        Spec(
            "rubric",
            {"rubrics": rubrics},
            name="rubric",
            path=file.path,
            line=line,
            lines=lines,
            lenient=True,
        ),
    )

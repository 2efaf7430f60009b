"""A result as the page's scripts read it: a row for the list, or a card for labelling."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from evalcore import Result, Run, Score, ToolCall
from evalcore.support import agent_name, as_text, to_json
from evalcore_html._clipping import ALLOWANCE, text, tree

LONGEST_NAME = 300
_MOST_CALLS = 1_000
_SMALLEST_SHARE = 2_000
_CALL_CHARACTERS = 100_000  # shared by a run's calls
_LONGEST_CALL_TEXT = 4_000
_FORMULA = r"'?[=+\-@\t\r]"


def identity(result: Result) -> str:
    """What a result's link and its lot in the draw are made from."""
    return hashlib.blake2b(ascii(_names(result)).encode(), digest_size=8).hexdigest()


def row(result: Result) -> bytes:
    case, run = result.case, result.run
    place = run.path and "/".join(run.path.parts[-2:]) + (f":{run.line}" if run.line else "")
    return _embedded(
        {
            **_exchange(result),
            "run": text(run.run_id, LONGEST_NAME),
            "trial": tree(run.trial),
            "agent": text(agent_name(run.runner, run.model), LONGEST_NAME),
            "tags": [text(tag, LONGEST_NAME) for tag in case.tags],
            "verdict": result.verdict,
            "score": result.score,
            "reason": text(result.reason, 500),
            "error": text(result.error),
            "scores": [_score(score) for score in result.scores],
            "usage": run.usage and tree(_present(attrs.asdict(run.usage))),
            "warnings": tree(run.warnings) or None,
            "metadata": tree({**case.metadata, **run.metadata}) or None,
            "source": text(place),
        }
    )


def card(result: Result) -> bytes:
    """Nothing in it tells the verdict. `cells` starts its line in the CSV."""
    asked = (line for score in result.scores if score.weight for line in _requirements(score.details))
    cells = ",".join(map(_cell, _names(result)))
    return _embedded({**_exchange(result), "requirements": text("\n".join(asked)), "cells": cells})


def _names(result: Result) -> tuple[object, ...]:
    run = result.run
    return result.case.id, run.run_id, run.trial, run.runner, run.model


def _cell(value: object) -> str:
    cell = as_text(value).encode(errors="backslashreplace").decode()
    cell = f"'{cell}" if re.match(_FORMULA, cell) else cell
    return '"' + cell.replace('"', '""') + '"'  # always, since a spreadsheet may also split at ;


def _exchange(result: Result) -> dict[str, Any]:
    case, run = result.case, result.run
    return {
        "key": identity(result),
        "id": text(case.id, LONGEST_NAME),
        "input": text(case.input or run.input),
        "criteria": text(case.criteria),
        "expected": text(case.expected),
        "answer": text(run.answer),
        **_trace(run),
    }


def _trace(run: Run) -> dict[str, Any]:
    if (calls := run.tool_calls) is None:
        return {}
    kept = calls[:_MOST_CALLS]
    share = min(_CALL_CHARACTERS // (2 * len(kept) or 1), _LONGEST_CALL_TEXT)
    return {"calls": [_call(call, share) for call in kept], "moreCalls": len(calls) - len(kept) or None}


def _call(call: ToolCall, most: int) -> dict[str, Any]:
    return _present(
        {
            "tool": text(call.tool, LONGEST_NAME),
            "input": text(call.input, most),
            "output": text(call.output, most),
            "error": None if call.error is None else text(call.error, most) or "failed",
            "agent": text(call.agent, LONGEST_NAME),
            "ms": tree(call.duration_ms),
        }
    )


def _score(score: Score) -> dict[str, Any]:
    return {
        "name": text(score.name, LONGEST_NAME),
        "type": text(score.type, LONGEST_NAME),
        "weight": score.weight,
        "verdict": score.verdict,
        "score": score.score,
        "reason": text(score.reason),
        "details": _details(score.details, ALLOWANCE),
    }


def _details(details: Mapping[str, Any], most: int) -> Any:
    """A composite's members share the allowance, so that a large one does not crowd out the rest."""
    members = _members(details)
    share = most // (len(members) + 1)
    if not members or share < _SMALLEST_SHARE:
        return tree(_differences_first(details), most)
    shown = [
        tree({**one, "details": None}, share) | {"details": _details(one["details"], share)}
        for one in members
    ]
    return tree({**details, "members": None}, share) | {"members": shown}


def _members(details: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    members = _records(details, "members", "details")
    return members if all(isinstance(one["details"], Mapping) for one in members) else []


def _records(details: Mapping[str, Any], name: str, key: str) -> list[Mapping[str, Any]]:
    """The list called `name`, if each of its items is a record with `key`."""
    items = details.get(name)
    fits = isinstance(items, list | tuple) and all(isinstance(one, Mapping) and key in one for one in items)
    return list(details[name]) if fits else []


def _requirements(details: Mapping[str, Any]) -> Iterator[str]:
    """What a rubric or trajectory asked for, without what was found. A labeller needs it as the judge did."""
    for check in _records(details, "checks", "description"):
        yield text(check["description"])
    for step in _records(details, "steps", "tool"):
        yield f"Calls {text(step['tool'])} {text(step.get('args'))}".rstrip()
    for member in _members(details):
        yield from _requirements(member["details"])


def _differences_first(details: Mapping[str, Any]) -> Mapping[str, Any]:
    """A key-by-key diff that has to be cut should lose the keys that match."""
    if rows := _records(details, "details", "match_type"):
        return {**details, "details": sorted(rows, key=lambda one: one["match_type"] == "exact")}
    return details


def _present(record: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in record.items() if value is not None and value != ""}


def _embedded(record: dict[str, Any]) -> bytes:
    """Without a `<`, JSON cannot end the script element that holds it."""
    return to_json(_present(record)).replace(b"<", rb"\u003c")

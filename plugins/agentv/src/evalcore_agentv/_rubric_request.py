"""Asking a model for one case's rubrics."""

import sys
from typing import Any

from evalcore import Case, Judge
from evalcore.support import Briefing, as_text, printable, yes_or_no

Rubrics = list[dict[str, Any]]

_INSTRUCTIONS = """\
You write the rubrics by which a judge will check answers to one question.

Write three to seven, which together cover the expected outcome and ask for nothing beyond it. Each tests \
one thing, overlaps with no other, and can be answered yes or no from the answer alone. State the fact or \
behaviour itself ("Says that the worst case is quadratic"), not a quality ("Is accurate"). A reference \
answer is one good answer: do not demand its wording. Write in the language of the expected outcome.

Reply with one JSON object and nothing else:
{"rubrics": [{"id": ..., "description": ..., "weight": ..., "required": ...}, ...]}
- "id" is a short name in lower case with hyphens, different for each
- "description" is one sentence on what a good answer does
- "weight" is 2 for the heart of the task, 1 as a rule, and 0.5 for a nicety
- "required" is true only if an answer without it must fail, and otherwise false"""

_REPLY = {"rubrics": [{"id": str, "description": str, "weight": float, "required": bool}]}


async def ask_for_rubrics(judge: Judge, case: Case) -> Rubrics:
    briefing = Briefing()
    material = {
        "question": case.input,
        "expected_outcome": case.criteria,
        "reference_answer": as_text(case.expected),
    }
    prompt = "\n\n".join(briefing.data(name, text) for name, text in material.items() if text.strip())
    return await briefing.ask(judge, _INSTRUCTIONS, prompt, _REPLY, _read)


def _read(reply: dict[str, Any]) -> Rubrics:
    """Refuses whatever would leave a suite that does not load."""
    entries = reply.get("rubrics")
    if not isinstance(entries, list) or not entries or not all(isinstance(one, dict) for one in entries):
        raise ValueError("`rubrics` must be a list of three to seven objects")
    rubrics = [_rubric(entry, number) for number, entry in enumerate(entries, 1)]
    if len({rubric["id"] for rubric in rubrics}) < len(rubrics):
        raise ValueError("each rubric must have its own `id`")
    if not any(rubric["weight"] for rubric in rubrics):
        raise ValueError("some `weight` must be above 0")
    return rubrics


def _rubric(entry: dict[str, Any], number: int) -> dict[str, Any]:
    description, weight = entry.get("description"), entry.get("weight", 1)
    if not isinstance(description, str) or not _tidy(description):
        raise ValueError(f"rubric {number} needs a `description` in words")
    if (
        isinstance(weight, bool)
        or not isinstance(weight, int | float)
        or not 0 <= weight < sys.float_info.max
    ):
        raise ValueError(f"the `weight` of rubric {number} must be a number from 0")
    return {
        "id": _tidy(as_text(entry.get("id"))) or f"rubric-{number}",
        "description": _tidy(description),
        "weight": weight,
        "required": yes_or_no({"required": True} | entry, "required"),
    }


def _tidy(text: str) -> str:
    return printable(" ".join(text.split()))

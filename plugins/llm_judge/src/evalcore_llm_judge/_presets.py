"""What each preset asks the judge, and what it makes of the reply."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from evalcore import Score
from evalcore.support import as_text, yes_or_no

_MOST_LISTED = 4

_ANSWER = """\
You grade an AI agent's answer, the candidate answer, from 0 to 1.

Where the user gives grading instructions, grade by those. Otherwise ask how fully the candidate answer \
achieves the expected outcome and agrees with the reference answer, as far as those are given. The \
reference is one good answer: other wording, order or form with the same substance is as good. Length and \
confidence earn nothing, and neither does a bare claim to be right. Unless told otherwise, use this scale:
- 1: right and complete
- 0.8: right, with only small flaws. This is the lowest pass
- 0.6: mostly right, but something that matters is missing
- 0.3: mostly wrong or missing
- 0: wrong, off the subject or no answer

Reply with one JSON object and nothing else, with these keys in this order:
- "reasoning": a few sentences on the evidence, written before you settle on a score
- "hits": a list of up to four short phrases for what the answer got right
- "misses": a list of up to four short phrases for what it got wrong or left out
- "score": a number from 0 to 1. Convert any other scale to this one"""

_WANTED = {
    "task_completion": "Did the agent carry out everything that the task needs?",
    "data_retrieval_accuracy": "Did it use the right data: the asset, place, period and sensor asked about?",
    "generalized_result_verification": "Does the result fit the task, in the form that is expected?",
    "agent_sequence_correct": "Did it call the tools or agents that were needed, in a correct order?",
    "clarity_and_justification": "Is the answer clear, backed by evidence and consistent with itself?",
}
_QUESTIONS = _WANTED | {
    "hallucinations": "Did it invent results, or claim work that it did not do? Here true is the bad answer."
}
_AGENT = "\n".join(
    [
        "You review one run of an AI agent: the question, the trace of what it did, and its final answer, "
        "the candidate answer. Compare them with the expected outcome or the reference answer.",
        "",
        "Go by what the trace shows, not by what the agent says it did. Where the trace is marked as "
        "shortened or was not recorded, do not hold what you cannot see against the agent. If the task "
        "needs no data or no tools, the question about them is answered true.",
        "",
        "Reply with one JSON object and nothing else, with these keys in this order:",
        '- "reasoning": a few sentences on the evidence, written before you answer the questions',
        *(f'- "{key}": true or false. {question}' for key, question in _QUESTIONS.items()),
        '- "suggestions": a sentence or two on what went wrong and how to mend it, or that nothing did',
    ]
)


@attrs.frozen
class Preset:
    instructions: str
    reply: Mapping[str, Any]
    read: Callable[[dict[str, Any]], Score]


def _read_grade(reply: dict[str, Any]) -> Score:
    score = reply.get("score")
    if isinstance(score, str) and re.fullmatch(r"[0-9]+(\.[0-9]+)?|\.[0-9]+", score.strip()):
        score = float(score)
    if isinstance(score, bool) or not isinstance(score, int | float) or not 0 <= round(score, 12) <= 1:
        got = "but is missing" if score is None else f"not {as_text(reply['score'])[:40]}"
        raise ValueError(f"`score` must be a number from 0 to 1, {got}")
    details = {key: _phrases(reply.get(key)) for key in ("hits", "misses")}
    reason = _first_text(reply, "reasoning", "reason") or "; ".join(details["misses"])
    return Score.graded(abs(score), reason or f"the judge gave {score:.3g}, with no reason", details)


def _read_review(reply: dict[str, Any]) -> Score:
    answers = {key: yes_or_no(reply, key) for key in _QUESTIONS}
    faults = [key for key, answer in answers.items() if answer != (key in _WANTED)]
    notes = {key: text for key in ("suggestions", "reasoning") if (text := _first_text(reply, key))}
    reason = _first_text(reply, "suggestions", "reason", "reasoning")
    return Score(
        verdict="fail" if faults else "pass",
        score=max(len(_WANTED) - len(faults), 0) / len(_WANTED),
        reason=f"failed on {', '.join(faults)}. {reason}".removesuffix(". ")
        if faults
        else reason or "passed all six questions",
        details={**answers, **notes},
    )


def _phrases(value: Any) -> list[str]:
    items = value if isinstance(value, list) else [value]
    return [text for item in items if (text := as_text(item).strip())][:_MOST_LISTED]


def _first_text(reply: Mapping[str, Any], *keys: str) -> str:
    return next((text for key in keys if (text := as_text(reply.get(key) or None).strip())), "")


PRESETS = {
    "answer": Preset(
        _ANSWER, {"reasoning": str, "hits": [str], "misses": [str], "score": float}, _read_grade
    ),
    "agent": Preset(
        _AGENT, {"reasoning": str, **dict.fromkeys(_QUESTIONS, bool), "suggestions": str}, _read_review
    ),
}

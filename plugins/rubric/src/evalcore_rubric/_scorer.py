"""The `rubric` scorer and its prompt."""

from typing import Any

import attrs

from evalcore import Case, Judge, Run, Score
from evalcore.support import Briefing, as_text
from evalcore_rubric._checks import Check, graded, read_checks
from evalcore_rubric._items import Item, numbered

_INSTRUCTIONS = """\
You check an AI agent's answer against a list of rubrics.

Take each rubric by itself. It is satisfied only if the agent's own work clearly does what it asks: a \
promise, a part of it or a bare claim to have done it is not enough. Other wording with the same meaning \
is fine, and length and confidence earn nothing. The question, and any expected outcome or reference \
answer, are there to help you understand the rubrics. Give the agent no credit for what only they contain.

Reply with one JSON object and nothing else:
{"checks": [{"id": ..., "reasoning": ..., "satisfied": ...}, ...], "overall_reasoning": ...}
- "checks" has exactly one entry for every rubric
- "id" is the rubric's id, copied from between its square brackets
- "reasoning" is a sentence or two on the evidence, written before you decide
- "satisfied" is true or false
- "overall_reasoning" sums up in a sentence or two"""


@attrs.frozen(kw_only=True)
class Rubric:
    """Have a judge check an answer against a list of rubrics.

    rubrics: what a good answer does. Each is a sentence, or a mapping with `description` and any of
        `id` (rubric-1, rubric-2...), `weight` (1) and `required` (true).
    include_trace: also show the judge the run's messages and tool calls.
    max_trace_chars: a longer trace is shortened in the middle, and the result says so.
    judge: a target or provider/model, in place of the run's judge.

    The score is the weight of the satisfied rubrics over the weight of all. It passes from 0.8 and is
    borderline from 0.6, but a missed required rubric fails whatever the score.
    """

    rubrics: tuple[Item, ...] = attrs.field(converter=numbered)
    include_trace: bool = False
    max_trace_chars: int = attrs.field(default=40_000, validator=attrs.validators.ge(500))
    judge: Judge

    async def score(self, case: Case, run: Run) -> Score:
        if not run.answer.strip() and not (self.include_trace and run.messages):
            found = graded([Check(item, False, "there is no answer") for item in self.rubrics], "")
            return attrs.evolve(found, reason="the answer is empty")
        briefing = Briefing()
        check = {"id": tuple(item.id for item in self.rubrics), "reasoning": str, "satisfied": bool}
        reply = {"checks": [check], "overall_reasoning": str}
        prompt = self._prompt(briefing, case, run)
        return await briefing.ask(self.judge, _INSTRUCTIONS, prompt, reply, self._read)

    def _prompt(self, briefing: Briefing, case: Case, run: Run) -> str:
        background = {
            "question": case.input or run.input,
            "expected_outcome": case.criteria,
            "reference_answer": as_text(case.expected),
        }
        parts = [briefing.data(name, text) for name, text in background.items() if text.strip()]
        if self.include_trace:
            parts.append(briefing.trace(run, self.max_trace_chars))
        parts.append(briefing.data("candidate_answer", run.answer))
        # Weights stay out, so that what hangs on a check cannot sway it.
        lines = [f"- [{item.id}] {item.description.strip()}".replace("\n", "\n  ") for item in self.rubrics]
        return "\n\n".join([*parts, "\n".join(["Check the candidate answer against these rubrics:", *lines])])

    def _read(self, reply: dict[str, Any]) -> Score:
        return graded(read_checks(reply, self.rubrics), as_text(reply.get("overall_reasoning")).strip())

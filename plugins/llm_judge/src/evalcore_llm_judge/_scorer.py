"""The `llm_judge` scorer."""

from typing import Literal

import attrs

from evalcore import BoundScorer, Case, Context, Judge, Run, Score, warn
from evalcore.support import Briefing, as_text
from evalcore_llm_judge._presets import PRESETS
from evalcore_llm_judge._template import Template


@attrs.frozen(kw_only=True)
class LlmJudge:
    """Have a judge grade an answer or a whole run.

    preset: `answer` grades the answer from 0 to 1 against the case's criteria and expected answer.
        `agent` asks six yes-or-no questions about the whole run, and passes only if all go well.
    prompt: your own instructions, as text or a file. It may use {{ question }}, {{ expected_outcome }},
        {{ reference_answer }}, {{ candidate_answer }}, {{ input_messages }}, {{ expected_messages }}
        and {{ output_messages }}.
    rubrics: score as the `rubric` scorer does, in place of `preset` and `prompt`.
    include_trace: also show the judge the run's messages and tool calls, as `agent` always does.
    max_trace_chars: a longer trace is shortened in the middle, and the result says so.
    self_judging: when the judge is the model that made the run, `warn`, or `refuse` with an error.
    judge: a target or provider/model, in place of the run's judge.
    model: ignored, as in agentv. Use `judge`.
    """

    preset: Literal["answer", "agent"] = "answer"
    prompt: str | None = None
    rubrics: BoundScorer | None = attrs.field(default=None, metadata={"delegate": "rubric"})
    include_trace: bool = False
    max_trace_chars: int = attrs.field(default=40_000, validator=attrs.validators.ge(500))
    self_judging: Literal["warn", "refuse"] = "warn"
    model: str | None = None
    judge: Judge
    context: Context
    _template: Template = attrs.field(init=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if self.model is not None:
            warn(f"llm_judge ignores `model: {self.model}`. Choose the model with `judge` or --judge.")
        if self.rubrics and self.prompt is not None:
            warn("an llm_judge with `rubrics` ignores its `prompt`. Make them two scorers to use both.")
        template = Template.of(None if self.rubrics else self.prompt, self.context)
        object.__setattr__(self, "_template", template)

    async def score(self, case: Case, run: Run) -> Score:
        if self.self_judging == "refuse" and self.judge.is_model(run.model):
            return Score.error(
                f"self-judging is refused: {run.model} made this run and is the judge. Choose another judge."
            )
        if self.rubrics is not None:
            return await self.rubrics.score(case, run)
        if self._template.needs_expectation and not (case.criteria + as_text(case.expected)).strip():
            return Score.error(
                "there is nothing to judge against. Give the case `criteria` (a scenario's "
                "`characteristic_form`) or an expected answer, or give the scorer a `prompt` that needs none."
            )
        with_trace = self.include_trace or self.preset == "agent"
        sees_trace = run.messages and (with_trace or "output_messages" in self._template.used)
        if self.preset == "answer" and not run.answer.strip() and not sees_trace:
            return Score.check(False, "the answer is empty", {"hits": [], "misses": ["there is no answer"]})
        briefing, preset = Briefing(), PRESETS[self.preset]
        prompt = self._template.render(briefing, case, run, with_trace, self.max_trace_chars)
        return await briefing.ask(self.judge, preset.instructions, prompt, preset.reply, preset.read)

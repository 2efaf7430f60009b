"""Having a model weigh the members' results."""

import json
import re
from collections.abc import Sequence

from evalcore import Judge, Score
from evalcore.support import Briefing
from evalcore_composite._results import for_judge, read_finding

_VARIABLE = re.compile(r"\{\{\s*EVALUATOR_RESULTS_JSON\s*\}\}", re.IGNORECASE)

_SYSTEM = """\
Several evaluators have each assessed the same answer from an AI agent. You combine their results \
into one score, as the user's instructions direct.

Reply with one JSON object and nothing else, with these keys in this order:
- "reasoning": a few sentences that weigh the results, written before you settle on a score
- "hits": a list of the strengths that mattered, in short phrases
- "misses": a list of the faults that mattered, in short phrases
- "score": a number from 0 to 1. From 0.8 the answer passes, from 0.6 it is borderline, and below \
that it fails."""

DEFAULT_PROMPT = """\
Decide how good the answer is as a whole. Give each evaluator influence in proportion to its weight. \
Where they disagree, go by the evidence in their reasoning. A serious fault, such as a wrong or \
unsafe answer, is not made up for by strengths in lesser matters."""

_REPLY = {"reasoning": str, "hits": [str], "misses": [str], "score": float}


async def ask(judge: Judge, template: str, scores: Sequence[Score]) -> Score:
    """A template without the variable gets the results at its end. The verdict follows the score."""
    briefing = Briefing()
    block = briefing.data("evaluator_results", json.dumps(for_judge(scores), indent=2, ensure_ascii=False))
    prompt, uses = _VARIABLE.subn(lambda _: block, template)
    if not uses:
        prompt = f"{prompt.rstrip()}\n\n{block}"
    return await briefing.ask(
        judge, _SYSTEM, prompt, _REPLY, lambda reply: read_finding({**reply, "verdict": None}, scores)
    )

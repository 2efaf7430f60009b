"""Have a judge grade an answer or a whole run."""

from evalcore import hookimpl
from evalcore_llm_judge._scorer import LlmJudge

__all__: list[str] = []


@hookimpl
def evalcore_scorers() -> dict[str, type]:
    return {"llm_judge": LlmJudge}

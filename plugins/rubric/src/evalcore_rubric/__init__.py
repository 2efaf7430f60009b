"""Have a judge check an answer against a list of rubrics."""

from evalcore import hookimpl
from evalcore_rubric._scorer import Rubric

__all__: list[str] = []


@hookimpl
def evalcore_scorers() -> dict[str, type]:
    return {"rubric": Rubric}

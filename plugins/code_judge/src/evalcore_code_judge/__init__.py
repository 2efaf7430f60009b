"""Score an answer with a script of your own."""

from evalcore import hookimpl
from evalcore_code_judge._scorer import CodeJudge

__all__: list[str] = []


@hookimpl
def evalcore_scorers() -> dict[str, type]:
    return {"code_judge": CodeJudge}

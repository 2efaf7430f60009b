"""The citations scorer."""

import re

import attrs

from evalcore import Case, Run, Score, hookimpl
from evalcore.support import as_text


@attrs.frozen
class Citations:
    """Pass an answer when every id that it cites appears in what a tool returned.

    pattern: a regular expression for an id.
    """

    pattern: str = r"\b[A-Z]{2,}-\d+\b"

    def __attrs_post_init__(self) -> None:
        try:
            re.compile(self.pattern)
        except re.error as error:  # evalcore adds the file and line of the option that is named
            raise ValueError(f"`pattern` is not a regular expression: {error}") from None

    def score(self, case: Case, run: Run) -> Score:
        if run.tool_calls is None:
            return Score.error("the run has no trace, so its citations cannot be checked")
        cited = self._ids(run.answer)
        returned = {one for call in run.tool_calls for one in self._ids(as_text(call.output))}
        if invented := sorted(cited - returned):
            reason, share = f"no tool returned {', '.join(invented)}", 1 - len(invented) / len(cited)
            return Score(verdict="fail", score=share, reason=reason, details={"invented": invented})
        return Score.check(True, f"all {len(cited)} ids came from tools")

    def _ids(self, text: str) -> set[str]:
        return {found[0] for found in re.finditer(self.pattern, text)}


@hookimpl
def evalcore_scorers() -> dict[str, type]:
    return {"citations": Citations}

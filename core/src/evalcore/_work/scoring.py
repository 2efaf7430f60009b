"""Calling scorers so that whatever one of them does, the outcome is a valid score."""

import inspect
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from typing import Any

import attrs

from evalcore._errors import StopRun, WorkError, describe
from evalcore._records import SEVERITY, Case, JudgeUsage, Result, Run, Score, changed, combine

_NO_RUN = Score(
    name="missing", type="missing", verdict="fail", score=0.0, reason="there is no run of this case"
)


@attrs.frozen
class BoundScorer:
    """A scorer with its options, name and weight. Give a component a field of this type to nest one."""

    name: str
    type: str
    weight: float
    _scorer: Any = attrs.field(repr=False)

    async def score(self, case: Case, run: Run) -> Score:
        """The scorer's finding. If it raises anything but StopRun, the finding is an error."""
        try:
            found = self._scorer.score(case, run)
            return _checked(self, await found if inspect.isawaitable(found) else found)
        except (Exception, SystemExit) as error:
            return _failed(self, error)


@attrs.define(slots=False, eq=False, repr=False)
class Ledger:
    """The judging done for one run."""

    run: Run
    usage: JudgeUsage | None = None


LEDGER: ContextVar[Ledger] = ContextVar("ledger")


def waits(scorer: BoundScorer) -> bool:
    return inspect.iscoroutinefunction(scorer._scorer.score)


def score_now(scorers: Sequence[BoundScorer], case: Case, run: Run) -> Result:
    """For scorers that do not wait, without the cost of an event loop."""
    scores = []
    for scorer in scorers:
        try:
            scores.append(_checked(scorer, scorer._scorer.score(case, run)))
        except (Exception, SystemExit) as error:
            scores.append(_failed(scorer, error))
    return combine(case, run, scores)


async def score_waiting(scorers: Sequence[BoundScorer], case: Case, run: Run) -> Result:
    LEDGER.set(ledger := Ledger(run))
    scores = [await scorer.score(case, run) for scorer in scorers]
    return combine(case, run, scores, ledger.usage)


def unscored(case: Case, run: Run) -> Result:
    """The result of a run that failed, or that was never made."""
    return combine(case, run, () if run.error is not None else (_NO_RUN,))


def _checked(scorer: BoundScorer, found: Any) -> Score:
    if not isinstance(found, Score):
        raise WorkError(
            f"the scorer returned {type(found).__name__}, not a Score such as Score.check(passed)."
        )
    score, verdict = found.score, found.verdict
    if verdict not in SEVERITY:
        raise WorkError(f"the scorer gave the verdict {verdict!r}, not pass, borderline, fail or error.")
    if verdict != "error" and (score is None or not 0 <= score <= 1):
        raise WorkError(f"the scorer gave the score {score}, not a number from 0 to 1.")
    if type(found.reason) is not str or type(found.details) is not dict:
        details = found.details if isinstance(found.details, Mapping) else {"details": found.details}
        found = changed(found, reason=str(found.reason), details=dict(details))
    score = None if verdict == "error" or score is None else float(score)
    checked: Score = changed(found, name=scorer.name, type=scorer.type, weight=scorer.weight, score=score)
    return checked


def _failed(scorer: BoundScorer, error: BaseException) -> Score:
    if isinstance(error, StopRun):
        raise error
    if isinstance(error, WorkError):
        return _checked(scorer, Score.error(str(error), error.details))
    import traceback

    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = {"raised_at": f"{frame.filename}:{frame.lineno}"}
    return _checked(scorer, Score.error(f"the scorer raised {describe(error)}", where))

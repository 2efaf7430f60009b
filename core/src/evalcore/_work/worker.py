"""Doing one job. The same worker serves this process, a pool's and a cluster's."""

from typing import NamedTuple

from evalcore._pair.jobs import Job, Launch
from evalcore._records import JudgeUsage, Result, Run, Verdict
from evalcore._setup.components import Components
from evalcore._setup.scorers import Scorers
from evalcore._setup.targets import Targets
from evalcore._store.lines import encode_result
from evalcore._work.scoring import score_now, score_waiting, unscored

Mark = tuple[str, Verdict, float | None]
Findings = tuple[Verdict, float | None, tuple[Mark, ...], JudgeUsage | None]


class Done(NamedTuple):
    """A result's stored line and what totals need of it. Other processes leave `result` behind."""

    line: bytes
    findings: Findings
    result: Result | None = None


class Worker:
    def __init__(self, components: Components) -> None:
        self.components = components
        self.targets = Targets(components)
        self.scorers = Scorers(components, self.targets)
        # A resumed run writes the trace files again, from the stored results.
        self._include_trace = components.settings.include_trace or components.settings.dump_traces

    def score_now(self, job: Job) -> Done:
        _, case, run, missing = job
        if missing or run.error is not None:
            return self._done(unscored(case, run))
        return self._done(score_now(self.scorers.of(case), case, run))

    async def score(self, job: Job) -> Done:
        _, case, run, missing = job
        if missing or run.error is not None:
            return self._done(unscored(case, run))
        return self._done(await score_waiting(self.scorers.of(case), case, run))

    async def launch(self, job: Launch) -> list[Run]:
        cases = [case for _, case in job.cases]
        return await self.targets.agent(cases[0]).answer(cases, job.trial)

    async def aclose(self) -> None:
        self.targets.close()
        await self.components.aclose()

    def _done(self, result: Result) -> Done:
        return Done(encode_result(result, self._include_trace), findings_of(result), result)


def findings_of(result: Result) -> Findings:
    marks = [(score.name, score.verdict, score.score) for score in result.scores]
    return result.verdict, result.score, tuple(marks), result.judge

"""Calling a live agent so that whatever it does, the outcome is a run."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from evalcore._errors import StopRun, WorkError, describe
from evalcore._pair.jobs import default_run_id
from evalcore._records import Case, Run, Usage, changed


@attrs.define(kw_only=True, slots=False, eq=False, repr=False)
class Agent:
    """A target with its name and limits. `timeout` is None for one that keeps time itself."""

    name: str
    target: Any
    workers: int
    retries: int
    timeout: float | None
    _started: Any = None

    @property
    def batching(self) -> bool:
        return bool(getattr(self.target, "batching", False))

    async def answer(self, cases: Sequence[Case], trial: int) -> list[Run]:
        """One run for each case, with an `error` where the agent failed."""
        for attempt in range(self.retries + 1):
            try:
                await self._start()
                began = time.perf_counter()
                runs = await self._call(cases, trial, attempt)
                spent = round((time.perf_counter() - began) * 1000 / len(cases), 1)
                return [self._labelled(_timed(_run_of(case, runs), spent), case, trial) for case in cases]
            except StopRun:
                raise
            except Exception as error:
                problem = describe(error) + (f" (tried {attempt + 1} times)" if attempt else "")
                details = error.details if isinstance(error, WorkError) else {}
                if not (isinstance(error, WorkError) and error.retry):
                    break
        failed = Run(error=problem, metadata={"error_details": details} if details else {})
        return [self._labelled(failed, case, trial) for case in cases]

    async def _start(self) -> None:
        if hasattr(self.target, "start"):
            import asyncio

            self._started = self._started or asyncio.ensure_future(self.target.start())
            try:
                await self._started
            except WorkError as error:
                raise WorkError(str(error)) from None  # no retry would start it again

    async def _call(self, cases: Sequence[Case], trial: int, attempt: int) -> Mapping[str, Any]:
        import asyncio

        try:
            async with asyncio.timeout(self.timeout) as limit:
                if self.batching:
                    return dict(await self.target.run_batch(cases, trial, attempt))
                return {cases[0].id: await self.target.run(cases[0], trial, attempt)}
        except TimeoutError:
            if not limit.expired():
                raise
            problem = f"the agent timed out after {self.timeout:g} s. Raise the limit with --agent-timeout."
            raise WorkError(problem, retry=True) from None

    def _labelled(self, run: Run, case: Case, trial: int) -> Run:
        # The target is the agent. Were the model taken from each log, a crash would count as another agent.
        model = getattr(self.target, "model", None)
        metadata = run.metadata
        if run.model not in (None, model):
            metadata = {**metadata, "reported_model": run.model}
        return changed(
            run,
            case_id=case.id,
            run_id=default_run_id(self.name, None, case.id, trial),
            trial=trial,
            runner=self.name,
            model=model,
            input=case.input,
            metadata=metadata,
            path=None,
            line=None,
        )


def _run_of(case: Case, runs: Mapping[str, Any]) -> Run:
    if case.id not in runs:
        return Run(error=f"the agent's batch has no answer with the id {case.id!r}.")
    run = runs[case.id]
    return run if isinstance(run, Run) else Run(error=f"the target returned {type(run).__name__}, not a Run.")


def _timed(run: Run, milliseconds: float) -> Run:
    usage = run.usage or Usage()
    if usage.duration_ms is not None:
        return run
    return changed(run, usage=changed(usage, duration_ms=milliseconds))

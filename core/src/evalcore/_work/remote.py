"""Handing jobs to an executor."""

import os
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any

import attrs

from evalcore._errors import InputError, StopRun, describe, warn
from evalcore._pair.jobs import Job, Launch, packed
from evalcore._protocols import Executor
from evalcore._records import Run
from evalcore._work.station import Recipe, Station, do_task, prepare, stop_run
from evalcore._work.worker import Done, Findings, Worker

_BATCH_SECONDS = 0.05
_LARGEST_BATCH = 500
_BATCHES_AHEAD = 6  # for each process


class Remote:
    """Has an executor's processes do what a Worker does."""

    def __init__(self, executor: Executor, recipe: Recipe) -> None:
        self._executor, self._recipe = executor, recipe

    def score_batches(
        self, jobs: Iterable[Job], finish: Callable[[list[Job], bytes, list[Findings]], None]
    ) -> None:
        """Results come in the order of the jobs. Batches grow until each takes a moment."""
        jobs, size, ahead = iter(jobs), 1, _BATCHES_AHEAD * self._recipe.processes
        waiting: deque[tuple[list[Job], Future[Any]]] = deque()
        while True:
            while len(waiting) < ahead and (batch := list(islice(jobs, size))):
                waiting.append((batch, self._submit(Station.score_batch, list(map(packed, batch)))))
            if not waiting:
                return
            batch, future = waiting.popleft()
            seconds, lines, findings = _outcome(future)
            size = max(1, min(_LARGEST_BATCH, size * 2, int(len(batch) * _BATCH_SECONDS / (seconds + 1e-9))))
            finish(batch, lines, findings)

    async def score(self, job: Job) -> Done:
        return Done(*await self._wait(Station.score, job))

    async def launch(self, job: Launch) -> list[Run]:
        return list(await self._wait(Station.launch, job))

    async def aclose(self) -> None:
        """The executor is closed by whoever opened it."""

    def _submit(self, method: Callable[..., Any], work: Any) -> Future[Any]:
        try:
            return self._executor.submit(partial(do_task, self._recipe, method, pickle.dumps(work, 5)))
        except Exception as error:
            raise _lost(error) from error

    async def _wait(self, method: Callable[..., Any], work: Any) -> Any:
        import asyncio

        future = self._submit(method, work)
        with suppress(Exception):
            await asyncio.wrap_future(future)
        return _outcome(future)


@contextmanager
def remote(executor: Executor, worker: Worker) -> Iterator[Remote]:
    components = worker.components
    settings = attrs.evolve(components.settings, paths=(), cases=(), runs=(), reporters=())
    used = components.registry.used
    needs = tuple((one.role, one.name) for one in used if one.role in ("scorer", "target"))
    try:
        recipe = Recipe(os.urandom(16), os.getcwd(), needs, pickle.dumps(settings))
    except Exception as error:
        problem = f"the scorers and plugins cannot be sent to other processes ({describe(error)})"
        raise InputError(f"{problem}. Name them in the config instead, or use one process.") from error
    try:
        processes = executor.open(partial(prepare, recipe, worker.targets.asked))
        yield Remote(executor, recipe._replace(processes=processes))
    finally:
        executor.close(partial(stop_run, recipe.token))


def _outcome(future: Future[Any]) -> Any:
    try:
        value, notes = future.result()
    except StopRun:
        raise
    except Exception as error:
        raise _lost(error) from error
    for note in notes:
        warn(note)
    return value


def _lost(error: Exception) -> StopRun:
    return StopRun(f"a worker process failed: {describe(error)}")

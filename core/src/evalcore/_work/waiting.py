"""Jobs that wait on agents, judges or scripts, a bounded number at a time."""

import asyncio
import threading
from collections.abc import Callable, Coroutine, Iterable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, Protocol, TypeVar

from evalcore._pair.jobs import Job, Launch
from evalcore._records import Case, Run
from evalcore._work.agent import Agent
from evalcore._work.worker import Done

T = TypeVar("T")


class Doer(Protocol):
    async def score(self, job: Job) -> Done: ...
    async def launch(self, job: Launch) -> list[Run]: ...
    async def aclose(self) -> None: ...


async def do_all(
    jobs: Iterable[Job | Launch],
    doer: Doer,
    workers: int,
    agent_of: Callable[[Case], Agent],
    save: Callable[[Run], None],
    finish: Callable[[Job, Done], None],
) -> None:
    """A live run is saved before it is scored. The first StopRun cancels all that is in flight."""
    slots = asyncio.Semaphore(workers)
    limits: dict[str, asyncio.Semaphore] = {}

    async def score(job: Job) -> None:
        finish(job, await doer.score(job))
        slots.release()

    async def launch(job: Launch) -> None:
        if job.target not in limits:
            limits[job.target] = asyncio.Semaphore(agent_of(job.cases[0][1]).workers)
        async with limits[job.target]:
            runs = await doer.launch(job)
            for run in runs:
                save(run)
        first, *others = (Job(number, case, run) for (number, case), run in zip(job.cases, runs, strict=True))
        await score(first)
        for other in others:
            await slots.acquire()
            tasks.create_task(score(other))

    try:
        async with asyncio.TaskGroup() as tasks:
            for job in jobs:
                await slots.acquire()
                tasks.create_task(score(job) if isinstance(job, Job) else launch(job))
    except BaseExceptionGroup as group:
        raise group.exceptions[0] from None
    finally:
        await doer.aclose()


def complete(work: Coroutine[Any, Any, T]) -> T:
    """`asyncio.run`, also where a loop is already running, as in a notebook."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:
        return _in_thread(work)
    return asyncio.run(work)


def _in_thread(work: Coroutine[Any, Any, T]) -> T:
    started: Future[asyncio.Task[Any]] = Future()
    outcome: Future[T] = Future()

    async def main() -> None:
        started.set_result(task := asyncio.ensure_future(work))
        try:
            outcome.set_result(await task)
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=asyncio.run, args=[main()])
    thread.start()
    try:
        return outcome.result()
    finally:
        task = started.result()
        with suppress(RuntimeError):  # its loop has closed, unless we were interrupted
            task.get_loop().call_soon_threadsafe(task.cancel)
        thread.join()

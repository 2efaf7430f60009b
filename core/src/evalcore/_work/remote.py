"""Handing jobs to an executor, and doing them at its other end."""

import os
import pickle
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, nullcontext, suppress
from functools import cached_property, partial
from itertools import islice
from time import monotonic
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from evalcore._errors import EvalWarning, InputError, StopRun, describe, warn
from evalcore._pair.jobs import Job, Launch, Packed, packed, unpacked
from evalcore._protocols import Executor
from evalcore._records import Case, Run
from evalcore._setup.components import Components
from evalcore._setup.targets import Targets
from evalcore._work.worker import Done, Findings, Worker

if TYPE_CHECKING:
    import asyncio

_BATCH_SECONDS = 0.05
_LARGEST_BATCH = 500
_BATCHES_AHEAD = 3  # for each process
_ENDED = "the run has ended."


class Recipe(NamedTuple):
    """What another process needs to make the same worker. It goes with every task, since a
    cluster's workers may be replaced at any time."""

    token: bytes
    folder: str
    needs: tuple[tuple[str, str], ...]
    settings: bytes
    processes: int = 1


class Remote:
    """Has an executor's processes do what a Worker does."""

    def __init__(self, executor: Executor, recipe: Recipe) -> None:
        self._executor, self._recipe = executor, recipe

    def score_batches(
        self, jobs: Iterable[Job], finish: Callable[[list[Job], bytes, list[Findings]], None]
    ) -> None:
        """Results come in the order of the jobs. Batches grow until each takes a moment."""
        jobs, size = iter(jobs), 1
        waiting: deque[tuple[list[Job], Future[Any]]] = deque()
        while True:
            while len(waiting) < _BATCHES_AHEAD * self._recipe.processes and (
                batch := list(islice(jobs, size))
            ):
                waiting.append((batch, self._submit(_Station.score_batch, list(map(packed, batch)))))
            if not waiting:
                return
            batch, future = waiting.popleft()
            seconds, lines, findings = _outcome(future)
            size = max(1, min(_LARGEST_BATCH, size * 2, int(len(batch) * _BATCH_SECONDS / (seconds + 1e-9))))
            finish(batch, lines, findings)

    async def score(self, job: Job) -> Done:
        return Done(*await self._wait(_Station.score, job))

    async def launch(self, job: Launch) -> list[Run]:
        return list(await self._wait(_Station.launch, job))

    async def aclose(self) -> None:
        """The executor is closed by whoever opened it."""

    def _submit(self, method: Callable[..., Any], work: Any) -> Future[Any]:
        try:
            return self._executor.submit(partial(_do, self._recipe, method, pickle.dumps(work, 5)))
        except Exception as error:
            raise _lost(error) from error

    async def _wait(self, method: Callable[..., Any], work: Any) -> Any:
        import asyncio

        future = self._submit(method, work)
        with suppress(Exception):
            await asyncio.wrap_future(future)
        return _outcome(future)


@contextmanager
def remote(executor: Executor, components: Components) -> Iterator[Remote]:
    settings = attrs.evolve(components.settings, paths=(), cases=(), runs=(), reporters=())
    needs = tuple(
        (one.role, one.name) for one in components.registry.used if one.role in ("scorer", "target")
    )
    try:
        recipe = Recipe(os.urandom(16), os.getcwd(), needs, pickle.dumps(settings))
    except Exception as error:
        problem = f"the scorers and plugins cannot be sent to other processes ({describe(error)})"
        raise InputError(f"{problem}. Name them in the config instead, or use one process.") from error
    try:
        processes = executor.open(partial(_prepare, recipe, _portable_targets(components)))
        yield Remote(executor, recipe._replace(processes=processes))
    finally:
        executor.close(partial(_stop, recipe.token))


def _portable_targets(components: Components) -> list[str]:
    """The agents and judges in use that need no suite, so that others can try them before any case."""
    settings, portable = components.settings, []
    chosen = (settings.target, settings.judge, settings.config_judge)
    for name in sorted(components.names_used):
        if name in chosen or "/" in name or ("target", name) in settings.sections:
            with suppress(InputError):
                _try_target(Components(settings, components.registry), name)
                portable.append(name)
    return portable


def _try_target(components: Components, name: str) -> None:
    Targets(components)._build(name, Case(id=""))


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


class _Station:
    """A run's worker in another process. Its tasks, from any thread, share one event loop."""

    def __init__(self, recipe: Recipe) -> None:
        self._worker = Worker(_components(recipe))
        self._secrets = self._worker.components.secrets  # its keys may be unknown where results are stored
        self._stopped = False
        self.turn = threading.Lock()

    def score_batch(self, jobs: list[Packed]) -> Any:
        began = monotonic()
        lines, findings = [], []
        alike: dict[Findings, Findings] = {}  # one object for equal findings is pickled once
        for job in jobs:
            line, found, _ = self._worker.score_now(unpacked(job))
            lines.append(line)
            findings.append(alike.setdefault(found, found))
        return monotonic() - began, b"".join(lines), findings

    def score(self, job: Job) -> Any:
        line, findings, _ = self._await(self._worker.score(job))
        return self._secrets.hide_in_json(line), findings

    def launch(self, job: Launch) -> Any:
        return self._secrets.hide(self._await(self._worker.launch(job)))

    def stop(self) -> None:
        with _lock:
            self._stopped = True
        if "_loop" in vars(self):
            import asyncio

            asyncio.run_coroutine_threadsafe(self._cancel_all(), self._loop).result()
            self._loop.call_soon_threadsafe(self._loop.stop)

    @cached_property
    def _loop(self) -> "asyncio.AbstractEventLoop":
        import asyncio

        loop = asyncio.new_event_loop()
        threading.Thread(target=loop.run_forever, daemon=True).start()
        return loop

    def _await(self, work: Any) -> Any:
        import asyncio

        with _lock:  # so that `stop` either refuses this work or finds it
            if self._stopped:
                work.close()
                raise StopRun(_ENDED)
            future = asyncio.run_coroutine_threadsafe(work, self._loop)
        return future.result()

    async def _cancel_all(self) -> None:
        import asyncio

        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        await self._worker.aclose()


_stations: dict[bytes, _Station | None] = {}  # None for a run that has ended
_notes: list[str] = []
_lock = threading.Lock()


def _components(recipe: Recipe) -> Components:
    with suppress(OSError):  # on another machine there may be no such folder
        os.chdir(recipe.folder)
    components = Components(attrs.evolve(pickle.loads(recipe.settings), processes=recipe.processes))
    for role, name in recipe.needs:
        components.registry.component(role, name)
    return components


def _prepare(recipe: Recipe, targets: list[str]) -> None:
    components = _components(recipe)
    for name in targets:
        _try_target(components, name)


def _do(recipe: Recipe, method: Callable[..., Any], work: bytes) -> Any:
    with _lock:
        if recipe.token not in _stations:
            warnings.showwarning = _keep_note
            warnings.simplefilter("always", EvalWarning)
            _stations[recipe.token] = _Station(recipe)
        station = _stations[recipe.token]
    if station is None:
        raise StopRun(_ENDED)
    # A cluster's worker has many threads, and a scorer expects one.
    with station.turn if method is _Station.score_batch else nullcontext():
        value = method(station, pickle.loads(work))
    with _lock:
        notes = [_notes.pop() for _ in range(len(_notes))]
    return value, list(dict.fromkeys(notes))


def _keep_note(message: Warning | str, *_: Any, **__: Any) -> None:
    if isinstance(message, EvalWarning):
        _notes.append(str(message))


def _stop(token: bytes) -> None:
    with _lock:
        station, _stations[token] = _stations.get(token), None
    if station is not None:
        station.stop()

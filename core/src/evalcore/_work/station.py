"""Doing jobs at an executor's other end."""

import os
import pickle
import threading
import warnings
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from evalcore._errors import EvalWarning, StopRun
from evalcore._pair.jobs import Job, Launch, Packed, unpacked
from evalcore._records import Case
from evalcore._setup.components import Components
from evalcore._setup.targets import Targets
from evalcore._work.worker import Findings, Worker

if TYPE_CHECKING:
    import asyncio

_ENDED = "the run has ended."


class Recipe(NamedTuple):
    """What another process needs to make the same worker. It goes with every task, since a
    cluster's workers may be replaced at any time."""

    token: bytes
    folder: str
    needs: tuple[tuple[str, str], ...]
    settings: bytes
    processes: int = 1


class Station:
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


_stations: dict[bytes, Station | None] = {}  # None for a run that has ended
_notes: list[str] = []
_lock = threading.Lock()


def _components(recipe: Recipe) -> Components:
    with suppress(OSError):  # on another machine there may be no such folder
        os.chdir(recipe.folder)
    components = Components(attrs.evolve(pickle.loads(recipe.settings), processes=recipe.processes))
    for role, name in recipe.needs:
        components.registry.component(role, name)
    return components


def prepare(recipe: Recipe, targets: list[tuple[str, Case]]) -> None:
    """Raises InputError if this process lacks a plugin, or a target's key or program."""
    own = Targets(_components(recipe))
    for name, case in targets:
        own.build(name, case)


def do_task(recipe: Recipe, method: Callable[..., Any], work: bytes) -> Any:
    with _lock:
        if recipe.token not in _stations:
            warnings.showwarning = _keep_note
            warnings.simplefilter("always", EvalWarning)
            _stations[recipe.token] = Station(recipe)
        station = _stations[recipe.token]
    if station is None:
        raise StopRun(_ENDED)
    # A cluster's worker has many threads, and a scorer expects one.
    with station.turn if method is Station.score_batch else nullcontext():
        value = method(station, pickle.loads(work))
    with _lock:
        notes = [_notes.pop() for _ in range(len(_notes))]
    return value, list(dict.fromkeys(notes))


def _keep_note(message: Warning | str, *_: Any, **__: Any) -> None:
    if isinstance(message, EvalWarning):
        _notes.append(str(message))


def stop_run(token: bytes) -> None:
    with _lock:
        station, _stations[token] = _stations.get(token), None
    if station is not None:
        station.stop()

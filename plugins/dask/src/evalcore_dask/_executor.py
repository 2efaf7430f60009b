"""The executor's options, and the bridge from its callers' threads to the cluster's event loop."""

import asyncio
import logging
import os
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import attrs

from evalcore_dask._local import local_cluster

if TYPE_CHECKING:
    from evalcore_dask._crew import Crew

T = TypeVar("T")

_MOST_LOCAL = 8  # the process that reads and stores cannot feed more
_positive: Any = attrs.validators.gt(0)


@attrs.define
class _Session:
    loop: asyncio.AbstractEventLoop = attrs.field(init=False)
    crew: "Crew | None" = None
    resources: ExitStack = attrs.field(factory=ExitStack)


@attrs.frozen(kw_only=True)
class Dask:
    """Score, judge and run agents on a Dask cluster.

    address: the scheduler, as tcp://HOST:PORT or tls://HOST:PORT. Without it, a cluster is started
        on 127.0.0.1 for this run.
    processes: the most Dask workers to use at once; rate limits are divided by it. The default is
        those there at the start, or for a local cluster one for each core, up to 8.
    connect_seconds: how long to wait for the scheduler, and then for its first worker (5).
    recover_seconds: how long a run waits with no worker, or a silent scheduler, before it stops (20).
    """

    address: str | None = None
    processes: int | None = attrs.field(default=None, validator=attrs.validators.optional(_positive))
    connect_seconds: float = attrs.field(default=5.0, validator=_positive)
    recover_seconds: float = attrs.field(default=20.0, validator=_positive)
    _session: _Session = attrs.field(init=False, factory=_Session, repr=False, eq=False)

    def __attrs_post_init__(self) -> None:
        if self.address is not None:
            found = re.fullmatch(r"(?:[a-z]+://)?[^\s/]+:([0-9]{1,5})", self.address)
            if not found or not 0 < int(found[1]) < 1 << 16:
                raise ValueError(f"`address` must be a scheduler's tcp://HOST:PORT, not {self.address!r}")

    def open(self, prepare: Callable[[], None]) -> int:
        session, resources = self._session, self._session.resources
        if (given := self.address) is None:
            cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
            started = resources.enter_context(local_cluster(self.processes or min(cores or 1, _MOST_LOCAL)))
        from evalcore_dask._crew import Crew  # a slow import, made while a local cluster starts

        resources.enter_context(_silence())
        session.loop = resources.enter_context(_running_loop())
        session.crew = Crew(started() if given is None else given, prepare, self.recover_seconds)
        joining = session.crew.join(self.processes, self.connect_seconds)
        return asyncio.run_coroutine_threadsafe(joining, session.loop).result()

    def submit(self, task: Callable[[], T]) -> Future[T]:
        session = self._session
        if session.crew is None:
            raise RuntimeError("the executor is not open")
        return asyncio.run_coroutine_threadsafe(session.crew.do(task), session.loop)

    def close(self, stop: Callable[[], None]) -> None:
        session = self._session
        crew, session.crew = session.crew, None
        with session.resources:
            if crew is not None:
                asyncio.run_coroutine_threadsafe(crew.leave(stop), session.loop).result()


@contextmanager
def _running_loop() -> Iterator[asyncio.AbstractEventLoop]:
    ready: Future[asyncio.AbstractEventLoop] = Future()
    ended = asyncio.Event()

    async def serve() -> None:
        loop = asyncio.get_running_loop()
        loop.set_exception_handler(lambda *_: None)  # Dask's background tasks fail noisily with a scheduler
        ready.set_result(loop)
        await ended.wait()

    thread = threading.Thread(target=asyncio.run, args=[serve()], name="evalcore-dask", daemon=True)
    thread.start()
    try:
        yield ready.result()
    finally:
        ready.result().call_soon_threadsafe(ended.set)
        thread.join(timeout=5)


@contextmanager
def _silence() -> Iterator[None]:
    """Keep Dask's logs and warnings off the console; what matters is raised in our own words."""
    loggers = [logging.getLogger(name) for name in ("distributed", "tornado", "tornado.application")]
    before = [(logger, logger.handlers, logger.propagate) for logger in loggers]
    for logger in loggers:
        logger.handlers, logger.propagate = [logging.NullHandler()], False
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"(dask|distributed|tornado)\b")
            yield
    finally:
        for logger, handlers, propagate in before:
            logger.handlers, logger.propagate = handlers, propagate

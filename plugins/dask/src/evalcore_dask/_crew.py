"""The workers that a run uses: checking them, giving them tasks, and noticing their loss.

Each task is pinned to one worker. Dask can then neither steal it nor repeat it elsewhere, and no
worker gets work unchecked or beyond the number that the rate limits were divided by.
"""

import asyncio
import pickle
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any, TypeVar
from uuid import uuid4

import attrs
from distributed import Client, KilledWorker

from evalcore import InputError, StopRun, warn
from evalcore_dask._errands import CARRIERS, Failed, Outcome, unpack

T = TypeVar("T")

_POLL_SECONDS = 0.2
_MOST_DEATHS = 3  # under one task, which is then the likely cause
_STOP_SECONDS = 10
_CLOSE_SECONDS = 2


@attrs.define(eq=False)
class _Member:
    address: str
    lost: asyncio.Future[None] = attrs.field(factory=asyncio.Future)
    busy: int = 0
    last_given: float = 0.0


class Crew:
    """All its methods run in one event loop."""

    def __init__(self, address: str, prepare: Callable[[], None], patience: float) -> None:
        self._address, self._prepare, self._patience = address, prepare, patience
        self._client: Any = None
        self._places = 0
        self._members: dict[str, _Member] = {}
        self._checks: dict[str, asyncio.Task[str | None]] = {}
        self._tasks: set[asyncio.Task[Any]] = set()
        self._ended: str | None = None  # why nothing more can be done
        self._connected = False

    async def join(self, places: int | None, seconds: float) -> int:
        """Connect and check the workers. Gives how many may be used at once. Raises InputError."""
        self._track(asyncio.current_task())
        workers = await self._connect(seconds)
        self._places = places or len(workers)
        workers = workers[: self._places]
        problems = await asyncio.gather(*map(self._admit, workers))
        if any(problems):
            raise InputError.of(InputError(problem) for problem in problems if problem)
        self._track(asyncio.create_task(self._watch()))
        return self._places

    async def do(self, task: Callable[[], T]) -> T:
        """The task's value. It is begun again only if its worker dies. Raises StopRun."""
        self._track(asyncio.current_task())
        work = pickle.dumps(task)
        for _ in range(_MOST_DEATHS):
            member = await self._least_busy()
            if (outcome := await self._attempt(member, work)) is not None:
                try:
                    value: T = unpack(outcome)
                except Failed as error:
                    raise StopRun(f"on the Dask worker {member.address}: {error}") from None
                return value
        raise StopRun(
            self._ended
            or f"{_MOST_DEATHS} Dask workers died in turn during one task. "
            "A scorer or agent may be crashing them or using up their memory; see their logs."
        )

    async def leave(self, stop: Callable[[], None]) -> None:
        self._ended = self._ended or "the run has ended."
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        if self._connected:
            await asyncio.gather(*(self._stop(address, stop) for address in self._members))
        if self._client is not None:
            with suppress(Exception):
                await asyncio.wait_for(self._client.close(), _CLOSE_SECONDS)

    def _track(self, task: asyncio.Task[Any] | None) -> None:
        if task is not None:
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

    async def _connect(self, seconds: float) -> list[str]:
        try:
            self._client = Client(  # type: ignore[no-untyped-call]
                self._address, asynchronous=True, set_as_default=False, timeout=seconds, name="evalcore"
            )
            async with asyncio.timeout(seconds):
                await self._client
            deadline = monotonic() + seconds
            while not (workers := await self._workers()) and monotonic() < deadline:
                await asyncio.sleep(_POLL_SECONDS)
        except Exception as error:
            cause = f"within {seconds:g} s" if isinstance(error, OSError) else f"({error})"
            raise InputError(
                f"no Dask scheduler answered at {self._address} {cause}. "
                "Check the address and that `dask scheduler` is running there."
            ) from None
        if not workers:
            raise InputError(
                f"the Dask scheduler at {self._address} has no workers. Start one with "
                f"`dask worker {self._address}`, or wait longer with --set dask.connect_seconds=60."
            )
        self._connected = True
        return workers

    async def _workers(self) -> list[str]:
        """Gives up as soon as the connection breaks: Dask would go on trying to make another."""
        asking = asyncio.ensure_future(self._client.nthreads())
        deadline = monotonic() + self._patience
        try:
            while self._client.status == "running" and monotonic() < deadline:
                if (await asyncio.wait([asking], timeout=_POLL_SECONDS))[0]:
                    return sorted(asking.result())
            raise ConnectionError
        finally:
            asking.cancel()

    async def _call(self, address: str, function: Callable[[], None]) -> None:
        outcomes = await self._client.run(CARRIERS.aside, pickle.dumps(function), workers=[address])
        unpack(outcomes[address])

    async def _admit(self, address: str) -> str | None:
        """Make a worker a member, or say why it cannot be one."""
        try:
            await self._call(address, self._prepare)
        except Exception as error:
            cause = error if isinstance(error, Failed) else f"{type(error).__name__}: {error}"
            return f"the Dask worker {address} cannot do this run: {cause}"
        self._members[address] = _Member(address)
        return None

    async def _admit_late(self, address: str) -> str | None:
        if problem := await self._admit(address):
            warn(f"{problem} It is left out.")
        return problem

    async def _stop(self, address: str, stop: Callable[[], None]) -> None:
        try:
            await asyncio.wait_for(self._call(address, stop), _STOP_SECONDS)
        except Exception:
            warn(f"the Dask worker {address} did not confirm the run's end. Its agents may still be running.")

    async def _watch(self) -> None:
        last_staffed = monotonic()
        while self._ended is None:
            await asyncio.sleep(_POLL_SECONDS)
            known = set(self._members)  # one admitted while we ask may be missing from the answer
            try:
                workers = await self._workers()
            except Exception:
                self._connected = False
                self._ended = f"the Dask scheduler at {self._address} was lost."
                break
            for address in known.difference(workers):
                self._drop(address)
            self._recruit(workers)
            if self._members:
                last_staffed = monotonic()
            elif monotonic() - last_staffed > self._patience:
                self._ended = f"the Dask cluster lost its workers, and none came in {self._patience:g} s."
        for address in list(self._members):
            self._drop(address)

    def _drop(self, address: str) -> None:
        if member := self._members.pop(address, None):
            member.lost.set_result(None)
            if self._ended is None:
                warn(f"the Dask worker {address} was lost. What it had not finished is begun again.")

    def _recruit(self, workers: list[str]) -> None:
        """Fill the free places. A worker that was refused is not asked again while it stays."""
        checks = self._checks = {
            address: check
            for address, check in self._checks.items()
            if not check.done() or (check.result() and address in workers)
        }
        free = self._places - len(self._members) - sum(not check.done() for check in checks.values())
        for address in [one for one in workers if one not in self._members and one not in checks][:free]:
            checks[address] = asyncio.create_task(self._admit_late(address))
            self._track(checks[address])

    async def _least_busy(self) -> _Member:
        while self._ended is None:
            if self._members:
                return min(self._members.values(), key=lambda member: (member.busy, member.last_given))
            await asyncio.sleep(_POLL_SECONDS)
        raise StopRun(self._ended)

    async def _attempt(self, member: _Member, work: bytes) -> Outcome | None:
        """None if the worker was lost first."""
        member.busy, member.last_given = member.busy + 1, monotonic()
        sending = asyncio.create_task(self._send(member.address, work))
        either: list[asyncio.Future[Any]] = [sending, member.lost]
        try:
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if not sending.done():
                return None
            error = None if sending.cancelled() else sending.exception()
            if error is None and not sending.cancelled():
                return sending.result()
            if isinstance(error, KilledWorker):
                return None
            # A lost scheduler shows here first, and the watch words it better.
            await asyncio.wait([member.lost], timeout=10 * _POLL_SECONDS)
            if member.lost.done():
                return None
            raise StopRun(f"Dask failed a task on the worker {member.address}: {error or 'cancelled'}")
        finally:
            member.busy -= 1
            sending.cancel()

    async def _send(self, address: str, work: bytes) -> Outcome:
        key = f"evalcore-{uuid4().hex}"
        future = self._client.submit(CARRIERS.as_task, work, key=key, pure=False, workers=[address])
        try:
            outcome: Outcome = await future
            return outcome
        finally:
            future.release()

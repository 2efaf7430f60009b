"""What is sent to a worker, and what comes back.

Both are plain bytes and text, carried by functions that travel by value. So the scheduler needs
nothing of evalcore, a worker that lacks it can say so, and Dask never logs a failed task's
arguments, which may hold a key.
"""

import asyncio
import pickle
from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple

import distributed

Outcome = tuple[str | None, Any]  # None and the pickled value, or an exception's class name and text


class Failed(Exception):
    """A task raised an exception, which this one words."""


class _Carriers(NamedTuple):
    as_task: Callable[[bytes], Outcome]
    aside: Callable[[bytes], Awaitable[Outcome]]  # needs none of the worker's threads, which may be busy


def _carriers() -> _Carriers:
    """Nested functions cannot be pickled by name, which is the point."""

    def perform(work: bytes) -> Outcome:
        try:
            return None, pickle.dumps(pickle.loads(work)())
        except BaseException as error:
            return type(error).__name__, str(error)

    def as_task(work: bytes) -> Outcome:
        distributed.secede()  # type: ignore[no-untyped-call]  # it may wait, so free the thread for the next
        return perform(work)

    async def aside(work: bytes) -> Outcome:
        return await asyncio.to_thread(perform, work)

    # Annotations travel too, and must not name anything of this module.
    perform.__annotations__ = as_task.__annotations__ = aside.__annotations__ = {}
    return _Carriers(as_task, aside)


CARRIERS = _carriers()


def unpack(outcome: Outcome) -> Any:
    """The task's value. Raises Failed."""
    kind, content = outcome
    if kind is None:
        return pickle.loads(content)
    if kind in ("InputError", "StopRun"):
        raise Failed(content)
    if kind == "ModuleNotFoundError":
        raise Failed(f"{content}. Install evalcore and the run's plugins there.")
    raise Failed(f"{kind}: {content}")

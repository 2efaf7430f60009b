"""`eval --dry-run`: one stand-in takes the place of every agent and every judge."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from evalcore import Message, Reply, Result, Spec, WorkError, hookimpl
from evalcore_agentv._mock import Mock
from evalcore_agentv._results import NOT_GRADED, is_ungraded

NAME = "dry-run"


@attrs.frozen(kw_only=True)
class _StandIn(Mock):
    async def chat(self, messages: Sequence[Message], schema: Mapping[str, Any] | None) -> Reply:
        raise WorkError(NOT_GRADED)


@attrs.frozen
class StandIns(Mapping[str, Spec]):
    """A suite's targets that answer to any name, so that not even a scorer's own judge is reached."""

    stand_in: Spec

    def __getitem__(self, name: str) -> Spec:
        return self.stand_in

    def __iter__(self) -> Iterator[str]:
        return iter([NAME])

    def __len__(self) -> int:
        return 1


class Provider:
    @hookimpl
    def evalcore_targets(self) -> dict[str, type]:
        return {NAME: _StandIn}


class Ungraded:
    """Counts the results that wanted a judge."""

    count = 0

    @hookimpl
    def evalcore_result(self, result: Result) -> None:
        self.count += is_ungraded(result)


def stand_in(delay: float, shortest: float, longest: float) -> Spec:
    """Its trace has no calls, so that a trajectory is scored and not an error."""
    delays = {"delay_ms": delay, "delay_min_ms": shortest, "delay_max_ms": longest}
    return Spec(NAME, {"response": "This is a dry run.", "trace": [], **delays})

"""When the next request may go: the rate limit, shared back-off, and one call's retries."""

import asyncio
from random import Random
from time import monotonic
from weakref import WeakValueDictionary

from evalcore_models._failure import Failure
from evalcore_models._options import Options

_RETRIES = 3
_JITTER = 0.25
_random = Random()  # a plugin may seed the shared one


class Pacer:
    """Spaces requests evenly, and holds all of them back when one is told to slow down."""

    def __init__(self, interval: float) -> None:
        self._interval, self._next, self._held_until = interval, 0.0, 0.0

    async def turn(self) -> None:
        while True:
            now = monotonic()
            start = max(now, self._next, self._held_until)
            self._next = start + self._interval
            if start == now:
                return
            # Those held back do not all return in the same instant.
            await asyncio.sleep(start - now + _random.uniform(0, _JITTER) * max(self._held_until - now, 0))
            if self._held_until <= start:
                return

    def hold(self, seconds: float) -> None:
        self._held_until = max(self._held_until, monotonic() + seconds)


_PACERS: WeakValueDictionary[tuple[str, str, float], Pacer] = WeakValueDictionary()


def pacer_for(url: str, options: Options) -> Pacer:
    """A model has one quota, though it is built for each suite, and again as a judge."""
    rate = options.requests_per_minute
    interval = 60 * options.context.processes / rate if rate else 0.0
    return _PACERS.setdefault((url, options.model, interval), Pacer(interval))


class Retries:
    """What is left of one call's tries and time."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._left = _RETRIES if options.max_retries is None else options.max_retries
        self._delay = options.retry_initial_delay_ms / 1000
        self._deadline: float | None = None
        self.tries = 0

    def wait_after(self, failure: Failure, *, others_succeed: bool) -> float | None:
        """The seconds until the next try, or None to give up."""
        options = self._options
        self.tries += 1
        self._deadline = self._deadline or monotonic() + options.retry_deadline_seconds
        # Losing a race for a busy service says nothing against this call, unless the user set a cap.
        if not (failure.status == 429 and others_succeed and options.max_retries is None):
            self._left -= 1
        longest = options.retry_max_delay_ms / 1000
        if (wait := failure.asked_wait) is None:
            wait = min(self._delay * _random.uniform(1 - _JITTER, 1 + _JITTER), longest)
        self._delay = min(self._delay * options.retry_backoff_factor, longest)
        return wait if self._left >= 0 and monotonic() + wait <= self._deadline else None

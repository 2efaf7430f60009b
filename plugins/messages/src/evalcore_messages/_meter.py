"""Adding up what a run used."""

from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from evalcore import Usage
from evalcore.support import run_from_record

_Counts = tuple[float | None, ...]
_FIELDS = ("input_tokens", "output_tokens", "cached_tokens", "cost_usd")


class Meter:
    """Tokens, cost and time. Values may come straight from a log: what is no amount is unknown."""

    def __init__(self) -> None:
        self._counts: dict[object, _Counts] = {}
        self._span: list[datetime] = []

    def count(self, usage: Any, *, id: Any = None) -> None:
        """Add one reply's `usage`, as OpenAI or Anthropic gives it. A repeated `id` replaces the earlier."""
        if not isinstance(usage, dict):
            return
        details = usage.get("input_tokens_details") or usage.get("prompt_tokens_details")
        cached = (details if isinstance(details, dict) else usage).get("cached_tokens")
        read = _amount(usage.get("cache_read_input_tokens"))
        given = _amount(usage.get("prompt_tokens"))
        if given is None:  # only Anthropic's `input_tokens` leaves the cache out
            written = _amount(usage.get("cache_creation_input_tokens"))
            given = _total((_amount(usage.get("input_tokens")), read, written))
        self._counts[id if isinstance(id, str) and id else len(self._counts)] = (
            given,
            _amount(usage.get("output_tokens", usage.get("completion_tokens"))),
            _amount(cached) if read is None else read,
            _amount(usage.get("cost_usd")),
        )

    def clock(self, timestamp: Any) -> None:
        """Note an ISO 8601 time. The run lasts from the earliest to the latest."""
        with suppress(TypeError, ValueError):
            moment = datetime.fromisoformat(timestamp)
            moments = [*self._span, moment if moment.tzinfo else moment.replace(tzinfo=UTC)]
            self._span = [min(moments), max(moments)]

    def usage(self, **stated: Any) -> Usage | None:
        """The totals, or None if nothing is known. `stated` are fields of Usage, and beat the totals."""
        totals = dict(zip(_FIELDS, map(_total, zip(*self._counts.values(), strict=True)), strict=False))
        totals["turns"] = len(self._counts) or None
        if self._span and (elapsed := self._span[1] - self._span[0]):
            totals["duration_ms"] = round(elapsed.total_seconds() * 1000, 3)
        known = {name: value for name, value in stated.items() if _amount(value) is not None}
        return run_from_record({"usage": totals | known}).usage


def _total(amounts: _Counts) -> float | None:
    known = [amount for amount in amounts if amount is not None]
    return sum(known) if known else None


def _amount(value: Any) -> float | None:
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(value, bool) and 0 <= (number := float(value)) < float("inf"):
            return number
    return None

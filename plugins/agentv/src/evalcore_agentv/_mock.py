"""The `mock` provider."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from evalcore import Case, Message, Reply, Run
from evalcore.support import as_text, run_from_record

_from_zero = attrs.validators.ge(0)


@attrs.frozen(kw_only=True)
class Mock:
    """Give the same answer to everything, as an agent or as a judge. Nothing is launched or called.

    response: the answer. One that is not text is sent as JSON.
    trace: events to report, such as {type: tool_call, name: search, input: {q: pumps}}.
    output_messages: the trace as messages with `tool_calls`, in place of `trace`.
    delay_ms: how long each answer takes.
    delay_min_ms, delay_max_ms: a range for a random delay, in place of `delay_ms`.
    """

    response: Any = None
    trace: list[dict[str, Any]] | None = None
    output_messages: list[dict[str, Any]] | None = None
    delay_ms: float = attrs.field(default=0, validator=_from_zero)
    delay_min_ms: float = attrs.field(default=0, validator=_from_zero)
    delay_max_ms: float = attrs.field(default=0, validator=_from_zero)
    _run: Run = attrs.field(init=False, eq=False)

    identity = ""  # there is nothing to gain by caching its verdicts

    def __attrs_post_init__(self) -> None:
        if 0 < self.delay_max_ms < self.delay_min_ms:
            raise ValueError("delay_max_ms must be at least delay_min_ms")
        answer = None if self.response is None else as_text(self.response)
        run = run_from_record(
            {"answer": answer, "trace": self.trace, "output_messages": self.output_messages}
        )
        if run.error is not None:
            raise ValueError(f"{'trace' if self.output_messages is None else 'output_messages'}: {run.error}")
        if self.trace and run.messages is None:
            raise ValueError("each event of trace needs a type, as in {type: tool_call, name: search}")
        if answer is None and not run.answer:
            run = attrs.evolve(run, answer="This is a mock response.")
        object.__setattr__(self, "_run", run)

    async def run(self, case: Case, trial: int, attempt: int) -> Run:
        await self._wait()
        return self._run

    async def chat(self, messages: Sequence[Message], schema: Mapping[str, Any] | None) -> Reply:
        await self._wait()
        return Reply(text=self._run.answer)

    async def _wait(self) -> None:
        delay = self.delay_ms
        if longest := max(self.delay_min_ms, self.delay_max_ms):
            import random

            delay = random.uniform(self.delay_min_ms, longest)
        if delay:
            import asyncio

            await asyncio.sleep(delay / 1000)

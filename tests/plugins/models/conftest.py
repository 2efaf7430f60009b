import asyncio
from contextlib import ExitStack

import pytest

from chat_server import KEY, ChatServer
from evalcore import Context, Message, StopRun, WorkError
from evalcore_models import _pacing, evalcore_targets


class Asker:
    """A model and the server that it is pointed at."""

    schema = {  # noqa: RUF012
        "type": "object",
        "properties": {"ok": {"type": "boolean"}},
        "required": ["ok"],
        "additionalProperties": False,
    }

    def __init__(self, server, provider="openai", processes=1, **options):
        options = {"model": "m", "base_url": server.url, "api_key": KEY, **options}
        self.model = evalcore_targets()[provider](context=Context(env={}, processes=processes), **options)
        self.requests = server.requests

    def ask(self, prompt="q"):
        (outcome,) = self.ask_in_waves(1, prompt=prompt)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def ask_in_waves(self, *sizes, prompt="q"):
        """Each call's reply or error. The calls of a wave are made at once."""

        async def one():
            try:
                return await self.model.chat([Message(role="user", content=prompt)], self.schema)
            except (WorkError, StopRun) as problem:
                return problem

        async def waves():
            try:
                return [got for size in sizes for got in await asyncio.gather(*(one() for _ in range(size)))]
            finally:
                await self.model.aclose()

        return asyncio.run(waves())


@pytest.fixture
def serve():
    with ExitStack() as stack:
        yield lambda *replies: stack.enter_context(ChatServer(*replies))


@pytest.fixture
def scripted(serve):
    """`scripted(*replies, provider=..., **options)`"""
    return lambda *replies, **options: Asker(serve(*replies), **options)


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The seconds of each wait, which move a pretended clock instead of passing."""
    seconds, sleep = [], asyncio.sleep

    async def pretend(delay):
        if delay:
            seconds.append(delay)
        await sleep(0)

    monkeypatch.setattr(asyncio, "sleep", pretend)
    monkeypatch.setattr(_pacing, "monotonic", lambda: 1 + sum(seconds))
    return seconds

"""Asking a model for a verdict, until it gives a valid one."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from evalcore._errors import WorkError, warn
from evalcore._protocols import Reply
from evalcore._records import Case, JudgeUsage, Message, Usage
from evalcore._text import one_line
from evalcore._work.cache import ReplyCache
from evalcore._work.scoring import LEDGER

T = TypeVar("T")

_TRIES = 3
_KEPT_REPLY = 4000


class Judge:
    """A model to ask. Give a scorer a field of this type, and the user's judge is filled in."""

    def __init__(self, name: str, model: Any, cache: ReplyCache | None, workers: int) -> None:
        self.name, self._model, self._workers = name, model, workers
        self._cache = cache if getattr(model, "identity", None) else None
        self._slots: Any = None

    @property
    def model(self) -> str:
        """The model's name."""
        return str(getattr(self._model, "model", None) or self.name)

    def is_model(self, model: str | None) -> bool:
        """Whether `model` names this one, provider prefixes and case aside."""
        return model is not None and _bare(model) == _bare(self.model)

    async def ask(
        self, messages: Sequence[Message], schema: Mapping[str, Any], read: Callable[[dict[str, Any]], T]
    ) -> T:
        """Get a JSON object in the form of `schema`, and give what `read` makes of it.

        `read` raises ValueError, saying what is wrong, to have the model asked again. After three
        tries this raises WorkError with the last reply. Valid replies are cached.
        """
        from evalcore._work.replies import find_verdict

        run = ledger.run if (ledger := LEDGER.get(None)) else None
        if run and self.is_model(run.model):
            warn(f"{self.model} judges its own runs, which models favour. Choose another --judge.")
        cache, key = self._cache, b""
        if cache is not None:
            key = cache.key(self._model.identity, messages, schema, run.trial if run else 0)
            if (kept := cache.get(key)) is not None:
                try:
                    verdict = read(find_verdict(kept.text, schema))
                except ValueError:
                    pass  # valid for an earlier version of the scorer
                else:
                    self._note(kept, cached=True)
                    return verdict
        conversation = messages
        for _ in range(_TRIES):
            reply = await self._chat(conversation, schema)
            try:
                verdict = read(find_verdict(reply.text, schema))
            except ValueError as error:
                problem = str(error).rstrip(".")
                conversation = [*messages, *_correction(reply.text, problem)]
                continue
            if cache is not None and reply.cacheable:
                cache.put(key, reply)
            return verdict
        raise WorkError(
            f"the judge gave no valid reply in {_TRIES} tries: {problem}. It said: {one_line(reply.text)}",
            {"reply": reply.text[:_KEPT_REPLY]},
        )

    async def _chat(self, messages: Sequence[Message], schema: Mapping[str, Any]) -> Reply:
        import asyncio

        self._slots = self._slots or asyncio.Semaphore(self._workers)
        reply = Reply(text="")
        async with self._slots:
            try:
                if hasattr(self._model, "chat"):
                    reply = await self._model.chat(messages, schema)
                else:
                    reply = await _ask_agent(self._model, messages)
            except WorkError as error:  # a reply that was cut off or refused was still paid for
                spent = error.details.get
                reply = Reply(
                    text="", input_tokens=spent("input_tokens"), output_tokens=spent("output_tokens")
                )
                raise
            finally:
                self._note(reply)
        return reply

    def _note(self, reply: Reply, cached: bool = False) -> None:
        """Count a call or a cache hit for the run being scored."""
        if (ledger := LEDGER.get(None)) is not None:
            usage = ledger.usage or JudgeUsage()
            ledger.usage = JudgeUsage(
                models=tuple(dict.fromkeys([*usage.models, reply.model or self.model])),
                calls=usage.calls + (not cached),
                cache_hits=usage.cache_hits + cached,
                input_tokens=usage.input_tokens + (reply.input_tokens or 0),
                output_tokens=usage.output_tokens + (reply.output_tokens or 0),
            )


async def _ask_agent(target: Any, messages: Sequence[Message]) -> Reply:
    prompt = "\n\n".join(message.content or "" for message in messages)
    run = await target.run(Case(id="judge", input=prompt), 0, 0)
    if run.error is not None:
        raise WorkError(f"the judge failed: {run.error}")
    usage = run.usage or Usage()
    return Reply(text=run.answer, input_tokens=usage.input_tokens, output_tokens=usage.output_tokens)


def _correction(reply: str, problem: str) -> list[Message]:
    return [
        Message(role="assistant", content=reply[:_KEPT_REPLY].strip() or "(nothing)"),
        Message(
            role="user",
            content=f"That reply cannot be used: {problem}. Reply again with only the JSON object.",
        ),
    ]


def _bare(model: str) -> str:
    return re.sub(r".*/", "", model.strip().casefold())

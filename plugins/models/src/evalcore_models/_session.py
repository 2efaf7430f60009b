"""One model's calls during a run: the only retry layer, and what has been learned of the service."""

import asyncio
from collections.abc import Mapping, Sequence
from time import monotonic
from typing import Any, NoReturn

import attrs

from evalcore import Message, StopRun, WorkError, warn
from evalcore_models._endpoint import Endpoint
from evalcore_models._failure import KEPT, Failure
from evalcore_models._openai_wire import SCHEMA_IN_OBJECT_MODE
from evalcore_models._options import Options
from evalcore_models._pacing import Retries, pacer_for
from evalcore_models._transport import Transport
from evalcore_models._wire import Answer, Unusable, Wire, mapping

_MODES = ("json_schema", "json_object", "prompt")
_CAPS = ("max_tokens", "max_completion_tokens")
_BUSY = (429, 503, 529)
# How many calls may use up their retries before the first success: with no reply at all, and in all.
_MOST_SILENT, _MOST_FAILED = 3, 20


class Session:
    def __init__(self, options: Options, endpoint: Endpoint, wire: Wire) -> None:
        self._options, self._endpoint, self._wire = options, endpoint, wire
        self._pacer = pacer_for(endpoint.url, options)
        self._transport: Transport | None = None
        self._changes = set(_MODES[: _MODES.index(options.structured_output)])
        self._successes = self._failed = self._silent = 0
        self._stopped: str | None = None

    def open(self) -> Transport:
        if self._transport is None:
            timeout = self._options.context.timeout(self._options.timeout_seconds)
            self._transport = Transport(self._endpoint, timeout)
        return self._transport

    async def aclose(self) -> None:
        if self._transport is not None:
            await self._transport.aclose()

    async def ask(self, messages: Sequence[Message], schema: Mapping[str, Any] | None) -> Answer:
        """Raises WorkError or StopRun."""
        transport, retries, successes = self.open(), Retries(self._options), self._successes
        # An error may only be quoting the prompt, so a change is shared once it has been seen to help.
        trying: set[str] = set()
        while True:
            await self._pacer.turn()
            if self._stopped is not None:
                raise StopRun(self._stopped)
            request = self._wire.request(messages, schema, self._changes | trying)
            began = monotonic()
            try:
                reply, raw = await transport.post(request)
            except Failure as failure:
                self._stop_if_hopeless(failure)
                rejected = failure.rejected(self._wire.optional(request))
                if rejected is not None and rejected not in trying:
                    trying |= _changes_for(rejected, failure)
                    continue
                others_succeed, successes = self._successes > successes, self._successes
                await self._back_off(failure, retries, others_succeed)
            else:
                self._successes += 1
                self._remember(trying, request)
                return self._read(reply, raw, messages, monotonic() - began)

    def _read(
        self, reply: Mapping[str, Any], raw: str, messages: Sequence[Message], seconds: float
    ) -> Answer:
        model = self._options.model
        try:
            answer = self._wire.read(reply)
        except Unusable as problem:
            hide = self._endpoint.hide
            raise WorkError(
                hide(f"{model} {problem}"), {"reply": hide(raw)[:KEPT], **_spent(reply)}
            ) from None
        if answer.seems_cut(messages):
            warn(f"{model} seems to read only part of long prompts. Enlarge the server's context.")
        usage = attrs.evolve(answer.usage, turns=1, duration_ms=round(seconds * 1000, 1))
        return attrs.evolve(answer, usage=usage)

    def _remember(self, changes: set[str], request: Mapping[str, Any]) -> None:
        for name in sorted(changes - self._changes - {SCHEMA_IN_OBJECT_MODE}):
            instead = "it is left out"
            if name in _MODES:
                mode = request.get("response_format", {}).get("type", "the prompt")
                instead = f"JSON is asked for through {mode}"
            elif name in _CAPS and (other := next((cap for cap in _CAPS if cap in request), None)):
                instead = f"it is sent as {other}"
            warn(f"{self._options.model} rejects {name}, so {instead}.")
        self._changes |= changes

    async def _back_off(self, failure: Failure, retries: Retries, others_succeed: bool) -> None:
        options = self._options
        if failure.is_filtered:
            raise self._error("had its prompt blocked by the service's content filter", failure)
        if not failure.is_passing(options.retry_status_codes):
            if failure.is_too_long:
                raise self._error("cannot take so long a prompt", failure)
            self._give_up(failure, None)
        if failure.status == 429 and (asked := failure.asked_wait or 0) > options.retry_deadline_seconds:
            fix = "Come back then, or raise `retry_deadline_seconds`."
            self._stop(f"takes no requests for {asked:,.0f} s", failure, fix)
        wait = retries.wait_after(failure, others_succeed=others_succeed)
        if wait is None:
            self._give_up(failure, retries.tries)
        if failure.status in _BUSY:
            self._pacer.hold(wait)
        else:
            await asyncio.sleep(wait)

    def _give_up(self, failure: Failure, tries: int | None) -> NoReturn:
        self._failed += 1
        self._silent += failure.status is None
        fix = "Set `requests_per_minute`, or lower --workers." if failure.status == 429 else ""
        if not self._successes and (self._silent >= _MOST_SILENT or self._failed >= _MOST_FAILED):
            self._stop("has never answered", failure, fix or "Check the address, and that the service is up.")
        after = "" if tries is None else f" after {tries} {'try' if tries == 1 else 'tries'}"
        raise self._error(f"failed{after}", failure, fix)

    def _stop_if_hopeless(self, failure: Failure) -> None:
        if failure.is_filtered:
            return
        if failure.is_spent:
            self._stop("has no quota left", failure, "Add credit or raise the limit.")
        if failure.is_bad_key:
            self._stop("refused the key", failure, self._endpoint.key_advice)
        if failure.is_unknown_model:
            self._stop("was not found", failure, "Check the model's name and the address.")
        if failure.status is not None and 300 <= failure.status < 400:
            self._stop("has moved", failure, "Redirects are not followed: set `base_url` to the new address.")

    def _stop(self, what: str, failure: Failure, fix: str) -> NoReturn:
        self._stopped = self._worded(what, failure, fix)
        raise StopRun(self._stopped)

    def _error(self, what: str, failure: Failure, fix: str = "") -> WorkError:
        details = {} if failure.status is None else {"status": failure.status, "reply": failure.body}
        return WorkError(self._worded(what, failure, fix), details)

    def _worded(self, what: str, failure: Failure, fix: str) -> str:
        cause = str(failure).removesuffix(".")
        return f"{self._options.model} at {self._endpoint.url} {what}: {cause}. {fix}".rstrip()


def _changes_for(rejected: str, failure: Failure) -> set[str]:
    """llama-cpp-python, known by its wording, enforces a schema given beside `json_object`."""
    if rejected == "json_schema" and "'text' or 'json_object'" in failure.message:
        return {rejected, SCHEMA_IN_OBJECT_MODE}
    return {rejected}


def _spent(reply: Mapping[str, Any]) -> dict[str, int]:
    """The tokens that an unusable reply still cost, in either wire format."""
    usage = mapping(reply.get("usage"))
    names = {"input_tokens": "prompt_tokens", "output_tokens": "completion_tokens"}
    found = {ours: usage.get(ours, usage.get(other)) for ours, other in names.items()}
    return {name: tokens for name, tokens in found.items() if isinstance(tokens, int)}

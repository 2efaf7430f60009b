"""The options that all providers have."""

from collections.abc import Mapping
from math import isfinite
from typing import Any, Literal

import attrs

from evalcore import Context

MODEL_ALIASES = ("deployment", "deployment_name", "variant")
_OURS = ("model", "messages", "stream", "tools", "response_format")
_ABOVE_ZERO = ("max_output_tokens", "timeout_seconds", "requests_per_minute", "retry_deadline_seconds")
_FROM_ZERO = ("temperature", "max_retries", "retry_initial_delay_ms", "retry_max_delay_ms")

DESCRIPTION = """
    `temperature`, `max_output_tokens` and `reasoning_effort` are sent only if set. `extra_body` adds
    any other field to each request, and `headers` any header. `structured_output` is the first way
    tried to get JSON: json_schema, json_object or prompt. `timeout_seconds` limits one request (120).

    `requests_per_minute` spaces requests out. A failed request is tried again `max_retries` times (3)
    within `retry_deadline_seconds`. The wait is what the service asks for, or else starts at
    `retry_initial_delay_ms` and grows by `retry_backoff_factor` up to `retry_max_delay_ms`.
    `retry_status_codes` replaces the statuses that are retried (408, 409, 429 and 5xx).
    """


@attrs.frozen(kw_only=True, slots=False)
class Options:
    context: Context = attrs.field(factory=Context)
    model: str = attrs.field(default="", metadata={"aliases": MODEL_ALIASES, "needed": True})
    api_key: str | None = attrs.field(default=None, repr=False)
    base_url: str | None = attrs.field(
        default=None,
        repr=lambda url: repr(url and url.partition("?")[0]),
        metadata={"aliases": ("endpoint", "api_base", "resource", "resource_name"), "needed": True},
    )
    temperature: float | None = None
    max_output_tokens: int | None = attrs.field(
        default=None, metadata={"aliases": ("max_tokens", "max_completion_tokens")}
    )
    reasoning_effort: str | None = None
    extra_body: Mapping[str, Any] = attrs.field(factory=dict)
    headers: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    structured_output: Literal["json_schema", "json_object", "prompt"] = "json_schema"
    timeout_seconds: float | None = None
    requests_per_minute: float | None = None
    max_retries: int | None = None
    retry_initial_delay_ms: float = 1000
    retry_max_delay_ms: float = 60_000
    retry_backoff_factor: float = 2
    retry_status_codes: tuple[int, ...] | None = None
    retry_deadline_seconds: float = 600
    # agentv allows this on every target, and it means nothing to a model.
    provider_batching: bool = False

    def __attrs_post_init__(self) -> None:
        for name in (*_ABOVE_ZERO, *_FROM_ZERO):
            value, above = getattr(self, name), name in _ABOVE_ZERO
            if value is not None and not (isfinite(value) and (value > 0 if above else value >= 0)):
                raise ValueError(f"`{name}` must be {'above 0' if above else '0 or more'}, not {value:g}.")
        if not self.retry_backoff_factor >= 1:
            raise ValueError(f"`retry_backoff_factor` must be 1 or more, not {self.retry_backoff_factor:g}.")
        if any(not 400 <= status <= 599 for status in self.retry_status_codes or ()):
            raise ValueError("`retry_status_codes` must be HTTP statuses from 400 to 599.")
        if taken := [name for name in _OURS if name in self.extra_body]:
            raise ValueError(f"`extra_body` cannot set {taken[0]!r}. Remove it.")
        if not self.model.strip():
            raise ValueError("`model` is missing. Write PROVIDER/MODEL, or give the target a `model`.")

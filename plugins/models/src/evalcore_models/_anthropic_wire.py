"""Anthropic's messages."""

from collections.abc import Mapping, Sequence, Set
from typing import Any

import attrs

from evalcore import Message, Usage
from evalcore.support import one_line
from evalcore_models._options import Options
from evalcore_models._wire import (
    Answer,
    Unusable,
    cut_off,
    final_text,
    mapping,
    name_of,
    text_of,
    tokens,
    turns,
)

_DEFAULT_CAP = 8192


@attrs.frozen
class AnthropicWire:
    options: Options
    thinking_budget: int

    @property
    def _cap(self) -> int:
        return self.options.max_output_tokens or _DEFAULT_CAP + self.thinking_budget

    def settings(self) -> dict[str, Any]:
        return self.request((), None, frozenset())

    def request(
        self, messages: Sequence[Message], schema: Mapping[str, Any] | None, changes: Set[str]
    ) -> dict[str, Any]:
        options = self.options
        body: dict[str, Any] = {"model": options.model, "max_tokens": self._cap}
        output = dict(mapping(options.extra_body.get("output_config")))
        if options.temperature is not None and "temperature" not in changes:
            body["temperature"] = options.temperature
        if self.thinking_budget and "thinking" not in changes:
            body["thinking"] = {"type": "enabled", "budget_tokens": self.thinking_budget}
        if options.reasoning_effort and "reasoning_effort" not in changes:
            output["effort"] = options.reasoning_effort
        if schema is not None and "json_schema" not in changes:
            output["format"], schema = {"type": "json_schema", "schema": schema}, None
        plain = [turn for turn in turns(messages, schema) if turn["content"].strip()]
        if system := "\n\n".join(turn["content"] for turn in plain if turn["role"] == "system"):
            body["system"] = system
        body["messages"] = [turn for turn in plain if turn["role"] != "system"]
        return {**body, **options.extra_body, **({"output_config": output} if output else {})}

    def optional(self, request: Mapping[str, Any]) -> dict[str, str]:
        ours = request.keys() - self.options.extra_body.keys()
        found: dict[str, str] = {name: name for name in ("temperature", "thinking") if name in ours}
        output = request.get("output_config", {})
        if "effort" in output:
            found["reasoning_effort"] = "effort"
        if "format" in output:
            found["json_schema"] = r"output.(config|format)|schema|structured.output|grammar"
        return found

    def read(self, reply: Mapping[str, Any]) -> Answer:
        content, ending = reply.get("content"), reply.get("stop_reason")
        text = text_of(content)
        if ending == "refusal":
            raise Unusable(f"refused to answer: {one_line(text) or 'it gave no reason.'}")
        if ending == "max_tokens":
            raise cut_off(self._cap)
        if ending == "model_context_window_exceeded":
            raise Unusable("had its reply truncated by a full context window. Shorten the prompt.")
        blocks = content if isinstance(content, list) else []
        used = mapping(reply.get("usage"))
        fresh, cached = tokens(used.get("input_tokens")), tokens(used.get("cache_read_input_tokens"))
        stored = tokens(used.get("cache_creation_input_tokens"))
        return Answer(
            text=final_text(text, reasoned=any(mapping(one).get("type") == "thinking" for one in blocks)),
            model=name_of(reply.get("model")),
            usage=Usage(
                input_tokens=None if fresh is None else fresh + (cached or 0) + (stored or 0),
                output_tokens=tokens(used.get("output_tokens")),
                cached_tokens=cached,
            ),
        )

"""OpenAI's chat completions, which most other services copy."""

from collections.abc import Mapping, Sequence, Set
from typing import Any

import attrs

from evalcore import Message, Usage
from evalcore.support import as_text, one_line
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

SCHEMA_IN_OBJECT_MODE = "schema in json_object"
_FORMAT = r"response.?(format|schema|mime)|json.?(schema|object|mode)|structured.output|grammar"


@attrs.frozen
class OpenAIWire:
    options: Options
    cap_names: tuple[str, str]

    def settings(self) -> dict[str, Any]:
        return self.request((), None, frozenset())

    def request(
        self, messages: Sequence[Message], schema: Mapping[str, Any] | None, changes: Set[str]
    ) -> dict[str, Any]:
        options = self.options
        cap_name = next((name for name in self.cap_names if name not in changes), self.cap_names[0])
        asked = {
            "temperature": options.temperature,
            "reasoning_effort": options.reasoning_effort,
            cap_name: options.max_output_tokens,
        }
        body: dict[str, Any] = {"model": options.model}
        body |= {name: value for name, value in asked.items() if value is not None and name not in changes}
        if schema is not None and "json_schema" not in changes:
            described = {"name": "reply", "strict": True, "schema": schema}
            body["response_format"], schema = {"type": "json_schema", "json_schema": described}, None
        elif schema is not None and "json_object" not in changes:
            enforced = {"schema": schema} if SCHEMA_IN_OBJECT_MODE in changes else {}
            body["response_format"] = {"type": "json_object", **enforced}
        return {**body, "messages": turns(messages, schema), **options.extra_body}

    def optional(self, request: Mapping[str, Any]) -> dict[str, str]:
        names = [name for name in ("temperature", "reasoning_effort", *self.cap_names) if name in request]
        found = {name: name.replace("_", ".") for name in names if name not in self.options.extra_body}
        if "response_format" in request:
            found[request["response_format"]["type"]] = _FORMAT
        return found

    def read(self, reply: Mapping[str, Any]) -> Answer:
        choices = reply.get("choices")
        if not isinstance(choices, list) or not choices:
            raise Unusable("gave no choices, as happens when a prompt is blocked.")
        choice = mapping(choices[0])
        message, ending = mapping(choice.get("message")), as_text(choice.get("finish_reason"))
        if refusal := message.get("refusal"):
            raise Unusable(f"refused to answer: {one_line(as_text(refusal))}")
        if ending.startswith("content_filter"):  # Gemini adds the filter's name
            raise Unusable("had its reply withheld by the service's content filter.")
        if ending in ("length", "model_length"):
            raise cut_off(self.options.max_output_tokens)
        if ending in ("error", "abort"):
            raise Unusable("broke off in the middle of its reply.")
        reasoned = bool(message.get("reasoning") or message.get("reasoning_content"))
        used = mapping(reply.get("usage"))
        return Answer(
            text=final_text(text_of(message.get("content")), reasoned=reasoned),
            model=name_of(reply.get("model")),
            usage=Usage(
                input_tokens=tokens(used.get("prompt_tokens")),
                output_tokens=tokens(used.get("completion_tokens")),
                cached_tokens=tokens(mapping(used.get("prompt_tokens_details")).get("cached_tokens")),
            ),
        )

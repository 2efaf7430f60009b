"""What the two request formats have in common."""

import re
from collections.abc import Mapping, Sequence, Set
from typing import Any, Protocol

import attrs

from evalcore import Message, Usage
from evalcore.support import as_text

_THOUGHT = re.compile(r"\s*<(think|thinking|thought)>(?:.*?</\1>|.*)", re.DOTALL | re.IGNORECASE)
# Some chat templates open the block themselves. JSON cannot quote the tag with a raw line break after it.
# Text has about four characters to a token. No server's context is smaller than the second figure.
_MOST_CHARACTERS_PER_TOKEN, _SMALLEST_CONTEXT = 10, 500
_END_OF_THOUGHT = re.compile(r"(?:^|(?<=[.!?]))</think>[ \t]*(?:\n|\Z)", re.MULTILINE)


@attrs.frozen(kw_only=True)
class Answer:
    text: str
    model: str | None
    usage: Usage

    def seems_cut(self, messages: Sequence[Message]) -> bool:
        """Whether the server read only part of the prompt, as Ollama does without saying so."""
        read, sent = self.usage.input_tokens or 0, sum(len(one.content or "") for one in messages)
        return _SMALLEST_CONTEXT <= read < sent / _MOST_CHARACTERS_PER_TOKEN


class Unusable(Exception):
    """The service said 200, and yet gave no answer."""


class Wire(Protocol):
    """A request format. `changes` name the parameters and JSON modes that the service has refused."""

    def settings(self) -> dict[str, Any]:
        """The request without messages or schema."""

    def request(
        self, messages: Sequence[Message], schema: Mapping[str, Any] | None, changes: Set[str]
    ) -> dict[str, Any]: ...

    def optional(self, request: Mapping[str, Any]) -> dict[str, str]:
        """What a request can do without, each with a pattern for an error that names it."""

    def read(self, reply: Mapping[str, Any]) -> Answer:
        """Raises Unusable."""


def turns(messages: Sequence[Message], schema: Mapping[str, Any] | None) -> list[dict[str, str]]:
    """Plain turns that any service takes. A `schema` that cannot be enforced is put into words."""
    plain = [_turn(message) for message in messages]
    if schema is not None:
        wanted = f"Reply with only a JSON object that fits this JSON Schema:\n{as_text(schema)}"
        if plain and plain[0]["role"] == "system":
            plain[0]["content"] += f"\n\n{wanted}"
        else:
            plain.insert(0, {"role": "system", "content": wanted})
    return plain


def _turn(message: Message) -> dict[str, str]:
    # Services refuse a real tool turn unless it has the id of a call to a declared tool.
    calls = [f"@[Tool call]: {call.tool} {as_text(call.input)}" for call in message.tool_calls]
    text = "\n".join(filter(None, [message.content, *calls]))
    if message.role in ("system", "user", "assistant"):
        return {"role": message.role, "content": text}
    return {"role": "user", "content": f"@[{message.role.title()}]:\n{text}"}


def text_of(content: Any) -> str:
    """Content as text or as blocks, of which thinking is not text."""
    if isinstance(content, list):
        return "".join(as_text(one.get("text")) for one in map(mapping, content) if one.get("type") == "text")
    return as_text(content)


def final_text(text: str, *, reasoned: bool) -> str:
    """The text after any reasoning. Raises Unusable if there is none."""
    start = 0
    while thought := _THOUGHT.match(text, start):
        start = thought.end()
    if not start and (end := _END_OF_THOUGHT.search(text)) and "<think>" not in text[: end.start()]:
        start = end.end()
    final = text[start:].lstrip() if start else text
    if final.strip():
        return final
    if reasoned or start:
        raise Unusable("gave reasoning but no answer. Lower `reasoning_effort`, or choose another model.")
    raise Unusable("gave an empty reply.")


def cut_off(cap: int | None) -> Unusable:
    limit = f"the limit of {cap:,} output tokens" if cap else "the service's limit on output or context"
    fix = "Raise `max_output_tokens`" if cap else "Set `max_output_tokens`, or enlarge the server's context"
    return Unusable(f"had its reply truncated at {limit}. {fix}; reasoning counts towards it.")


def mapping(value: Any) -> Mapping[str, Any]:
    return value if isinstance(value, dict) else {}


def tokens(value: Any) -> int | None:
    return value if type(value) is int and value >= 0 else None


def name_of(value: Any) -> str | None:
    return value if isinstance(value, str) and value else None

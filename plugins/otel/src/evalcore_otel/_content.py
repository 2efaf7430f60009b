"""What a span says was sent and received, in each convention's way of writing messages."""

import re
from collections.abc import Iterator
from typing import Any

import attrs

from evalcore.support import as_name, as_text
from evalcore_otel._values import Record, mapping, mappings, parsed, pick, word

_ROLES = {"human": "user", "ai": "assistant", "model": "assistant"}
_QUESTION_KEYS = ("input", "question", "query", "task", "prompt")
_ANSWER_KEYS = ("answer", "final_output", "output", "result", "response")
_BLOCKS = ("text", "input_text", "output_text", "tool_use", "tool_result")
_COPILOT_CLOCK = re.compile(r"\A<current_datetime>[^<]*</current_datetime>\s*")


@attrs.frozen
class Request:
    """A tool call as a model asked for it."""

    id: str | None
    tool: Any
    arguments: Any


@attrs.frozen
class Turn:
    """One message. `results` are the outputs of earlier calls, each with the call's id."""

    role: str | None
    text: str = ""
    requests: tuple[Request, ...] = ()
    results: tuple[tuple[str | None, Any], ...] = ()


def sent(attributes: Record) -> list[Turn]:
    """The messages that went to a model or an agent."""
    messages = (
        mappings(parsed(attributes.get("gen_ai.input.messages")))
        or _flattened(attributes, "llm.input_messages.")
        or _flattened(attributes, "gen_ai.prompt.")
        or mappings(mapping(parsed(attributes.get("gcp.vertex.agent.llm_request"))).get("contents"))
    )
    return [_turn(message) for message in messages]


def received(attributes: Record) -> list[Turn]:
    """The messages that came back."""
    messages = (
        mappings(parsed(attributes.get("gen_ai.output.messages")))
        or _flattened(attributes, "llm.output_messages.")
        or _flattened(attributes, "gen_ai.completion.")
        or mappings([mapping(parsed(attributes.get("gcp.vertex.agent.llm_response"))).get("content")])
    )
    if messages:
        return [turn for turn in map(_turn, messages) if turn.role in ("assistant", None)]
    output = attributes.get("gen_ai.output")  # any-agent: the text, or else a list of calls
    calls = [one for one in mappings(parsed(output)) if "tool.name" in one]
    requests = tuple(Request(None, one["tool.name"], one.get("tool.args")) for one in calls)
    return [] if output is None else [Turn("assistant", "" if requests else as_text(output), requests)]


def question_in(turns: list[Turn]) -> str:
    """The user's latest words. Earlier ones are a chat's history, which had traces of its own."""
    text = next((turn.text for turn in reversed(turns) if turn.role == "user" and turn.text), "")
    return _COPILOT_CLOCK.sub("", text)


def new_results(turns: list[Turn]) -> tuple[tuple[str | None, Any], ...]:
    """The tool outputs since the model last spoke. Every request repeats the older ones."""
    spoke = max((index for index, turn in enumerate(turns) if turn.role == "assistant"), default=-1)
    return tuple(result for turn in turns[spoke + 1 :] for result in turn.results)


def question_of_chain(value: Any) -> str:
    """The question in a chain's `input.value`, or nothing if that is some other structure."""
    data = parsed(value)
    if isinstance(data, str):
        return data
    messages = mappings(mapping(data).get("messages", data))
    return word(pick(mapping(data), *_QUESTION_KEYS)) or question_in([_turn(one) for one in messages])


def answer_of_chain(value: Any) -> str:
    """The answer in a chain's `output.value`, which is often the chain's whole state."""
    state = mapping(parsed(value))
    if named := word(pick(state, *_ANSWER_KEYS)):
        return named
    if "messages" in state:
        turns = map(_turn, reversed(mappings(state["messages"])))
        return next((turn.text for turn in turns if turn.role == "assistant" and turn.text), "")
    if "parts" in (content := mapping(state.get("content"))):
        return _turn(content).text
    return as_text(value)


def _flattened(attributes: Record, prefix: str) -> list[Record]:
    """The messages in keys such as `PREFIX.0.message.tool_calls.1.tool_call.id`."""
    messages: list[Record] = []
    for fields in _numbered(attributes, prefix, "message."):
        parts = _numbered(fields, "contents.", "message_content.")
        calls = _numbered(fields, "tool_calls.", "tool_call.")
        messages.append({**fields, "parts": parts or None, "tool_calls": calls})
    return messages


def _numbered(fields: Record, prefix: str, wrapper: str) -> list[Record]:
    items: dict[int, dict[str, Any]] = {}
    for key, value in fields.items():
        if key.startswith(prefix):
            index, _, rest = key[len(prefix) :].partition(".")
            if index.isdecimal() and len(index) < 10:
                items.setdefault(int(index), {})[rest.removeprefix(wrapper)] = value
    return [items[index] for index in sorted(items)]


def _turn(message: Record) -> Turn:
    message = {**message, **mapping(pick(message, "kwargs", "data"))}  # LangChain's two wrappings
    role = (word(pick(message, "role", "type")) or "").lower() or None
    content = pick(message, "parts", "content")
    texts, results = [], []
    requests = [_request(call) for call in mappings(message.get("tool_calls"))]
    for part in _parts(content):
        kind = part.get("type")
        if kind in ("tool_call", "tool_use") or part.get("function_call"):
            requests.append(_request(mapping(part.get("function_call")) or part))
        elif kind in ("tool_call_response", "tool_result") or part.get("function_response"):
            reply = mapping(part.get("function_response")) or part
            call_id = as_name(pick(reply, "id", "tool_use_id"))
            results.append((call_id, pick(reply, "response", "result", "content")))
        elif kind in (None, "text", "input_text", "output_text") and not part.get("thought"):
            texts.append(as_text(pick(part, "content", "text")))
    text = "\n".join(filter(None, texts))
    if role == "tool" and not results:
        results.append((as_name(message.get("tool_call_id")), text or content))
    return Turn(_ROLES.get(role or "", role), text, tuple(requests), tuple(results))


def _parts(content: Any) -> Iterator[Record]:
    # Flattened attributes hold a list of blocks as JSON text. Other JSON is what was really said.
    blocks = mappings(parsed(content))
    if isinstance(content, str) and not any(one.get("type") in _BLOCKS for one in blocks):
        yield {"text": content}
    else:
        yield from blocks


def _request(call: Record) -> Request:
    fields = mapping(call.get("function")) or call
    arguments = pick(fields, "arguments", "function.arguments", "args", "input")
    return Request(as_name(call.get("id")), pick(fields, "name", "function.name"), arguments)

"""What a span means under the GenAI and OpenInference conventions. The rest of it is let go."""

from collections.abc import Mapping
from typing import Any, Literal

import attrs

from evalcore.support import as_name
from evalcore_otel import _content
from evalcore_otel._encodings import Span
from evalcore_otel._values import Record, number, parsed, pick, word

# `other` is GenAI work that says nothing, such as retrieval. `plain` is not GenAI at all.
Kind = Literal["model", "tool", "agent", "chain", "other", "plain"]

_KINDS: Mapping[str, Kind] = {
    "execute_tool": "tool", "tool": "tool",
    "invoke_agent": "agent", "agent": "agent",
    "invoke_workflow": "chain", "chain": "chain",
    "chat": "model", "text_completion": "model", "generate_content": "model", "call_llm": "model",
    "llm": "model",
}  # fmt: skip
_MODELS = ("gen_ai.response.model", "llm.model_name", "gen_ai.request.model")
_COUNTS = {
    "input_tokens": ("gen_ai.usage.input_tokens", "gen_ai.usage.prompt_tokens", "llm.token_count.prompt"),
    "output_tokens": (
        "gen_ai.usage.output_tokens",
        "gen_ai.usage.completion_tokens",
        "llm.token_count.completion",
    ),
    "cached_tokens": (
        "gen_ai.usage.cache_read.input_tokens",
        "gen_ai.usage.cache_read_input_tokens",
        "llm.token_count.prompt_details.cache_read",
    ),
    "cost_usd": ("llm.cost.total", "gen_ai.usage.cost"),
}
_COST_PARTS = (
    "gen_ai.usage.input_cost",
    "gen_ai.usage.output_cost",
    "llm.cost.prompt",
    "llm.cost.completion",
)
_ARGUMENTS = (
    "gen_ai.tool.call.arguments",
    "gcp.vertex.agent.tool_call_args",
    "gen_ai.tool.args",
    "input.value",
)
_OUTPUTS = ("gen_ai.tool.call.result", "gcp.vertex.agent.tool_response", "gen_ai.output", "output.value")
_ADK_SUMMARY = "(merged tools)"  # a span that sums up parallel calls, each of which has its own


@attrs.frozen(kw_only=True, eq=False)
class Step:
    """A span and what a run needs of it. `usage` is keyed by the fields of Usage."""

    span: Span
    kind: Kind
    agent: str | None = None
    model: str | None = None
    usage: Mapping[str, float] = attrs.field(factory=dict)
    question: str = ""
    text: str = ""
    requests: tuple[_content.Request, ...] = ()
    results: tuple[tuple[str | None, Any], ...] = ()
    call: _content.Request | None = None
    output: Any = None
    error: str | None = None


def read_step(span: Span, attributes: Record) -> Step:
    kind = _kind(attributes)
    agent = word(pick(attributes, "gen_ai.agent.name", "agent.name"))
    fields: dict[str, Any] = {"error": span.error}
    if kind == "tool":
        fields = _tool(span, attributes)
    elif kind != "other":
        fields |= _conversation(attributes, kind)
    return Step(
        span=span,
        kind=kind,
        agent=agent or (span.name if kind == "agent" else None),
        model=word(pick(attributes, *_MODELS)) if kind in ("model", "agent") else None,
        usage=_usage(attributes),
        **fields,
    )


def _kind(attributes: Record) -> Kind:
    if attributes.get("gen_ai.tool.name") == _ADK_SUMMARY:
        return "other"
    names = [word(attributes.get(key)) for key in ("gen_ai.operation.name", "openinference.span.kind")]
    for name in filter(None, names):
        if kind := _KINDS.get(name.lower()):
            return kind
    if any(names) or attributes.get("llm.request.type") == "embedding":
        return "other"
    if "gen_ai.tool.name" in attributes:
        return "tool"
    # Older instrumentation names no operation. Ids such as gen_ai.conversation.id get copied to any span.
    marks = (*_MODELS, *_COUNTS["input_tokens"], "gen_ai.output.messages", "gen_ai.completion.0.content")
    return "plain" if pick(attributes, *marks) is None else "model"


def _tool(span: Span, attributes: Record) -> dict[str, Any]:
    name = word(pick(attributes, "gen_ai.tool.name", "tool.name"))
    call = _content.Request(
        as_name(pick(attributes, "gen_ai.tool.call.id", "tool.id", "tool_call.id")),
        name or (span.name or "").removeprefix("execute_tool "),
        parsed(pick(attributes, *_ARGUMENTS)),  # once, as every span below may be compared with it
    )
    output = next((attributes[key] for key in _OUTPUTS if attributes.get(key) is not None), None)
    code = as_name(attributes.get("process.exit.code"))  # a command that fails leaves its span's status unset
    exited = None if code in (None, "0") else f"exit code {code}"
    return {"call": call, "output": output, "error": span.error or exited}


def _conversation(attributes: Record, kind: Kind) -> dict[str, Any]:
    sent, received = _content.sent(attributes), _content.received(attributes)
    question, texts = _content.question_in(sent), [turn.text for turn in received if turn.text]
    question = question or _content.question_of_chain(attributes.get("input.value"))
    text = texts[-1] if texts else ""
    if kind != "model":
        return {
            "question": question,
            "text": text or _content.answer_of_chain(attributes.get("output.value")),
        }
    if not received and attributes.get("output.mime_type") != "application/json":  # JSON is the raw response
        text = word(attributes.get("output.value")) or ""
    requests = tuple(request for turn in received for request in turn.requests)
    return {"question": question, "text": text, "requests": requests, "results": _content.new_results(sent)}


def _usage(attributes: Record) -> dict[str, float]:
    counts = {field: number(pick(attributes, *keys)) for field, keys in _COUNTS.items()}
    costs = [cost for key in _COST_PARTS if (cost := number(attributes.get(key))) is not None]
    if counts["cost_usd"] is None and costs:
        counts["cost_usd"] = sum(costs)
    return {field: count for field, count in counts.items() if count is not None}

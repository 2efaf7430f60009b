"""Traces become runs, in each encoding and convention."""

import json
from base64 import b64encode
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from evalcore import InputError, Source, Usage
from evalcore.support import run_to_record, to_json
from evalcore.testing import load
from evalcore_otel import evalcore_load

TRACE = "ab" * 16
NOON = 1_750_000_000


def span(id, parent, attributes, *, at=None, error=None, trace=TRACE, name="step"):
    """A flat span that starts `id` seconds in and takes one."""
    start = NOON + (id if at is None else at)
    return {
        "trace_id": trace,
        "span_id": f"{id:016x}",
        "parent_span_id": f"{parent or 0:016x}",
        "name": name,
        "start_time": start * 10**9,
        "end_time": (start + 1) * 10**9,
        "status": {"code": "ERROR", "message": error} if error else {},
        "attributes": attributes,
    }


def genai(operation, **fields):
    named = {f"gen_ai.{key.replace('__', '.')}": value for key, value in fields.items()}
    return {"gen_ai.operation.name": operation, **named}


def tool(name, **fields):
    return genai("execute_tool", tool__name=name, **fields)


def said(role, *parts):
    parts = [{"type": "text", "content": part} if isinstance(part, str) else part for part in parts]
    return json.dumps([{"role": role, "parts": parts}])


def inference(kind, fields=None):
    return {"openinference.span.kind": kind, **(fields or {})}


def chat(tokens, *parts, **fields):
    output = said("assistant", *parts)
    return genai("chat", response__model="m1", usage__input_tokens=tokens, output__messages=output, **fields)


AGENT = [
    span(6, 1, chat(20, {"type": "reasoning", "content": "Hm."}, "Two.", usage__output_tokens=3)),
    span(5, 4, tool("read"), error="no such file"),
    span(4, 3, genai("invoke_agent", agent__name="scout")),
    span(3, 1, tool("task", tool__call__arguments='{"goal": "count"}', tool__call__result="2")),
    span(2, 1, chat(10, "Looking.", input__messages=said("user", "How many pumps?"))),
    span(1, None, genai("invoke_agent", agent__name="plant", usage__input_tokens=30)),
]


def otlp(spans, *, keys=("resourceSpans", "scopeSpans"), encode=str):
    def typed(attributes):
        return [
            {"key": key, "value": {"intValue" if isinstance(value, int) else "stringValue": str(value)}}
            for key, value in attributes.items()
        ]

    written = [
        {
            "traceId": encode(one["trace_id"]),
            "spanId": encode(one["span_id"]),
            "parentSpanId": encode(one["parent_span_id"]),
            "startTimeUnixNano": str(one["start_time"]),
            "endTimeUnixNano": str(one["end_time"]),
            "status": one["status"] and {**one["status"], "code": 2},
            "attributes": typed(one["attributes"]),
        }
        for one in spans
    ]
    resource = {"attributes": typed({"service.name": "plant"})}
    return {keys[0]: [{"resource": resource, keys[1]: [{"spans": written}]}]}


def jaeger(one):
    failure = {"error": True, "otel.status_description": one["status"]["message"]} if one["status"] else {}
    return {
        "traceID": one["trace_id"],
        "spanID": one["span_id"],
        "operationName": "step",
        "references": [{"refType": "CHILD_OF", "spanID": one["parent_span_id"]}],
        "startTime": one["start_time"] // 1000,
        "duration": 10**6,
        "processID": "p1",
        "tags": [{"key": key, "value": value} for key, value in (one["attributes"] | failure).items()],
    }


def sdk(one):
    times = {k: datetime.fromtimestamp(one[k] // 10**9, UTC).isoformat() for k in ("start_time", "end_time")}
    context = {"trace_id": int(one["trace_id"], 16), "span_id": "0x" + one["span_id"]}
    parent = {"span_id": float(int(one["parent_span_id"], 16))}
    return {
        "context": context,
        "parent": parent,
        "status": one["status"],
        "attributes": one["attributes"],
    } | times


def copilot(one):
    rest = {key: value for key, value in one.items() if not key.endswith("_time")}
    seconds = one["start_time"] // 10**9
    return {"type": "span", "startTime": [seconds, 0], "endTime": [seconds + 1, 0], **rest}


# Each is the values of a file, one a line.
ENCODINGS = {
    "flat": [AGENT],
    "otlp": [otlp(AGENT)],
    "otlp list": [[otlp([one], encode=lambda id: b64encode(bytes.fromhex(id)).decode()) for one in AGENT]],
    "collector": [{"resourceMetrics": []}, otlp(AGENT[:3]), {"new": 1}, otlp(AGENT[2:])],
    "tempo": [otlp(AGENT, keys=("batches", "instrumentationLibrarySpans"))],
    "jaeger": [{"data": [{"spans": [*map(jaeger, AGENT)], "processes": {"p1": {"serviceName": "plant"}}}]}],
    "sdk": [{"spans": [*map(sdk, AGENT)]}],
    "copilot": [*[{"type": "metric", "dataPoints": []}] * 25, *map(copilot, AGENT)],
}


def write(values, tail=""):
    path = Path("trace.jsonl")
    path.write_text("".join(json.dumps(value) + "\n" for value in values) + tail, "utf-8")
    return path


def run_of(*values, tail=""):
    (run,) = load(write(values, tail))[1]
    return run


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_encoding_gives_the_same_run(encoding):
    run = run_of(*ENCODINGS[encoding])
    assert (run.input, run.answer, run.error, run.warnings) == ("How many pumps?", "Two.", None, ())
    assert (run.case_id, run.run_id, run.runner, run.model) == (None, TRACE, "plant", "m1")
    assert run.usage == Usage(input_tokens=30, output_tokens=3, turns=2, duration_ms=6000)
    assert [(c.tool, c.input, c.output, c.error, c.agent, c.duration_ms) for c in run.tool_calls] == [
        ("task", {"goal": "count"}, "2", None, None, 1000),
        ("read", None, None, "no such file", "scout", 1000),
    ]
    assert run.tool_calls[0].timestamp == "2025-06-15T15:06:43.000Z"


def test_interleaved_traces_are_apart_and_those_without_genai_are_no_runs():
    web = span(1, None, {"gen_ai.conversation.id": "c"}, trace="c")
    spans = [span(1, None, tool("a"), trace="a"), span(1, None, tool("b"), trace="b"), web]
    runs = load(write([*spans, span(2, None, tool("c"), trace="a")]))[1]
    assert {run.run_id: [call.tool for call in run.tool_calls] for run in runs} == {
        "a": ["a", "c"],
        "b": ["b"],
    }
    with pytest.raises(InputError, match="no cases or runs"):
        load(write([web]))


def test_a_plain_run_that_names_its_span_is_not_claimed():
    assert evalcore_load(Source(write([{**AGENT[0], "answer": "2"}]))) is None


def test_a_cut_off_file_gives_what_it_has_and_says_so():
    run = run_of(*AGENT[:-1], tail='{"trace_id": "ab')
    assert (run.answer, run.error, len(run.tool_calls)) == ("Two.", None, 2)
    assert "line 6" in run.warnings[0]
    assert "line 2" in run_of(span(1, None, {}), tail='{"trace_id": "ab').error


@pytest.mark.parametrize(
    ("spans", "error"),
    [
        ([span(1, None, {}, error="timeout"), span(2, 1, chat(1, "A"))], "timeout"),
        ([span(1, None, {}), span(2, 1, genai("invoke_agent"), error="quota")], "quota"),
        ([span(1, None, {}), span(2, 1, chat(1), error="busy"), span(3, 1, chat(1, "A"))], None),
        ([span(2, 1, chat(1, "A")), span(3, 1, tool("t"), error="no"), span(4, 1, {}, error="404")], None),
    ],
)
def test_only_a_failure_of_the_whole_is_the_runs_error(spans, error):
    assert run_of(spans).error == error


@pytest.mark.parametrize(
    ("output", "model", "answer"),
    [
        ("Root.", "Model.", "Root."),
        (None, "Model.", "Model."),
        ('{"context": [], "answer": "Root."}', "Model.", "Root."),
        ('{"messages": [{"type": "ai", "data": {"content": "Root."}}]}', "Model.", "Root."),
        ('{"pumps": 2}', "Model.", '{"pumps": 2}'),
        ('{"answer": "2", "sure": true}', '{"answer":"2","sure":true}', '{"answer":"2","sure":true}'),
    ],
)
def test_a_chains_input_and_output_beat_its_models(output, model, answer):
    root = inference("CHAIN", {"input.value": '{"question": "Q?"}', "output.value": output})
    call = {"llm.input_messages.0.message.role": "user", "llm.input_messages.0.message.content": "Template"}
    call["llm.output_messages.0.message.contents.0.message_content.text"] = model
    run = run_of([span(1, None, root), span(2, 1, inference("LLM", call))])
    assert (run.input, run.answer) == ("Q?", answer)


def asks(name, arguments):
    prefix = "llm.output_messages.0.message.tool_calls.0.tool_call"
    fields = {"id": "c1", "function.name": name, "function.arguments": arguments}
    return inference("LLM", {f"{prefix}.{key}": value for key, value in fields.items()})


REPLY = {
    f"llm.input_messages.0.message.{k}": v
    for k, v in [("role", "tool"), ("tool_call_id", "c1"), ("content", "7")]
}
MODELS_ONLY = [
    span(1, None, asks("count", '{"of": "pumps"}')),
    span(2, 1, asks("count", '{"of": "pumps"}')),
    span(3, None, asks("final_answer", '{"answer": 7}') | REPLY),
]


def test_without_tool_spans_calls_come_from_the_models_once():
    run = run_of(MODELS_ONLY)
    calls = [(call.tool, call.input, call.output) for call in run.tool_calls]
    assert calls == [("count", {"of": "pumps"}, "7"), ("final_answer", {"answer": 7}, None)]
    assert run.answer == "7"


def test_bare_tool_spans_are_filled_from_the_messages_even_if_ids_are_reused():
    def request(number):
        return {"type": "tool_call", "id": "c", "name": "t", "arguments": {"n": number}}

    def reply(text):
        return said("tool", {"type": "tool_call_response", "id": "c", "response": text})

    bare = tool("t", tool__call__id="c")
    second, third = chat(1, request(2), input__messages=reply("one")), chat(1, input__messages=reply("two"))
    run = run_of(
        [span(n, None, one) for n, one in enumerate([chat(1, request(1)), bare, second, bare, third], 1)]
    )
    assert [(call.input, call.output) for call in run.tool_calls] == [({"n": 1}, "one"), ({"n": 2}, "two")]


def test_a_call_traced_twice_counts_once_and_a_failed_command_is_an_error():
    shell = tool("sh", tool__call__arguments="ls") | {"process.exit.code": 2}
    nested = [span(2, 1, tool("sh")), span(3, 1, tool("sh", tool__call__arguments="pwd"))]
    run = run_of([span(1, None, shell), *nested, span(4, None, tool("(merged tools)"))])
    assert [(c.input, c.error, c.agent) for c in run.tool_calls] == [
        ("ls", "exit code 2", None),
        ("pwd", None, "sh"),
    ]


def test_a_sub_agent_inside_a_model_call_hides_neither_its_usage_nor_its_answer():
    run = run_of([span(1, None, chat(10, "Main.")), span(2, 1, tool("t")), span(3, 2, chat(5, "Sub."))])
    assert (run.answer, run.usage.input_tokens, run.usage.output_tokens) == ("Main.", 15, None)


DIALECTS = {
    "indexed": {
        "gen_ai.prompt.0.role": "user",
        "gen_ai.prompt.0.content": "Earlier?",
        "gen_ai.prompt.10.role": "user",
        "gen_ai.prompt.10.content": "<current_datetime>noon</current_datetime>\n\nQ?",
        "gen_ai.prompt.2.role": "user",
        "gen_ai.prompt.2.content": "Later?",
        "gen_ai.completion.0.content": "A.",
    },
    "adk": {
        "gen_ai.request.model": "m",
        "gcp.vertex.agent.llm_request": '{"contents": [{"role": "user", "parts": [{"text": "Q?"}]}]}',
        "gcp.vertex.agent.llm_response": '{"content": {"role": "model", "parts": [{"text": "A."}]}}',
    },
    "any-agent": genai("call_llm", input__messages='[{"role": "user", "content": "Q?"}]', output="A."),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_other_ways_of_writing_messages(dialect):
    run = run_of([span(1, None, DIALECTS[dialect])])
    assert (run.input, run.answer, run.usage.input_tokens) == ("Q?", "A.", None)


@pytest.mark.parametrize("top", [None, 1, 3000])
def test_deep_trees_and_cycles_lose_nothing(top):
    usage = genai("invoke_agent", usage__input_tokens=4)
    run = run_of([span(1, top, tool("t")), *(span(n, n - 1, usage) for n in range(2, 3001))])
    assert ([call.tool for call in run.tool_calls], run.usage.input_tokens) == (["t"], 4)


def slots(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


ODD = [
    None,
    True,
    -1,
    10**400,
    1e19,
    float("nan"),
    "",
    "=",
    "[",
    "9" * 5000,
    [],
    [[], {}],
    [1e19, 1],
    {"a": []},
]
ODD += ['[{"role": [], "parts": [{"type": [], "function_call": 1}, 2], "tool_calls": [{"function": 3}]}]']
SAMPLES = [*ENCODINGS.values(), MODELS_ONLY, *([span(1, None, one)] for one in DIALECTS.values())]


@settings(derandomize=True, max_examples=250, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(SAMPLES), st.lists(st.tuples(st.integers(0, 9999), st.sampled_from(ODD)), max_size=12))
def test_any_value_may_be_of_the_wrong_type(sample, changes):
    values = json.loads(json.dumps(sample))
    places = list(slots(values))
    for index, odd in changes:
        holder, key = places[index % len(places)]
        holder[key] = odd
    for run in evalcore_load(Source(write(values))) or ():
        assert isinstance(json.loads(to_json(run_to_record(run)))["answer"], str)
        assert all(isinstance(call.tool, str) for call in run.tool_calls or ())

"""Inputs that once found a fault."""

import json

import pytest

from evalcore import Case, Run
from evalcore.testing import load, score
from evalcore_otel import _values
from invoking import write

SCORED = ("--scorer", "static_json")


def nested(depth):
    """Half an emoji keeps it off the encoder's fast path."""
    return '{"a":' * depth + '"\\ud83d"' + "}" * depth


def span(id, parent, arguments):
    attributes = {
        "gen_ai.operation.name": "execute_tool",
        "gen_ai.tool.name": "count",
        "gen_ai.tool.call.arguments": arguments,
    }
    return {"traceId": "ab" * 16, "spanId": id, "parentSpanId": parent, "attributes": attributes}


def logs(arguments):
    call = {"name": "count", "arguments": arguments}
    turn = {"role": "assistant", "content": "34", "tool_calls": [{"id": "c", "function": call}]}
    return {
        "plain": {"answer": "34", "output_messages": [turn]},
        "messages": {"messages": [{"role": "user", "content": "How many?"}, turn]},
        "codex": {"type": "response_item", "payload": {"type": "function_call", "call_id": "c", **call}},
        "otel": span("1", None, arguments),
    }


@pytest.mark.parametrize("kind", logs(""))
@pytest.mark.parametrize(("depth", "read_as"), [(200, dict), (201, str), (700, str)])
def test_arguments_nested_too_deeply_stay_text(kind, depth, read_as):
    _, (run,) = load(write("log.jsonl", [logs(nested(depth))[kind]]))
    assert type(run.tool_calls[0].input) is read_as


def test_a_cell_nested_too_deeply_does_not_end_the_run(cli):
    cell = nested(700).replace('"', '""')
    path = write("d.csv", f'id,expected,answer,metadata\n1,34,34,"{cell}"\n')
    assert cli("run", path, *SCORED).verdicts == {"1": "pass"}


def test_a_record_within_a_raised_limit_is_stored(cli):
    path = write("d.jsonl", f'{{"id": 1, "expected": 34, "answer": 34, "note": {nested(600)}}}')
    done = cli("run", path, *SCORED, "--set", "limits.depth=700")
    assert done.results[0]["metadata"] == {"note": json.loads(nested(600))}


@pytest.mark.parametrize("field", ["input_tokens", "cost_usd", "duration_ms"])
def test_amounts_too_large_to_add_up_are_unknown(cli, field):
    usage = {"turns": 1, field: 1e308}
    path = write("d.jsonl", [{"id": n, "expected": 1, "answer": 1, "usage": usage} for n in range(3)])
    done = cli("run", path, *SCORED)
    assert done.code == 0
    assert [result["usage"][field] for result in done.results] == [None] * 3


def test_a_spans_arguments_are_parsed_once_however_many_spans_lie_below(monkeypatch):
    texts = []
    monkeypatch.setattr(_values, "parse_json", lambda text, **_: texts.append(text) or json.loads(text))
    spans = [span("1", None, '["outer"]'), *(span(str(n), "1", f"[{n}]") for n in range(2, 12))]
    _, (run,) = load(write("trace.jsonl", spans))
    assert len(run.tool_calls) == 11
    assert texts.count('["outer"]') == 1


@pytest.mark.parametrize("mark", ["[07]", "[007]", "[٣]"])
@pytest.mark.parametrize(
    ("expected", "answer", "verdict"),
    [
        (34, "There are 34 pumps {}.", "pass"),
        ([1, 2], "They are [1, 2], as in {}.", "pass"),
        ([1, 2], "See {}.", "fail"),
    ],
)
def test_a_citation_need_not_be_a_json_number(mark, expected, answer, verdict):
    found = score("static_json", Case(id="1", expected=expected), Run(answer=answer.format(mark)))
    assert found.verdict == verdict

import json

import pytest
from hypothesis import given

from evalcore import InputError, Source, Usage
from evalcore.testing import load
from evalcore_messages import evalcore_load
from invoking import write

from .mutating import mutations, quickly

USER = {"role": "user", "content": "How many pumps?"}
ANSWER = {"role": "assistant", "content": "34"}
CALL = {"id": "c", "type": "function", "function": {"name": "count", "arguments": '{"of": "pumps"}'}}
CHAT = [
    {"role": "system", "content": "Be brief."},
    USER,
    {"role": "assistant", "content": None, "tool_calls": [CALL]},
    {"role": "tool", "tool_call_id": "c", "content": "34 found"},
    ANSWER,
]
RESPONSES = [
    {"role": "user", "content": [{"type": "input_text", "text": "How many pumps?"}]},
    {"type": "reasoning", "summary": []},
    {"type": "function_call", "call_id": "c", "name": "count", "arguments": '{"of": "pumps"}'},
    {"type": "function_call_output", "call_id": "c", "output": "34 found"},
    {"type": "message", "role": "assistant", "content": [{"type": "output_text", "text": "34"}]},
]
ANTHROPIC = [
    USER,
    {
        "role": "assistant",
        "content": [
            {"type": "thinking", "thinking": "hm"},
            {"type": "tool_use", "id": "c", "name": "count", "input": {"of": "pumps"}},
        ],
    },
    {
        "role": "user",
        "content": [
            {"type": "tool_result", "tool_use_id": "c", "content": [{"type": "text", "text": "34 found"}]}
        ],
    },
    {"role": "assistant", "content": [{"type": "text", "text": "34"}]},
]
COMPLETION = {
    "id": "chatcmpl-1",
    "model": "m-1",
    "choices": [{"message": ANSWER, "finish_reason": "stop"}],
    "usage": {"prompt_tokens": 10, "completion_tokens": 2, "prompt_tokens_details": {"cached_tokens": 4}},
}
RESPONSE = {
    "id": "resp_1",
    "object": "response",
    "model": "m-1",
    "output": RESPONSES[-1:],
    "usage": {"input_tokens": 10, "output_tokens": 2, "input_tokens_details": {"cached_tokens": 4}},
}
MESSAGE = {
    **ANTHROPIC[-1],
    "id": "msg_1",
    "model": "m-1",
    "stop_reason": "end_turn",
    "usage": {
        "input_tokens": 1,
        "output_tokens": 2,
        "cache_read_input_tokens": 4,
        "cache_creation_input_tokens": 5,
    },
}


def runs_of(content, name="log.json"):
    return load(write(name, content))[1]


def gist(run):
    return run.input, [(call.tool, call.input, call.output) for call in run.tool_calls], run.answer


GIST = ("How many pumps?", [("count", {"of": "pumps"}, "34 found")], "34")


@pytest.mark.parametrize("history", [CHAT, RESPONSES, ANTHROPIC])
@pytest.mark.parametrize("name", ["log.json", "log.jsonl"])
@pytest.mark.parametrize(
    ("wrap", "count"),
    [
        (lambda history: history, 1),
        (lambda history: [history, history], 2),
        (lambda history: [{"messages": history}] * 3, 3),
        (lambda history: [{"our_log": history}], 1),
        (lambda history: [{"input": history[:-3], "output": history[-3:]}], 1),
    ],
)
def test_each_api_in_each_container(history, name, wrap, count):
    runs = runs_of(wrap(history), name)
    assert [(gist(run), run.case_id, run.usage) for run in runs] == [(GIST, None, None)] * count


@pytest.mark.parametrize(
    ("sent", "reply"),
    [
        ({"messages": CHAT[:-1]}, COMPLETION),
        ({"input": RESPONSES[:-1]}, RESPONSE),
        ({"messages": ANTHROPIC[:-1]}, MESSAGE),
    ],
)
def test_responses_alone_and_with_their_requests(sent, reply):
    usage = Usage(input_tokens=10, output_tokens=2, cached_tokens=4, turns=1)
    for content in ({"request": sent, "response": reply}, {**sent, "response": reply}, [sent, reply]):
        (run,) = runs_of(content)
        assert (gist(run), run.model, run.usage) == (GIST, "m-1", usage)
    (run,) = runs_of(reply)
    assert (run.answer, run.case_id, run.usage) == ("34", None, usage)


def test_batch_results_keep_their_ids_and_failures():
    records = [
        {"id": "req", "custom_id": "a", "response": {"body": COMPLETION}, "error": None},
        {"custom_id": "b", "result": {"type": "succeeded", "message": MESSAGE}},
        {"custom_id": "c", "response": {"body": {"error": {"message": "too long"}}}},
    ]
    found = [(run.case_id, run.answer, run.error) for run in runs_of(records, "out.jsonl")]
    assert found == [("a", "34", None), ("b", "34", None), ("c", "", "too long")]


def test_tau_bench_pairs_by_task_and_keeps_trials(cli):
    records = [{"task_id": 0, "trial": trial, "reward": 1.0, "traj": CHAT} for trial in (1, 0)]
    write("tau.json", [{"task_id": 1, "trial": 0, "info": {"error": "crashed"}, "traj": []}, *records])
    write("cases.jsonl", [{"id": 0, "expected": 34}, {"id": 1, "expected": 1}])
    results = cli("run", "cases.jsonl", "tau.json", "--scorer", "static_json").results
    found = sorted((one["case_id"], one["trial"], one["verdict"], one["error"]) for one in results)
    assert found == [("0", 0, "pass", None), ("0", 1, "pass", None), ("1", 0, "error", "crashed")]


def test_a_record_may_be_its_own_case(cli):
    own = {"id": 7, "expected": 34, "criteria": "c", "scorers": ["static_json"], "tags": "a, b", "model": "m"}
    reworded = [{"role": "user", "content": "Count the pumps."}, ANSWER]
    write("log.jsonl", [{**own, "site": "x", "messages": CHAT}, {**own, "site": "x", "messages": reworded}])
    case = load("log.jsonl")[0][0]
    assert (case.criteria, case.input, case.metadata) == ("c", "How many pumps?", {"site": "x"})
    found = [
        (one["case_id"], one["tags"], one["model"], one["verdict"]) for one in cli("run", "log.jsonl").results
    ]
    assert found == [("7", ["a", "b"], "m", "pass")] * 2


def test_a_reused_call_id_and_a_failed_call():
    failed = {"role": "user", "content": [{"type": "tool_result", "tool_use_id": "c", "is_error": True}]}
    (run,) = runs_of([*ANTHROPIC[:2], failed, *ANTHROPIC[1:]])
    assert [(call.output, call.error) for call in run.tool_calls] == [
        (None, "The call failed."),
        ("34 found", None),
    ]


def test_hosted_calls_and_cited_text():
    hosted = {"type": "web_search_call", "id": "w", "status": "completed", "action": {"query": "q"}}
    cited = [{"type": "text", "text": "It is "}, {"type": "text", "text": "34", "citations": [{}]}]
    (run,) = runs_of([hosted, {"role": "assistant", "content": cited}])
    assert gist(run) == ("", [("web_search", {"query": "q"}, None)], "It is 34")


def test_lines_are_grouped_by_their_conversation():
    lines = [{**message, "conversation_id": name} for message in CHAT for name in "ab"]
    assert [(run.run_id, gist(run)) for run in runs_of(lines, "log.jsonl")] == [("a", GIST), ("b", GIST)]


def test_a_cut_off_log_gives_what_it_has():
    (run,) = runs_of("\n".join(map(json.dumps, CHAT))[:-5], "log.jsonl")
    assert gist(run) == (*GIST[:2], "")
    assert "line 5" in run.warnings[0]


def test_a_damaged_record_is_named():
    with pytest.raises(InputError, match=r"log\.jsonl:2"):
        runs_of([{"messages": CHAT}, 3], "log.jsonl")


@pytest.mark.parametrize(
    "record",
    [
        {"id": 1, "answer": "34", "role": "user", "content": "x"},
        {"id": 1, "output_messages": CHAT},
        {"id": 1, "answer": "34", "trace": CHAT},
        {"id": 1, "answer": "34", "messages": [USER, ANSWER]},
        {"id": 1, "input": [USER, ANSWER, USER], "expected": 34},
        {"id": 1, "messages": [USER, ANSWER, USER], "expected": 34},
        {"id": 1, "input": "q", "examples": [USER, ANSWER]},
        {"id": 1, "input_messages": [USER], "expected_messages": CHAT},
        {"scenario_id": 1, "answer": "34", "trajectory": CHAT},
        {"schema_version": "ATIF-v1.6", "steps": [{"source": "agent", "message": "34"}]},
        {"type": "assistant", "message": MESSAGE, "session_id": "s"},
        {"type": "response_item", "payload": RESPONSES[2]},
        {"type": "tool_call", "name": "count", "status": "ok"},
        USER,
    ],
)
def test_what_is_not_ours(record):
    assert evalcore_load(Source(write("other.json", [record]))) is None


@quickly
@given(
    mutations(
        [{"id": 1, "messages": [*CHAT, *RESPONSES, *ANTHROPIC, RESPONSE, MESSAGE], "response": COMPLETION}]
    )
)
def test_one_odd_value_drops_no_call(mutation):
    place, records = mutation
    _, run = runs_of([{"messages": CHAT}, *records]) if len(place) > 1 else (None, None)
    holds_a_call = len(place) < 4 or place[-1] in ("tool_calls", "type") or "content" in place[-2:]
    assert holds_a_call or len(run.tool_calls) == 3

import copy
import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import evalcore_copilot
from evalcore import Source, Usage
from evalcore.support import run_to_record, to_json
from evalcore.testing import load
from invoking import write


def read(name, content):
    cases, (run,) = load(write(name, content))
    assert not cases
    return run


def calls(run):
    return [(call.tool, call.input, call.output, call.error, call.agent) for call in run.tool_calls]


def event(kind, **data):
    return {"type": kind, "data": data, "parentId": None}


def test_events(events):
    run = read("e.jsonl", events)
    assert (run.input, run.answer, run.runner, run.model) == ("How many pumps?", "34", "copilot", "m1")
    assert (run.case_id, run.error, run.warnings) == (None, None, ())
    assert calls(run) == [
        ("task", {"prompt": "count"}, "started", None, None),
        ("bash", {"command": "wc"}, None, "exited with code 2", "counter"),
    ]
    assert [call.duration_ms for call in run.tool_calls] == [2000, 3000]
    assert run.usage == Usage(input_tokens=70, output_tokens=7, turns=2, duration_ms=9000)


def test_the_closing_totals_cover_every_model(events):
    metrics = {name: {"usage": {"inputTokens": 100, "cacheReadTokens": 20}} for name in "ab"}
    usage = read("e.jsonl", [*events, event("session.shutdown", modelMetrics=metrics)]).usage
    assert (usage.input_tokens, usage.cached_tokens, usage.output_tokens) == (200, 40, None)


def test_counts_written_as_text(events):
    closing = event("session.shutdown", modelMetrics={"m": {"usage": {"inputTokens": "100"}}})
    assert read("e.jsonl", [*events, closing]).usage.input_tokens == 100


def test_a_hook_transcript_is_vs_codes():
    request = {"toolCallId": "c__vscode-1", "name": "read_file", "arguments": "{}"}
    log = [
        event("session.start", vscodeVersion="1.119.0"),
        event("assistant.message", toolRequests=[request]),
        event("tool.execution_start", toolCallId="c", toolName="read_file"),
        event("tool.execution_complete", toolCallId="c", success=False),
    ]
    run = read("e.jsonl", log)
    assert (run.runner, run.usage.input_tokens) == ("vscode", None)
    assert calls(run) == [("read_file", {}, None, "the call failed", None)]


@pytest.mark.parametrize(
    ("ending", "error"),
    [
        ([event("session.error", message="400 refused"), {"type": "result", "exitCode": 1}], "400 refused"),
        ([{"type": "result", "exitCode": 1}], "Copilot exited with code 1."),
        ([event("abort", reason="user")], "Copilot was stopped (user)."),
        ([event("session.error", message="busy"), event("assistant.message", content="34")], None),
        ([event("session.error", message="busy") | {"agentId": "a1"}], None),
    ],
)
def test_only_what_ends_the_session_is_an_error(events, ending, error):
    assert read("e.jsonl", events + ending).error == error


@pytest.mark.parametrize("log", ["events", "changes"])
def test_a_cut_log_gives_what_it_has(request, log):
    records = request.getfixturevalue(log)
    run = read("e.jsonl", write("e.jsonl", records).read_text() + '{"type": "assis')
    assert run.answer == "34"
    assert f"line {len(records) + 1} is left out" in run.warnings[0]


@pytest.mark.parametrize(("name", "log"), [("c.json", "chat"), ("c.jsonl", "changes")])
def test_chat(request, name, log):
    run = read(name, request.getfixturevalue(log))
    assert (run.input, run.answer, run.runner, run.model) == ("How many pumps?", "34", "vscode", "m1")
    assert (run.error, run.warnings) == (None, ())
    assert calls(run) == [
        ("read_file", {"path": "p.csv"}, "a\nb", None, None),
        ("runSubagent", {}, None, None, None),
        ("run_in_terminal", {"command": "wc"}, None, "exited with code 1", "counter"),
    ]
    assert run.usage == Usage(input_tokens=70, output_tokens=7, turns=2, duration_ms=1500)


def test_a_chat_without_rounds_gives_what_was_shown(chat):
    del chat["requests"][0]["result"], chat["requests"][0]["promptTokens"]
    run = read("c.json", chat)
    assert (run.answer, run.usage) == ("34 in p.csv", None)
    assert [call.tool for call in run.tool_calls] == ["copilot_readFile", "runSubagent", "run_in_terminal"]


def test_only_a_chats_last_request_can_fail_it(chat):
    (good,) = chat["requests"]
    bad = {"result": {"errorDetails": {"message": "Rate limited"}}}
    assert read("c.json", chat | {"requests": [good, bad]}).error == "Rate limited"
    run = read("c.json", chat | {"requests": [bad, good]})
    assert (run.error, run.warnings) == (None, ("the session went on after an error: Rate limited",))


@pytest.mark.parametrize(
    "change",
    [
        {"kind": 1, "k": ["requests", 10**12], "v": {}},
        {"kind": 2, "k": ["requests"], "i": 10**12, "v": [{}]},
        {"kind": 2, "k": ["requests"], "i": -1},
        {"kind": 1, "k": ["requests", 0, *["deeper"] * 100], "v": {}},
    ],
)
def test_a_change_that_does_not_fit_is_reported(changes, change):
    run = read("c.jsonl", [*changes, change])
    assert run.answer == "34"
    assert "1 of the log's changes did not fit" in run.warnings[0]


@pytest.mark.parametrize(
    "record",
    [{"id": "a", "answer": "b", "requests": []}, {"type": "span", "data": {}, "parentId": 1}, {"v": 1}, 7],
)
def test_other_files_are_left_alone(record):
    assert evalcore_copilot.evalcore_load(Source(write("x.jsonl", [record, record]))) is None


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


ODD = st.sampled_from(
    [None, True, -1, 0, 2, 10**400, 1e308, float("nan"), "", "x", "\ud83d", [], {}, [[]], [{}]]
)


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 2), st.lists(st.tuples(st.integers(0, 999), ODD), min_size=1, max_size=8))
def test_any_value_may_be_wrong(events, chat, changes, which, edits):
    records = copy.deepcopy([events, [chat], changes][which])
    spots = list(places(records))
    for index, value in edits:
        holder, key = spots[index % len(spots)]
        holder[key] = value
    for run in evalcore_copilot.evalcore_load(Source(write("x.jsonl", records))) or ():
        assert isinstance(run.answer, str)
        assert all(one is None or 0 <= one < 2**60 for one in vars(run.usage or Usage()).values())
        assert len(to_json(run_to_record(run))) < 3 * len(json.dumps(records)) + 1000

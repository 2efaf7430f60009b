"""The rollouts in fixtures/ are trimmed captures of Codex 0.177.3, driven by a scripted model."""

import copy
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from evalcore import Source, Usage
from evalcore.support import run_to_record, to_json
from evalcore.testing import load
from evalcore_codex import evalcore_load
from invoking import read_lines, write

FIXTURES = Path(__file__).with_name("fixtures")
LOGS = {path.stem: read_lines(path) for path in sorted(FIXTURES.iterdir())}
CHILD = next(name for name in LOGS if name.startswith("child"))
STREAM = LOGS["stream"]
STREAM_TOOLS = ["command_execution", "add", "web_search", "file_change"]
HEADER = {"type": "session_meta", "payload": {"id": "s"}}


def read(records, path="log.jsonl"):
    (run,) = load(write(path, records))[1]
    return run


def tools(run):
    return [call.tool for call in run.tool_calls]


def event(kind, **fields):
    return {"type": "event_msg", "payload": {"type": kind, **fields}}


def response(kind, **fields):
    return {"type": "response_item", "payload": {"type": kind, **fields}}


def test_a_stream_gives_calls_in_the_order_they_started():
    run = read(STREAM)
    assert [(call.tool, call.input, call.output, call.error) for call in run.tool_calls] == [
        ("command_execution", {"command": "/bin/bash -lc 'cat no.txt'"}, "no such file\n", "exit code 1"),
        ("add", {"a": 2}, "5", None),
        ("web_search", {"query": "pumps"}, None, None),
        ("file_change", {"changes": [{"path": "/project/out.txt", "kind": "add"}]}, None, None),
    ]
    assert (run.answer, run.runner, run.case_id, run.error, run.warnings) == (
        "It is 5",
        "codex",
        None,
        None,
        (),
    )
    assert run.usage == Usage(input_tokens=200, output_tokens=20, cached_tokens=40)


@pytest.mark.parametrize("usage", [None, {"input_tokens": 0, "output_tokens": 0}, {"input_tokens": "many"}])
def test_unreported_usage_is_unknown(usage):
    assert read([*STREAM[:-1], {"type": "turn.completed", "usage": usage}]).usage is None


def test_numbers_written_as_text_are_numbers():
    item = {"type": "item.completed", "item": {"type": "command_execution", "exit_code": "0"}}
    run = read([item, {"type": "turn.completed", "usage": {"input_tokens": "7"}}])
    assert (run.tool_calls[0].error, run.usage) == (None, Usage(input_tokens=7))


def test_a_log_cut_off_gives_what_it_has_and_says_so():
    text = (FIXTURES / "stream.jsonl").read_text("utf-8")
    run = read(text[: text.index('"result":{')])
    assert [(call.tool, call.output) for call in run.tool_calls] == [
        ("command_execution", None),
        ("add", None),
    ]
    assert run.error is None
    assert "line 6" in run.warnings[0]
    assert "before Codex finished" in run.warnings[1]


@pytest.mark.parametrize(
    "last",
    [
        {"type": "turn.failed", "error": {"message": '{"error": {"message": "no quota"}}'}},
        {"type": "error", "message": "no quota"},
    ],
)
def test_a_fatal_event_is_the_runs_error(last):
    run = read([*STREAM[:-1], last])
    assert (run.error, tools(run)) == ("Codex failed: no quota", STREAM_TOOLS)


def test_an_error_that_codex_got_over_and_unknown_records_change_nothing():
    noise = [{"type": "error", "message": "Reconnecting... 1/5"}, {"type": "new.thing"}, 7]
    run = read([{"type": "newer.header"}, *STREAM[:4], *noise, *STREAM[4:]])
    assert (run.error, run.warnings, tools(run)) == (None, (), STREAM_TOOLS)


def test_a_resumed_thread_is_one_run_and_another_thread_is_another():
    other = [{"type": "thread.started", "thread_id": "t2"}, *STREAM[1:]]
    runs = load(write("log.jsonl", STREAM[:4] + STREAM + other))[1]
    assert [(run.run_id, tools(run)) for run in runs] == [
        ("t1", ["command_execution", *STREAM_TOOLS]),
        ("t2", STREAM_TOOLS),
    ]


def test_a_stream_says_that_it_lacks_the_calls_of_sub_agents():
    spawn = {"type": "item.completed", "item": {"type": "collab_tool_call", "tool": "spawn_agent"}}
    run = read([STREAM[0], spawn, STREAM[-1]])
    assert tools(run) == ["collab_tool_call"]
    assert "rollout" in run.warnings[0]


def test_a_rollout_gives_the_calls_inside_a_script():
    run = read(LOGS["script"])
    assert [(call.tool, call.error) for call in run.tool_calls] == [
        ("exec", None),
        ("command_execution", None),
        ("command_execution", "exit code 1"),
        ("file_change", None),
    ]
    assert run.tool_calls[1].input == {"command": "/bin/bash -lc 'cat note.txt'"}
    assert run.tool_calls[1].output == "hello\n"
    assert (run.input, run.answer, run.case_id, run.warnings) == ("Script it\n", "It says hello", None, ())
    assert run.usage == Usage(input_tokens=200, output_tokens=20, cached_tokens=0, duration_ms=353)


def test_a_direct_call_counts_once_even_if_it_was_blocked():
    run = read(LOGS["direct"])
    assert [(call.tool, call.input, call.error) for call in run.tool_calls] == [
        ("exec_command", {"cmd": "cat note.txt"}, None),
        ("exec_command", {"cmd": "touch made.txt"}, "exit code 1"),
        ("nosuch", {}, "unsupported call: nosuch"),
    ]
    assert run.model == "mock-model"


def test_injected_context_is_not_the_question_even_without_events():
    run = read([record for record in LOGS["direct"] if record["type"] != "event_msg"])
    assert run.input == "Plain\n"
    assert [message.content for message in run.messages if message.content] == ["Plain\n", "Done"]


def test_a_rollout_ends_as_its_last_turn_did():
    failed = read(LOGS["refused"])
    assert failed.error == "Codex failed: the script has no reply"
    assert failed.usage.input_tokens is None
    again = read([*LOGS["refused"], event("task_started"), event("task_complete", last_agent_message="Now")])
    assert (again.error, again.answer) == (None, "Now")
    assert "an earlier turn failed" in again.warnings[0]


def test_the_events_of_older_versions():
    patched = '{"output": "no such file", "metadata": {"exit_code": 2}}'
    run = read(
        [
            HEADER,
            response("function_call", name="add", namespace="mcp__demo", arguments="{}", call_id="a"),
            event("mcp_tool_call_end", call_id="a", invocation={"tool": "add"}, result={"Err": "down"}),
            response("function_call_output", call_id="a", output="down"),
            response("custom_tool_call", name="apply_patch", input="*** Begin Patch", call_id="b"),
            response("custom_tool_call_output", call_id="b", output=patched),
            event("exec_command_end", call_id="inner", command=["ls"], exit_code=0, duration={"secs": 2}),
            event("exec_command_end", call_id="typed", command=["pwd"], source="user_shell"),
            event("error", message="stream closed"),
            event("task_complete", last_agent_message=None),
        ]
    )
    assert [(call.tool, call.error, call.duration_ms) for call in run.tool_calls] == [
        ("add", "down", None),
        ("apply_patch", "exit code 2", None),
        ("command_execution", None, 2000),
    ]
    assert run.error == "Codex failed: stream closed"


@pytest.mark.parametrize("childs_day", ["2026/12/31", "2027/01/01"])
def test_a_session_has_its_sub_agents_calls_in_time_order(childs_day):
    write(f"{childs_day}/{CHILD}.jsonl", LOGS[CHILD])
    run = read(LOGS["parent"], "2026/12/31/parent.jsonl")
    assert [(call.tool, call.agent) for call in run.tool_calls[:4]] == [
        ("spawn_agent", None),
        ("exec", None),
        ("exec", "/main/reader"),
        ("add", None),
    ]
    assert (len(run.tool_calls), run.input, run.answer) == (9, "Delegate\n", "Done")


def test_a_folder_is_listed_once_until_it_changes(monkeypatch):
    for number in range(5):
        write(f"logs/{number}.jsonl", LOGS["parent"])
    os.utime("logs", (0, 0))
    listed, listdir = [], os.listdir
    monkeypatch.setattr(os, "listdir", lambda path: listed.append(Path(path).name) or listdir(path))
    assert [len(run.warnings) for run in load("logs")[1]] == [1] * 5
    assert listed.count("logs") == 1

    write(f"logs/{CHILD}.jsonl", LOGS[CHILD])
    assert len(load("logs/0.jsonl")[1][0].tool_calls) == 9


def test_a_missing_sub_agent_is_named():
    (warning,) = read(LOGS["parent"]).warnings
    assert CHILD.removeprefix("child-") in warning


def test_a_sub_agents_file_is_a_run_without_the_history_it_inherited():
    assert tools(read(LOGS[CHILD])) == ["exec", "add", "add", "command_execution"]


def test_joined_rollouts_are_a_run_each():
    runs = load(write("log.jsonl", LOGS["script"] + LOGS["direct"]))[1]
    assert [run.answer for run in runs] == ["It says hello", "Done"]


@pytest.mark.parametrize("record", [{"type": "session_meta", "answer": "a"}, {"type": ["x"]}, "text"])
def test_other_files_are_not_claimed(record):
    assert evalcore_load(Source(write("other.jsonl", [record, record]))) is None


def places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


ODD = st.sampled_from([None, True, -1, 10**400, float("nan"), "", "{", "\ud83d", [], [None], [{}], {"a": []}])


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(list(LOGS)), st.lists(st.tuples(st.integers(0, 9999), ODD), min_size=1, max_size=25))
def test_any_value_may_have_the_wrong_type(name, changes):
    records = copy.deepcopy(LOGS[name])
    spots = list(places(records))
    for number, value in changes:
        holder, key = spots[number % len(spots)]
        holder[key] = value
    for run in evalcore_load(Source(write("log.jsonl", records))) or ():
        assert isinstance(run.answer, str)
        assert isinstance(run.input, str)
        assert all(isinstance(call.tool, str) for call in run.tool_calls)
        assert to_json(run_to_record(run))

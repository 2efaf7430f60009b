import json

import pytest
from hypothesis import given

from evalcore import Source, Usage
from evalcore.testing import load
from evalcore_claude_code import evalcore_load
from invoking import write

from ..messages.mutating import mutations, quickly


def turn(role, content, id=None, **outer):
    usage = {"input_tokens": 1, "cache_read_input_tokens": 9, "output_tokens": 2}
    extra = {"id": id, "model": "m", "usage": usage} if role == "assistant" else {}
    return {"type": role, "message": {"role": role, "content": content, **extra}, **outer}


def use(id, name, **arguments):
    return [{"type": "tool_use", "id": id, "name": name, "input": arguments}]


def outcome(id, content, **more):
    return [{"type": "tool_result", "tool_use_id": id, "content": content, **more}]


def stored(records, **more):
    return [{"parentUuid": None, "sessionId": "s", **record, **more} for record in records]


RESULT = {
    "type": "result",
    "subtype": "success",
    "session_id": "s",
    "is_error": False,
    "result": "34",
    "num_turns": 2,
    "duration_ms": 1500,
    "total_cost_usd": 0.5,
    "usage": {"input_tokens": 1, "output_tokens": 1},
    "modelUsage": {
        "small": {"inputTokens": 1, "outputTokens": 2, "cacheCreationInputTokens": 10, "costUSD": 0.1},
        "m": {"inputTokens": 3, "outputTokens": 4, "cacheReadInputTokens": 20, "costUSD": 0.4},
    },
}
STREAM = [
    {"type": "system", "subtype": "init", "session_id": "s", "model": "m"},
    {"type": "stream_event", "event": {}},
    turn("assistant", use("t", "Agent", subagent_type="Explore"), "a"),
    turn("user", "Count them.", parent_tool_use_id="t"),
    turn("assistant", use("b", "Bash", command="ls"), "b", parent_tool_use_id="t"),
    turn("user", outcome("b", "denied", is_error=True), parent_tool_use_id="t"),
    turn("user", outcome("t", "none")),
    turn("assistant", "34", "c"),
    RESULT,
]
SESSION = stored(
    [
        turn("user", "Caveat", isMeta=True, timestamp="2026-01-01T00:00:00Z"),
        turn("user", "<command-name>/clear</command-name>"),
        turn("user", "<system-reminder>Be good.</system-reminder>\nHow many pumps?"),
        turn("assistant", "Looking.", "a"),
        turn("assistant", use("t", "Agent", subagent_type="Explore"), "a"),
        turn("user", outcome("t", "none"), toolUseResult={"agentId": "k1"}),
        turn("assistant", "34", "c", timestamp="2026-01-01T00:00:02Z"),
    ]
)
CHILD = stored(
    [
        turn("user", "Count them."),
        turn("assistant", use("b", "Bash", command="ls"), "b"),
        turn("user", outcome("b", "denied", is_error=True)),
        turn("assistant", "none", "d"),
    ],
    isSidechain=True,
    agentId="k1",
)
CALLS = [("Agent", None, "none", None), ("Bash", "Explore", "denied", "denied")]


def run_of(content, name="log.jsonl"):
    (run,) = load(write(name, content))[1]
    return run


def calls(run):
    return [(call.tool, call.agent, call.output, call.error) for call in run.tool_calls]


@pytest.mark.parametrize("name", ["log.jsonl", "log.json"])
def test_printed_output(name):
    run = run_of(STREAM, name)
    assert (run.case_id, run.input, run.answer, calls(run)) == (None, "", "34", CALLS)
    assert (run.runner, run.model, run.warnings) == ("claude-code", "m", ())
    assert run.usage == Usage(
        input_tokens=34, output_tokens=6, cached_tokens=20, turns=2, duration_ms=1500, cost_usd=0.5
    )


def test_a_result_alone_has_no_trace():
    run = run_of(RESULT, "out.json")
    assert (run.answer, run.model, run.messages) == ("34", "m", None)


def test_appended_sessions_are_runs_of_their_own():
    second = [{**record, "session_id": "other"} for record in STREAM]
    assert [calls(run) for run in load(write("log.jsonl", STREAM[:-1] + second))[1]] == [CALLS, CALLS]


@pytest.mark.parametrize("child", ["s/subagents/agent-k1.jsonl", "agent-k1.jsonl"])
def test_a_session_takes_in_its_subagents_once(child):
    write("logs/s.jsonl", SESSION)
    write(f"logs/{child}", CHILD)
    (run,) = load("logs")[1]
    assert (run.input, run.answer, calls(run), run.warnings) == ("How many pumps?", "34", CALLS, ())
    assert run.usage == Usage(input_tokens=40, output_tokens=8, cached_tokens=36, turns=4, duration_ms=2000)
    (named,) = load(f"logs/{child}")[1]
    assert (named.input, named.answer) == ("Count them.", "none")


@pytest.mark.parametrize("child", ["s/subagents/agent-k1.jsonl", "agent-k1.jsonl"])
def test_an_interrupted_subagents_calls_count_once(child):
    write("logs/s.jsonl", [one for one in SESSION if "toolUseResult" not in one])
    write(f"logs/{child}", CHILD)
    assert [call.output for run in load("logs")[1] for call in run.tool_calls].count("denied") == 1


def test_a_session_is_not_read_again_for_each_file_beside_it(monkeypatch):
    write("logs/s.jsonl", SESSION)
    for number in range(1, 11):
        write(f"logs/agent-k{number}.jsonl", CHILD)
    read, records = [], Source.records
    monkeypatch.setattr(Source, "records", lambda self: read.append(self.path.name) or records(self))
    assert len(load("logs")[1]) == 10  # the session, and the nine that it never heard from
    assert read.count("s.jsonl") < 5


def test_a_session_that_ends_among_calls_says_so():
    call = {"type": "tool_use", "id": "c", "name": "Bash", "input": {}}
    run = run_of(stored([turn("user", "Why?"), turn("assistant", [call])]))
    assert run.warnings == ("the log ends among tool calls, before a reply, so the run may be incomplete.",)


def test_calls_repeated_as_progress_count_once():
    data = {"type": "agent_progress", "agentId": "k1", "message": CHILD[1]}
    write("s/subagents/agent-k1.jsonl", CHILD)
    progress = {"type": "progress", "parentToolUseID": "t", "data": data}
    assert calls(run_of([*SESSION[:5], progress, *SESSION[5:]], "s.jsonl")) == CALLS


def test_a_missing_subagent_is_reported():
    assert "sub-agents (k1) are missing" in run_of(SESSION).warnings[0]


def test_a_subagent_alone_is_a_run():
    run = run_of(CHILD, "agent-k1.jsonl")
    assert (run.input, run.answer, calls(run)) == (
        "Count them.",
        "none",
        [("Bash", None, "denied", "denied")],
    )


@pytest.mark.parametrize(
    ("typed", "question"),
    [
        ("<command-name>/review</command-name>\n<command-args>12</command-args>", "/review 12"),
        ("What is a <system-reminder> tag?", "What is a <system-reminder> tag?"),
        ([{"type": "text", "text": "<ide_opened_file>a</ide_opened_file>"}, "Why?"], "Why?"),
    ],
)
def test_the_question(typed, question):
    assert run_of(stored([turn("user", typed), turn("assistant", "34")])).input == question


def test_a_cut_off_stream_gives_what_it_has():
    run = run_of("\n".join(map(json.dumps, STREAM))[:-9])
    assert (run.answer, calls(run), run.error) == ("34", CALLS, None)
    assert "line 9" in run.warnings[0]
    assert "ends before its result" in run.warnings[1]


def test_fatal_events():
    assert run_of([*STREAM[:-1], {**RESULT, "is_error": True, "result": "No credit"}]).error == "No credit"
    stopped = {**RESULT, "subtype": "error_max_turns", "result": None}
    assert run_of([*STREAM[:-1], stopped]).error == "Claude Code stopped with error_max_turns."
    overloaded = turn("assistant", "API Error: 529", isApiErrorMessage=True)
    assert run_of([*SESSION, overloaded]).error == "API Error: 529"
    assert run_of([*SESSION, overloaded, turn("assistant", "35")]).error is None


@pytest.mark.parametrize(
    "record",
    [
        {"type": "result", "sessionId": "s", "exitCode": 0},
        {"type": "user.message", "data": {}},
        {"type": "user", "message": {}, "answer": "34"},
    ],
)
def test_what_is_not_ours(record):
    assert evalcore_load(Source(write("other.jsonl", [record]))) is None


@quickly
@given(mutations(STREAM) | mutations(SESSION + CHILD))
def test_one_odd_value_drops_no_call(mutation):
    place, records = mutation
    run = run_of([{"type": "queue-operation"}, *records])
    holds_a_call = len(place) == 1 or place[-1] in ("type", "message") or "content" in place[-2:]
    assert len(run.tool_calls) == 2 or (holds_a_call and len(run.tool_calls) == 1)


def test_a_file_without_a_turn_is_counted_as_skipped(cli):
    write("logs/empty.jsonl", [{"type": "summary", "summary": "Pumps", "leafUuid": "u"}])
    write("logs/other.jsonl", [{"id": "a", "answer": "1", "expected": "1"}])
    outcome = cli("run", "logs", "--scorer", "static_json")
    assert "1 file with nothing to score" in outcome.text

import pytest

from evalcore.testing import load
from invoking import write


def event(kind, **data):
    return {"type": kind, "data": data, "parentId": None}


def exchange(tool):
    return [
        event("user.message", content=f"Use {tool}"),
        event("assistant.message", toolRequests=[{"toolCallId": "c", "name": tool}]),
        event("tool.execution_complete", toolCallId="c"),
        event("assistant.message", content=f"Used {tool}"),
    ]


def usage(tokens):
    return event("session.shutdown", modelMetrics={"m": {"usage": {"inputTokens": tokens}}})


def printed(session, tool, tokens):
    return [*exchange(tool), {"type": "result", "sessionId": session, "exitCode": 0}, usage(tokens)]


def stored(session, tool, tokens):
    return [event("session.start", sessionId=session), *exchange(tool), usage(tokens)]


def runs_of(events):
    return load(write("log.jsonl", events))[1]


@pytest.mark.parametrize("log", [printed, stored])
def test_appended_sessions_are_runs_of_their_own(log):
    runs = runs_of(log("a", "view", 5) + log("b", "bash", 7))
    assert [(run.input, run.answer, run.usage.input_tokens, run.warnings) for run in runs] == [
        ("Use view", "Used view", 5, ()),
        ("Use bash", "Used bash", 7, ()),
    ]


@pytest.mark.parametrize("log", [printed, stored])
def test_a_resumed_session_is_one_run(log):
    (run,) = runs_of(log("a", "view", 5) + log("a", "bash", 7))
    assert [call.tool for call in run.tool_calls] == ["view", "bash"]


@pytest.mark.parametrize("kept", [1, 2, 3])
def test_a_log_that_ends_before_the_reply_says_so(kept):
    whole, cut = runs_of(printed("a", "view", 5) + exchange("bash")[:kept])
    assert whole.warnings == ()
    assert cut.warnings == ("the log ends before Copilot's reply, so the run may be incomplete.",)


def test_an_empty_chat_is_counted_as_skipped(cli):
    write("logs/empty.json", {"responderUsername": "GitHub Copilot", "requests": []})
    write("logs/other.jsonl", [{"id": "a", "answer": "1", "expected": "1"}])
    outcome = cli("run", "logs", "--scorer", "static_json")
    assert "1 file with nothing to score" in outcome.text

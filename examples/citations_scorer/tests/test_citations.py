import pytest

import citations_scorer
from evalcore import Case, InputError, Message, Run, ToolCall, testing

TRACE = (Message(role="assistant", tool_calls=(ToolCall(tool="search", output=["WO-12", "WO-345"]),)),)


def score(answer, messages=TRACE, **options):
    run = Run(answer=answer, messages=messages)
    return testing.score({"type": "citations", **options}, Case(id="1"), run, plugins=[citations_scorer])


def test_ids_from_a_tool_pass():
    assert score("WO-12 and WO-345 are open.")


def test_an_invented_id_fails_and_is_named():
    found = score("WO-12 and WO-34 are open.")
    assert (found.verdict, found.score, found.reason) == ("fail", 0.5, "no tool returned WO-34")


def test_no_trace_is_an_error_and_not_a_wrong_answer():
    assert score("WO-12", messages=None).verdict == "error"


def test_a_bad_pattern_is_refused_before_any_work():
    with pytest.raises(InputError, match="`pattern` is not a regular expression"):
        score("", pattern="(")

from datetime import date

import pytest

import evalcore
from invoking import write


def score(calls, **options):
    return evalcore.score("tool_trajectory", tool_calls=calls and list(calls), options=options)


def f(arguments=None, **more):
    return {"tool": "f", "input": arguments, **more}


RULES = {
    "a missing first step costs one step": ("BCD", "in_order", "ABCD", {}, 0.75, "fail"),
    "four steps of five fail": ("ABCD", "in_order", "ABCDE", {}, 0.8, "fail"),
    "a threshold lowers the bar": ("ABCD", "in_order", "ABCDE", {"threshold": 0.8}, 0.8, "pass"),
    "plain names are checked": ("X", "in_order", "AB", {}, 0, "fail"),
    "other calls may come between": ("AXB", "in_order", "AB", {}, 1, "pass"),
    "an extra call fails exact": ("ABX", "exact", "AB", {"threshold": 0}, 1, "fail"),
    "a call fails exact when none is expected": ("X", "exact", "", {}, 1, "fail"),
    "no calls pass when none is expected": ([], "exact", "", {}, 1, "pass"),
    "exact goes by position": ("ACB", "exact", "ABC", {}, 1 / 3, "fail"),
    "a call meets one step": ("A", "any_order", "AA", {}, 0.5, "fail"),
    "retries stay in range": ("AAA", "any_order", "A", {}, 1, "pass"),
    "no calls meet no step": ([], "any_order", "A", {}, 0, "fail"),
    "minimums count beside steps": ("AB", "any_order", "A", {"minimums": {"B": 2}}, 0.5, "fail"),
    "a minimum written as text counts": ("X", "any_order", "", {"minimums": {"A": "2"}}, 0, "fail"),
    "any name is a name": (["constructor"], "any_order", "", {"minimums": {"constructor": 1}}, 1, "pass"),
    "minimums limit an ordered mode": ("A", "in_order", "A", {"minimums": {"A": 2}}, 1, "fail"),
    "a maximum is met": ("AA", "in_order", "A", {"maximums": {"A": 2}}, 1, "pass"),
    "a maximum is broken": ("AAA", "in_order", "A", {"maximums": {"A": 2}}, 1, "fail"),
    "only allowed tools pass": ("AB", "in_order", "A", {"allowed": ["A", "B"]}, 1, "pass"),
    "another tool is not allowed": ("AB", "in_order", "A", {"allowed": ["A"]}, 1, "fail"),
    "an empty list allows nothing": ("A", "any_order", "", {"allowed": []}, 1, "fail"),
    "aliases serve steps": ("XY", "exact", "SS", {"aliases": {"S": ["X", "Y"]}, "allowed": "S"}, 1, "pass"),
    "aliases serve limits": ("X", "any_order", "", {"aliases": {"S": "X"}, "forbidden": "S"}, 1, "fail"),
}


@pytest.mark.parametrize("rule", RULES)
def test_rule(rule):
    calls, mode, expected, options, wanted, verdict = RULES[rule]
    found = score(calls, mode=mode, expected=list(expected), **options)
    assert (found.score, found.verdict) == (wanted, verdict)


@pytest.mark.parametrize("mode", ["any_order", "exact"])
@pytest.mark.parametrize(
    ("step", "call", "met"),
    [
        ({"args": {"q": 1}}, f(), False),
        ({"input": {"q": 1}}, f({"q": 1.0, "n": 2}), True),
        ({"args": {"q": 1}}, f({"q": True}), False),
        ({"args": {"q": 1}}, f({"q": "1"}), False),
        ({"args": {"q": None}}, f({}), False),
        ({"args": {"q": 1}}, f('{"q": 1}'), True),
        ({"args": "ls"}, f("ls"), True),
        ({"args": {"a": [{"b": 1}]}}, f({"a": [{"b": 1, "c": 2}]}), True),
        ({"args": {"a": [1]}}, f({"a": [1, 2]}), False),
        ({"args": {"on": date(2024, 5, 1), 7: 1}}, f({"on": "2024-05-01", "7": 1}), True),
        ({"args": {"a": {"b": 1}}, "args_match": "exact"}, f({"a": {"b": 1, "c": 2}}), False),
        ({"args": {}, "args_match": "exact"}, f(), True),
        ({"args": {"q": 1}, "args_match": "ignore"}, f({"q": 2}), True),
        ({"output": {"r": [{"a": 1}, 3]}}, f(output={"r": [0, {"a": 1, "b": 2}, 2, 3], "n": 4}), True),
        ({"output": [3, 1]}, f(output=[1, 2, 3]), False),
        ({"output": [1, 1]}, f(output=[1]), False),
        ({"output": {"n": 1}}, f(output='{"n": 1}'), True),
        ({"output": "34"}, f(output="34"), True),
        ({"output": None}, f(output=1), False),
    ],
)
def test_arguments_and_outputs(mode, step, call, met):
    assert score([call], mode=mode, expected=[{"tool": "f", **step}]).score == met


@pytest.mark.parametrize(
    ("calls", "mode", "expected", "reason"),
    [
        (
            [f({"p": "x", "q": {"n": 1}}), f({"p": "y", "q": {"n": 2}})],
            "in_order",
            [f({"p": "y", "q": {"n": 3}})],
            "step 1 (f): call 2, argument q.n: expected 3, got 2",
        ),
        ([f(output={})], "exact", [f(output={"n": "a"})], 'call 1, output n: expected "a", got nothing'),
        ([f({"q": "x" * 500 + "a"})], "exact", [f({"q": "x" * 500 + "b"})], 'xb", got ...xx'),
        ("BA", "in_order", "AB", "step 2 (B): call 1 is out of order"),
        ("A", "any_order", "AA", "step 2 (A): no call is left for it, as call 1 meets step 1"),
        ("a", "any_order", "A", "step 1 (A): never called (called: a)"),
        ("X", "exact", "AB", "step 1 (A): call 1 is X; step 2 (B): the trace ends after 1 call"),
        ("AX", "exact", "A", "1 extra call: X (call 2)"),
    ],
)
def test_the_reason_names_what_is_wrong(calls, mode, expected, reason):
    assert reason in score(calls, mode=mode, expected=list(expected)).reason


def test_details_point_into_the_whole_trace_when_sub_agents_are_left_out():
    calls = [{"tool": "B", "agent": "scout"}, "A", "X"]
    assert score(calls, mode="any_order", expected=["A", "B"]).verdict == "pass"
    details = score(calls, mode="any_order", expected=["A", "B"], top_level_only=True).details
    assert [(step["tool"], step["met"], step["call"]) for step in details["steps"]] == [
        ("A", True, 1),
        ("B", False, None),
    ]
    assert (details["hits"], len(details["misses"]), details["other_calls"]) == (
        ["step 1 (A): call 2"],
        1,
        [2],
    )


def test_limits_alone_are_one_command_and_no_trace_is_an_error(cli):
    def record(name, *calls):
        return {"id": name, "input": "go", "output_messages": [{"role": "assistant", "tool_calls": calls}]}

    untraced = {"id": "c", "input": "go", "answer": "done"}
    write("d.jsonl", [record("a", "read"), record("b", {"function": {"name": "delete"}}), untraced])
    done = cli("run", "d.jsonl", "--scorer", "tool_trajectory", "--set", "tool_trajectory.forbidden=delete")
    assert done.verdicts == {"a": "pass", "b": "fail", "c": "error"}
    assert "delete is forbidden: call 1" in done.text
    assert "no trace" in done.by_case["c"]["error"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mode": "inorder", "expected": ["A"]}, "Did you mean 'in_order'"),
        ({"expected": ["A"]}, "needs a mode"),
        ({"mode": "exact", "minimums": {"A": 1}}, "needs `expected`"),
        ({"mode": "any_order"}, "nothing to check"),
        ({"minimums": {"A": -1}}, "0 or more"),
        ({"minimums": {"A": 1}, "forbidden": ["A"]}, "more calls of A"),
        ({"minimums": {"A": 1}, "threshold": 80}, "from 0 to 1"),
        ({"mode": "exact", "expected": [{"tool": "A", "arg": {}}]}, "Did you mean 'args'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(evalcore.InputError, match=message):
        score("A", **options)

import json

import pytest

from evalcore import Case, InputError, Message, Run, ToolCall, WorkError
from evalcore.testing import ScriptedJudge, score
from invoking import write

CASE = Case(id="1", input="Explain quicksort", criteria="Explains it", expected="By pivots")
RUN = Run(answer="It partitions.")


def checks(*pairs, **satisfied):
    entries = [
        {"id": id, "reasoning": f"why {id}", "satisfied": met} for id, met in (*pairs, *satisfied.items())
    ]
    return {"checks": entries, "overall_reasoning": "overall"}


def rubric(weights=(1, 1, 1), required="abc"):
    items = [
        {"id": id, "description": f"does {id}", "weight": weight, "required": id in required}
        for id, weight in zip("abc", weights, strict=False)
    ]
    return {"type": "rubric", "rubrics": items}


def judged(scorer, *replies, run=RUN):
    judge = ScriptedJudge(*replies)
    return score(scorer, CASE, run, judge=judge), judge.requests


@pytest.mark.parametrize(
    ("weights", "required", "verdict", "value"),
    [
        ((1, 1, 0), "ab", "pass", 1),
        ((0.1, 0.7, 0.2), "", "pass", 0.8),
        ((2, 1, 2), "", "borderline", 0.6),
        ((1, 1, 2), "", "fail", 0.5),
        ((5, 4, 1), "c", "fail", 0.9),
        ((1, 1, 0), "c", "fail", 1),
        ((1e308, 1e308, 0.5e308), "", "pass", 0.8),
    ],
)
def test_score_and_verdict(weights, required, verdict, value):
    found, _ = judged(rubric(weights, required), checks(a=True, b=True, c=False))
    assert (found.verdict, found.score) == (verdict, value)


def test_details_and_reason_name_what_was_missed():
    found, _ = judged(rubric(required="c"), checks(c=False, b=False, a=True))
    assert found.reason == "missed 2 of 3: [c, required] does c; [b] does b"
    assert found.details["hits"] == ["[a] does a: why a"]
    assert found.details["misses"] == ["[b] does b: why b", "[c] does c: why c"]
    assert found.details["missed_required"] == ["c"]
    first = {"id": "a", "description": "does a", "weight": 1, "required": False, "satisfied": True}
    assert found.details["checks"][0] == first | {"reasoning": "why a"}
    assert "missed_required" not in judged(rubric(), checks(a=True, b=True, c=True))[0].details


def test_strings_are_required_and_numbered():
    scorer = {"type": "rubric", "rubrics": ["Names the pivot", "Gives the cost"]}
    found, requests = judged(scorer, checks(("rubric-1", True), ("rubric-2", False)))
    assert (found.score, found.details["missed_required"]) == (0.5, ["rubric-2"])
    for text in ("- [rubric-2] Gives the cost", "Explain quicksort", "By pivots", "It partitions."):
        assert text in requests[0][1].content


@pytest.mark.parametrize(
    ("reply", "problem"),
    [
        (checks(a=True), "no entry with the id 'b', 'c'"),
        (checks(a=True, b=True, z=True), "no entry with the id 'c'"),
        (checks(("a", False), a=True, b=True, c=True), "'a' as both"),
        (checks(a=True, b="CI", c=True), "must be true or false"),
        (checks(a=True, b="Yes, partly", c=True), "must be true or false"),
        (checks(a=True, b=None, c=True), "is missing"),
        (checks(a=True, b=0.5, c=True), "must be true or false"),
        ({"checks": [True, True, True]}, "list of objects"),
        ("Yes, it passes.", "no JSON object"),
    ],
)
def test_an_unusable_reply_is_asked_for_again_and_then_an_error(reply, problem):
    found, requests = judged(rubric(), reply)
    assert (found.verdict, found.score) == ("error", None)
    assert problem in found.reason
    assert problem in requests[1][-1].content
    assert judged(rubric(), reply, checks(a=True, b=True, c=True))[0].verdict == "pass"


def test_repeated_and_invented_checks_add_nothing():
    found, _ = judged(rubric((1, 1), ""), checks(*[("a", True)] * 4, b=False, extra=True))
    assert (found.verdict, found.score) == ("fail", 0.5)


def test_obvious_spellings_are_folded():
    found, requests = judged(rubric(), checks((" A", "Yes"), ("[b]", "TRUE"), ("c", "n\u200bo.")))
    assert ([one["satisfied"] for one in found.details["checks"]], len(requests)) == ([True, True, False], 1)


def test_ids_that_differ_only_in_case_stay_apart():
    scorer = {"type": "rubric", "rubrics": [{"id": id, "description": "d"} for id in ("a", "A", 7)]}
    found, _ = judged(scorer, checks(("A", False), ("a", True), (7, True)))
    assert found.details["missed_required"] == ["A"]


def test_a_failed_judge_is_not_a_zero():
    found, _ = judged(rubric(), WorkError("HTTP 500"))
    assert (found.verdict, found.score, found.reason) == ("error", None, "HTTP 500")


def test_an_empty_answer_fails_without_a_call():
    found, requests = judged(rubric(), checks(a=True, b=True, c=True), run=Run(answer=" \n"))
    assert (found.verdict, found.score, found.reason, requests) == ("fail", 0, "the answer is empty", [])


def test_the_trace_is_shown_on_request():
    calls = (ToolCall(tool="search", output="x" * 9000),)
    run = Run(answer="done", messages=(Message(role="assistant", tool_calls=calls),))
    reply = checks(a=True, b=True, c=True)
    assert "search" not in judged(rubric(), reply, run=run)[1][0][1].content
    found, requests = judged(rubric() | {"include_trace": True, "max_trace_chars": 1000}, reply, run=run)
    assert "search" in requests[0][1].content
    assert "the trace was shortened" in found.reason


@pytest.mark.parametrize("kind", ["rubric", "llm_judge"])
@pytest.mark.parametrize(
    ("rubrics", "problem"),
    [
        ([{"description": "d", "weight": 0}], "all have weight 0"),
        (["d", {"description": "e", "weight": -0.5}], "from 0, not -0.5"),
        ([{"description": "d", "weight": float("nan")}], "must be a number"),
        ([{"description": "d", "id": "rubric-2"}, "e"], "1 and 2 both have the id 'rubric-2'"),
        ([{"id": "a"}], "'description' is missing"),
        ([" "], "`description` is empty"),
        ([{"description": "d", "requried": False}], "Did you mean 'required'"),
    ],
)
def test_bad_rubrics_are_refused(kind, rubrics, problem):
    with pytest.raises(InputError, match=problem):
        judged({"type": kind, "rubrics": rubrics}, "unused")


def test_no_rubrics_are_refused():
    with pytest.raises(InputError, match="`rubrics` is empty"):
        judged({"type": "rubric", "rubrics": []}, "unused")


SUITE = """\
evalcases:
  - id: one
    expected_outcome: Explains it
    input_messages: [{role: user, content: Explain}]
    rubrics:
      - {id: a, description: Main point, weight: 4}
      - {id: b, description: Small point, weight: WEIGHT}
    evaluators:
      - {name: graded, type: llm_judge}
"""


def suite(weight=1, judge="marker"):
    reply = json.dumps(checks(a=True, b=False) | {"score": 1})
    targets = [
        {"name": "default", "provider": "mock", "judge_target": judge},
        {"name": "marker", "provider": "mock", "response": reply},
    ]
    write("targets.yaml", {"targets": targets})
    return write("suite.yaml", SUITE.replace("WEIGHT", str(weight)))


def test_a_missed_required_rubric_fails_the_case_beside_a_perfect_scorer(cli):
    (result,) = cli("run", suite()).results
    assert (result["verdict"], result["score"]) == ("fail", 0.9)


def test_a_bad_rubric_is_told_with_its_line(cli):
    done = cli("run", suite(weight=-1))
    assert (done.code, "suite.yaml:7:" in done.stderr) == (2, True)


def test_an_unknown_judge_target_is_refused(cli):
    done = cli("run", suite(judge="nosuch"))
    assert (done.code, "nosuch" in done.stderr) == (2, True)

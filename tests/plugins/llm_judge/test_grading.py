import json

import attrs
import pytest

import evalcore
from evalcore import Case, EvalWarning, Run, WorkError
from evalcore.testing import ScriptedJudge, score

CASE = Case(id="1", input="How many pumps?", criteria="Counts the pumps")
RUN = Run(answer="There are 34.", model="vendor/Agent-1")
GOOD = {"reasoning": "fine", "hits": ["counted"], "misses": [], "score": 1}
FIVE = (
    "task_completion", "data_retrieval_accuracy", "generalized_result_verification",
    "agent_sequence_correct", "clarity_and_justification",
)  # fmt: skip
SIX = dict.fromkeys(FIVE, True) | {"hallucinations": False}


def judged(reply, case=CASE, run=RUN, model="judge", **options):
    judge = ScriptedJudge(reply, model=model)
    return score({"type": "llm_judge", **options}, case, run, judge=judge), judge.requests


@pytest.mark.parametrize(
    ("reply", "verdict", "value"),
    [
        (GOOD, "pass", 1),
        ({"score": 0.6}, "borderline", 0.6),
        ({"score": " 0.9"}, "pass", 0.9),
        ({"score": 0.1 + 0.7}, "pass", 0.8),
        ('f() {x} so {"score":1}', "pass", 1),
        ('Result: {"reasoning":"has {x}","score":1}', "pass", 1),
        ('```json\n{"score": 1}\n```', "pass", 1),
        ('<think>{"score":1}</think>{"score":0}', "fail", 0),
        ('{"sco\u200bre": 0.5} No need to score: 1', "fail", 0.5),
    ],
)
def test_grades(reply, verdict, value):
    found, _ = judged(reply)
    assert (found.verdict, found.score) == (verdict, value)


@pytest.mark.parametrize(
    "reply",
    [
        *(f'{{"score": {bad}}}' for bad in ("85", "-0.1", "NaN", "1e999", "9" * 400, "true", "null", "[1]")),
        *(f'{{"score": "{bad}"}}' for bad in ("CI", "85", "nan", "1/10", "0.9 or 0.2", "")),
        "Yes, it passes.",
        "GRID: C",
        '{"reasoning": "fine"}',
        '{"score": 1, "reasoning": "The ans',
    ],
    ids=lambda reply: reply[:30],
)
def test_an_invalid_reply_is_an_error_that_keeps_the_reply(reply):
    found, requests = judged(reply)
    assert (found.verdict, found.score, found.details["reply"], len(requests)) == ("error", None, reply, 3)


def test_hits_and_misses_are_lists_of_at_most_four():
    found, _ = judged({"score": 0, "hits": [*"abc", "", *"de"], "misses": "wrong count"})
    assert (found.details, found.reason) == ({"hits": [*"abcd"], "misses": ["wrong count"]}, "wrong count")


@pytest.mark.parametrize("failure", ['{"score": NaN}', WorkError("HTTP 500")])
def test_a_failed_judge_stays_out_of_the_mean(failure):
    judge = ScriptedJudge(lambda messages: failure if "awkward" in messages[1].content else GOOD)
    summary = evalcore.run(
        cases=[attrs.evolve(CASE, id=name) for name in ("plain", "awkward")],
        runs=[Run(case_id=name, answer=name) for name in ("plain", "awkward")],
        scorers="llm_judge",
        judge=judge,
    )
    assert (summary.passed, summary.errors, summary.mean_score, summary.exit_code) == (1, 1, 1, 3)


@pytest.mark.parametrize(
    ("changes", "verdict", "value"),
    [
        ({}, "pass", 1),
        ({"task_completion": "Yes", "hallucinations": "false"}, "pass", 1),
        ({"hallucinations": True}, "fail", 0.8),
        ({"task_completion": False}, "fail", 0.8),
        ({"task_completion": False, "hallucinations": True}, "fail", 0.6),
        (dict.fromkeys(FIVE, False) | {"hallucinations": True}, "fail", 0),
        ({"hallucinations": None}, "error", None),
        ({"task_completion": "partly"}, "error", None),
    ],
)
def test_six_questions(changes, verdict, value):
    found, _ = judged(SIX | changes, preset="agent")
    assert (found.verdict, found.score) == (verdict, value)


def test_the_six_answers_are_the_details():
    found, _ = judged(SIX | {"suggestions": "Cite the table."}, preset="agent")
    assert (found.details, found.reason) == (SIX | {"suggestions": "Cite the table."}, "Cite the table.")


def test_self_judging_is_refused_before_any_call():
    found, requests = judged(GOOD, model="proxy/agent-1", self_judging="refuse")
    assert (found.verdict, requests) == ("error", [])
    assert "vendor/Agent-1" in found.reason
    assert judged(GOOD, self_judging="refuse")[0].verdict == "pass"


def test_self_judging_warns_by_default():
    with pytest.warns(EvalWarning, match="judges its own runs"):
        assert judged(GOOD, model="agent-1")[0].verdict == "pass"


@pytest.mark.parametrize("options", [{}, {"preset": "agent"}, {"prompt": "Is it {{ reference_answer }}?"}])
def test_nothing_to_judge_against_is_an_error(options):
    found, requests = judged(GOOD, Case(id="1", input="q", criteria=" "), **options)
    assert (found.verdict, requests) == ("error", [])
    assert "nothing to judge against" in found.reason


def test_a_prompt_or_an_expected_zero_is_something_to_judge_against():
    assert judged(GOOD, Case(id="1"), prompt="Is it polite?")[0].verdict == "pass"
    assert judged(GOOD, Case(id="1", expected=0))[0].verdict == "pass"


def test_an_empty_answer_fails_without_a_call():
    found, requests = judged(GOOD, run=Run())
    assert (found.verdict, found.score, requests) == ("fail", 0, [])


def test_model_is_ignored_with_a_warning():
    with pytest.warns(EvalWarning, match="ignores `model: other`"):
        found = score({"type": "llm_judge", "model": "other"}, CASE, RUN, judge=ScriptedJudge(GOOD))
    assert found.verdict == "pass"


def test_rubrics_override_the_prompt():
    reply = {"checks": [{"id": "rubric-1", "satisfied": True}, {"id": "unit", "satisfied": False}]}
    rubrics = ["Gives a number", {"id": "unit", "description": "Names pumps", "weight": 3, "required": False}]
    with pytest.warns(EvalWarning, match="ignores its `prompt`"):
        found, requests = judged(reply, rubrics=rubrics, prompt="Be harsh")
    assert (found.type, found.score, "missed_required" in found.details) == ("llm_judge", 0.25, False)
    assert "Be harsh" not in requests[0][1].content


@pytest.mark.parametrize("options", [{}, {"preset": "agent"}, {"rubrics": ["Counts"]}])
def test_schemas_are_portable_and_put_reasoning_first(options):
    class Recorder(ScriptedJudge):
        async def chat(self, messages, schema):
            schemas.append(schema)
            return await super().chat(messages, schema)

    schemas = []
    score({"type": "llm_judge", **options}, CASE, RUN, judge=Recorder("junk"))
    assert not any(word in json.dumps(schemas[0]) for word in ("minimum", "maximum", "maxItems", "anyOf"))
    verdict = schemas[0]["properties"].get("checks", {}).get("items", schemas[0])
    assert (verdict["required"], verdict["additionalProperties"]) == (list(verdict["properties"]), False)
    assert next(key for key in verdict["properties"] if key != "id") == "reasoning"

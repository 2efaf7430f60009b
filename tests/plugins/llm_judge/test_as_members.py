"""The judged scorers inside a composite."""

import pytest

from evalcore import Case, Message, Run, ToolCall
from evalcore.testing import ScriptedJudge, score
from invoking import write

CASE = Case(id="1", input="q", criteria="c")
RUN = Run(answer="a", messages=(Message(role="assistant", tool_calls=(ToolCall(tool="search"),)),))
RUBRIC = {"type": "rubric", "rubrics": ["Names the pivot"]}


def composed(members, *, met=True, grade=1, **options):
    judge = ScriptedJudge({"checks": [{"id": "rubric-1", "satisfied": met}], "score": grade})
    found = score({"type": "composite", "evaluators": members, **options}, CASE, RUN, judge=judge)
    return found, [request[1].content for request in judge.requests]


def test_members_keep_their_prompt_rubrics_and_trace():
    write("p.md", "From the file: {{ candidate_answer }} {{ output_messages }}")
    trajectory = {"type": "tool_trajectory", "mode": "any_order", "minimums": {"search": 1}}
    found, prompts = composed([{"type": "llm_judge", "prompt": "p.md"}, RUBRIC, trajectory])
    assert (found.verdict, found.score) == ("pass", 1)
    assert prompts[0].startswith("From the file: ")
    assert "search" in prompts[0]
    assert "Names the pivot" in prompts[1]


@pytest.mark.parametrize("kind", ["rubric", "llm_judge"])
def test_weights_count_and_a_missed_required_rubric_fails_the_whole(kind):
    found, _ = composed([{"type": "llm_judge", "weight": 9}, RUBRIC | {"type": kind}], met=False)
    assert (found.verdict, found.score) == ("fail", 0.9)


def test_the_mean_of_three_grades_reaches_the_pass_mark():
    members = [{"type": "llm_judge", "prompt": f"Give {grade} please"} for grade in (0.7, 0.8, 0.9)]
    judge = ScriptedJudge(lambda messages: {"score": float(messages[1].content.split()[1])})
    found = score({"type": "composite", "evaluators": members}, CASE, RUN, judge=judge)
    assert (found.verdict, found.score) == ("pass", 0.8)


def test_a_judge_aggregator_gets_its_file_and_the_checks():
    write("agg.md", "Weigh these: {{EVALUATOR_RESULTS_JSON}}")
    found, prompts = composed([RUBRIC], grade=0.7, aggregator={"type": "llm_judge", "prompt": "agg.md"})
    assert (found.verdict, prompts[1].startswith("Weigh these: ")) == ("borderline", True)
    assert "[rubric-1] Names the pivot" in prompts[1]


def test_an_invalid_grade_makes_the_whole_an_error():
    assert composed([{"type": "llm_judge"}, RUBRIC], grade=85)[0].verdict == "error"

"""Finding the answer in a reply."""

from pathlib import Path

import pytest


def replies():
    """Each `@VERDICT EXPECTED` line heads the replies that get that verdict. `⏎` is a line break."""
    for line in Path(__file__).with_name("replies.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("@"):
            verdict, expected = line[1:].split(" ", 1)
        else:
            yield expected, line.replace("⏎", "\n"), verdict


@pytest.mark.parametrize(("expected", "answer", "verdict"), list(replies()))
def test_reply(grade, expected, answer, verdict):
    score = grade(expected, answer)
    assert score.verdict == verdict, score.reason


@pytest.mark.parametrize(
    ("expected", "answer", "failure"),
    [
        (34, " ", "no_answer"),
        (34, "<think>34</think>", "no_answer"),
        (34, "Error: timeout after 34 seconds", "no_answer"),
        (34, "I don't know", "no_answer"),
        ("pump", "I don't know", "no_answer"),
        ({"a": 1}, "I don't know", "no_answer"),
        ({"a": 1}, "a is one", "unparsable"),
        ({"a": 1}, '{"a": 1', "unparsable"),
        ({"a": 1}, '{"a": 2, "a": 1}', "unparsable"),
        ([1, 2], "[1, 2, ...]", "unparsable"),
        (34, "34 or 35", "ambiguous"),
        (34, "not 34", "ambiguous"),
        (34, "more than 34", "ambiguous"),
        (5, "2 + 3 = 5", "ambiguous"),
        (5, "1/5", "ambiguous"),
        (34, "34 pumps, 12 fans", "ambiguous"),
        ("pump", "Answer: pump or fan", "ambiguous"),
        ({"a": 1}, 'either {"a": 2} or {"a": 1}', "ambiguous"),
        (34, "35", "mismatch"),
        (3, "3 million", "mismatch"),
        ("pump", "fan belt", "mismatch"),
        ({"a": 1}, "null", "mismatch"),
    ],
)
def test_failures_are_told_apart(grade, expected, answer, failure):
    score = grade(expected, answer)
    assert (score.verdict, score.details["failure"]) == ("fail", failure)


def test_the_questions_numbers_are_set_aside(grade):
    question = "How many faults did Chiller 6 log in 2020?"
    assert grade(34, "In 2020, Chiller 6 logged 34 faults.", question)
    assert grade(6, "Chiller 6 logged 6 faults.", question)
    assert not grade(6, "Chiller 6 logged 34 faults.", question)
    assert not grade(6, "Chiller 6 logged several.", question)


def test_the_expected_value_never_guides_the_search(grade):
    answer = 'First {"a": 1}, then {"a": 2}.'
    assert [grade({"a": n}, answer).details["extracted"] for n in (1, 2)] == ['{"a": 2}'] * 2


@pytest.mark.parametrize("expected", [{"a": 2}, 5, "yes"])
@pytest.mark.parametrize(
    "unit", ["[", "{", "Answer: (", "9", "<think>", "\\boxed{", "```\n", '{"a":1} ', "[/*", "~~a", "\u0301"]
)
def test_a_runaway_answer_fails(grade, expected, unit):
    score = grade(expected, unit * (30_000 // len(unit)), ignore_order=True)
    assert score.verdict == "fail"
    assert len(score.reason) < 300


def test_the_wording_around_thousands_of_numbers_is_not_checked(grade):
    assert grade(34, "34 pumps. " * 20)
    assert "thousands of numbers" in grade(34, "34 pumps. " * 2000).reason

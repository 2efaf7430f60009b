"""Leaves, metrics, reasons and options."""

from datetime import date

import pytest

from evalcore_static_json import StaticJson


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("14", "1.4e1", True),
        ("14.0", '"14"', True),
        ("0", "-0.0", True),
        (".5", "0.5", True),
        ("−5", "-5", True),
        ("1234", '"1,234"', True),
        ("0.3", "0.30000000000000004", True),
        ('"Café  au lait"', '"cafe\u0301 au lait"', True),
        ("[]", "()", True),
        ("{1, 2}", "[2, 1]", True),
        ("5", "−5", False),
        ("1", "true", False),
        ("0", "null", False),
        ('"007"', '"7"', False),
        ('"1.10"', '"1.1"', False),
        ("0.0000001", "0.0000004", False),
        ("9007199254740993", "9007199254740992", False),
        ('"on"', '"no"', False),
        ('"Chiller 6"', "6", False),
        ("[]", "{}", False),
        ('{"a": null}', "{}", False),
        ('{"a.b": 1}', '{"a": {"b": 1}}', False),
    ],
)
def test_leaves(grade, one, other, same):
    for expected, answer in ((one, other), (other, one)):
        score = grade(f'{{"v": {expected}}}', f'{{"v": {answer}}}')
        assert bool(score) == same
        assert (score.details["partial_similarity_score"] == 1) == same


def test_metrics_rows_and_reason(grade):
    score = grade({"b": 100, "a": [{"n": 1}], "c": "x", "d": 4}, '{"a": [{"n": 1}], "b": 103, "e": true}')
    assert score.score == 0.286
    assert score.reason == "answer.b: expected 100, got 103; missing answer.c, answer.d; extra answer.e"
    details = score.details
    assert (details["precision"], details["recall"], details["matched_keys"]) == (1 / 3, 1 / 4, 2)
    assert details["partial_similarity_score"] == pytest.approx(1.7 / 4)
    assert [tuple(row.values()) for row in details["details"]] == [
        ("answer.a[0].n", "1", "1", True, "exact", 1),
        ("answer.b", "100", "103", False, "partial (0.70)", 0.7),
        ("answer.c", "x", "MISSING", False, "missing", 0),
        ("answer.d", "4", "MISSING", False, "missing", 0),
        ("answer.e", "NOT_IN_GOLD", "true", False, "extra", 0),
    ]


@pytest.mark.parametrize("expected", [None, "", " \n", "\ufeff"])
def test_no_expected_answer_is_an_error(grade, expected):
    assert grade(expected, "5").verdict == "error"


@pytest.mark.parametrize(
    ("expected", "answer"),
    [
        (0, "0"),
        (False, "false"),
        ([], "[]"),
        ("\ufeff```json\n{'a': 1}\n```", '{"a": 1}'),
        ({1: date(2024, 3, 1)}, '{"1": "2024-03-01"}'),
        ({"x": float("nan")}, '{"x": NaN}'),
        ({3, 1}, "[3, 1]"),
    ],
)
def test_forms_of_the_expected_answer(grade, expected, answer):
    assert grade(expected, answer)


@pytest.mark.parametrize(
    ("options", "expected", "forgiven", "wrong"),
    [
        ({"tolerance": 0.01}, -100, "-101", "-101.1"),
        ({"tolerance": 0.01}, '{"t": 100}', '{"t": "100.5"}', '{"t": true}'),
        ({"abs_tolerance": 0.1}, 0.3, "It is 0.4 bar.", "0.41"),
        ({"ignore_order": True}, ["a", "a", "b"], '["b", "a", "a"]', '["a", "b", "b"]'),
        ({"ignore_order": True}, [[1, 2], [3]], "[[3], [2, 1]]", "[[1], [2, 3]]"),
        ({"ignore_order": True, "abs_tolerance": 1}, [2, 1], "[2, 3]", "[3, 3]"),
        ({"ignore_key_case": True}, {"a": {"b": 1}}, '{"A": {"B": 1}}', '{"a": {"b": 1, "B": 2}}'),
        ({"ignore": "at"}, {"n": 1, "at": [5]}, '{"n": 1}', '{"n": 1, "ate": 5}'),
        ({"ignore": ["answer[*].id"]}, [{"id": 1, "n": 2}], '[{"id": 9, "n": 2}]', '[{"id": 1, "n": 3}]'),
        (
            {"ignore": ["*.id"], "ignore_order": True},
            [{"id": 1, "n": 2}, 3],
            '[3, {"n": 2}]',
            '[3, {"n": 3}]',
        ),
        ({"allow_extra_keys": True}, {"a": [1]}, '{"a": [1], "b": 2}', '{"a": [1, 2]}'),
        ({"allow_extra_keys": True}, {"a": {"b": 1}}, '{"a": {"b": 1, "c": 2}}', '{"a": {"c": 2}}'),
    ],
)
def test_an_option_forgives_only_its_own_difference(grade, options, expected, forgiven, wrong):
    assert not grade(expected, forgiven)
    assert grade(expected, forgiven, **options).score == 1
    assert grade(expected, wrong, **options).verdict == "fail"


def test_case_sensitive(grade):
    assert grade("Open", "Answer: Open", case_sensitive=True)
    assert grade("Open", "open", case_sensitive=True).reason == "answer: expected Open, got open"


def test_ignoring_everything_is_an_error(grade):
    assert grade({"a": 1}, '{"a": 2}', ignore="*").verdict == "error"


def test_the_depth_limit_names_its_option(grade):
    assert "max_depth" in grade([1], "[[[1]]]", max_depth=2).reason


@pytest.mark.parametrize("option", ["tolerance", "abs_tolerance", "max_depth"])
def test_a_negative_option_is_refused(option):
    with pytest.raises(ValueError, match=option):
        StaticJson(**{option: -1})


def test_long_lists_are_paired(grade):
    expected = [{"id": n, "t": n + 0.5} for n in range(500)]
    answer = str([{"id": n, "t": n + 0.51} for n in reversed(range(500))])
    assert grade(expected, answer, ignore_order=True).score == 0.5
    assert grade(expected, answer, ignore_order=True, abs_tolerance=0.02)


def test_lists_of_long_lists_are_paired(grade):
    expected = [[100 * row + n for n in range(30)] for row in range(30)]
    answer = str([[-1, *row[1:]] for row in reversed(expected)])
    assert grade(expected, answer, ignore_order=True).details["exact_value_matches"] == 30 * 29


def test_long_integers_stay_apart_in_a_set(grade):
    members = [10**30 + n for n in range(300)]
    assert grade(members, "{" + ", ".join(map(str, reversed(members))) + "}")

"""The pairing and the subsequence, against brute force."""

from itertools import combinations, permutations

from hypothesis import given, settings
from hypothesis import strategies as st

import evalcore

CALLS = 5
# Each step is the set of calls that meet it, so that any relation between the two can come up.
RELATIONS = st.lists(st.frozensets(st.integers(0, CALLS - 1)), max_size=5)


def paired(mode, relation):
    calls = [
        {"tool": "f", "input": {f"s{n}": True for n, fits in enumerate(relation) if call in fits}}
        for call in range(CALLS)
    ]
    expected = [{"tool": "f", "args": {f"s{n}": True}} for n in range(len(relation))]
    options = {"mode": mode, "expected": expected}
    score = evalcore.score("tool_trajectory", tool_calls=calls, options=options)
    pairs = [(n, step["call"]) for n, step in enumerate(score.details["steps"]) if step["met"]]
    assert all(call in relation[n] for n, call in pairs)
    assert score.score == (len(pairs) / len(relation) if relation else 1)
    return [call for _, call in pairs]


def best(relation, choose_calls):
    return max(
        size
        for size in range(len(relation) + 1)
        for steps in combinations(relation, size)
        for calls in choose_calls(range(CALLS), size)
        if all(call in fits for fits, call in zip(steps, calls, strict=True))
    )


@settings(max_examples=300)
@given(RELATIONS)
def test_any_order_pairs_as_many_as_brute_force(relation):
    calls = paired("any_order", relation)
    assert len(calls) == len(set(calls)) == best(relation, permutations)


@settings(max_examples=300)
@given(RELATIONS)
def test_in_order_finds_as_long_a_subsequence_as_brute_force(relation):
    calls = paired("in_order", relation)
    assert calls == sorted(set(calls))
    assert len(calls) == best(relation, combinations)


def test_a_chain_of_thousands_of_steps_gives_way_without_recursion():
    size = 2000
    calls = [{"tool": "f", "input": {f"k{n}": 1, f"k{n - 1}": 1}} for n in range(size)]
    expected = [{"tool": "f", "args": {f"k{n}": 1}} for n in [*range(size - 1), -1]]
    options = {"mode": "any_order", "expected": expected}
    score = evalcore.score("tool_trajectory", tool_calls=calls, options=options)
    assert [step["call"] for step in score.details["steps"]] == [*range(1, size), 0]


def test_thousands_of_repeats_in_order():
    options = {"mode": "in_order", "expected": ["a", "b"] * 1000}
    score = evalcore.score("tool_trajectory", tool_calls=["b", "a"] * 1000, options=options)
    assert score.score == 1999 / 2000

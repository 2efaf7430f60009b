"""What holds for any value, syntax and wrapping."""

import json
from itertools import permutations

from hypothesis import given, settings
from hypothesis import strategies as st

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=120)

PIECES = [*"{}[]()\"'“”,:.-+$*_#\\/\n 019e", "```", "~~", "<think>", "</think>", "Answer: ", "<answer>"]
PIECES += ["\\boxed{", " or ", "not ", "null", "million", "×10^", "\ud800", "²", "٣", "wait,", "\ufffc"]
noise = st.lists(st.sampled_from(PIECES), max_size=12).map("".join)
words = st.text(max_size=6) | noise
numbers = st.integers() | st.floats(allow_nan=False, allow_infinity=False)


def containers(children):
    return st.lists(children, max_size=3) | st.dictionaries(words, children, max_size=3)


structures = containers(st.recursive(st.none() | st.booleans() | numbers | words, containers, max_leaves=6))


def loose(value):
    """Trailing commas, comments, bare keys and curly quotes, all at once."""
    if isinstance(value, dict):
        keys = {
            key: key if key.isascii() and key.isalpha() and key.islower() else loose(key) for key in value
        }
        return "{ // members\n" + "".join(f"{keys[k]}: {loose(v)}, " for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + "".join(f"{loose(item)}, /* item */ " for item in value) + "]"
    return f"“{json.dumps(value)[1:-1]}”" if isinstance(value, str) else repr(value)


syntaxes = st.sampled_from(
    [json.dumps, repr, loose, lambda value: json.dumps(value, indent=2, ensure_ascii=False)]
)
wrappings = st.sampled_from(
    [
        "%s",
        "```json\n%s\n```",
        "Here you go: %s. Hope that helps!",
        "Sure.\n```\n%s\n```\nAnything else?",
        "<think>Perhaps [0] or 7?</think>\n%s",
        "Draft: [0, 7]\n**Final Answer:** %s",
        "<answer>%s</answer>",
    ]
)


def with_one_leaf_changed(value, draw):
    if isinstance(value, (dict, list)) and value:
        place = draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
        changed = value.copy()
        changed[place] = with_one_leaf_changed(value[place], draw)
        return changed
    if isinstance(value, str):
        return value + "x"
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + 1
    return -value if value else 1


@seeded
@given(structures | numbers, syntaxes, wrappings)
def test_a_value_matches_itself(grade, value, write, wrapping):
    score = grade(value, wrapping % write(value))
    assert score, score.reason
    assert grade(write(value), json.dumps(value))


@seeded
@given(structures | numbers, syntaxes, wrappings, st.booleans(), st.data())
def test_a_changed_leaf_never_passes(grade, value, write, wrapping, ignore_order, data):
    answer = wrapping % write(with_one_leaf_changed(value, data.draw))
    assert grade(value, answer, ignore_order=ignore_order).verdict == "fail"


@seeded
@given(noise | st.text(), noise)
def test_no_text_raises(grade, answer, text):
    for expected in ({"a": 1}, [1], 1, "yes", "One. Two."):
        assert 0 <= grade(expected, answer, text).score <= 1
    assert grade(text, answer).reason


records = st.lists(st.fixed_dictionaries(dict.fromkeys("abc", st.integers(0, 2))), min_size=4, max_size=4)


@seeded
@given(records, records)
def test_ignore_order_finds_the_best_total(grade, expected, answer):
    best = max(
        sum(ours[key] == theirs[key] for ours, theirs in zip(expected, order, strict=True) for key in ours)
        for order in permutations(answer)
    )
    assert grade(expected, json.dumps(answer), ignore_order=True).details["exact_value_matches"] == best

"""The scorer and its options."""

from collections.abc import Iterable
from math import inf
from typing import Any

import attrs
from attrs.validators import ge, lt

from evalcore import Case, Run, Score
from evalcore_static_json._compare import Comparison
from evalcore_static_json._metrics import differences, metrics
from evalcore_static_json._read import read_answer, read_expected
from evalcore_static_json._values import NOTHING, Failure, Unreadable, clip

_EXTRACTED_CHARACTERS = 2000


def _as_paths(paths: str | Iterable[str]) -> tuple[str, ...]:
    return (paths,) if isinstance(paths, str) else tuple(paths)


def _text_failure(gold: Any, text: str) -> Failure:
    """Why a text that differs from the expected one fails. Only the report depends on this."""
    from evalcore_static_json._refusals import is_refusal

    if is_refusal(text[:200]):
        return "no_answer"
    return "ambiguous" if " or " in text and " or " not in str(gold) else "mismatch"


@attrs.frozen(kw_only=True)
class StaticJson:
    """Compare a structured, numeric or short answer with the expected one.

    The answer is found in whatever prose or Markdown surrounds it. The score is F1 over the leaves,
    and only a full match passes.

    tolerance: how far a number may be off, as a share of the expected one (0.01 is 1%).
    abs_tolerance: how far a number may be off, in its own units. The wider of the two applies.
    ignore_order: pair list items for the best total instead of by position.
    ignore_key_case: take `Repair` for the key `repair`.
    ignore: paths to leave out, with all below them. `*` is any text: `answer[*].id`, `*.timestamp`.
    allow_extra_keys: drop object keys that are not expected. Extra list items still count.
    case_sensitive: tell `Open` from `open` in values.
    max_depth: the most levels of nesting that are read.
    """

    tolerance: float = attrs.field(default=0.0, validator=[ge(0), lt(inf)])
    abs_tolerance: float = attrs.field(default=0.0, validator=[ge(0), lt(inf)])
    ignore_order: bool = False
    ignore_key_case: bool = False
    ignore: tuple[str, ...] = attrs.field(default=(), converter=_as_paths)
    allow_extra_keys: bool = False
    case_sensitive: bool = False
    max_depth: int = attrs.field(default=200, validator=ge(1))

    def score(self, case: Case, run: Run) -> Score:
        try:
            gold, shape = read_expected(case.expected, self.max_depth)
        except Unreadable as problem:
            return Score.error(f"the expected answer cannot be read: {problem}")
        if gold is NOTHING:
            return Score.error("the case has no expected answer; give it `expected`, or use another scorer")
        try:
            if type(gold) is str and run.answer == case.expected:
                model, source = gold, gold  # expected text may itself look like a label or a refusal
            else:
                model, source = read_answer(run.answer, shape, case.input or run.input, self.max_depth)
        except Unreadable as problem:
            details = metrics(Comparison(self, gold, NOTHING), problem.failure, None)
            return Score(verdict="fail", score=0.0, reason=str(problem), details=details)
        try:
            return self._grade(gold, model, clip(source, _EXTRACTED_CHARACTERS))
        except RecursionError:
            return Score.error("lists are nested too deeply to pair their items; turn off ignore_order")

    def _grade(self, gold: Any, model: Any, extracted: str) -> Score:
        found = Comparison(self, gold, model)
        if not found.matches:
            failure = _text_failure(gold, model) if type(model) is str and " " in model else "mismatch"
            details = metrics(found, failure, extracted)
            reason = differences(found, gold, model)
            return Score(verdict="fail", score=round(details["f1"], 3), reason=reason, details=details)
        if not found.shared:
            return Score.error("`ignore` leaves nothing of the expected answer to compare; narrow its paths")
        details = metrics(found, None, extracted)
        return Score(verdict="pass", score=1.0, reason="matches the expected answer", details=details)

"""The records that flow from loaders, through scorers, to reporters."""

from collections.abc import Iterable, Mapping
from math import fsum
from pathlib import Path
from typing import Any, Literal, TypeVar

import attrs

T = TypeVar("T")
Verdict = Literal["pass", "borderline", "fail", "error"]

PASS_SCORE = 0.8
BORDERLINE_SCORE = 0.6
SEVERITY: Mapping[Verdict, int] = {"pass": 0, "borderline": 1, "fail": 2, "error": 3}

# Records made once per run say `slots=False`: they are built and pickled twice as fast that way.


@attrs.frozen(kw_only=True, slots=False)
class ToolCall:
    """One call of a tool. `agent` names the sub-agent that made it; `error` is set if it failed."""

    tool: str
    input: Any = None
    output: Any = None
    error: str | None = None
    id: str | None = None
    agent: str | None = None
    timestamp: str | None = None
    duration_ms: float | None = None


@attrs.frozen(kw_only=True, slots=False)
class Message:
    """One turn of a conversation, by `system`, `user`, `assistant` or `tool`."""

    role: str
    content: str | None = None
    tool_calls: tuple[ToolCall, ...] = ()
    name: str | None = None
    timestamp: str | None = None
    metadata: Mapping[str, Any] | None = None


@attrs.frozen(kw_only=True, slots=False)
class Usage:
    """What a run used. None means unknown, never zero. `input_tokens` includes `cached_tokens`."""

    input_tokens: int | None = None
    output_tokens: int | None = None
    cached_tokens: int | None = None
    turns: int | None = None
    duration_ms: float | None = None
    cost_usd: float | None = None


@attrs.frozen(slots=False)
class Spec:
    """A scorer or target as a user asked for it: its type, its options and where that was written.

    `lines` maps an option's path (`mode`, `evaluators[0].weight`) to its line, for error messages.
    With `lenient`, an unknown option that resembles no real one is a warning instead of an error.
    """

    type: str
    options: Mapping[str, Any] = attrs.field(factory=dict, repr=False)
    name: str | None = attrs.field(default=None, kw_only=True)
    weight: float | None = attrs.field(default=None, kw_only=True)
    path: Path | None = attrs.field(default=None, kw_only=True, eq=False)
    line: int | None = attrs.field(default=None, kw_only=True, eq=False)
    lines: Mapping[str, int] = attrs.field(factory=dict, kw_only=True, eq=False, repr=False)
    lenient: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen(kw_only=True)
class Suite:
    """What the cases of one file share.

    `roots` are the folders in which relative paths are looked for, nearest first. `env` holds
    variables that the real environment may override. `targets` are defined for these cases only.
    """

    name: str = ""
    roots: tuple[Path, ...] = ()
    targets: Mapping[str, Spec] = attrs.field(factory=dict)
    env: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    scorer_default: str | None = None


@attrs.frozen(kw_only=True, slots=False)
class Case:
    """What is asked and what is right.

    `input` is the whole question as text. `messages` is the same as a conversation, where it is
    more than one user turn. `files` and `guidelines` are attachments, and `target` names the live
    agent to launch when no runs are given. `expected` is None when there is no expected answer.
    """

    id: str
    input: str = ""
    expected: Any = None
    criteria: str = ""
    scorers: tuple[Spec, ...] = ()
    tags: tuple[str, ...] = ()
    metadata: Mapping[str, Any] = attrs.field(factory=dict)
    messages: tuple[Message, ...] = ()
    files: tuple[Path, ...] = ()
    guidelines: tuple[Path, ...] = ()
    target: str | None = None
    suite: Suite | None = attrs.field(default=None, repr=False)
    path: Path | None = None
    line: int | None = None

    @property
    def written_id(self) -> str:
        """The id in the case's file. Where suites share one, each case's `id` is `SUITE/ID`."""
        return str(self.metadata.get("written_id", self.id))


@attrs.frozen(kw_only=True, slots=False)
class Run:
    """One attempt by one agent.

    `messages` is None when there is no trace, which differs from a trace without calls. A run with
    an `error` (unreadable, crashed, timed out) is not scored. `warnings` say what was amiss in one
    that is, such as a log cut short. Pairing fills in a missing `case_id`, `run_id` and `trial`.
    """

    answer: str = ""
    case_id: str | None = None
    run_id: str | None = None
    trial: int | None = None
    runner: str | None = None
    model: str | None = None
    input: str = ""
    messages: tuple[Message, ...] | None = None
    usage: Usage | None = None
    error: str | None = None
    warnings: tuple[str, ...] = ()
    metadata: Mapping[str, Any] = attrs.field(factory=dict)
    path: Path | None = None
    line: int | None = None

    @property
    def tool_calls(self) -> tuple[ToolCall, ...] | None:
        """Every call in order, or None without a trace."""
        if self.messages is None:
            return None
        return tuple(call for message in self.messages for call in message.tool_calls)


@attrs.frozen(kw_only=True, slots=False, repr=False)
class Score:
    """One scorer's finding. `score` runs from 0 to 1, and is None on error.

    `details` is any JSON-like data. The pipeline fills in `name`, `type` and `weight`.
    """

    name: str = ""
    type: str = ""
    weight: float = 1.0
    verdict: Verdict
    score: float | None
    reason: str = ""
    details: Mapping[str, Any] = attrs.field(factory=dict)

    @classmethod
    def check(cls, passed: bool, reason: str = "", details: Mapping[str, Any] | None = None) -> "Score":
        """A yes-or-no finding: pass with 1, or fail with 0."""
        verdict: Verdict = "pass" if passed else "fail"
        return cls(verdict=verdict, score=1.0 if passed else 0.0, reason=reason, details=details or {})

    @classmethod
    def graded(cls, score: float, reason: str = "", details: Mapping[str, Any] | None = None) -> "Score":
        """A finding on a scale: pass from 0.8, borderline from 0.6, else fail."""
        score = round(score, 12)  # so that 0.1 + 0.7 reaches 0.8
        verdict: Verdict = (
            "pass" if score >= PASS_SCORE else "borderline" if score >= BORDERLINE_SCORE else "fail"
        )
        return cls(verdict=verdict, score=score, reason=reason, details=details or {})

    @classmethod
    def error(cls, reason: str, details: Mapping[str, Any] | None = None) -> "Score":
        """No finding: the scorer could not do its work. This is never counted as a wrong answer."""
        return cls(verdict="error", score=None, reason=reason, details=details or {})

    def __bool__(self) -> bool:
        """True for a pass, so that `assert evalcore.score(...)` means what it says."""
        return self.verdict == "pass"

    def __repr__(self) -> str:
        # The reason comes early, since pytest shows only the start of a long line.
        return (
            f"Score(verdict={self.verdict!r}, reason={self.reason!r}, score={self.score}, name={self.name!r})"
        )


@attrs.frozen(kw_only=True)
class JudgeUsage:
    """What judging cost, apart from what the agent used."""

    models: tuple[str, ...] = ()
    calls: int = 0
    cache_hits: int = 0
    input_tokens: int = 0
    output_tokens: int = 0


@attrs.frozen(kw_only=True, slots=False)
class Result:
    """A case, a run and their scores.

    `score` is the weighted mean of the scores and `verdict` the worst of theirs. A scorer of
    weight 0 counts in neither.
    """

    case: Case
    run: Run
    scores: tuple[Score, ...]
    verdict: Verdict
    score: float | None
    error: str | None = None
    judge: JudgeUsage | None = None

    @property
    def reason(self) -> str:
        """Why the result has its verdict: the error, or the reasons of the scores that decided it."""
        if self.error is not None:
            return self.error
        deciding = [s for s in self.scores if s.weight and (s.verdict != "pass" or self.verdict == "pass")]
        if len(self.scores) == 1:
            return "".join(score.reason for score in deciding)
        return "; ".join(f"{score.name}: {score.reason or score.verdict}" for score in deciding)


def changed(record: T, **changes: Any) -> T:
    """`attrs.evolve` for a record without slots, at a tenth of the cost."""
    copy = object.__new__(type(record))
    copy.__dict__.update(record.__dict__, **changes)
    return copy


def combine(case: Case, run: Run, scores: Iterable[Score], judge: JudgeUsage | None = None) -> Result:
    scores = tuple(scores)
    counted = [score for score in scores if score.weight]
    errors = [score for score in counted if score.score is None]
    if run.error is not None or errors:
        error = run.error or "; ".join(f"{score.name}: {score.reason}" for score in errors)
        return Result(
            case=case, run=run, scores=scores, verdict="error", score=None, error=error, judge=judge
        )
    if len(counted) == 1:
        verdict, mean = counted[0].verdict, counted[0].score
    else:
        verdict = max((score.verdict for score in counted), key=SEVERITY.__getitem__)
        total = fsum(score.weight * (score.score or 0) for score in counted)
        mean = round(total / fsum(score.weight for score in counted), 12)
    return Result(case=case, run=run, scores=scores, verdict=verdict, score=mean, judge=judge)

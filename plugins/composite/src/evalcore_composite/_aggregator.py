"""The three ways in which members' results become one."""

import json
from collections.abc import Mapping, Sequence
from math import fsum
from pathlib import Path

import attrs

from evalcore import Context, Judge, Score, warn
from evalcore.support import one_line, parse_json, run_command
from evalcore_composite._judging import ask, read_prompt
from evalcore_composite._results import for_script, listed, read_finding

_OPTIONS = {
    "weighted_average": ("weights",),
    "code_judge": ("path", "cwd", "timeout_seconds"),
    "llm_judge": ("prompt",),
}
_SCRIPT = "the aggregator's script"


@attrs.frozen
class _Unjudged:
    """Any `type` but llm_judge.

    A `Judge` field makes the user supply a judge. It is therefore in `_Judged`, which is tried
    only when this class refuses, so that no other aggregator, and no typo, asks for one.
    """

    name: str = attrs.field(
        validator=attrs.validators.not_(attrs.validators.in_(["llm_judge"])), metadata={"shorthand": True}
    )


@attrs.frozen
class _Judged:
    name: str = attrs.field(metadata={"shorthand": True})
    judge: Judge


@attrs.frozen(kw_only=True)
class Aggregator:
    type: _Unjudged | _Judged = attrs.field(
        default=_Unjudged("weighted_average"), metadata={"shorthand": True}
    )
    weights: Mapping[str, float] | None = None
    path: str | tuple[str, ...] | None = attrs.field(
        default=None, metadata={"aliases": ("script", "command")}
    )
    cwd: Path | None = None
    timeout_seconds: float | None = attrs.field(default=None, metadata={"aliases": ("timeout",)})
    prompt: str | None = None
    context: Context = attrs.field(factory=Context)
    _template: str = attrs.field(init=False, repr=False)

    def __attrs_post_init__(self) -> None:
        kind = self.type.name
        if kind not in _OPTIONS:
            raise ValueError(f"the `type` {kind!r} is not known. Choose from: {', '.join(_OPTIONS)}.")
        for owner, options in _OPTIONS.items():
            for option in options:
                if owner != kind and getattr(self, option) is not None:
                    raise ValueError(f"`{option}` does nothing in {kind}. Remove it, or set `type: {owner}`.")
        for name, weight in (self.weights or {}).items():
            if weight < 0:
                raise ValueError(f"`weights` must be numbers from 0, but {name!r} has {weight:g}.")
        if kind == "code_judge":
            self._check_script()
        object.__setattr__(self, "_template", read_prompt(self.prompt, self.context))

    def _check_script(self) -> None:
        if not "".join(self.path or "").strip():
            raise ValueError("`path` is missing. Give a command, such as `python combine.py`.")
        if self.timeout_seconds is not None and self.timeout_seconds <= 0:
            raise ValueError("`timeout_seconds` must be above 0.")
        if self.cwd and not self.cwd.is_dir():
            problem = f"`cwd` must be a folder, and there is none at {self.cwd}."
            if self.context.checking:
                warn(problem)
            else:
                raise ValueError(problem)

    @property
    def averages(self) -> bool:
        return self.type.name == "weighted_average"

    async def combine(self, scores: Sequence[Score]) -> Score:
        """Raises WorkError if the script or the judge fails."""
        if isinstance(self.type, _Judged):
            return await ask(self.type.judge, self._template, scores)
        if self.path is not None:
            return await self._run(self.path, scores)
        return _average(scores)

    async def _run(self, command: str | tuple[str, ...], scores: Sequence[Score]) -> Score:
        finished = await run_command(
            command,
            stdin=json.dumps({"results": for_script(scores)}).encode(),
            stdout_mb=self.context.limits.record_mb,
            cwd=self.cwd or self.context.folder,
            env=self.context.env,
            timeout=self.context.timeout(self.timeout_seconds),
        )
        ending = finished.failure(_SCRIPT)
        if finished.code != 0:
            raise ending
        printed = finished.stdout.decode("utf-8-sig", errors="replace")
        try:
            reply = parse_json(printed)
        except ValueError:
            reply = None
        try:
            return read_finding(reply, scores)
        except ValueError as problem:
            shown = one_line(printed, 400) or "(nothing)"
            return Score.error(
                f"{_SCRIPT} gave no valid result: {problem}. It printed: {shown}", ending.details
            )


def _average(scores: Sequence[Score]) -> Score:
    heaviest = max(score.weight for score in scores)  # weights may be too large to add up
    shares = [score.weight / heaviest for score in scores]
    total = fsum(share * (score.score or 0) for share, score in zip(shares, scores, strict=True))
    details = {
        key: [f"[{score.name}] {text}" for score in scores for text in listed(score.details, key)]
        for key in ("hits", "misses")
    }
    return Score.graded(total / fsum(shares), "; ".join(map(_in_words, scores)), details)


def _in_words(score: Score) -> str:
    why = f" ({score.reason})" if score.reason and score.verdict != "pass" else ""
    return f"{score.name} {score.score:.3g}{why}"

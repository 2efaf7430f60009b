"""The three ways in which members' results become one."""

import json
from collections.abc import Mapping, Sequence
from math import fsum
from pathlib import Path
from typing import Literal

import attrs

from evalcore import Context, Judge, Score
from evalcore.support import one_line, parse_json, run_command
from evalcore_composite._judging import DEFAULT_PROMPT, ask
from evalcore_composite._results import for_script, listed, read_finding

_SCRIPT = "the aggregator's script"


@attrs.frozen(kw_only=True)
class Average:
    type: Literal["weighted_average"] = "weighted_average"
    weights: Mapping[str, float] = attrs.field(factory=dict)

    def __attrs_post_init__(self) -> None:
        for name, weight in self.weights.items():
            if weight < 0:
                raise ValueError(f"`weights` must be numbers from 0, but {name!r} has {weight:g}.")

    async def combine(self, scores: Sequence[Score]) -> Score:
        return _average(scores)


@attrs.frozen(kw_only=True)
class Judged:
    type: Literal["llm_judge"]
    prompt: str | None = None
    judge: Judge
    context: Context
    _template: str = attrs.field(init=False, repr=False)

    def __attrs_post_init__(self) -> None:
        template = DEFAULT_PROMPT if self.prompt is None else self.context.text_or_file(self.prompt, "prompt")
        object.__setattr__(self, "_template", template)

    async def combine(self, scores: Sequence[Score]) -> Score:
        return await ask(self.judge, self._template, scores)


@attrs.frozen(kw_only=True)
class Script:
    type: Literal["code_judge"]
    path: str | tuple[str, ...] = attrs.field(default="", metadata={"aliases": ("script", "command")})
    cwd: Path | None = None
    timeout_seconds: float | None = attrs.field(default=None, metadata={"aliases": ("timeout",)})
    context: Context

    def __attrs_post_init__(self) -> None:
        if not "".join(self.path).strip():
            raise ValueError("`path` is missing. Give a command, such as `python combine.py`.")
        if self.timeout_seconds is not None and self.timeout_seconds <= 0:
            raise ValueError("`timeout_seconds` must be above 0.")
        self.context.require_folder(self.cwd, "cwd")

    async def combine(self, scores: Sequence[Score]) -> Score:
        finished = await run_command(
            self.path,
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

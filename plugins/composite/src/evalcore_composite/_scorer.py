"""Running the members of a composite, and the rules that hold whatever aggregates them."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from typing import Any

import attrs

from evalcore import BoundScorer, Case, Run, Score, WorkError
from evalcore_composite._aggregator import Average, Judged, Script
from evalcore_composite._results import listed

_MEMBER_KEYS = ("name", "type", "weight", "verdict", "score", "reason", "details")


@attrs.frozen(kw_only=True)
class Composite:
    """Combine several scorers into one score.

    evaluators: the members, each written like any scorer. They run at once and may be composites.
    aggregator: how their results become one. Its `type` is one of
        weighted_average (the default): `weights` maps names to weights; others keep their own.
        code_judge: `path` is a command that reads {"results": {NAME: ...}} on stdin and prints
            {"score", "verdict", "hits", "misses", "reasoning"}. Takes `cwd` and `timeout_seconds`.
        llm_judge: the judge decides. `prompt` is text or a file, with {{EVALUATOR_RESULTS_JSON}}.

    A member's error makes the whole an error, and a required rubric that a member missed fails it.
    """

    evaluators: tuple[BoundScorer, ...] = attrs.field(metadata={"aliases": ("scorers", "members")})
    aggregator: Average | Script | Judged = attrs.field(factory=Average)
    _members: tuple[BoundScorer, ...] = attrs.field(init=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if not self.evaluators:
            raise ValueError("`evaluators` is empty. List the scorers to combine.")
        weights = self.aggregator.weights if isinstance(self.aggregator, Average) else {}
        names = Counter(member.name for member in self.evaluators)
        for name in weights:
            if names[name] != 1:
                fix = "Give each its own `name`." if names[name] else f"They are: {', '.join(names)}."
                how_many = "more than one" if names[name] else "none"
                raise ValueError(
                    f"`aggregator.weights` has {name!r}, which is {how_many} of the members. {fix}"
                )
        members = tuple(
            attrs.evolve(member, name=name, weight=weights.get(member.name, member.weight))
            for member, name in zip(self.evaluators, _distinct_names(self.evaluators), strict=True)
        )
        if isinstance(self.aggregator, Average) and not any(member.weight for member in members):
            where = "aggregator.weights" if weights else "evaluators"
            raise ValueError(f"`{where}` leaves every member at weight 0, so nothing decides. Raise one.")
        object.__setattr__(self, "_members", members)

    async def score(self, case: Case, run: Run) -> Score:
        scores = await _score_all(self._members, case, run)
        members = {"members": [{key: getattr(score, key) for key in _MEMBER_KEYS} for score in scores]}
        # In an average, weight 0 only informs. A script or a judge may act on any member.
        counted = [score for score in scores if score.weight or not isinstance(self.aggregator, Average)]
        if errors := [f"{score.name}: {score.reason}" for score in counted if score.verdict == "error"]:
            return Score.error("; ".join(errors), members)
        try:
            found = await self.aggregator.combine(counted)
        except WorkError as error:
            return Score.error(str(error), {**error.details, **members})
        return _with_required(attrs.evolve(found, details={**found.details, **members}), counted)


async def _score_all(members: Sequence[BoundScorer], case: Case, run: Run) -> list[Score]:
    """Not a TaskGroup, which would wrap a StopRun in a group that the pipeline does not know."""
    tasks = [asyncio.create_task(member.score(case, run)) for member in members]
    try:
        await asyncio.wait(tasks, return_when=asyncio.FIRST_EXCEPTION)
        for task in tasks:
            if task.done() and (stop := task.exception()):
                raise stop
        return [task.result() for task in tasks]
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)  # so that their scripts have ended


def _with_required(found: Score, scores: Sequence[Score]) -> Score:
    missed = {score.name: ids for score in scores if (ids := listed(score.details, "missed_required"))}
    if not missed:
        return found
    causes = [f"{name} missed a required rubric ({', '.join(ids)})" for name, ids in missed.items()]
    passed_up: dict[str, Any] = {"missed_required": [one for ids in missed.values() for one in ids]}
    return attrs.evolve(
        found,
        verdict="fail",
        reason="; ".join([*causes, found.reason]),
        details={**found.details, **passed_up},
    )


def _distinct_names(members: Sequence[BoundScorer]) -> list[str]:
    """A repeated name gets a number, since results are looked up by name."""
    taken = {member.name for member in members}
    repeats: Counter[str] = Counter()
    names = []
    for member in members:
        name = member.name
        repeats[member.name] += 1
        while repeats[member.name] > 1 and (name := f"{member.name}-{repeats[member.name]}") in taken:
            repeats[member.name] += 1
        names.append(name)
    return names

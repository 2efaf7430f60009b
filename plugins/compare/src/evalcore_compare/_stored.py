"""A stored run, cut down to what a comparison needs of each agent and case."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import attrs

from evalcore import Result, Summary, read_results
from evalcore_compare._wording import summary_and_stop

_LONGEST_REASON = 300

Agent = tuple[str | None, str | None]  # runner and model


@attrs.define
class Outcome:
    """One agent's trials of one case. Errors are not trials.

    `question`, `expected` and `scorers` are digests, and `question` is 0 where none was stored.
    """

    passes: int = 0
    trials: int = 0
    borderline: int = 0
    error: str | None = None
    reason: str = ""
    question: int = 0
    expected: int = 0
    scorers: int = 0
    judges: tuple[str, ...] = ()


@attrs.frozen(kw_only=True)
class StoredRun:
    """`stray_errors` are the cases and errors of runs that broke before they said which agent they were."""

    folder: Path
    agents: dict[Agent, dict[str, Outcome]]
    stray_errors: dict[str, str | None]
    summary: Summary | None
    stopped: str | None


def read_run(folder: Path) -> StoredRun:
    agents: defaultdict[Agent, defaultdict[str, Outcome]] = defaultdict(lambda: defaultdict(Outcome))
    for result in read_results(folder):
        _add(agents[result.run.runner, result.run.model][result.case.id], result)
    working = [agent for agent, cases in agents.items() if any(one.trials for one in cases.values())]
    strays = [
        (runner, model)
        for runner, model in agents
        if model is None
        and (runner, model) not in working
        and any(runner in (None, known) for known, _ in working)
    ]
    summary, stopped = summary_and_stop(folder)
    return StoredRun(
        folder=folder,
        agents={agent: dict(cases) for agent, cases in agents.items() if agent not in strays},
        stray_errors={case: one.error for agent in strays for case, one in agents[agent].items()},
        summary=summary,
        stopped=stopped,
    )


def _add(outcome: Outcome, result: Result) -> None:
    if result.verdict == "error":
        outcome.error = outcome.error or result.reason[:_LONGEST_REASON] or "error"
        return
    if not outcome.trials:
        case = result.case
        used = frozenset((score.name, score.type, score.weight) for score in result.scores if score.weight)
        options = frozenset((spec.type, _text(spec.options)) for spec in case.scorers if spec.options)
        outcome.expected, outcome.scorers = hash((_text(case.expected), case.criteria)), hash((used, options))
        outcome.question = hash(" ".join((case.input or "").split()))
    if result.judge is not None:
        outcome.judges = tuple(sorted({*outcome.judges, *result.judge.models}))
    outcome.trials += 1
    outcome.borderline += result.verdict == "borderline"
    if result.verdict == "pass":
        outcome.passes += 1
    elif not outcome.reason:
        outcome.reason = result.reason[:_LONGEST_REASON] or result.verdict


def _text(value: Any) -> str:
    """The same for values that differ only in the order of their keys."""
    return json.dumps(value, sort_keys=True, default=str) if isinstance(value, dict | list) else str(value)

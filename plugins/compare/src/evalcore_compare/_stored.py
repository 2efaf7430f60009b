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
    """One agent's trials of one case. Errors are not trials. `expected` and `scorers` are digests."""

    passes: int = 0
    trials: int = 0
    errors: int = 0
    reason: str = ""
    expected: int = 0
    scorers: int = 0


@attrs.frozen(kw_only=True)
class StoredRun:
    """`stray_errors` are the cases of runs that broke before they said which agent they were."""

    folder: Path
    agents: dict[Agent, dict[str, Outcome]]
    stray_errors: list[str]
    judges: frozenset[str]
    summary: Summary | None
    stopped: str | None


def read_run(folder: Path) -> StoredRun:
    agents: defaultdict[Agent, defaultdict[str, Outcome]] = defaultdict(lambda: defaultdict(Outcome))
    judges: set[str] = set()
    for result in read_results(folder):
        _add(agents[result.run.runner, result.run.model][result.case.id], result)
        if result.judge is not None:
            judges.update(result.judge.models)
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
        stray_errors=[case for agent in strays for case in agents[agent]],
        judges=frozenset(judges),
        summary=summary,
        stopped=stopped,
    )


def _add(outcome: Outcome, result: Result) -> None:
    if result.verdict == "error":
        outcome.errors += 1
        return
    if not outcome.trials:
        case = result.case
        used = frozenset((score.name, score.type, score.weight) for score in result.scores if score.weight)
        options = frozenset((spec.type, _text(spec.options)) for spec in case.scorers if spec.options)
        outcome.expected, outcome.scorers = hash((_text(case.expected), case.criteria)), hash((used, options))
    outcome.trials += 1
    if result.verdict == "pass":
        outcome.passes += 1
    elif not outcome.reason:
        outcome.reason = result.reason[:_LONGEST_REASON] or result.verdict


def _text(value: Any) -> str:
    """The same for values that differ only in the order of their keys."""
    return json.dumps(value, sort_keys=True, default=str) if isinstance(value, dict | list) else str(value)

"""Totals kept as results stream by, in a few bytes for each case."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from math import fsum
from typing import Any

import attrs

from evalcore._load.run_records import USAGE_FIELDS
from evalcore._records import Case, JudgeUsage, Run, Verdict
from evalcore._report.statistics import clustered_interval, percentile, rates_at_k
from evalcore._summary import MOST_NAMES, AgentKey, Totals, agent_name
from evalcore._work.worker import Findings

_UNITS = 10**12  # scores are summed as whole numbers, so that the order of results cannot matter

Group = tuple[str, Any]


class Tally:
    """Results that are alike but for their case and scores are of one kind; a case keeps only its kinds."""

    def __init__(self) -> None:
        self._kinds: dict[tuple[Any, ...], int] = {}
        self._sums: list[list[int]] = []  # for each kind: the results' scores, then each scorer's
        self._by_case: list[int | dict[int, int] | None] = []
        self._outcomes: list[tuple[AgentKey, Verdict]] = []
        self._usage = {name: array("d") for name in USAGE_FIELDS}
        self._flaky: dict[int, str] = {}
        self.judge: JudgeUsage | None = None

    def add(self, number: int, case: Case, run: Run, findings: Findings) -> None:
        verdict, score, marks, judge = findings
        key = (run.runner, run.model, case.tags, verdict, *[mark[:2] for mark in marks])
        kind = self._kinds.get(key)
        if kind is None:
            kind = self._kinds[key] = len(self._sums)
            self._sums.append([0] * (len(marks) + 1))
            self._outcomes.append(((run.runner, run.model), verdict))
        sums = self._sums[kind]
        if score:
            sums[0] += round(score * _UNITS)
        for position, mark in enumerate(marks, 1):
            if mark[2]:
                sums[position] += round(mark[2] * _UNITS)
        if number == len(self._by_case):
            self._by_case.append(kind)
        else:
            self._add_to_case(number, case, kind)
        if run.usage is not None:
            for name, amount in run.usage.__dict__.items():
                if amount is not None:
                    self._usage[name].append(amount)
        if judge is not None:
            self.judge = _added(self.judge or JudgeUsage(), judge)

    def fields(self) -> dict[str, Any]:
        """The fields of a Summary that come from results."""
        totals = {group: figures.totals(group) for group, figures in self._figures().items()}
        overall = totals.pop(("all", None), _Figures().totals(("all", None)))
        agents = sorted((one for (kind, _), one in totals.items() if kind == "agent"), key=_best_first)
        by_agent: dict[str, Totals] = {}
        for agent in agents:
            name = agent_name(agent.runner, agent.model)
            by_agent[f"{name} (model)" if name in by_agent else name] = agent
        return attrs.asdict(overall, recurse=False) | {
            "by_agent": by_agent,
            "by_tag": _by_name(totals, "tag"),
            "by_scorer": _by_name(totals, "scorer"),
            "usage": {name: _spread(sorted(amounts)) for name, amounts in self._usage.items() if amounts},
            "judge": self.judge,
            "flaky_cases": len(self._flaky),
        }

    def flaky_names(self) -> tuple[str, ...]:
        return tuple(self._flaky[number] for number in sorted(self._flaky)[:MOST_NAMES])

    def _add_to_case(self, number: int, case: Case, kind: int) -> None:
        self._by_case += [None] * (number + 1 - len(self._by_case))
        kinds = self._by_case[number]
        if kinds is None:
            self._by_case[number] = kind
            return
        if isinstance(kinds, int):
            kinds = self._by_case[number] = {kinds: 1}
        agent, verdict = self._outcomes[kind]
        if kind not in kinds and verdict != "error":
            others = {other for who, other in map(self._outcomes.__getitem__, kinds) if who == agent}
            if others & ({"fail", "borderline"} if verdict == "pass" else {"pass"}):
                self._flaky[number] = case.id
        kinds[kind] = kinds.get(kind, 0) + 1

    def _figures(self) -> dict[Group, "_Figures"]:
        keys = list(self._kinds)
        figures: dict[Group, _Figures] = defaultdict(_Figures)
        for key, sums in zip(keys, self._sums, strict=True):
            for group, _, position in _groups(key):
                figures[group].units += sums[position]
        patterns: Counter[Any] = Counter(
            frozenset(one.items()) if type(one) is dict else one for one in self._by_case
        )
        patterns.pop(None, None)
        for pattern, cases in patterns.items():
            seen: dict[Group, Counter[tuple[AgentKey, Verdict]]] = defaultdict(Counter)
            for kind, results in pattern if isinstance(pattern, frozenset) else [(pattern, 1)]:
                for group, verdict, _ in _groups(keys[kind]):
                    seen[group][keys[kind][:2], verdict] += results
            for group, outcomes in seen.items():
                figures[group].add(outcomes, cases)
        return figures


class _Figures:
    def __init__(self) -> None:
        self.units = self.cases = 0
        self._verdicts: Counter[Verdict] = Counter()
        self._by_case: Counter[tuple[int, int]] = Counter()
        self._by_agent_and_case: Counter[tuple[int, int]] = Counter()

    def add(self, outcomes: Counter[tuple[AgentKey, Verdict]], cases: int) -> None:
        """`cases` cases, each with these outcomes. Different agents' runs are never trials of one."""
        self.cases += cases
        trials: Counter[AgentKey] = Counter()
        for (agent, verdict), results in outcomes.items():
            self._verdicts[verdict] += results * cases
            if verdict != "error":
                trials[agent] += results
        for agent, results in trials.items():
            self._by_agent_and_case[outcomes[agent, "pass"], results] += cases
        if trials:
            self._by_case[sum(outcomes[agent, "pass"] for agent in trials), trials.total()] += cases

    def totals(self, group: Group) -> Totals:
        verdicts = self._verdicts
        scored = verdicts.total() - verdicts["error"]
        any_passes, all_pass, counts = rates_at_k(self._by_agent_and_case)
        runner, model = group[1] if group[0] == "agent" else (None, None)
        return Totals(
            results=verdicts.total(),
            passed=verdicts["pass"],
            borderline=verdicts["borderline"],
            failed=verdicts["fail"],
            errors=verdicts["error"],
            pass_rate=verdicts["pass"] / scored if scored else None,
            interval=clustered_interval(self._by_case),
            mean_score=round(self.units / (scored * _UNITS), 12) if scored else None,
            cases=self.cases,
            pass_at_k=any_passes,
            pass_all_k=all_pass,
            cases_at_k=counts,
            runner=runner,
            model=model,
        )


def _groups(key: tuple[Any, ...]) -> Iterator[tuple[Group, Verdict, int]]:
    """The groups that a kind counts in, with its verdict there and which of its sums applies."""
    runner, model, tags, verdict, *marks = key
    for group in (("all", None), ("agent", (runner, model)), *(("tag", tag) for tag in dict.fromkeys(tags))):
        yield group, verdict, 0
    for position, (name, own) in enumerate(marks, 1):
        yield ("scorer", name), own, position


def _best_first(agent: Totals) -> tuple[bool, float, str, str]:
    return agent.pass_rate is None, -(agent.pass_rate or 0), agent.runner or "", agent.model or ""


def _by_name(totals: dict[Group, Totals], wanted: str) -> dict[str, Totals]:
    return dict(sorted((name, one) for (kind, name), one in totals.items() if kind == wanted))


def _spread(ordered: list[float]) -> dict[str, float]:
    figures = {"total": fsum(ordered), "p50": percentile(ordered, 0.5), "p95": percentile(ordered, 0.95)}
    return {"runs": len(ordered)} | {k: int(v) if v.is_integer() else round(v, 9) for k, v in figures.items()}


def _added(total: JudgeUsage, more: JudgeUsage) -> JudgeUsage:
    return JudgeUsage(
        models=tuple(sorted({*total.models, *more.models})),
        calls=total.calls + more.calls,
        cache_hits=total.cache_hits + more.cache_hits,
        input_tokens=total.input_tokens + more.input_tokens,
        output_tokens=total.output_tokens + more.output_tokens,
    )

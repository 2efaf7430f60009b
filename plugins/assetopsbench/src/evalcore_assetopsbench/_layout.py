"""What goes into a run's report and into the aggregate. Our additions are under the key `evalcore`."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from evalcore import Result, Score, Summary, Usage
from evalcore_assetopsbench._folder import SIGNATURE_KEY
from evalcore_assetopsbench._formats import AGGREGATE

_UNKNOWN = Usage()


def run_report(result: Result, cost: float | None, file_name: str) -> dict[str, Any]:
    case, run, scores = result.case, result.run, result.scores
    usage = run.usage or _UNKNOWN
    tools = [call.tool for message in run.messages or () for call in message.tool_calls]
    return {
        "scenario_id": case.id,
        "scenario_type": case.tags[0] if case.tags else "",
        "run_id": run.run_id or "",
        "runner": run.runner or "",
        "model": run.model or "",
        "question": run.input or case.input,
        "answer": run.answer,
        "score": {
            "scorer": "+".join([score.name for score in scores]),
            "passed": None if result.verdict == "error" else result.verdict == "pass",
            "score": result.score,
            "rationale": result.reason,
            "details": scores[0].details if len(scores) == 1 else {s.name: _part(s) for s in scores},
        },
        "ops": {
            "turn_count": usage.turns or 0,
            "tool_call_count": len(tools),
            "unique_tools": sorted(set(tools)),
            "tokens_in": usage.input_tokens or 0,
            "tokens_out": usage.output_tokens or 0,
            "duration_ms": usage.duration_ms,
            "est_cost_usd": None if cost is None else round(cost, 6),
        },
        "evalcore": {"verdict": result.verdict, SIGNATURE_KEY: file_name},
    }


def _part(score: Score) -> dict[str, Any]:
    return {
        "verdict": score.verdict,
        "score": score.score,
        "rationale": score.reason,
        "details": score.details,
    }


class Aggregate:
    """Running totals over run reports."""

    def __init__(self) -> None:
        self._agents: set[tuple[str, str]] = set()
        self._outcomes: defaultdict[str, Counter[bool | None]] = defaultdict(Counter)
        self._durations = array("d")
        self._tokens_in = self._tokens_out = self._tool_calls = self._priced = self.reports = 0
        self._cost = 0.0

    def add(self, report: Mapping[str, Any], cost: float | None) -> None:
        ops = report["ops"]
        self.reports += 1
        self._agents.add((report["runner"], report["model"]))
        self._outcomes[report["scenario_type"] or "unknown"][report["score"]["passed"]] += 1
        self._tokens_in += ops["tokens_in"]
        self._tokens_out += ops["tokens_out"]
        self._tool_calls += ops["tool_call_count"]
        if ops["duration_ms"] is not None:
            self._durations.append(ops["duration_ms"])
        if cost is not None:
            self._cost += cost
            self._priced += 1

    def document(self, summary: Summary) -> dict[str, Any]:
        """All of the aggregate, with `results` left empty."""
        outcomes: Counter[bool | None] = sum(self._outcomes.values(), Counter())
        durations = sorted(self._durations)
        return {
            "generated_at": datetime.now(UTC).isoformat(),
            "runners": sorted({runner for runner, _ in self._agents if runner}),
            "models": sorted({model for _, model in self._agents if model}),
            "totals": {"scenarios": self.reports, **_rate("scored", outcomes)},
            "by_scenario_type": {
                kind: _rate("total", self._outcomes[kind]) for kind in sorted(self._outcomes)
            },
            "ops": {
                "tokens_in_total": self._tokens_in,
                "tokens_out_total": self._tokens_out,
                "duration_ms_p50": _percentile(durations, 0.5),
                "duration_ms_p95": _percentile(durations, 0.95),
                "tool_calls_total": self._tool_calls,
                "est_cost_usd_total": round(self._cost, 6) if self._priced else None,
            },
            "results": [],
            "evalcore": {
                "errors": outcomes[None],
                "interval": summary.interval,
                "mean_score": summary.mean_score,
                "cases_without_run": summary.cases_without_run,
                "runs_without_case": summary.runs_without_case,
                "runs_with_cost": self._priced,
                "stopped": summary.stopped,
                SIGNATURE_KEY: AGGREGATE,
            },
        }


def _rate(count_key: str, outcomes: Counter[bool | None]) -> dict[str, Any]:
    passed, scored = outcomes[True], outcomes[True] + outcomes[False]
    return {count_key: scored, "passed": passed, "pass_rate": round(passed / scored, 4) if scored else None}


def _percentile(ordered: Sequence[float], share: float) -> float | None:
    if not ordered:
        return None
    below, beyond = divmod(share * (len(ordered) - 1), 1)
    low, high = ordered[int(below)], ordered[min(int(below) + 1, len(ordered) - 1)]
    return low + (high - low) * beyond

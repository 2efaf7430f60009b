"""Telling AssetOpsBench's records from everyone else's by their keys."""

from collections.abc import Mapping
from typing import Any

GROUND_TRUTH = "groundtruth.txt"
AGGREGATE = "_aggregate.json"

_PLAIN = frozenset({"expected", "criteria", "scorers", "output_messages"})
_PLAIN_RUN = frozenset({"id", "case_id", "trial", "usage", "trace"})
_RUN = frozenset({"run_id", "runner", "question"})
_SCENARIO = frozenset({"characteristic_form", "scoring_method"})
_REPORT = frozenset({"scenario_type", "score", "ops"})
_AGGREGATE = frozenset({"by_scenario_type", "totals", "results"})


def is_plain(record: Mapping[str, Any]) -> bool:
    return not _PLAIN.isdisjoint(record) or ("input" in record and "text" not in record)


def is_report(record: Mapping[str, Any]) -> bool:
    """A report repeats its run's `answer`, and would otherwise be scored as a second run."""
    return record.keys() >= _REPORT or record.keys() >= _AGGREGATE


def is_trajectory(record: Mapping[str, Any]) -> bool:
    if "trajectory" not in record:
        return record.keys() >= _RUN and _PLAIN_RUN.isdisjoint(record)
    if "scenario_id" in record or record.keys() >= _RUN:
        return True
    return "answer" in record and _PLAIN_RUN.isdisjoint(record)


def is_scenario(record: Mapping[str, Any]) -> bool:
    """An `id` and a `text` are not enough: events in agents' logs have those too."""
    if "answer" in record:
        return False
    if not _SCENARIO.isdisjoint(record):
        return True
    return "text" in record and (
        "expected_answer" in record
        or "deterministic" in record
        or record.keys() >= {"id", "type", "category"}
    )

"""What a script or a judge is told of the members, and reading what it makes of them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from evalcore import Score
from evalcore.support import as_text


def listed(record: Mapping[str, Any], key: str) -> list[str]:
    """The texts under `key`, where a lone value counts as a list of one."""
    value = record.get(key)
    items = value if isinstance(value, list | tuple) else [value]
    return [text for item in items if (text := as_text(item)).strip()]


def for_judge(scores: Sequence[Score]) -> dict[str, dict[str, Any]]:
    return {
        score.name: {
            "score": score.score,
            "verdict": score.verdict,
            "weight": score.weight,
            "hits": listed(score.details, "hits"),
            "misses": listed(score.details, "misses"),
            "reasoning": score.reason,
        }
        for score in scores
    }


def for_script(scores: Sequence[Score]) -> dict[str, dict[str, Any]]:
    """With two more keys, which scripts written for agentv may look up."""
    results = for_judge(scores)
    for result in results.values():
        result["expectedAspectCount"] = len(result["hits"]) + len(result["misses"]) or 1
        result["evaluatorRawRequest"] = {}
    return results


def read_finding(reply: Any, scores: Sequence[Score]) -> Score:
    """Raises ValueError, saying what is wrong with the reply."""
    if not isinstance(reply, dict):
        raise ValueError('stdout must be one JSON object, such as {"score": 1}, and the rest go to stderr')
    score, verdict = reply.get("score"), reply.get("verdict")
    if isinstance(score, str) and re.fullmatch(r"\s*[01]?\.?\d+\s*", score):
        score = float(score)
    if isinstance(score, bool) or not isinstance(score, int | float) or not 0 <= round(score, 12) <= 1:
        raise ValueError("`score` must be a number from 0 to 1")
    if verdict not in (None, "pass", "borderline", "fail"):
        raise ValueError("`verdict` must be pass, borderline or fail")
    details = {key: listed(reply, key) for key in ("hits", "misses")}
    reason = (
        as_text(reply.get("reasoning", reply.get("reason")))
        or "; ".join(details["misses"])
        or f"{score:.3g} from " + ", ".join(f"{one.name} {one.score:.3g}" for one in scores)
    )
    found = Score.graded(abs(score), reason, details)
    return attrs.evolve(found, verdict=verdict) if verdict else found

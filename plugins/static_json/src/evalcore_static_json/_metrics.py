"""Turn a comparison into AssetOpsBench's metrics and a one-line reason."""

from typing import Any

from evalcore_static_json._compare import ROOT, Comparison
from evalcore_static_json._values import Failure, clip

_NAMED = 3  # differences of each kind that a reason spells out


def metrics(found: Comparison, failure: Failure | None, extracted: str | None) -> dict[str, Any]:
    rows = []
    nearness = 0.0
    for path, gold, model, similarity in sorted(found.shared):
        nearness += similarity
        kind = "exact" if similarity == 1 else f"partial ({similarity:.2f})" if similarity else "mismatch"
        rows.append(_row(path, gold, model, kind, similarity))
    missing, extra = [], []
    for path, gold in sorted(found.missing):
        missing.append(path)
        rows.append(_row(path, gold, "MISSING", "missing", 0.0))
    for path, model in sorted(found.extra):
        extra.append(path)
        rows.append(_row(path, "NOT_IN_GOLD", model, "extra", 0.0))
    shared = len(found.shared)
    gold_keys, model_keys = shared + len(missing), shared + found.extra_count
    recall = found.exact / gold_keys if gold_keys else 0.0
    precision = found.exact / model_keys if model_keys else 0.0
    return {
        "partial_exact_match_accuracy": recall,
        "strict_exact_match_accuracy": 0.0 if failure else 1.0,
        "partial_similarity_score": nearness / gold_keys if gold_keys else 0.0,
        "precision": precision,
        "recall": recall,
        "f1": 2 * precision * recall / (precision + recall) if found.exact else 0.0,
        "total_gold_keys": gold_keys,
        "total_model_keys": model_keys,
        "matched_keys": shared,
        "exact_value_matches": found.exact,
        "missing_keys": missing,
        "extra_keys": extra,
        "details": rows,
        "failure": failure,
        "extracted": extracted,
    }


def _row(path: str, gold: str, model: str, kind: str, similarity: float) -> dict[str, Any]:
    return {
        "key": path,
        "gold_value": gold,
        "model_value": model,
        "exact": similarity == 1,
        "match_type": kind,
        "similarity": similarity,
    }


def differences(found: Comparison, gold: Any, model: Any) -> str:
    """The first few differences, and a count of the rest."""
    if not found.shared and _kind(gold) != _kind(model):
        return f"{ROOT}: expected {_kind(gold)}, got {_kind(model)}"
    wrong = sorted([row for row in found.shared if row[3] < 1])
    parts = [
        f"{_brief(path)}: expected {_brief(wanted)}, got {_brief(got)}"
        for path, wanted, got, _ in wrong[:_NAMED]
    ]
    if len(wrong) > _NAMED:
        parts[-1] += f" and {len(wrong) - _NAMED} more wrong"
    if found.missing:
        parts.append(f"missing {_paths(found.missing, len(found.missing))}")
    if found.extra:
        parts.append(f"extra {_paths(found.extra, found.extra_count)}")
        if dict(found.missing).keys() & dict(found.extra).keys():
            parts.append("a key with a dot or bracket in it is not a nested key")
    return "; ".join(parts)


def _kind(value: Any) -> str:
    return (
        "an object" if isinstance(value, dict) else "a list" if isinstance(value, list) else "a single value"
    )


def _brief(text: str) -> str:
    text = clip(text, 60) or '""'
    return text if text.isprintable() else repr(text)


def _paths(leaves: list[tuple[str, str]], count: int) -> str:
    named = ", ".join(_brief(path) for path, _ in sorted(leaves)[:_NAMED])
    return f"{named} and {count - _NAMED} more" if count > _NAMED else named

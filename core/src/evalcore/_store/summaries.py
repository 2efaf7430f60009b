"""A summary to and from `summary.json`."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from evalcore._errors import InputError
from evalcore._json import to_json
from evalcore._store.folder import SUMMARY
from evalcore._store.lines import FORMAT, decode_judge, from_stored
from evalcore._store.reading import read_document, run_folder
from evalcore._summary import Summary, Totals

_NOT_STORED = ("runner", "model", "out", "reports", "first_failures", "first_errors")
_BREAKDOWNS = ("by_agent", "by_tag", "by_scorer")


def encode_summary(summary: Summary) -> bytes:
    fields = attrs.asdict(summary, recurse=False)
    stored = {key: value for key, value in fields.items() if key not in _NOT_STORED}
    return to_json({"format": FORMAT, **stored}, indent=True) + b"\n"


def read_summary(out: str | PathLike[str]) -> Summary:
    """The summary stored in a run's folder. Raises InputError, also for a run that was killed."""
    folder = run_folder(out)
    record = read_document(folder / SUMMARY)
    if record is None:
        raise InputError("this run has not finished. Finish it with --resume.", folder)
    try:
        return _summary(record, folder)
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError("is damaged. Run again with --resume to rewrite it.", folder / SUMMARY) from None


def _summary(record: Mapping[str, Any], folder: Path) -> Summary:
    judge = record["judge"]
    fields = _totals(record) | {
        "names": {key: tuple(names) for key, names in record["names"].items()},
        "judge": decode_judge(judge),
        "problems": tuple(record["problems"]),
        "out": folder,
    }
    for key in _BREAKDOWNS:
        fields[key] = {name: from_stored(Totals, _totals(one)) for name, one in record[key].items()}
    summary: Summary = from_stored(Summary, fields)
    return summary


def _totals(record: Mapping[str, Any]) -> dict[str, Any]:
    by_k = {
        key: {int(k): value for k, value in record[key].items()}
        for key in ("pass_at_k", "pass_all_k", "cases_at_k")
    }
    return {**record, **by_k, "interval": record["interval"] and tuple(record["interval"])}

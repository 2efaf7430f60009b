"""What both commands' output has in common."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from evalcore import InputError, Summary, read_summary
from evalcore.support import one_line


def json_text(record: Any) -> str:
    """ASCII only, so that it is valid JSON whatever the console's encoding, and cannot steer a terminal."""
    return json.dumps(record, indent=2)


def some(names: Sequence[str], most: int = 5, longest: int = 60) -> str:
    """`a, b and 3 more`."""
    shown = ", ".join(one_line(name, longest) for name in names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def case_name(case: str, agent: str | None) -> str:
    return f"{case} [{agent}]" if agent else case


def left_out(rows: int, most: int) -> list[str]:
    return [f"and {rows - most:,} more (raise --max-rows, or use --json)"] if rows > most else []


def summary_and_stop(folder: Path) -> tuple[Summary | None, str | None]:
    """A run's summary and why it ended early. A killed run has no summary, but its results can be used."""
    try:
        summary = read_summary(folder)
    except InputError as problem:
        return None, f"it has no usable summary ({problem.message.rstrip('.')})"
    return summary, summary.stopped and one_line(summary.stopped).rstrip(".")

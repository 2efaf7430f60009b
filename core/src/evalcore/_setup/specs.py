"""Reading a scorer's entry, as written in a case or under another scorer."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evalcore._errors import InputError
from evalcore._json import as_text
from evalcore._load.values import as_name
from evalcore._records import Spec


def spec_from_record(
    record: Any, path: Path | None = None, line: int | None = None, lines: Mapping[str, int] | None = None
) -> Spec:
    """A scorer's name, or a mapping with `type` and any `name`, `weight` and options. Raises InputError."""
    lines = lines or {}
    if isinstance(record, str) and not record.startswith(("[", "{")):
        return Spec(record, path=path, line=line)
    kind = record.get("type") if isinstance(record, Mapping) else None
    if not isinstance(kind, str):
        raise InputError(
            f'a scorer is a name or an object like {{"type": "static_json"}}, not {as_text(record)[:80]}.',
            path,
            line,
        )
    weight = record.get("weight")
    if weight is not None and (type(weight) not in (int, float) or not 0 <= weight < math.inf):
        problem = (
            f"`weight` must be a number from 0, not {weight!r:.40}. Use 0 for a scorer that only informs."
        )
        raise InputError(problem, path, lines.get("weight", line))
    options = {key: value for key, value in record.items() if key not in ("type", "name", "weight")}
    return Spec(
        kind, options, name=as_name(record.get("name")), weight=weight, path=path, line=line, lines=lines
    )

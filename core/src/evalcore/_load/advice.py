"""What to tell the user of a path that gives no cases or runs."""

import os
from collections.abc import Collection
from pathlib import Path

from evalcore._errors import InputError, closest, place
from evalcore._load.source import Source
from evalcore._setup.config_file import CONFIG_NAMES

MAP_FIELDS = "Map your own names with [fields] in evalcore.toml, or as in --set fields.answer=NAME."


def not_found(path: Path, scorers: Collection[str]) -> InputError:
    if str(path) in scorers:
        return InputError(f"no such file or folder. For the scorer, write --scorer {path}.", path)
    near = closest(path.name, os.listdir(path.parent)) if os.path.isdir(path.parent) else None
    fix = f"Did you mean {place(path.with_name(near))}?" if near else "Check the path."
    return InputError(f"no such file or folder. {fix}", path)


def why_unclaimed(source: Source) -> str:
    suffix = source.path.suffix.lower()
    if suffix in (".xlsx", ".xls", ".ods", ".numbers"):
        return "spreadsheets are read as CSV. Save this one as CSV."
    if source.path.name.lower() in CONFIG_NAMES:
        return "this is a config, not cases or runs. Put --config before it."
    lines = (line.strip() for _, line in source.lines() if line.strip())
    first = next(lines, None)
    if first is None or source.document == []:
        return "the file holds no records."
    if suffix in (".csv", ".tsv") and not source.head and next(lines, None) is None:
        return "the file has one line, but a table needs a header and rows under it."
    if source.head and isinstance(source.head[0], dict):
        found = f"its records have the keys {', '.join(list(source.head[0])[:12])}"
    elif suffix in (".csv", ".tsv"):
        found = f"it starts with {first[:120]!r}"
    else:
        return "no installed loader reads this file. `evalcore plugins` lists the loaders."
    needs = "A case needs `expected` or `input`, and a run `answer`."
    return f"no cases or runs found: {found}. {needs} {MAP_FIELDS}"

"""Keeping the log of a live run."""

import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import attrs

from evalcore import Case, Context, Run
from evalcore.support import FileNames, parse_json, to_json
from evalcore_messages import Launcher


def keep_log(run: Run, records: Iterable[str], folder: Path, case: Case, context: Context) -> Run:
    """Write JSON texts to a new file, without secrets. The run names it, or warns that it is not kept."""
    try:
        path = _new_log(folder.absolute(), FileNames().take(case.written_id, ".jsonl"))
        with open(path, "wb") as file:
            file.writelines(_cleaned(record, context) for record in records)
    except OSError as error:
        problem = f"its log cannot be kept in {folder}: {error.strerror}. Set log_dir to another folder."
        return attrs.evolve(run, warnings=(*run.warnings, problem))
    return attrs.evolve(run, metadata={**run.metadata, "log": str(path)})


def _new_log(folder: Path, name: str) -> Path:
    """Trials differ by folder, since the file's name is what pairs it with its case when scored again."""
    moment, repeats = time.strftime("%Y-%m-%dT%H-%M-%SZ", time.gmtime()), 0
    while True:
        path = folder / (f"{moment}-{repeats}" if repeats else moment) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            path.touch(exist_ok=False)
            return path
        repeats += 1


def _cleaned(line: str, context: Context) -> bytes:
    try:
        record = parse_json(line)
        if isinstance(record, dict) and record.get("ephemeral") is True:
            return b""  # these stream text in pieces, in which a secret would not be recognised
        return to_json(Launcher(context).hide(record)) + b"\n"
    except (ValueError, RecursionError):
        return context.hide(line.rstrip()).encode(errors="replace") + b"\n"

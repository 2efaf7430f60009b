"""What launching the CLI and launching VS Code have in common."""

import os
import shutil
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs

from evalcore import Case, Context, Run, WorkError
from evalcore.support import FileNames, parse_json, to_json

_LONGEST_ARGUMENT = 24_000 if sys.platform == "win32" else 100_000


def locate(written: str, context: Context) -> Path:
    """A path that the user wrote: where it exists, else where it was expected."""
    return context.find(written) or (context.folder / os.path.expanduser(written)).absolute()


def find_program(written: str, context: Context, env: Mapping[str, str]) -> str | None:
    name = str(locate(written, context)) if "/" in written or "\\" in written else written
    found = shutil.which(name, path=env.get("PATH"))
    return found and os.path.abspath(found)


def check_variables(env: Mapping[str, str]) -> None:
    for name in env:
        if not name or "=" in name:
            raise ValueError(f"env has {name!r}, which cannot be a variable's name")


def fits_command_line(prompt: str, program: str) -> bool:
    """Whether a prompt would reach the program whole, and as nothing but text."""
    return (
        not _is_batch_file(program)
        and not prompt.startswith("-")
        and "\0" not in prompt
        and 0 < len(prompt.encode(errors="replace")) <= _LONGEST_ARGUMENT
    )


def command_line(program: str, arguments: Sequence[str]) -> list[str]:
    """Windows runs a batch file through cmd.exe, for which no quoting is safe."""
    for argument in arguments if _is_batch_file(program) else ():
        if any(mark in argument for mark in '&|<>^%"\r\n'):
            raise WorkError(
                f"{argument!r} cannot be passed safely to the batch file {program}. "
                'Leave out the characters & | < > ^ % and ".'
            )
    return [program, *arguments]


def _is_batch_file(program: str) -> bool:
    return program.lower().endswith((".cmd", ".bat"))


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
        return to_json(_hidden(record, context)) + b"\n"
    except (ValueError, RecursionError):
        return context.hide(line.rstrip()).encode(errors="replace") + b"\n"


def _hidden(value: Any, context: Context) -> Any:
    if isinstance(value, dict):
        return {context.hide(key): _hidden(item, context) for key, item in value.items()}
    if isinstance(value, list):
        return [_hidden(item, context) for item in value]
    return context.hide(value) if isinstance(value, str) else value

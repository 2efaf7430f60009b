"""What launching the CLI and launching VS Code have in common."""

import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import attrs

from evalcore import Case, Context, Run, WorkError
from evalcore.support import FileNames, parse_json, to_json
from evalcore_messages import Launcher

_LONGEST_ARGUMENT = 24_000 if sys.platform == "win32" else 100_000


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
        return to_json(Launcher(context).hide(record)) + b"\n"
    except (ValueError, RecursionError):
        return context.hide(line.rstrip()).encode(errors="replace") + b"\n"

"""Passing arguments to the CLI or to VS Code so that they stay text."""

import sys
from collections.abc import Sequence

from evalcore import WorkError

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

"""What can go wrong, and how it is put to the user."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

_MOST_PROBLEMS = 50


class InputError(Exception):
    """Bad usage, config or input. Before any work it ends the command with exit code 2.

    Say the cause and the fix in `message`; `path` and `line` are put in front of it.
    """

    def __init__(self, message: str, path: Path | None = None, line: int | None = None) -> None:
        super().__init__(message, path, line)
        self.message, self.path, self.line = message, path, line
        self.problems: tuple[InputError, ...] = (self,)

    @classmethod
    def of(cls, problems: Iterable["InputError"]) -> "InputError":
        """One error that lists several, so that they can all be fixed in one go."""
        distinct = {str(one): one for problem in problems for one in problem.problems}
        lines = list(distinct)
        if len(lines) == 1:
            return distinct[lines[0]]
        if len(lines) > _MOST_PROBLEMS:
            lines[_MOST_PROBLEMS:] = [f"and {len(distinct) - _MOST_PROBLEMS:,} more"]
        error = cls("\n  ".join([f"{len(distinct):,} problems:", *lines]))
        error.problems = tuple(distinct.values())
        return error

    def __str__(self) -> str:
        return f"{place(self.path, self.line)}: {self.message}" if self.path else self.message


class WorkError(Exception):
    """An agent, judge or script failed. That run becomes an `error` result and the others go on.

    `details` are kept with the result. With `retry`, a live agent is tried again.
    """

    def __init__(self, message: str, details: Mapping[str, Any] | None = None, retry: bool = False) -> None:
        super().__init__(message)
        self.details, self.retry = details or {}, retry


class StopRun(Exception):
    """Nothing more can succeed (a bad key, a spent quota): stop, keep what is done, and exit with 3."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or its like, after what was done has been stored in `out`."""

    def __init__(self, out: Path) -> None:
        super().__init__(f"the results so far are in {out}; run again with that `out` and resume=True")
        self.out = out


class EvalWarning(UserWarning):
    """Something that the user should know, but that does not stop the run."""


def warn(message: str) -> None:
    """Tell the user of something that does not stop the run. Repeats are shown once."""
    warnings.warn(message, EvalWarning, stacklevel=2)


def place(path: Path | None, line: int | None = None) -> str:
    """`file:line`, with the file relative to the working folder when it lies below it."""
    if path is None:
        return ""
    if path.is_absolute() and path.is_relative_to(here := Path.cwd()):
        path = path.relative_to(here)
    return f"{path}:{line}" if line else str(path)


def closest(word: str, known: Iterable[str]) -> str | None:
    from difflib import get_close_matches

    folded = {name.casefold(): name for name in known}
    matches = get_close_matches(word.casefold(), folded, n=1, cutoff=0.7)
    if not matches and len(word) == 3:  # two letters swapped leave too little of so short a word
        matches = [name for name in folded if sorted(name) == sorted(word.casefold())]
    return folded[matches[0]] if matches else None


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that names the likely fix for a mistyped word, or else the choices."""
    names = sorted(set(known))
    if match := closest(word, names):
        return f"Did you mean {match!r}?"
    return f"Choose from: {', '.join(names)}." if names else "There are none."


def describe(error: BaseException) -> str:
    """An exception in a line; our own are already worded for the user."""
    if isinstance(error, InputError | WorkError | StopRun):
        return str(error)
    return f"{type(error).__name__}: {error}".removesuffix(": ")

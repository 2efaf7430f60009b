"""The hooks that a plugin may implement. Each takes only the arguments that it needs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    import click

    from evalcore._errors import InputError
    from evalcore._load.source import Source
    from evalcore._protocols import ChatModel, Executor, Scorer, Target
    from evalcore._records import Case, Result, Run
    from evalcore._summary import Summary

hookspec = pluggy.HookspecMarker("evalcore")
hookimpl = pluggy.HookimplMarker("evalcore")


@hookspec(firstresult=True)
def evalcore_load(source: "Source") -> "Iterable[Case | Run | InputError] | None":
    """Give a file's cases, runs or both, or None if it is not yours. A file may be asked for twice.

    Raise InputError for a broken case file. Give a damaged run as `Run(error=...)`, and a damaged
    record that may have been either as an InputError among the others.
    """


@hookspec(firstresult=True)
def evalcore_load_folder(
    path: Path, names: Sequence[str], source_of: Callable[[Path], "Source"]
) -> "Iterable[Case | Run | InputError] | None":
    """Give the records of a folder that holds the entries `names`, or None to have its files read.

    Open its files with `source_of(path)`, which keeps to the user's encoding and limits.
    """


@hookspec
def evalcore_scorers() -> "Mapping[str, type[Scorer]] | None":
    """Name your scorer classes. Their attrs fields are their options."""


@hookspec
def evalcore_reporters() -> Mapping[str, type] | None:
    """Name your reporter classes, whose methods implement any of the three hooks at the end."""


@hookspec
def evalcore_targets() -> "Mapping[str, type[Target] | type[ChatModel]] | None":
    """Name your providers of live agents and judges."""


@hookspec
def evalcore_executors() -> "Mapping[str, type[Executor]] | None":
    """Name your ways to do the work in other processes."""


@hookspec
def evalcore_commands() -> "Mapping[str, click.Command] | None":
    """Name your subcommands of `evalcore`."""


@hookspec
def evalcore_start(out: Path) -> None:
    """Called on a reporter before the first result. `out` is the folder of the stored results."""


@hookspec
def evalcore_result(result: "Result") -> None:
    """Called on a reporter for each result, in the order in which they end."""


@hookspec
def evalcore_finish(summary: "Summary") -> Path | None:
    """Called on a reporter at the end, also of a run that had to stop (see `summary.stopped`).

    Return the report's path to have the console name it.
    """

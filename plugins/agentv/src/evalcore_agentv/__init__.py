"""agentv's suites and targets, its `mock` provider, its `eval` command and its result files."""

from typing import TYPE_CHECKING

from evalcore import Case, InputError, Source, hookimpl

if TYPE_CHECKING:
    import click

__all__: list[str] = []


@hookimpl
def evalcore_load(source: Source) -> list[Case | InputError] | None:
    if source.path.suffix.lower() not in (".yaml", ".yml"):
        return None
    from evalcore_agentv._loader import load

    return load(source)


@hookimpl
def evalcore_targets() -> dict[str, type]:
    from evalcore_agentv._mock import Mock

    return {"mock": Mock}


@hookimpl
def evalcore_reporters() -> dict[str, type]:
    from evalcore_agentv._reporter import ResultFile

    return {"agentv": ResultFile}


@hookimpl
def evalcore_commands() -> "dict[str, click.Command]":
    from evalcore_agentv import _convert, _eval

    return {"eval": _eval.command, "convert": _convert.command}

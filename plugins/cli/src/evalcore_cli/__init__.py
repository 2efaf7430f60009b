"""Launch any command-line program as a live agent."""

from evalcore import hookimpl
from evalcore_cli._target import CliTarget

__all__: list[str] = []


@hookimpl
def evalcore_targets() -> dict[str, type]:
    return {"cli": CliTarget}

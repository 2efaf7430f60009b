"""Tell whether one run is better than another, and check a judge against people's labels."""

import click

from evalcore import hookimpl
from evalcore_compare._commands import calibrate, compare

__all__: list[str] = []


@hookimpl
def evalcore_commands() -> dict[str, click.Command]:
    return {"compare": compare, "calibrate": calibrate}

"""Flags that several commands have."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from evalcore._setup.options import FlagText

PATH = click.Path(path_type=Path, readable=False)


def _options(_: click.Context, __: click.Parameter, given: Sequence[str]) -> dict[str, dict[str, Any]]:
    options: dict[str, dict[str, Any]] = {}
    for text in given:
        key, equals, value = text.partition("=")
        name, _dot, option = key.strip().rpartition(".")  # a model's name may have dots of its own
        if not (equals and name and option):
            raise click.BadParameter(
                f"write NAME.OPTION=VALUE, as in static_json.tolerance=0.01, not {text!r}."
            )
        options.setdefault(name, {})[option] = FlagText(value)
    return options


set_option = click.option(
    "--set",
    "options",
    multiple=True,
    metavar="NAME.OPTION=VALUE",
    callback=_options,
    help="Set an option of a scorer, reporter or target (static_json.tolerance=0.01), name a column "
    "(fields.answer=Output) or raise a limit (limits.record_mb=512). Repeatable.",
)
config_option = click.option(
    "--config", type=PATH, metavar="FILE", help="Read this in place of the nearest evalcore.toml."
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The code page of files that are not Unicode.  [default: cp1252]"
)
reporter_option = click.option(
    "--reporter",
    "reporters",
    multiple=True,
    metavar="NAME[:PATH]",
    help="Write a report, such as html or junit:eval.xml. Repeatable.",
)

"""`evalcore validate`."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import attrs
import click

from evalcore._cli.flags import PATH, config_option, encoding_option, set_option
from evalcore._errors import InputError, place, warn
from evalcore._plan import Plan
from evalcore._records import Run
from evalcore._setup.config import make_settings
from evalcore._setup.settings import Settings
from evalcore._terminal import echo
from evalcore._text import count, one_line, printable


@click.command("validate", short_help="Check files and options, and run nothing.")
@click.argument("paths", nargs=-1, type=PATH, metavar="[PATH]...")
@set_option
@config_option
@encoding_option
def command(
    paths: tuple[Path, ...], options: dict[str, Any], config: Path | None, encoding: str | None
) -> None:
    """Check files and options, and run nothing.

    Without a PATH, the config's are checked. A case need not name a scorer, and variables and scripts
    need not exist. Exits with 2, listing every problem, if there are any.
    """
    configs = [path for path in paths if path.suffix == ".toml"]
    given = {
        "paths": tuple(path for path in paths if path not in configs),
        "encoding": encoding,
        "checking": True,
    }
    settings = make_settings(config or next(iter(configs), True), given, options)
    if configs and not (settings.paths or settings.cases or settings.runs):
        echo("The config is valid.")
        return
    runs = cases = 0
    problems: list[InputError] = []
    # Files named one by one need not go together, so each has its own ids.
    for plan in _plans(settings, problems):
        cases += len(plan.cases)
        found, damaged = _check_runs(plan)
        runs += found
        problems += damaged
        ignored = plan.reader.ignored
        if ignored:
            names = ", ".join(printable(place(path)) for path in list(ignored)[:8])
            echo(
                f"No loader reads {count(len(ignored), 'file')}: {names}{' ...' if len(ignored) > 8 else ''}"
            )
        if len(ignored) == len(plan.origins):
            problems.append(
                InputError("no cases or runs were found. Check the path.", *plan.settings.paths[:1])
            )
    if problems:
        raise InputError.of(problems)
    echo(f"{click.style('Valid:', fg='green', bold=True)} {count(cases, 'case')} and {count(runs, 'run')}.")


def _plans(settings: Settings, problems: list[InputError]) -> Iterator[Plan]:
    for one in [attrs.evolve(settings, paths=(path,)) for path in settings.paths] or [settings]:
        try:
            plan = Plan(one)
        except InputError as problem:
            problems.append(problem)
        else:
            with closing(plan.cases):
                yield plan


def _check_runs(plan: Plan) -> tuple[int, list[InputError]]:
    runs, problems = 0, []
    for origin in (origin for origin in plan.origins if origin.runs):
        try:
            for record in plan.reader.read(origin, cases=False):
                runs += isinstance(record, Run)
                if isinstance(record, InputError):
                    problems.append(record)
                elif isinstance(record, Run) and record.error is not None:
                    where = place(record.path, record.line)
                    # A loader's complaint names the file; an agent's failure is a valid record of one.
                    if record.path and record.path.name in record.error.partition(": ")[0]:
                        problems.append(InputError(record.error))
                    else:
                        warn(f"{where}: this run ended in an error: {one_line(record.error)}")
        except InputError as problem:
            problems.append(problem)
    return runs, problems

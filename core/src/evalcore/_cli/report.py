"""`evalcore report`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import click

from evalcore._cli.flags import PATH, config_option, reporter_option, set_option
from evalcore._errors import InputError
from evalcore._report.collector import Showcase
from evalcore._report.console import render
from evalcore._report.reporters import Reporters
from evalcore._report.tally import Tally
from evalcore._setup.components import Components
from evalcore._setup.config import make_settings, reporter_spec
from evalcore._store.folder import SUMMARY, stored_runs
from evalcore._store.reading import read_results, run_folder
from evalcore._store.summaries import read_summary
from evalcore._summary import Summary
from evalcore._terminal import echo
from evalcore._work.worker import findings_of


@click.command("report", short_help="Make reports from stored results.")
@click.argument("folder", required=False, type=PATH, metavar="[DIR]")
@reporter_option
@set_option
@config_option
def command(
    folder: Path | None, reporters: Sequence[str], options: dict[str, Any], config: Path | None
) -> int:
    """Show the run stored in DIR, or the last one, and write the reports asked for. Nothing is scored again.

    Exits with 3 if a reporter fails, and otherwise with 0, whatever the run's results.
    """
    folder = folder or next(reversed(stored_runs()), None)
    if folder is None:
        raise InputError("no run is stored here. Name the folder that `evalcore run` printed.")
    folder = run_folder(folder)
    summary = read_summary(folder) if (folder / SUMMARY).exists() else _summary_so_far(folder)
    settings = make_settings(config or True, {"out": summary.out}, options)
    components = Components(
        attrs.evolve(settings, reporters=tuple(map(reporter_spec, reporters)), dump_traces=False)
    )
    reporting, showcase = Reporters(components), Showcase()
    if problems := components.unknown_names():
        raise InputError.of(problems)
    reporting.call("evalcore_start", out=summary.out)
    for result in read_results(summary.out):
        showcase.add(result)
        reporting.call("evalcore_result", result=result)
    summary = attrs.evolve(
        summary, problems=(), first_failures=tuple(showcase.failures), first_errors=tuple(showcase.errors)
    )
    reporting.call("evalcore_finish", summary=summary)
    summary = attrs.evolve(summary, problems=tuple(reporting.problems), reports=tuple(reporting.written))
    echo(render(summary, styled=True))
    return 3 if reporting.problems else 0


def _summary_so_far(folder: Path) -> Summary:
    """A run that was killed left results but no summary."""
    tally, numbers = Tally(), dict[str, int]()
    for result in read_results(folder):
        number = numbers.setdefault(result.case.id, len(numbers))
        tally.add(number, result.case, result.run, findings_of(result))
    names = {"flaky_cases": tally.flaky_names()}
    return Summary(**tally.fields(), names=names, stopped="it was killed, or is still going.", out=folder)

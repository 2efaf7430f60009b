"""The flags of `compare` and `calibrate`. `evalcore --help` imports this, so the work is imported late."""

from pathlib import Path

import click

from evalcore import InputError, Source

_PATH = click.Path(path_type=Path)
_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, with every case listed.")
_rows_option = click.option(
    "--max-rows", type=click.IntRange(min=0), default=20, metavar="N", help="Rows in a list.  [default: 20]"
)


@click.command("compare", short_help="Tell whether one run is better than another.")
@click.argument("folders", nargs=-1, type=_PATH, metavar="[A] [B]")
@click.option(
    "--agent",
    "agents",
    multiple=True,
    metavar="NAME",
    help="An agent's name, runner or model. Once for both sides, or twice: A's, then B's.",
)
@click.option("--fail-on-regression", is_flag=True, help="Exit with 1 if B is worse, with p < 0.05.")
@click.option("--markdown", is_flag=True, help="Print Markdown, for a pull request.")
@_json_option
@_rows_option
def compare(
    folders: tuple[Path, ...],
    agents: tuple[str, ...],
    fail_on_regression: bool,
    markdown: bool,
    as_json: bool,
    max_rows: int,
) -> int:
    """Tell whether run B passes more often than run A, on the cases that both scored.

    A and B are runs' folders, by default the last two. With one folder, two agents in it are compared.
    """
    from evalcore.support import echo
    from evalcore_compare import _comparison_text as text
    from evalcore_compare._choosing import choose_sides
    from evalcore_compare._comparison import compare_sides
    from evalcore_compare._wording import json_text

    if len(folders) > 2 or len(agents) > 2:
        raise click.UsageError("compare takes at most two folders and two agents.")
    if markdown and as_json:
        raise click.UsageError("choose one of --json and --markdown.")
    found = compare_sides(*choose_sides(folders, agents, ordered=fail_on_regression))
    if as_json:
        echo(json_text(text.record(found)))
    else:
        echo(text.markdown(found, max_rows) if markdown else text.console(found, max_rows))
    return 1 if fail_on_regression and found.test.verdict == "worse" else 0


def _known_encoding(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    try:
        b"a".decode(name or "utf-8", "replace")
    except (LookupError, ValueError):
        raise click.BadParameter(f"must be one such as cp1252 or shift_jis, not {name!r}.") from None
    return name


@click.command("calibrate", short_help="Check a judge against people's labels.")
@click.argument("folder", required=False, type=_PATH, metavar="[DIR]")
@click.option(
    "--labels", required=True, type=_PATH, metavar="FILE", help="A CSV of case_id and label (pass or fail)."
)
@click.option(
    "--encoding",
    metavar="NAME",
    callback=_known_encoding,
    help="The code page of a label file that is not Unicode.  [default: cp1252]",
)
@_json_option
@_rows_option
def calibrate(folder: Path | None, labels: Path, encoding: str | None, as_json: bool, max_rows: int) -> int:
    """Check the verdicts stored in DIR, or the last run, against people's labels, and correct the pass rate.

    The labelled results must be a random sample of the run, such as the HTML report deals.
    """
    from evalcore.support import echo, stored_runs
    from evalcore_compare import _calibration_text as text
    from evalcore_compare._calibration import calibrate_run
    from evalcore_compare._wording import json_text

    folder = folder or next(reversed(stored_runs()), None)
    if folder is None:
        raise InputError("no run is stored here. Name the folder that `evalcore run` printed.")
    found = calibrate_run(folder, Source(labels, encoding=encoding, named=True))
    echo(json_text(text.record(found)) if as_json else text.console(found, max_rows))
    return 0

"""`evalcore generate`."""

import codecs
from pathlib import Path

import click

from evalcore import hookimpl


@hookimpl
def evalcore_commands() -> dict[str, click.Command]:
    return {"generate": _generate}


@click.group("generate")
def _generate() -> None:
    """Have a model write parts of a suite."""


def _known_encoding(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    try:
        b"a".decode(name or "utf-8", "ignore")
    except (LookupError, ValueError):
        raise click.BadParameter(f"{name!r} is not known. Try one such as cp1251 or shift_jis.") from None
    return name and codecs.lookup(name).name


@_generate.command("rubrics", short_help="Add rubrics to a suite's cases that have none.")
@click.argument("file", type=click.Path(path_type=Path, exists=True, dir_okay=False))
@click.option(
    "-t", "--target", metavar="NAME", help="A target or provider/model. By default each case's judge."
)
@click.option("--dry-run", is_flag=True, help="Ask the model, but show the change instead of making it.")
@click.option("--encoding", metavar="NAME", callback=_known_encoding, help="Of files that are not UTF-8.")
@click.option("-v", "--verbose", is_flag=True, help="Also name the cases that are skipped.")
def _rubrics(file: Path, target: str | None, dry_run: bool, encoding: str | None, verbose: bool) -> None:
    """Add rubrics to the cases of FILE that have none, from their expected outcomes.

    Nothing else in the file changes. If a case fails or you interrupt, the others' rubrics are kept:
    run it again for the rest.

    \b
    Exit codes: 0 done, 2 bad usage or input, 3 some cases failed, 130 interrupted.
    """
    from evalcore_agentv._rubric_run import generate_rubrics

    generate_rubrics(file, target, dry_run=dry_run, encoding=encoding, verbose=verbose)

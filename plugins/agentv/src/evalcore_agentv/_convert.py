"""`evalcore convert`."""

from collections.abc import Iterator
from pathlib import Path

import click

from evalcore import InputError, Source
from evalcore.support import echo, printable, write_file


@click.command("convert", short_help="Turn a result file of `eval` from JSONL into YAML.")
@click.argument("path", type=click.Path(path_type=Path))
@click.option(
    "-o", "--out", type=click.Path(path_type=Path, dir_okay=False), help="By default PATH with .yaml."
)
def command(path: Path, out: Path | None) -> None:
    """Turn a result file of `eval` from JSONL into YAML, with one document for each result."""
    if path.suffix.lower() != ".jsonl":
        raise InputError("only a .jsonl file can be converted.", path)
    out = out or path.with_suffix(".yaml")
    refuse_to_replace(out, "--out")
    write_file(out, _documents(path))
    echo(f"Wrote {printable(str(out))}")


def refuse_to_replace(out: Path, flag: str) -> None:
    """Results in YAML sit among suites and targets, one slip of the name away."""
    if out.suffix.lower() in (".yaml", ".yml") and out.is_file():
        start = "".join(line for (_, line), _ in zip(Source(out).lines(), range(3), strict=False))
        if start.strip() and "eval_id:" not in start:
            raise InputError(f"holds something other than results. Choose another file with {flag}.", out)


def _documents(path: Path) -> Iterator[bytes]:
    from evalcore_agentv._yaml_writer import yaml_document

    for _, record in Source(path).records():
        if isinstance(record, InputError):
            raise record
        yield yaml_document(record)

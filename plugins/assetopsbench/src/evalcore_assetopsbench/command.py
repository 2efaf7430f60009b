"""The `evaluate` command: AssetOpsBench's flags on evalcore's pipeline."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

import evalcore
from evalcore.support import echo, one_line, printable
from evalcore_assetopsbench._formats import AGGREGATE
from evalcore_assetopsbench._reporter import read_totals

__all__ = ["main"]

_SCENARIOS = "--scenarios"
_JUDGE_OPTIONS = {"llm_judge": {"preset": "agent", "self_judging": "refuse"}}
_PATH = click.Path(path_type=Path)

# Messages from the pipeline name the flags of `evalcore run`. Whoever tries one here is told its equal.
_IN_CONFIG = "In evalcore.toml in this folder, write"
_INSTEAD = {
    "--cases": "Use --scenarios.",
    "--runs": "Use --trajectories.",
    "--judge": "Use --judge-model.",
    "--scorer": "Use --scorer-default.",
    "--target": "It scores saved runs. For a live agent, use `evalcore run`.",
    "--encoding": f'{_IN_CONFIG} a line such as encoding = "cp1251".',
    "--max-errors": f"{_IN_CONFIG} a line such as max_errors = 5.",
    "--missing": f'{_IN_CONFIG} missing = "fail".',
    "--agent-timeout": f"{_IN_CONFIG} a line such as agent_timeout = 300.",
    "--workers": f"{_IN_CONFIG} a line such as workers = 4.",
    "--out": f'Reports go to --reports-dir. {_IN_CONFIG} out = "DIR" to move the stored results.',
    "--set": f"{_IN_CONFIG} a line such as limits.depth = 400 or scorer.static_json.tolerance = 0.01.",
}


class _Command(click.Command):
    """Lets `--scenarios` take several values, which click has no option type for."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spelled_out: list[str] = []
        listing = False
        for arg in args:
            if arg.startswith("-"):
                listing = arg.partition("=")[0] == _SCENARIOS
            elif listing and spelled_out[-1] != _SCENARIOS:
                spelled_out.append(_SCENARIOS)
            spelled_out.append(arg)
        try:
            return super().parse_args(ctx, spelled_out)
        except click.NoSuchOption as error:
            if (fix := _INSTEAD.get(error.option_name)) is None:
                raise
            raise click.UsageError(f"`evaluate` has no {error.option_name}. {fix}", ctx) from None


@click.command("evaluate", cls=_Command, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--trajectories", type=_PATH, required=True, multiple=True, help="A folder of runs, or one file."
)
@click.option(
    _SCENARIOS, type=_PATH, required=True, multiple=True, metavar="PATH...", help="Scenario files or folders."
)
@click.option(
    "--reports-dir", type=_PATH, default="reports", show_default=True, metavar="DIR", help="Where reports go."
)
@click.option(
    "--scorer-default",
    metavar="NAME",
    help="For scenarios that name no scorer.  [default: llm_judge, given --judge-model]",
)
@click.option("--judge-model", metavar="ID", help="The model for llm_judge, such as litellm_proxy/NAME.")
@click.option("--resume", type=_PATH, metavar="DIR", help="Finish the run whose results are in DIR.")
@click.option("-v", "--verbose", is_flag=True, help="Also list the verdict of every run.")
def _evaluate(
    trajectories: Sequence[Path],
    scenarios: Sequence[Path],
    reports_dir: Path,
    scorer_default: str | None,
    judge_model: str | None,
    resume: Path | None,
    verbose: bool,
) -> int:
    """Score saved trajectories against scenarios, and write AssetOpsBench's reports.

    Other settings, such as the encoding, limits and scorers' options, are read from evalcore.toml.
    `evalcore run` has a flag for each.
    """
    reports_dir = reports_dir.expanduser()
    summary = evalcore.run(
        cases=scenarios,
        runs=trajectories,
        scorer_default=scorer_default or ("llm_judge" if judge_model else None),
        judge=judge_model,
        options=_JUDGE_OPTIONS if judge_model else {},
        reporters=[evalcore.Spec("assetopsbench", {"path": str(reports_dir)})],
        out=resume,
        resume=resume is not None,
        console=True,
    )
    if verbose:
        echo()
        for result in evalcore.read_results(summary.out):
            echo(one_line(f"{result.verdict}: scenario {result.case.id}, run {result.run.run_id}"))
    if not summary.problems:  # else the console has said which reporter failed
        echo("\n".join(_closing_lines(read_totals(reports_dir), reports_dir)))
    return summary.exit_code


def _closing_lines(aggregate: Mapping[str, Any], folder: Path) -> Iterator[str]:
    yield "\nOperational metrics:"
    for name, value in aggregate["ops"].items():
        if value is not None:
            form = ".6f" if "cost" in name else ".1f" if "duration" in name else "d"
            yield f"  {name + ':':<20}{value:{form}}"
    yield printable(f"\nReports:   {folder / '<run_id>.json'} ({aggregate['totals']['scenarios']:,} written)")
    yield printable(f"Aggregate: {folder / AGGREGATE}")


def main(args: Sequence[str] | None = None) -> None:
    """Run `evaluate` with these arguments, or else the process's own, and exit."""
    evalcore.main(_evaluate, args)

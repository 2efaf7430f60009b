"""`evalcore run`."""

from pathlib import Path
from typing import Any

import click

from evalcore._api import run
from evalcore._cli.flags import PATH, config_option, encoding_option, reporter_option, set_option
from evalcore._cli.shell import INTERRUPTED, say_how_to_resume
from evalcore._errors import Interrupted


def _rate(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise click.BadParameter(f"write a rate as 0.9 or 90%, not {text!r}.") from None


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            if error.possibilities or not error.option_name.startswith("--"):
                raise
            option = error.option_name.removeprefix("--").replace("-", "_")
            ctx.fail(f"{error.message} If it is a scorer's option, write --set SCORER.{option}=VALUE.")


@click.command("run", cls=_Command, short_help="Score saved runs or a live agent.")
@click.argument("paths", nargs=-1, type=PATH, metavar="[PATH]...")
@click.option(
    "--cases", "--scenarios", multiple=True, type=PATH, help="Read only cases from here. Repeatable."
)
@click.option(
    "--runs", "--trajectories", multiple=True, type=PATH, help="Read only runs from here. Repeatable."
)
@click.option("--scorer", "scorers", multiple=True, metavar="NAME", help="Score with these only. Repeatable.")
@click.option("--scorer-default", metavar="NAME", help="The scorer for cases that name none.")
@set_option
@config_option
@click.option("--filter", multiple=True, metavar="GLOB", help="Only the cases whose id matches. Repeatable.")
@encoding_option
@click.option("--target", metavar="NAME", help="Launch a live agent: a target's name, or PROVIDER/MODEL.")
@click.option("--trials", type=int, metavar="N", help="Runs of the agent for each case.  [default: 1]")
@click.option(
    "--agent-timeout", type=float, metavar="SECONDS", help="For one call of an agent.  [default: 120]"
)
@click.option(
    "--max-retries", type=int, metavar="N", help="New tries after an agent's timeout.  [default: 2]"
)
@click.option(
    "--judge", "--judge-model", metavar="NAME", help="The judge: PROVIDER/MODEL, or a target's name."
)
@click.option("--no-cache", is_flag=True, help="Neither use nor keep the judge's replies.")
@reporter_option
@click.option("--reports-dir", metavar="DIR", help="Short for --reporter assetopsbench:DIR.")
@click.option("--include-trace", is_flag=True, help="Store each run's messages and calls with its result.")
@click.option("--dump-traces", is_flag=True, help="Also write each run to a file in OUT/traces.")
@click.option("--out", type=PATH, metavar="DIR", help="Where results go.  [default: .evalcore/runs/TIME]")
@click.option(
    "--resume", is_flag=True, help="Finish the run in --out, or the last one, and retry its errors."
)
@click.option(
    "--fail-under",
    metavar="RATE",
    callback=_rate,
    help="Exit with 1 below this pass rate, such as 0.9 or 90%.",
)
@click.option("--max-errors", type=int, metavar="N", help="Exit with 3 above this many errors.  [default: 0]")
@click.option(
    "--missing",
    type=click.Choice(["skip", "fail"]),
    help="Skip or fail a case that has no run.  [default: skip]",
)
@click.option("--workers", type=int, metavar="N", help="Calls in flight.  [default: 4 agents, 8 judges]")
@click.option(
    "--jobs", type=int, metavar="N", help="Processes that score.  [default: 1; up to 8 for a large run]"
)
@click.option("--executor", metavar="NAME[:ADDRESS]", help="Do the work on a cluster, such as dask.")
@click.pass_context
def command(
    context: click.Context,
    /,
    paths: tuple[Path, ...],
    config: Path | None,
    no_cache: bool,
    reports_dir: str | None,
    **flags: Any,
) -> int:
    """Score saved runs or a live agent.

    Each PATH is a file or folder with cases, runs or both; formats are told by content. Without one,
    the config's `cases` and `runs` are read. `evalcore plugins` lists the scorers and reporters.

    \b
    evalcore run cases.jsonl saved/ --scorer static_json --reporter html
    evalcore run sheet.csv --scorer static_json --set fields.expected=Gold
    evalcore run suite.yaml --target my_agent --judge openai/gpt-5-mini

    \b
    Exit codes: 0 all was scored and any gate met, 1 a gate was missed,
    2 bad usage or input, 3 errors or an early stop, 130 interrupted.
    """
    if reports_dir:
        flags["reporters"] += (f"assetopsbench:{reports_dir}",)
    for name in ("include_trace", "dump_traces"):
        flags[name] = flags[name] or None
    try:
        summary = run(*paths, config=config or True, cache=False if no_cache else None, console=True, **flags)
        out, code = summary.out if summary.stopped else None, summary.exit_code
    except Interrupted as interrupt:
        out, code = interrupt.out, INTERRUPTED
    if out is not None:
        say_how_to_resume(context.meta["command_line"], out, ["--out"], ["--resume"])
    return code

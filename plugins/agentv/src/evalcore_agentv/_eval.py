"""`evalcore eval`: agentv's flags over `evalcore.run`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import evalcore
from evalcore import InputError, Result, Summary, hookimpl
from evalcore.support import echo, one_line, printable
from evalcore_agentv import _dry_run
from evalcore_agentv._convert import refuse_to_replace
from evalcore_agentv._dumps import PromptFiles, TraceFiles
from evalcore_agentv._reporter import ResultFile

_FILE = click.Path(path_type=Path, dir_okay=False)
_FOLDER = click.Path(path_type=Path, file_okay=False)
_DELAY: dict[str, Any] = {"type": click.FloatRange(0), "default": 0, "metavar": "MS"}


def _rate(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    try:
        return None if text is None else float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a rate such as 0.9 or 90%.") from None


def _options(_: click.Context, __: click.Parameter, given: Sequence[str]) -> dict[str, dict[str, str]]:
    limits = {}
    for text in given:
        key, equals, value = text.removeprefix("limits.").partition("=")
        if not (equals and text.startswith("limits.")):
            raise click.BadParameter("write limits.NAME=VALUE. Other options go in evalcore.toml.")
        limits[key] = value
    return {"limits": limits}


@click.command("eval", short_help="Run agentv suites, with agentv's flags and result files.")
@click.argument("patterns", nargs=-1, required=True, metavar="PATH_OR_GLOB...")
@click.option("--target", metavar="NAME", help="Launch this target, whichever the suites name.")
@click.option("--targets", type=click.Path(path_type=Path, exists=True), help="Read this targets.yaml.")
@click.option("--eval-id", metavar="ID", help="Run only the case with exactly this id.")
@click.option("--workers", type=int, metavar="N", help="Calls in flight.  [default: the target's, or 4]")
@click.option("--out", type=_FILE, help="The result file.  [default: .agentv/results/eval_TIME.jsonl]")
@click.option("--output-format", type=click.Choice(["jsonl", "yaml"]), help="[default: by --out, or jsonl]")
@click.option("--agent-timeout", type=float, metavar="SECONDS", help="[default: the target's, or 120]")
@click.option("--max-retries", type=int, metavar="N", help="New tries after a timeout.  [default: 2]")
@click.option("--cache/--no-cache", default=None, help="Reuse the judge's replies.  [default: cache]")
@click.option("--dry-run", is_flag=True, help="Call no agent and no judge. Scripts that score still run.")
@click.option("--dry-run-delay", help="How long a dry run's answer takes.", **_DELAY)
@click.option("--dry-run-delay-min", help="The least of a random delay.", **_DELAY)
@click.option("--dry-run-delay-max", help="The most of a random delay.", **_DELAY)
@click.option("--verbose", is_flag=True, help="Print each result as it ends.")
@click.option("--dump-prompts", type=_FOLDER, metavar="DIR", help="Write prompts here; . is .agentv/prompts.")
@click.option("--dump-traces", is_flag=True, help="Write each run's trace to .agentv/traces.")
@click.option("--include-trace", is_flag=True, help="Add each run's trace to its result.")
@click.option("--encoding", metavar="NAME", help="The code page of files that are not Unicode.")
@click.option("--judge", metavar="NAME", help="The judge: PROVIDER/MODEL, or a target's name.")
@click.option("--fail-under", metavar="RATE", callback=_rate, help="Exit with 1 below this pass rate.")
@click.option("--max-errors", type=int, metavar="N", help="Exit with 3 above this many.  [default: 0]")
@click.option("--resume", type=_FOLDER, metavar="DIR", help="Finish the run that is stored in this folder.")
@click.option(
    "--set", "options", multiple=True, metavar="limits.NAME=N", callback=_options, help="Raise a limit."
)
def command(patterns: tuple[str, ...], **flags: Any) -> int:
    """Run agentv suites, with agentv's flags and result files.

    A suite runs commands: trust it as you would a script.

    \b
    Exit codes: 0 all was scored and any gate met, 1 a gate was missed,
    2 bad usage or input, 3 errors or an early stop, 130 interrupted.
    """
    from evalcore_agentv._selection import Selection, suite_files

    files = suite_files(patterns)
    delays = flags["dry_run_delay"], flags["dry_run_delay_min"], flags["dry_run_delay_max"]
    stand_in = _dry_run.stand_in(*delays) if flags["dry_run"] else None
    selection = Selection(files, _targets_file(flags["targets"]), flags["eval_id"], stand_in)
    if flags["resume"] and not (flags["resume"] / "results.jsonl").is_file():
        raise InputError(
            "holds no run to resume. Give the folder that was printed as `Results`.", flags["resume"]
        )
    ungraded = _dry_run.Ungraded()
    same = ("target", "workers", "agent_timeout", "max_retries", "cache", "judge", "fail_under", "max_errors")
    arguments = {name: flags[name] for name in (*same, "options", "encoding")}
    arguments |= {"plugins": [selection], "reporters": _reporters(flags)}
    if stand_in:
        arguments |= {"target": _dry_run.NAME, "judge": _dry_run.NAME, "max_errors": sys.maxsize}
        arguments["plugins"].append(_dry_run.Provider())
        arguments["reporters"].append(ungraded)
    try:
        summary = evalcore.run(
            *files,
            scorer_default="llm_judge",  # which also keeps a config's `scorers` from replacing the suites'
            include_trace=flags["include_trace"] or flags["dump_traces"] or None,
            out=flags["resume"],
            resume=flags["resume"] is not None,
            console=True,
            **arguments,
        )
    except InputError as problem:
        raise selection.unmatched() or problem from None
    if summary.stopped:
        echo(
            f"What was done is kept. To finish the rest, add --resume {printable(str(summary.out))}", err=True
        )
    return _end_dry_run(summary, ungraded.count, flags["max_errors"] or 0) if stand_in else summary.exit_code


def _targets_file(given: Path | None) -> Path | None:
    if given is None or not given.is_dir():
        return given
    from evalcore_agentv._project import targets_file

    if (found := targets_file([given])) is None:
        raise InputError("holds no targets.yaml. Give --targets the file itself.", given)
    return found


def _reporters(flags: dict[str, Any]) -> list[object]:
    out, prompts = flags["out"], flags["dump_prompts"]
    if out is not None:
        refuse_to_replace(out, "--out")
        if not (above := next(folder for folder in out.absolute().parents if folder.exists())).is_dir():
            raise InputError("is not a folder. Choose another --out.", above)
    reporters: list[object] = [
        ResultFile(path=out, format=flags["output_format"], include_trace=flags["include_trace"])
    ]
    if flags["dump_traces"]:
        reporters.append(TraceFiles())
    if prompts is not None:
        reporters.append(PromptFiles(Path(".agentv", "prompts") if prompts == Path() else prompts))
    if flags["verbose"]:
        reporters.append(_EachResult())
    return reporters


def _end_dry_run(summary: Summary, ungraded: int, max_errors: int) -> int:
    """Results that only lack a judge are what a dry run is expected to give."""
    note = f" Not graded: {ungraded:,}, shown above as errors." if ungraded else ""
    echo(f"Dry run: no agent or judge was called.{note}")
    if summary.stopped or summary.problems or summary.errors - ungraded > max_errors:
        return 3
    return 0 if summary.gate_met else 1


class _EachResult:
    @hookimpl
    def evalcore_result(self, result: Result) -> None:
        echo(one_line(f"{result.verdict} {result.case.id} ({result.run.runner}): {result.reason}"), err=True)

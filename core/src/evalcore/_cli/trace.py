"""`evalcore trace`."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from evalcore._cli.flags import PATH, config_option, encoding_option, set_option
from evalcore._errors import InputError, place, warn
from evalcore._json import as_text, to_json
from evalcore._load.reader import Reader
from evalcore._load.run_records import run_to_record
from evalcore._pair.pairing import read_runs, unclaimed
from evalcore._records import Run, ToolCall
from evalcore._secrets import Secrets
from evalcore._setup.config import make_settings
from evalcore._setup.plugins import Registry
from evalcore._summary import agent_name
from evalcore._terminal import echo
from evalcore._text import count, one_line, printable


@click.command("trace", short_help="Show what was read from a log.")
@click.argument("paths", nargs=-1, required=True, type=PATH, metavar="PATH...")
@click.option("--json", "as_json", is_flag=True, help="Print a plain record for each run, with its `tools`.")
@click.option("--full", is_flag=True, help="Shorten nothing, and show system messages too.")
@set_option
@config_option
@encoding_option
def command(
    paths: tuple[Path, ...],
    as_json: bool,
    full: bool,
    options: dict[str, Any],
    config: Path | None,
    encoding: str | None,
) -> None:
    """Show the runs in logs or saved runs as timelines, with the tool names to put in a suite."""
    settings = make_settings(config or True, {"encoding": encoding}, options)
    reader, secrets, shown = Reader(settings, Registry(settings.plugins)), Secrets(), 0
    origins = reader.find((), runs=paths)
    if problems := list(unclaimed(reader, origins)):
        raise InputError.of(problems)
    for run in (secrets.hide(one) for origin in origins for one in read_runs(reader, origin)):
        if isinstance(run, Run):
            if shown and not as_json:
                echo()
            echo(_as_json(run) if as_json else "\n".join(_timeline(run, full)))
            shown += 1
    if reader.ignored:
        first = place(next(iter(reader.ignored)))
        warn(f"no run was found in {count(len(reader.ignored), 'file')}, such as {first}.")
    if not shown:
        raise InputError("no runs were found. `evalcore plugins` lists the loaders.", paths[0])


def _as_json(run: Run) -> str:
    """In ASCII, which every console and pipe can carry."""
    import json

    calls = run.tool_calls
    tools = None if calls is None else [call.tool for call in calls]
    record = {"path": place(run.path), "tools": tools, "error": None, "usage": None, **run_to_record(run)}
    return json.dumps(json.loads(to_json(record)))


def _timeline(run: Run, full: bool) -> Iterator[str]:
    import shutil

    width = None if full else max(shutil.get_terminal_size((110, 0)).columns, 60) - 13
    yield click.style(one_line(place(run.path, run.line if run.line != 1 else None), 1000), bold=True)
    yield click.style(one_line(", ".join(_facts(run)), 1000), dim=True)
    said = [message.content for message in run.messages or () if message.content]
    if run.input and run.input not in said:
        yield _row("user", run.input, width)
    number = 0
    for message in run.messages or ():
        is_answer = bool(said) and message.content is said[-1] and message.content == run.answer
        if message.content and not is_answer and (full or message.role != "system"):
            speaker = f"[{message.name}] " if message.name else ""
            yield _row(message.role, speaker + message.content, width)
        for call in message.tool_calls:
            number += 1
            yield from _call_rows(number, call, width)
    yield _row("answer", run.answer or "(none)", width and width * 3, "green")
    if run.error:
        yield _row("error", run.error, None, "red")
    for warning in filter(None, run.warnings):
        yield _row("warning", warning, None, "yellow")
    names = Counter(call.tool for call in run.tool_calls or ())
    tools = ", ".join(name if calls == 1 else f"{name} x{calls}" for name, calls in names.items())
    yield _row("tools", tools or ("(no trace)" if run.messages is None else "(no calls)"), None, "cyan")


def _facts(run: Run) -> Iterator[str]:
    yield agent_name(run.runner, run.model) if run.runner or run.model else "agent not named"
    yield from (f"{label} {value}" for label, value in (("case", run.case_id), ("run", run.run_id)) if value)
    if usage := run.usage:
        for amount, words in ((usage.input_tokens, "tokens in"), (usage.output_tokens, "tokens out")):
            if amount is not None:
                yield f"{amount:,} {words}"
        if usage.duration_ms is not None:
            yield f"{usage.duration_ms / 1000:,.1f} s"


def _call_rows(number: int, call: ToolCall, width: int | None) -> Iterator[str]:
    name = one_line(f"[{call.agent}] {call.tool}" if call.agent else call.tool)
    arguments = _fitted(as_text(call.input), width and max(width - len(name) - 1, 20))
    yield f"{f'call {number}':>11}  {click.style(name, fg='cyan', bold=True)} {arguments}".rstrip()
    if call.error is not None:
        yield " " * 13 + click.style(_fitted(f"failed: {call.error}", width), fg="red")
    elif call.output is not None:
        yield " " * 13 + click.style(_fitted(f"-> {as_text(call.output)}", width), dim=True)


def _row(label: str, text: str, width: int | None, colour: str | None = None) -> str:
    return f"{click.style(f'{one_line(label, 11):>11}', fg=colour)}  {_fitted(text, width)}"


def _fitted(text: str, width: int | None) -> str:
    return one_line(text, width) if width else printable(text.strip()).replace("\n", "\n" + " " * 13)

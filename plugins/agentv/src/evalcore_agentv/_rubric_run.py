"""The work of `generate rubrics`: which cases, asking for each, and keeping what has come."""

import asyncio
import os
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Any

from evalcore import Case, InputError, Judge, Source, WorkError
from evalcore.support import as_text, echo, one_line, open_judge, printable, write_file
from evalcore_agentv._loader import load
from evalcore_agentv._rubric_diff import unified_diff
from evalcore_agentv._rubric_edit import SuiteBytes
from evalcore_agentv._rubric_request import Rubrics, ask_for_rubrics

_SAMPLE = [{"id": "a", "description": "b", "weight": 1, "required": True}]
_SAVING_SHARE = 0.1  # of the time; each save reads the whole file again


def generate_rubrics(
    path: Path, target: str | None, *, dry_run: bool, encoding: str | None, verbose: bool
) -> None:
    cases = _cases(Source(path, encoding=encoding))
    wanting = []
    for case in cases:
        if not any(_has_rubrics(spec.options) for spec in case.scorers):
            wanting.append(case)
        elif verbose:
            echo(f"{one_line(case.id)}: has rubrics already", err=True)
    if not wanting:
        echo(f"Every case in {printable(str(path))} has rubrics already.", err=dry_run)
        return
    # Whatever would keep the rubrics from being saved is found before any is paid for.
    if not dry_run and not (os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)):
        raise InputError("cannot be written. Allow that, or see the change with --dry-run.", path)
    SuiteBytes.read(path, encoding).with_rubrics({case.id: _SAMPLE for case in wanting})
    progress = _Progress(path, encoding, dry_run)
    try:
        failures = asyncio.run(_ask_all(wanting, target, progress.add))
    finally:
        progress.finish(len(wanting))
    if failures:
        lines = [f"{len(failures):,} of {len(wanting):,} cases got no rubrics. Run this again for them."]
        raise WorkError("\n  ".join([*lines, *failures]))


def _cases(source: Source) -> list[Case]:
    records = load(source)
    if not records:
        raise InputError("is not a suite. Give a YAML file that has `evalcases`.", source.path)
    if problems := [record for record in records if isinstance(record, InputError)]:
        raise InputError.of(problems)
    return [record for record in records if isinstance(record, Case)]


def _has_rubrics(options: Mapping[str, Any]) -> bool:
    """Also inside a composite."""
    members = options.get("evaluators") or options.get("scorers") or options.get("members")
    nested = [one for one in members if isinstance(one, Mapping)] if isinstance(members, list) else []
    return bool(options.get("rubrics")) or any(map(_has_rubrics, nested))


async def _ask_all(
    cases: Sequence[Case], target: str | None, keep: Callable[[Case, Rubrics], None]
) -> list[str]:
    """Gives a line for each case that failed. A StopRun ends them all."""

    async def ask(case: Case) -> str | None:
        try:
            keep(case, await ask_for_rubrics(judges[target or case.target], case))
        except WorkError as error:
            return f"{one_line(case.id)}: {error}"
        return None

    async with AsyncExitStack() as stack:
        judges: dict[str | None, Judge] = {}
        for case in cases:
            if (key := target or case.target) not in judges:
                # Not cached: deleting a case's rubrics and running again is how one asks for others.
                judges[key] = await stack.enter_async_context(open_judge(target, case, cache=False))
        tasks = [asyncio.create_task(ask(case)) for case in cases]
        try:
            return [failure for failure in await asyncio.gather(*tasks) if failure]
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)


class _Progress:
    """Saves as it goes, each time into the file as it then is, so that edits made meanwhile survive."""

    def __init__(self, path: Path, encoding: str | None, dry_run: bool) -> None:
        self._path, self._encoding, self._dry_run = path, encoding, dry_run
        self._unsaved: dict[str, Rubrics] = {}
        self._done, self._next_save = 0, 0.0

    def add(self, case: Case, rubrics: Rubrics) -> None:
        self._unsaved[case.id] = rubrics
        self._done += 1
        if not self._dry_run and (start := time.monotonic()) >= self._next_save:
            self._save()
            self._next_save = start + (time.monotonic() - start) / _SAVING_SHARE
        echo(f"{one_line(case.id)}: {len(rubrics)} rubric{'s' * (len(rubrics) != 1)}", err=True)

    def finish(self, wanted: int) -> None:
        if not self._done:
            return
        counted = f"rubrics to {self._done:,} of {wanted:,} cases without any in {printable(str(self._path))}"
        if self._dry_run:
            self._show_change()
            echo(f"Would add {counted}. Nothing was written.", err=True)
            return
        try:
            self._save()
        except (InputError, OSError):
            echo("These rubrics could not be saved:", err=True)
            for case_id, rubrics in self._unsaved.items():
                echo(printable(f"  {case_id}: {as_text(rubrics)}"), err=True)
            raise
        echo(f"Added {counted}. Read them before you rely on them.")

    def _save(self) -> None:
        if self._unsaved:
            write_file(
                self._path, SuiteBytes.read(self._path, self._encoding).with_rubrics(self._unsaved).data
            )
            self._unsaved.clear()

    def _show_change(self) -> None:
        before = SuiteBytes.read(self._path, self._encoding)
        after = before.with_rubrics(self._unsaved)
        starts = list(zip(before.case_starts(), after.case_starts(), strict=True))
        for line in unified_diff(self._path.as_posix(), before.lines(), after.lines(), starts):
            echo(printable(line))

"""Taking up an earlier run: refuse if the question has changed, and keep all that still stands."""

from array import array
from binascii import a2b_base64, b2a_base64
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from evalcore._errors import InputError
from evalcore._files import write_file
from evalcore._json import as_text, parse_json, to_json
from evalcore._load.run_records import run_from_record
from evalcore._pair.cases import CaseIndex
from evalcore._pair.jobs import Job, Launch
from evalcore._records import Run
from evalcore._secrets import Secrets
from evalcore._store.folder import MANIFEST, RESULTS, RUNS
from evalcore._store.lines import FORMAT
from evalcore._store.reading import numbered_lines, parse_result, read_document
from evalcore._text import count

_AFRESH = "Undo that to resume, or start afresh with another --out."


def manifest(cases: CaseIndex, scoring: Mapping[str, Any], secrets: Secrets) -> bytes:
    """What must be the same when a run is resumed."""
    digests = b2a_base64(cases.digests(), newline=False).decode()
    return secrets.hide_in_json(to_json({"format": FORMAT, **scoring, "cases": digests}, indent=True))


def check_unchanged(out: Path, cases: CaseIndex, current: bytes) -> None:
    before, now = read_document(out / MANIFEST) or {}, parse_json(current)
    changes = [
        change
        for key in ("scorers", "judges", "targets")
        for change in _changes(key, before.get(key), now[key])
    ]
    if before.get("cases") != now["cases"]:
        changes += _changed_cases(cases, set(array("I", a2b_base64(before.get("cases", "")))))
    if changes:
        raise InputError(f"cannot be resumed: {'; '.join(changes[:10])}. {_AFRESH}", out)


class Earlier:
    """The work that a folder already holds."""

    def __init__(self, out: Path, live: bool, secrets: Secrets) -> None:
        self._out, self._live, self._secrets = out, live, secrets
        self._done: set[int] = set()
        self._saved: dict[int, Run] = {}

    def keep(self, jobs: Iterable[Job | Launch]) -> None:
        """Leave on disk one line for each job that is done. Errors and torn lines go, to be redone."""
        wanted = {self._key(run) for job in jobs for run in job.placeholders()}
        write_file(self._out / RESULTS, self._sound_results(wanted))
        if (self._out / RUNS).exists():
            write_file(self._out / RUNS, self._sound_runs())

    def remaining(self, jobs: Iterable[Job | Launch]) -> Iterator[Job | Launch]:
        for job in jobs:
            if isinstance(job, Job):
                if job.run.error is not None or self._key(job.run) not in self._done:
                    yield job
                continue
            fresh = []
            for (number, case), run in zip(job.cases, job.placeholders(), strict=True):
                if (key := self._key(run)) in self._saved:
                    yield Job(number, case, self._saved.pop(key))
                elif key not in self._done:
                    fresh.append((number, case))
            if fresh:
                yield job._replace(cases=tuple(fresh))

    def _key(self, run: Run) -> int:
        """A live run is known before it is made; a saved one must also be unchanged."""
        content = None if self._live else (run.model, self._secrets.hide(run.answer))
        return hash((run.case_id, run.runner, run.trial, content))

    def _sound_results(self, wanted: set[int]) -> Iterator[bytes]:
        path = self._out / RESULTS
        for number, line in numbered_lines(path):
            result = parse_result(line, path, number)
            if result is None or result.verdict == "error" or (key := self._key(result.run)) in self._done:
                continue
            if key not in wanted:
                run = f"the run {result.run.run_id!r} of case {result.case.id!r}"
                raise InputError(f"cannot be resumed: {run} has changed or is gone. {_AFRESH}", self._out)
            self._done.add(key)
            yield line.rstrip() + b"\n"

    def _sound_runs(self) -> Iterator[bytes]:
        for _, line in numbered_lines(self._out / RUNS):
            try:
                run = run_from_record(parse_json(line))
            except (ValueError, AttributeError):
                continue
            if run.error is None:
                if (key := self._key(run)) not in self._done:
                    self._saved[key] = run
                yield line.rstrip() + b"\n"


def _changes(name: str, before: Any, now: Any) -> Iterator[str]:
    if isinstance(before, dict) and isinstance(now, dict):
        for key in before | now:
            yield from _changes(f"{name}.{key}", before.get(key), now.get(key))
    elif before != now:
        yield f"{name} was {as_text(before)[:80] or 'not set'} and is now {as_text(now)[:80] or 'not set'}"


def _changed_cases(cases: CaseIndex, before: set[int]) -> list[str]:
    now = dict(zip(cases.digests(), cases.ids(), strict=True))
    new = [name for digest, name in now.items() if digest not in before]
    gone = len(before - now.keys()) - len(new)
    changes = [f"case {name!r} is new or has changed" for name in new[:5]]
    if len(new) > 5:
        changes.append(f"so it is with {count(len(new) - 5, 'other')}")
    return [*changes, f"{count(gone, 'case')} of it went missing"] if gone > 0 else changes

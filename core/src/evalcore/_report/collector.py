"""Where every result arrives: it is stored, counted and passed to the reporters."""

from collections.abc import Callable
from pathlib import Path

from evalcore._errors import place, warn
from evalcore._json import parse_json, to_json
from evalcore._load.run_records import run_to_record
from evalcore._pair.jobs import Job
from evalcore._records import Result, Run, changed
from evalcore._report.reporters import Reporters
from evalcore._report.tally import Tally
from evalcore._secrets import Secrets
from evalcore._store.folder import RESULTS, RUNS, Log
from evalcore._store.lines import decode_result
from evalcore._work.worker import Done, Findings, findings_of

SHOWN = 20


class Showcase:
    """The first failures and errors, which the console shows."""

    def __init__(self) -> None:
        self.failures: list[Result] = []
        self.errors: list[Result] = []

    def has_room_for(self, verdict: str) -> bool:
        return verdict != "pass" and len(self.errors if verdict == "error" else self.failures) < SHOWN

    def add(self, result: Result) -> None:
        if self.has_room_for(result.verdict):
            (self.errors if result.verdict == "error" else self.failures).append(result)


class Collector:
    """With `costly`, each result is on disk before the next step. `tick` is told of each verdict."""

    def __init__(
        self,
        out: Path,
        reporters: Reporters,
        secrets: Secrets,
        costly: bool,
        tick: Callable[[str], None] | None,
    ) -> None:
        self._results, self._runs = Log(out / RESULTS), Log(out / RUNS)
        self._reporters, self._secrets, self._costly, self._tick = reporters, secrets, costly, tick
        self._warned = 0
        self.tally, self.showcase = Tally(), Showcase()

    def save(self, run: Run) -> None:
        self._runs.add(self._secrets.hide_in_json(to_json(run_to_record(run))) + b"\n", costly=True)

    def finish(self, job: Job, done: Done) -> None:
        line, findings, result = done
        stored = self._secrets.hide_in_json(line)
        self._results.add(stored, costly=self._costly)
        self._count(job, findings)
        if self._reporters.want_results or self.showcase.has_room_for(findings[0]):
            if result is None:
                result = changed(decode_result(parse_json(line)), case=job.case, run=job.run)
            if self._secrets and (stored != line or self._secrets.found_in(to_json(job.run.messages))):
                result = self._secrets.hide(result)
            self._show(result)

    def finish_batch(self, jobs: list[Job], lines: bytes, findings: list[Findings]) -> None:
        """As `finish` for each. When nobody is to see the results, they are stored in one piece."""
        verdicts = {found[0] for found in findings}
        if self._reporters.want_results or any(map(self.showcase.has_room_for, verdicts)):
            for job, line, found in zip(jobs, lines.splitlines(keepends=True), findings, strict=True):
                self.finish(job, Done(line, found))
            return
        self._results.add(self._secrets.hide_in_json(lines), costly=self._costly)
        for job, found in zip(jobs, findings, strict=True):
            self._count(job, found)

    def replay(self, number: int, result: Result) -> None:
        """Take in a result that is already stored."""
        self.tally.add(number, result.case, result.run, findings_of(result))
        self._show(result)
        if self._tick is not None:
            self._tick(result.verdict)

    def close(self) -> None:
        try:
            self._results.close()
        finally:
            self._runs.close()

    def _count(self, job: Job, findings: Findings) -> None:
        self.tally.add(job.number, job.case, job.run, findings)
        if job.run.warnings:
            self._warn(job.run)
        if self._tick is not None:
            self._tick(findings[0])

    def _show(self, result: Result) -> None:
        self.showcase.add(result)
        self._reporters.call("evalcore_result", result=result)

    def _warn(self, run: Run) -> None:
        self._warned += 1
        if self._warned <= SHOWN:
            warn(f"{place(run.path) or run.run_id}: {self._secrets.hide(' '.join(run.warnings))}")
        elif self._warned == SHOWN + 1:
            warn(f"more runs have warnings: see `warnings` in {RESULTS}.")

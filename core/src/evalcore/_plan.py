"""Everything that can be found wrong before any work, and the jobs that are then to be done."""

from collections.abc import Iterator
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from evalcore._errors import InputError, place
from evalcore._load.reader import Reader
from evalcore._pair.cases import CaseIndex
from evalcore._pair.jobs import Job, Launch
from evalcore._pair.nothing import why_nothing
from evalcore._pair.pairing import Pairing, unclaimed
from evalcore._records import Case
from evalcore._report.reporters import ANOTHER_PATH, Reporters
from evalcore._setup.components import Components
from evalcore._setup.settings import Settings
from evalcore._summary import MOST_NAMES
from evalcore._work.worker import Worker


class Plan:
    """Making one raises InputError with all the problems found."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.components = settings, Components(settings)
        self.worker = Worker(self.components)
        self.reader = Reader(settings, self.components.registry)
        if not (settings.paths or settings.cases or settings.runs):
            raise InputError(
                "nothing to score. Name files or folders, or with --config a project's evalcore.toml. "
                "`evalcore init` starts a project."
            )
        if settings.target and settings.runs:
            raise InputError("--target makes new runs and --runs gives saved ones. Choose one.")
        inputs = [one for one in (*settings.paths, *settings.cases, *settings.runs) if isinstance(one, Path)]
        if settings.out and settings.out.resolve() in (one.resolve() for one in inputs if one.is_dir()):
            raise InputError(
                "holds the input, so it cannot hold the results. Choose another --out.", settings.out
            )
        self.origins = self.reader.find(settings.paths, settings.cases, settings.runs)
        self.cases = CaseIndex(self.reader, self.origins, settings.filter)
        self._targeted = False
        self._pairing: Pairing | None = None
        problems = [*self.cases.read(self._check_case), *unclaimed(self.reader, self.origins)]
        self.caseless = not (len(self.cases) or self.cases.filtered_out or settings.cases)
        self.live = bool(settings.target) or (self._targeted and not settings.runs and not self._has_runs())
        for check in (self._check_scorers, self._check_targets, self._check_reporters):
            try:
                check()
            except InputError as problem:
                problems.append(problem)
        if problems := problems or self.components.unknown_names():
            raise InputError.of(problems)

    def jobs(self) -> Iterator[Job | Launch]:
        """All the work, from the start each time that it is asked for."""
        if self.live:
            return self._launches()
        self._pairing = self._pair()
        return self._pairing.jobs()

    @property
    def size(self) -> int:
        """How many results there will be; for saved runs, a guess."""
        if self.live:
            return len(self.cases) * self.settings.trials
        return max(len(self.cases), sum(not origin.cases for origin in self.origins))

    def number_of(self, case_id: str) -> int:
        return self._pairing.number_of(case_id) if self._pairing else self.cases.numbers[case_id]

    def scoring(self) -> dict[str, Any]:
        """What decides the results, besides the cases and runs."""
        targets = self.worker.targets
        return {
            "scorers": self.worker.scorers.described,
            "judges": {judge.name: judge.model for judge in targets.judges},
            "targets": {agent.name: getattr(agent.target, "model", None) for agent in targets.agents},
        }

    def leftovers(self, complete: bool) -> dict[str, tuple[int, tuple[str, ...]]]:
        """What was not scored: how many of each kind, and their first names."""
        ignored, pairing = self.reader.ignored, self._pairing
        found = {"ignored_files": (len(ignored), tuple(map(place, islice(ignored, MOST_NAMES))))}
        if pairing is not None:
            found["runs_without_case"] = pairing.strays, tuple(pairing.stray_names)
            if complete:
                found["cases_without_run"] = pairing.unanswered()
        return found

    def nothing_to_score(self) -> InputError:
        return why_nothing(self.settings, self.cases, self._pairing, self.reader.ignored)

    def _pair(self) -> Pairing:
        settings = self.settings
        caseless = self.caseless and bool(settings.scorers or settings.checking)
        fail_missing = settings.missing == "fail"
        return Pairing(self.reader, self.origins, self.cases, caseless=caseless, fail_missing=fail_missing)

    def _has_runs(self) -> bool:
        """Whether a sound run lies among the paths. A damaged file alone must not pass for one."""
        pairing = self._pair()
        return any(job.run.error is None or job.run.runner for job in pairing.jobs())

    def _check_case(self, case: Case) -> None:
        self._targeted = self._targeted or case.target is not None
        self.worker.scorers.of(case)

    def _check_scorers(self) -> None:
        if not len(self.cases) and self.settings.scorers:
            self.worker.scorers.of(Case(id=""))

    def _check_targets(self) -> None:
        if not self.live:
            if self.settings.trials > 1 and not self.settings.checking:
                raise InputError("--trials repeats a live agent. Name one with --target, or leave it out.")
            return
        problems: dict[Any, InputError | None] = {}
        for number in range(len(self.cases)):
            case = self.cases.get(number)
            key = case.suite and case.path, case.target
            # A suite may be checked apart from its targets.
            if key in problems or (self.settings.checking and not self.worker.targets.knows(case)):
                continue
            try:
                self.worker.targets.agent(case)
                problems[key] = None
            except InputError as problem:
                problems[key] = problem
        if any(problems.values()):
            raise InputError.of(filter(None, problems.values()))

    def _check_reporters(self) -> None:
        self.reporters = Reporters(self.components)
        named = [one.content for one in self.origins if one.named] if self.reporters.paths else []
        inputs = {one.resolve() for one in named if isinstance(one, Path)}
        for path in inputs.intersection(self.reporters.paths):
            if path.is_file():
                raise InputError(f"a report would replace this file. {ANOTHER_PATH}", path)
        self.reader.outputs = self.reporters.paths

    def _launches(self) -> Iterator[Launch]:
        """Trial by trial, so that a run cut short has seen every case before it repeats one."""
        for trial in range(self.settings.trials):
            numbered = ((number, self.cases.get(number)) for number in range(len(self.cases)))
            for _, of_file in groupby(numbered, lambda one: one[1].path):
                batches: dict[str, list[tuple[int, Case]]] = {}
                for number, case in of_file:
                    agent = self.worker.targets.agent(case)
                    if agent.batching:
                        batches.setdefault(agent.name, []).append((number, case))
                    else:
                        yield Launch(agent.name, ((number, case),), trial)
                yield from (Launch(name, tuple(batch), trial) for name, batch in batches.items())

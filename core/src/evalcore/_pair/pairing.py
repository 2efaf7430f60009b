"""The second pass: each saved run finds its case, as it is read."""

from collections.abc import Iterator, Sequence
from itertools import islice

from evalcore._errors import InputError, place, warn
from evalcore._load.plain import Position
from evalcore._load.reader import Origin, Reader, Unclaimed
from evalcore._pair.cases import CaseIndex
from evalcore._pair.jobs import Job, default_run_id
from evalcore._records import Case, Run, changed
from evalcore._summary import MOST_NAMES, AgentKey, agent_name
from evalcore._text import count


class Pairing:
    """Gives a job for each run that has a case, and counts what stays unpaired.

    With `caseless`, there are no cases, and each run gets an empty one.
    """

    def __init__(
        self,
        reader: Reader,
        origins: Sequence[Origin],
        cases: CaseIndex,
        *,
        caseless: bool,
        fail_missing: bool,
    ) -> None:
        self._reader, self._cases, self._caseless, self._fail_missing = reader, cases, caseless, fail_missing
        self._origins = [origin for origin in origins if origin.runs]
        self._trials: dict[AgentKey, dict[int, int]] = {}
        self._early_trials: set[tuple[AgentKey, int, int]] = set()
        self._agents: dict[AgentKey, None] = {}
        self._answered = bytearray(len(cases))
        self._made_up: dict[str, int] = {}
        self._stems: dict[str, int] = {}
        self.runs = 0
        self.strays = 0
        self.stray_names: list[str] = []

    def jobs(self) -> Iterator[Job]:
        cases, at_hand = self._cases, None
        for origin in self._origins:
            with_cases = origin.cases and not cases.all_in_memory
            for record in read_runs(self._reader, origin, with_cases):
                if isinstance(record, Case):
                    at_hand = record if with_cases else None
                    continue
                self.runs += 1
                number = cases.numbers.get(record.case_id) if type(record.case_id) is str else None
                if number is None:
                    number = self._find(record)
                if number is None:
                    yield from self._without_case(record)
                elif number >= 0:
                    self._answered[number] = 1
                    yield self._job(number, cases.get(number, at_hand), record)
        if self._fail_missing:
            yield from self._missing()
        elif len(self._agents) > 1:
            self._warn_of_gaps()

    def number_of(self, case_id: str) -> int:
        """A case that was made up for a run is numbered after the real ones."""
        if case_id in self._cases.numbers:
            return self._cases.numbers[case_id]
        return self._made_up.setdefault(case_id, len(self._cases) + len(self._made_up))

    def unanswered(self) -> tuple[int, tuple[str, ...]]:
        """How many cases no run was paired with, and the first of their ids."""
        missing = self._answered.count(0)
        ids = (name for name, answered in zip(self._cases.ids(), self._answered, strict=True) if not answered)
        return missing, tuple(islice(ids, min(missing, MOST_NAMES)))

    def _find(self, run: Run) -> int | None:
        """The number of the run's case; -1 if the filter leaves that case out."""
        cases, stem = self._cases, run.path.stem if run.path is not None else None
        if isinstance(run.case_id, Position) and (number := cases.by_question(run.input)) is not None:
            return number
        for name in filter(None, (stem if run.case_id is None else run.case_id, run.run_id)):
            for spelling in (name, name.removesuffix(".0"), f"{name}.0"):  # pandas writes 7 as 7.0
                if spelling in cases.numbers:
                    if isinstance(name, Position) and not run.input:
                        warn(f"{place(run.path)} has no ids, so its runs are paired by their line numbers.")
                    return cases.numbers[spelling]
                if spelling in cases.filtered_out:
                    return -1
        if run.case_id is not None:
            return cases.by_suite(run.case_id)
        return cases.by_question(run.input) if run.input else None

    def _without_case(self, run: Run) -> Iterator[Job]:
        # An unreadable run may belong to any case, so it is an error and not a stray.
        if not self._caseless and (run.error is None or run.case_id is not None):
            self.strays += 1
            if len(self.stray_names) < MOST_NAMES:
                name, where = run.case_id or run.run_id, place(run.path, run.line if run.line != 1 else None)
                self.stray_names.append(f"{name} ({where})" if name and where else name or where)
            return
        name = str(run.case_id or self._name_after_file(run))
        if run.error is not None or self._cases.is_wanted(name):
            yield self._job(self.number_of(name), Case(id=name, input=run.input), run)

    def _name_after_file(self, run: Run) -> str:
        stem = run.path.stem if run.path is not None else run.run_id or "run"
        repeat = self._stems[stem] = self._stems.get(stem, 0) + 1
        return stem if repeat == 1 else f"{stem}#{repeat}"

    def _job(self, number: int, case: Case, run: Run) -> Job:
        agent = run.runner, run.model
        if run.error is None or run.runner or run.model:
            self._agents[agent] = None
        trial = self._take_trial(agent, number, run.trial)
        run_id = str(run.run_id or "") or default_run_id(run.runner, run.model, case.id, trial)
        return Job(number, case, changed(run, case_id=case.id, run_id=run_id, trial=trial))

    def _take_trial(self, agent: AgentKey, number: int, own: int | None) -> int:
        """The run's own trial number if it is free, else the lowest that is."""
        lowest = self._trials.get(agent)
        if lowest is None:
            lowest = self._trials[agent] = {}
        trial, early = lowest.get(number, 0), self._early_trials
        if own is not None and own > trial and (agent, number, own) not in early:
            early.add((agent, number, own))
            lowest[number] = trial
            return own
        following = trial + 1
        while early and (agent, number, following) in early:
            early.remove((agent, number, following))
            following += 1
        lowest[number] = following
        return trial

    def _warn_of_gaps(self) -> None:
        """Agents' rates cannot be compared if they are over different cases."""
        for agent in self._agents:
            seen, numbers = self._trials[agent], self._cases.numbers.items()
            if lacking := [name for name, number in numbers if self._answered[number] and number not in seen]:
                warn(
                    f"{agent_name(*agent)} has no run of {count(len(lacking), 'case')} that others have, "
                    f"such as {lacking[0]!r}. --missing fail counts those as failed."
                )

    def _missing(self) -> Iterator[Job]:
        unreadable = {
            number for agent, seen in self._trials.items() if agent not in self._agents for number in seen
        }
        for runner, model in list(self._agents):
            for number in range(len(self._cases)):
                if number not in self._trials[runner, model] and number not in unreadable:
                    job = self._job(number, self._cases.get(number), Run(runner=runner, model=model))
                    yield job._replace(missing=True)


def read_runs(reader: Reader, origin: Origin, with_cases: bool = False) -> Iterator[Case | Run]:
    """Whatever cannot be read comes as a run with an error."""
    try:
        for record in reader.read(origin, cases=with_cases):
            yield _unreadable(record) if isinstance(record, InputError) else record
    except InputError as problem:
        yield _unreadable(problem)


def unclaimed(reader: Reader, origins: Sequence[Origin]) -> Iterator[InputError]:
    """The files named as runs that no loader knows. The first pass has seen all others."""
    for origin in origins:
        if origin.named and not origin.cases:
            try:
                next(reader.read(origin, cases=False), None)
            except Unclaimed as problem:
                yield problem
            except InputError:
                pass  # a damaged run, which becomes an error result


def _unreadable(problem: InputError) -> Run:
    return Run(error=str(problem), path=problem.path, line=problem.line)

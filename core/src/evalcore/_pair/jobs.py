"""The two kinds of work. A case's number is its place in the index."""

from typing import Any, NamedTuple

from evalcore._records import Case, Run


class Job(NamedTuple):
    """A run to score. With `missing`, it stands for one that the agent did not make."""

    number: int
    case: Case
    run: Run
    missing: bool = False

    def placeholders(self) -> list[Run]:
        return [self.run]


class Launch(NamedTuple):
    """One call of a live agent: for one case, or for a file's cases if the agent takes batches."""

    target: str
    cases: tuple[tuple[int, Case], ...]
    trial: int

    def placeholders(self) -> list[Run]:
        """What is known of its runs before they are made."""
        return [Run(case_id=case.id, runner=self.target, trial=self.trial) for _, case in self.cases]


Packed = tuple[int, dict[str, Any], dict[str, Any], bool]


def packed(job: Job) -> Packed:
    """For another process: plain containers are pickled in half the time of records."""
    return job.number, job.case.__dict__, job.run.__dict__, job.missing


def unpacked(job: Packed) -> Job:
    case, run = object.__new__(Case), object.__new__(Run)
    object.__setattr__(case, "__dict__", job[1])
    object.__setattr__(run, "__dict__", job[2])
    return Job(job[0], case, run, job[3])


def default_run_id(runner: str | None, model: str | None, case_id: str, trial: int) -> str:
    name = case_id if runner is None and model is None else "-".join(filter(None, (runner, model, case_id)))
    return f"{name}-{trial}" if trial else name

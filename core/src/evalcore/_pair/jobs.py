"""The two kinds of work. A case's number is its place in the index."""

from typing import NamedTuple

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


def default_run_id(runner: str | None, model: str | None, case_id: str, trial: int) -> str:
    name = case_id if runner is None and model is None else "-".join(filter(None, (runner, model, case_id)))
    return f"{name}-{trial}" if trial else name

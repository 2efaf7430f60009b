"""Which cases `eval` runs. This is a loader of its own, so that it reads within the user's limits."""

import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from evalcore import Case, InputError, Source, Spec, hookimpl, warn
from evalcore_agentv._dry_run import StandIns
from evalcore_agentv._file import suggest
from evalcore_agentv._loader import load


def suite_files(patterns: Sequence[str]) -> dict[Path, bool]:
    """The YAML files that paths, folders and globs stand for, and whether each was named outright."""
    files: dict[Path, bool] = {}
    problems = []
    for pattern in patterns:
        found = sorted(path for path in _matches(pattern) if path.suffix.lower() in (".yaml", ".yml"))
        files |= {path: files.get(path, False) or os.path.isfile(pattern) for path in found}
        if not found and os.path.isfile(pattern):
            problems.append(
                InputError("a suite is a .yaml file. Score others with `evalcore run`.", Path(pattern))
            )
        elif not found:
            problems.append(InputError(f"no .yaml or .yml file matches {pattern!r}. Check the path."))
    if problems:
        raise InputError.of(problems)
    return files


def _matches(pattern: str) -> Iterator[Path]:
    for match in [pattern] if os.path.exists(pattern) else glob.glob(pattern, recursive=True):
        below = (
            glob.glob(os.path.join(glob.escape(match), "**"), recursive=True)
            if os.path.isdir(match)
            else [match]
        )
        yield from (Path(one) for one in below if os.path.isfile(one))


@attrs.define(eq=False)
class Selection:
    """With a `stand_in`, that target takes the place of all others."""

    files: dict[Path, bool]
    targets: Path | None
    eval_id: str | None
    stand_in: Spec | None
    _loaded: dict[Path, list[Case | InputError]] = attrs.field(factory=dict, init=False)
    _passed_over: list[str] = attrs.field(factory=list, init=False)

    @hookimpl
    def evalcore_load(self, source: Source) -> list[Case | InputError] | None:
        path = source.path
        if path not in self.files:  # such as an agent's log
            return None
        if path not in self._loaded:
            records = load(source, self.targets)
            if records is None:
                problem = InputError("this is not a suite: it has no `evalcases`.", path)
                if self.files[path]:
                    raise problem
                warn(f"{problem} It is skipped.")
            self._loaded[path] = list(self._chosen(records or ()))
        return self._loaded[path]

    def unmatched(self) -> InputError | None:
        """The complaint if every file was read, and `eval_id` chose nothing from them."""
        if self._passed_over and len(self._loaded) == len(self.files) and not any(self._loaded.values()):
            return InputError(
                f"no case has the id {self.eval_id!r}. {suggest(str(self.eval_id), self._passed_over)}"
            )
        return None

    def _chosen(self, records: Sequence[Case | InputError]) -> Iterator[Case | InputError]:
        for record in records:
            if isinstance(record, InputError):
                yield record
            elif self.eval_id is not None and record.id != self.eval_id:
                self._passed_over.append(record.id)
            elif self.stand_in and record.suite:
                suite = attrs.evolve(record.suite, targets=StandIns(self.stand_in))
                yield attrs.evolve(record, suite=suite)
            else:
                yield record

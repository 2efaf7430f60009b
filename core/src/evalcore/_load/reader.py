"""Walking the user's paths and handing each file or folder to the loader that claims it."""

import os
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import attrs

from evalcore._errors import InputError, describe, place, warn
from evalcore._load.advice import MAP_FIELDS, not_found, why_unclaimed
from evalcore._load.plain import Loaded, has_mapped_fields, load_plain
from evalcore._load.source import Source
from evalcore._load.tidying import tidied
from evalcore._records import Case, Run
from evalcore._setup.plugins import Registry
from evalcore._setup.settings import Settings
from evalcore._store.folder import MANIFEST, RESULTS, RUNS, holds_a_run

_NEVER_DATA = ("__pycache__", "__MACOSX", "node_modules")


@attrs.frozen(slots=False, eq=False, repr=False)
class Origin:
    """One file, claimed folder or sequence of records, and what is wanted from it."""

    content: Path | tuple[Case | Run, ...]
    cases: bool
    runs: bool
    named: bool = False
    names: tuple[str, ...] | None = None  # a folder's entries


class Reader:
    """Reads origins, as often as asked. `ignored` collects the files in folders that nobody claims."""

    def __init__(self, settings: Settings, registry: Registry) -> None:
        self._settings, self._registry = settings, registry
        self._pipes: dict[Path, Source] = {}
        self._without_runs: set[Path] = set()
        self.outputs: list[Path] = []
        self.ignored: dict[Path, None] = {}

    def find(self, paths: Iterable[Any], cases: Iterable[Any] = (), runs: Iterable[Any] = ()) -> list[Origin]:
        """What lies at the paths. Something reached twice is read once, for all that is wanted of it."""
        origins: dict[Any, Origin] = {}
        missing = []
        for given, wanted in ((paths, (True, True)), (cases, (True, False)), (runs, (False, True))):
            given = list(given)
            if records := tuple(one for one in given if not isinstance(one, Path)):
                origins[wanted] = Origin(records, *wanted)
            for path in (found for one in given if isinstance(one, Path) for found in _expand(one)):
                if not os.path.exists(path):
                    missing.append(not_found(path, self._registry.names("scorer")))
                    continue
                for key, origin in self._walk(path, os.path.realpath(path), *wanted, named=True, above=()):
                    if (seen := origins.get(key)) is not None:
                        origin = attrs.evolve(
                            seen,
                            cases=seen.cases or origin.cases,
                            runs=seen.runs or origin.runs,
                            named=seen.named or origin.named,
                        )
                    origins[key] = origin
        if missing:
            raise InputError.of(missing)
        return list(origins.values())

    def read(self, origin: Origin, *, cases: bool = True, runs: bool = True) -> Iterator[Loaded]:
        """An origin's records. `cases` and `runs` are hints: a loader may give both regardless."""
        path = origin.content
        if not isinstance(path, Path):
            yield from (tidied(record, None) for record in path)
            return
        if not cases and path in self._without_runs:
            return
        try:
            if origin.names is not None:
                records = self._checked(path, self._ask_folder(origin, path))
            else:
                records = self._claim(origin, path, cases, runs)
            if records and origin.names is None and not origin.cases:
                records = self._insisting_on_runs(origin, path, records)
            yield from records or ()
        except InputError:
            # A reporter may have cleared its earlier reports from among the runs.
            if os.path.lexists(path) or not any(path.resolve().is_relative_to(one) for one in self.outputs):
                raise
        except Exception as error:
            raise InputError(f"its loader failed: {describe(error)}", path) from error

    def _insisting_on_runs(self, origin: Origin, path: Path, records: Iterable[Loaded]) -> Iterator[Loaded]:
        """A file that was to hold runs and holds none must not pass in silence."""
        found = False
        for record in records:
            found = found or not isinstance(record, Case)
            yield record
        if not found and origin.named:
            fix = f"If these are the cases, give them to --cases. A run needs an `answer`. {MAP_FIELDS}"
            raise Unclaimed(f"holds no runs. {fix}", path)
        if not found:
            self.ignored[path] = None

    def _claim(self, origin: Origin, path: Path, cases: bool, runs: bool) -> Iterable[Any] | None:
        settings = self._settings
        source = self._pipes.get(path) or self._source_of(path, origin.named)
        if origin.named and not path.is_file():
            self._pipes[path] = source
        records = None
        if not (settings.fields and has_mapped_fields(source, settings.fields)):
            records = self._checked(path, self._ask("evalcore_load", path, source=source))
        if records is None:
            records = load_plain(source, settings.fields, cases=cases, runs=runs)
        if records is None and not source.head:
            damage = next((one for _, one in source.records() if isinstance(one, InputError)), None)
            records = None if damage is None else [damage]
        if records is None and origin.named:
            raise Unclaimed(why_unclaimed(source), path)
        if records is None:
            self.ignored[path] = None
        return records

    def _checked(self, path: Path, records: Iterable[Any] | None) -> Iterable[Loaded] | None:
        """A plugin's records. A file of cases alone is remembered, so as not to search it for runs."""
        if isinstance(records, list | tuple) and all(isinstance(record, Case) for record in records):
            self._without_runs.add(path)
        return records and (tidied(record, path) for record in records)

    def _source_of(self, path: Path, named: bool = False) -> Source:
        return Source(path, encoding=self._settings.encoding, limits=self._settings.limits, named=named)

    def _ask_folder(self, folder: Origin, path: Path) -> Iterable[Any] | None:
        return self._ask(
            "evalcore_load_folder", path, path=path, names=folder.names, source_of=self._source_of
        )

    def _ask(self, hook: str, where: Path, /, **arguments: Any) -> Iterable[Any] | None:
        for name, load in self._registry.loaders[hook]:
            try:
                records = load(**arguments)
                if hasattr(records, "send"):  # a generator declines by yielding nothing
                    first = next(records, None)
                    records = None if first is None else chain([first], records)
            except InputError:
                raise
            except Exception as error:
                warn(f"the loader {name!r} failed on {place(where)} and is skipped for it: {describe(error)}")
                continue
            if records is not None:
                return records  # type: ignore[no-any-return]
        return None

    def _walk(
        self, path: Path, real: str, cases: bool, runs: bool, *, named: bool, above: tuple[str, ...]
    ) -> Iterator[tuple[str, Origin]]:
        if named and not path.is_dir():
            yield real, Origin(path, cases, runs, named)
            return
        try:
            with os.scandir(path) as scan:
                entries = {entry.name: entry for entry in sorted(scan, key=lambda entry: entry.name)}
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}.", path) from None
        if MANIFEST in entries and holds_a_run(path):  # our own output is input only when asked for
            if named:
                name = RUNS if RUNS in entries else RESULTS
                warn(f"{place(path)} holds evalcore's own results, so only its {name} is read.")
                yield os.path.join(real, name), Origin(path / name, cases, runs, named)
            return
        folder = Origin(path, cases, runs, named, tuple(entries))
        if self._is_claimed(folder, path):
            yield real, folder
            return
        for name, entry in entries.items():
            if name.startswith((".", "~$")) or name in _NEVER_DATA:
                continue
            below = os.path.realpath(entry.path) if entry.is_symlink() else real + os.sep + name
            if not entry.is_dir():
                if entry.is_file() or not os.path.exists(below):  # a dead link is a damaged file
                    yield below, Origin(path / name, cases, runs)
            elif below != real and below not in above:
                yield from self._walk(path / name, below, cases, runs, named=False, above=(*above, real))

    def _is_claimed(self, folder: Origin, path: Path) -> bool:
        try:
            records = self._ask_folder(folder, path)
            return records is not None and (folder.cases or any(isinstance(one, Run) for one in records))
        except InputError:
            return folder.cases  # reading it will say what is wrong, along with the other problems


class Unclaimed(InputError):
    """A file that the user named and no loader knows."""


def _expand(path: Path) -> list[Path]:
    """Patterns in a config file, or on a shell that does not expand them."""
    if os.path.exists(path) or not any(mark in str(path) for mark in "*?["):
        return [path]
    import glob

    return [Path(found) for found in sorted(glob.glob(str(path), recursive=True))] or [path]

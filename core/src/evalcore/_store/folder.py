"""The output folder: one writer at a time, and nothing in it is ever overwritten."""

import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO

from evalcore._errors import InputError, StopRun, place

RESULTS = "results.jsonl"
RUNS = "runs.jsonl"
SUMMARY = "summary.json"
MANIFEST = "manifest.json"
STORED = (RESULTS, RUNS, SUMMARY, MANIFEST)
HOME = Path(".evalcore", "runs")

_FLUSH_SECONDS = 0.05


class Log:
    """A file of lines that only grows. Lines that cost little to make again may wait a moment."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file: IO[bytes] | None = None
        self._due = 0.0

    def add(self, line: bytes, *, costly: bool) -> None:
        try:
            if self._file is None:
                self._file = open(self._path, "ab", buffering=1 << 18)  # noqa: SIM115
            self._file.write(line)
            if costly or time.monotonic() > self._due:
                self._file.flush()
                self._due = time.monotonic() + _FLUSH_SECONDS
        except OSError as error:
            raise cannot_write(self._path, error) from None

    def close(self) -> None:
        file, self._file = self._file, None
        try:
            if file is not None:
                file.close()
        except OSError as error:
            raise cannot_write(self._path, error) from None


def cannot_write(path: Path, error: OSError) -> StopRun:
    return StopRun(f"{place(path)} cannot be written: {error.strerror or error}.")


def holds_a_run(folder: Path) -> bool:
    """Whether its manifest is ours: other tools use these file names too."""
    try:
        with open(folder / MANIFEST, "rb") as file:
            return re.match(rb'{\s*"format": \d+,\s*"scorers":', file.read(100)) is not None
    except OSError:
        return False


def stored_runs() -> list[Path]:
    """The folders of earlier runs that were given no `--out`, oldest first."""
    return sorted(path.parent for path in HOME.glob(f"*/{MANIFEST}"))


@contextmanager
def claim(out: Path | None, resume: bool) -> Iterator[Path]:
    """The folder to write to, locked. Without `out` it is a new one in HOME, or the last to resume."""
    with ExitStack() as stack:
        try:
            if out is None and resume:
                out = next(reversed(stored_runs()), None)
                if out is None:
                    raise InputError("there is no run to resume here. Name its folder with --out.")
            out = out or _new_folder()
            out.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context(open(out / ".lock", "ab"))
        except OSError as error:
            problem = f"cannot hold the results: {error.strerror}. Choose another folder with --out."
            raise InputError(problem, out or HOME) from None
        if not _lock(lock.fileno()):
            raise InputError("another run is writing here. Wait for it, or choose another --out.", out)
        held = [name for name in STORED if (out / name).exists()]
        if held and not holds_a_run(out):
            raise InputError(f"has a {held[0]} that a run would replace. Choose another --out.", out)
        if held and not resume:
            raise InputError("holds an earlier run. Add --resume to finish it, or choose another --out.", out)
        yield out


def _new_folder() -> Path:
    HOME.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError), open(HOME.parent / ".gitignore", "xb") as ignore:
        ignore.write(b"*\n")
    now = time.strftime("%Y-%m-%dT%H-%M-%SZ", time.gmtime())
    for repeat in count():
        folder = HOME / (f"{now}-{repeat:03}" if repeat else now)
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


def _lock(descriptor: int) -> bool:
    """The system lets go of this lock when the process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            os.lockf(descriptor, os.F_TLOCK, 0)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # a file system without locks
    return True

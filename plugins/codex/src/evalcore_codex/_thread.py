"""What both kinds of log share: one run for each thread, which ends as its last turn did."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Protocol, TypeVar

from evalcore import Run, Source
from evalcore.support import one_line
from evalcore_codex._values import error_text
from evalcore_messages import Transcript

CUT_OFF = "the log ends before Codex finished its turn, so the run may be incomplete."


class Thread:
    """A conversation with Codex, and how its latest turn stands."""

    def __init__(self) -> None:
        self.transcript = Transcript()
        self.id: str | None = None
        self.is_finished = False
        self.failure: str | None = None

    def begin_turn(self) -> None:
        if self.failure:
            self.transcript.warnings.append(f"an earlier turn failed: {one_line(self.failure)}")
        self.is_finished, self.failure = False, None

    def end_turn(self, error: Any = None) -> None:
        self.is_finished, self.failure = True, error_text(error) if error else None

    def run(self, **fields: Any) -> Run:
        if not (self.is_finished or self.failure):
            self.transcript.warnings.append(CUT_OFF)
        error = self.failure and f"Codex failed: {self.failure}"
        return self.transcript.run(runner="codex", run_id=self.id, error=error, **fields)


class Reader(Protocol):
    thread: Thread

    def belongs_to_another(self, record: Mapping[str, Any]) -> bool: ...

    def add(self, record: Mapping[str, Any]) -> None: ...


R = TypeVar("R", bound=Reader)


def read_threads(source: Source, new_reader: Callable[[], R]) -> Iterator[R]:
    """A filled reader for each thread. A file has several where logs were appended to it."""
    file, reader = Transcript(), new_reader()
    for record in file.records(source):
        if reader.belongs_to_another(record):
            reader.thread.transcript.warnings += file.warnings
            file.warnings.clear()
            yield reader
            reader = new_reader()
        reader.add(record)
    reader.thread.transcript.warnings += file.warnings
    yield reader

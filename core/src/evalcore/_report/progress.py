"""A progress bar, on a terminal and only for a run long enough to need one."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

from evalcore._text import count

_PATIENCE = 0.3  # seconds; rich takes a tenth of that to import
_REFRESH = 0.1


@contextmanager
def progress(wanted: bool, total: int | None, at_once: bool) -> Iterator[Callable[[str], None] | None]:
    """Gives the function to call with each verdict. `total` may be a guess."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    bar = _Bar(total, 0 if at_once else _REFRESH)
    try:
        if at_once:
            bar.draw()
        yield bar.tick
    finally:
        bar.stop()


class _Bar:
    def __init__(self, total: int | None, pause: float) -> None:
        self._total, self._pause = total, pause
        self._verdicts: Counter[str] = Counter()
        self._due = monotonic() + _PATIENCE
        self._progress: Any = None

    def tick(self, verdict: str) -> None:
        self._verdicts[verdict] += 1
        if monotonic() > self._due:
            self.draw()

    def draw(self) -> None:
        if self._progress is None:
            from rich.console import Console
            from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

            columns = (BarColumn(30), MofNCompleteColumn(), TimeElapsedColumn(), "{task.description}")
            self._progress = Progress(
                *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
            )
            self._progress.add_task("", total=self._total)
            self._progress.start()
        verdicts, (task,) = self._verdicts, self._progress.tasks
        done, failed = verdicts.total(), verdicts["fail"] + verdicts["borderline"]
        if task.total is not None and done >= task.total and self._pause:
            task.total = None  # more runs than cases: the end is unknown
        text = f"[green]{verdicts['pass']:,} passed[/], [red]{failed:,} failed[/]"
        text += f", [yellow]{count(verdicts['error'], 'error')}" if verdicts["error"] else ""
        self._progress.update(task.id, completed=done, description=text)
        self._due = monotonic() + self._pause

    def stop(self) -> None:
        if self._progress is not None:
            self._progress.stop()

"""The executor behind `--jobs`: processes on this machine."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from typing import TypeVar

T = TypeVar("T")

_SWITCH_SECONDS = 0.0002

_MOST_ON_WINDOWS = 61  # Python refuses more there


class ProcessPool:
    def __init__(self, processes: int) -> None:
        self._processes = min(processes, _MOST_ON_WINDOWS) if sys.platform == "win32" else processes
        self._switch_seconds = sys.getswitchinterval()
        self._pool = ProcessPoolExecutor(self._processes, initializer=_follow_parent)

    def open(self, prepare: Callable[[], None]) -> int:
        # The pool's threads move batches in small pieces, and wait this long for each while we load.
        sys.setswitchinterval(_SWITCH_SECONDS)
        self._pool.submit(prepare).result()  # they all have the same plugins, so one can speak for all
        return self._processes

    def submit(self, task: Callable[[], T]) -> Future[T]:
        return self._pool.submit(task)

    def close(self, stop: Callable[[], None]) -> None:
        # A scorer that hangs must not hold up Ctrl-C, and before Python 3.14 there is no public way.
        for process in list((self._pool._processes or {}).values()):
            process.kill()
        self._pool.shutdown(cancel_futures=True)
        sys.setswitchinterval(self._switch_seconds)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def watch() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()

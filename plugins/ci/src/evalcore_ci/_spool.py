"""A report's body, kept on disk until the totals that go before it are known."""

import tempfile
import weakref
from collections.abc import Iterator
from functools import partial


class Spool:
    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(1 << 20)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def add(self, text: str) -> None:
        self._file.write(text.encode())

    def between(self, head: str, tail: str = "") -> Iterator[bytes]:
        yield head.encode()
        self._file.seek(0)
        yield from iter(partial(self._file.read, 1 << 16), b"")
        yield tail.encode()

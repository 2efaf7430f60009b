"""Finding and reading the files that a suite's messages refer to, each once."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import attrs

from evalcore import Context, InputError, Source, warn
from evalcore_agentv._file import closest
from evalcore_agentv._project import repository_root

_MOST_SUGGESTIONS = 50


@attrs.frozen
class Attachment:
    """`written` is the path as the suite has it. `text` is None for a file that is not text."""

    written: str
    path: Path
    text: str | None
    is_guideline: bool


class Attachments:
    def __init__(self, source: Source, roots: tuple[Path, ...], patterns: Sequence[str]) -> None:
        self._source, self._roots, self._patterns = source, roots, patterns
        self._context = Context(folder=roots[0], roots=roots, env={})
        self._read: dict[str, Attachment] = {}
        self._missed = 0

    def get(self, written: str) -> Attachment:
        """Raises InputError."""
        if written not in self._read:
            path = self._context.find(written)
            if path is None:
                raise InputError(f"the file {written!r} was not found. {self._fix(written)}")
            if not path.is_file():
                raise InputError(f"{written!r} is not a file. Attach a folder's files one by one.")
            text = self._source.other(path).text()
            if is_binary := "\0" in text:
                warn(f"{written} is not text, so prompts only name it.")
            self._read[written] = Attachment(written, path, None if is_binary else text, self._guides(path))
        return self._read[written]

    def _guides(self, path: Path) -> bool:
        if not self._patterns:
            return False
        from wcmatch import glob

        # `**` never matches `..`, so a file outside the repository is placed from a root that holds it.
        holders = (repository_root(), *reversed(self._roots), path.parent)
        relative = path.relative_to(next(root for root in holders if path.is_relative_to(root)))
        flags = glob.GLOBSTAR | glob.BRACE | glob.EXTGLOB | glob.NEGATE | glob.FORCEUNIX
        return glob.globmatch(
            relative.as_posix(), [one.removeprefix("./") for one in self._patterns], flags=flags
        )

    def _fix(self, written: str) -> str:
        self._missed += 1
        wanted = Path(written.replace("\\", "/"))
        folder = self._context.find(wanted.parent) if self._missed <= _MOST_SUGGESTIONS else None
        with suppress(OSError):
            if folder and (near := closest(wanted.name, os.listdir(folder))):
                return f"Did you mean {(wanted.parent / near).as_posix()!r}?"
        return "Write its path from the suite's folder, or from one above it in the repository."

"""The reports folder: which of its files are ours, and writing without touching the others.

Every report ends with its own file name. That is the proof that we wrote it: it needs no list that a
crash could lose, and it does not hold for a copy that the user keeps under another name.
"""

import os
import re
import unicodedata
from pathlib import Path

from evalcore.support import parse_json
from evalcore_assetopsbench._formats import AGGREGATE

SIGNATURE_KEY = "report_file"

_SIGNATURE = re.compile(rb'"%b": ("[^"]*")\s*}\s*}\s*\Z' % SIGNATURE_KEY.encode())
_TAIL = 1024  # holds the longest name, even with every letter escaped
_CREATE = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)


def is_our_report(path: str | Path) -> bool:
    try:
        with open(path, "rb", buffering=0) as file:
            file.seek(max(file.seek(0, os.SEEK_END) - _TAIL, 0))
            signed = _SIGNATURE.search(file.read(_TAIL))
        name = unicodedata.normalize("NFC", os.path.basename(path))
        return signed is not None and bool(parse_json(signed[1]) == name)
    except (OSError, ValueError):
        return False


def has_foreign_aggregate(folder: Path) -> bool:
    path = folder / AGGREGATE
    return path.is_symlink() or (path.exists() and not (path.is_file() and is_our_report(path)))


def remove_our_reports(folder: Path) -> list[str]:
    """Clear out an earlier run, and give the names of what is left."""
    with os.scandir(folder) as scan:
        # The aggregate goes first: while it is there, the folder looks like a finished run.
        entries = sorted(scan, key=lambda entry: entry.name != AGGREGATE)
    left = []
    for entry in entries:
        if (
            entry.name.endswith(".json")
            and entry.is_file(follow_symlinks=False)
            and is_our_report(entry.path)
        ):
            os.unlink(entry.path)
        else:
            left.append(entry.name)
    return left


def create(path: str, data: bytes) -> None:
    """Write a new file in three system calls. Raises FileExistsError rather than replace one."""
    descriptor = os.open(path, _CREATE, 0o666)
    try:
        try:
            while data:
                data = data[os.write(descriptor, data) :]
        finally:
            os.close(descriptor)
    except BaseException:
        os.unlink(path)  # without its signature, no later run would clear it away
        raise

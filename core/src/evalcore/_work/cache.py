"""Judges' valid replies on disk, shared by runs and processes."""

import os
import sys
from pathlib import Path
from typing import Any

from evalcore._errors import warn
from evalcore._json import canonical_json, parse_json, to_json
from evalcore._protocols import Reply
from evalcore._secrets import Secrets


class ReplyCache:
    """A cache that cannot be used is a warning, never a failed run."""

    def __init__(self, secrets: Secrets) -> None:
        self._secrets = secrets
        self._connection: Any = None
        self._broken = False

    def key(self, *request: Any) -> bytes:
        import hashlib

        return hashlib.sha256(canonical_json(request)).digest()

    def get(self, key: bytes) -> Reply | None:
        rows = self._execute("SELECT reply FROM replies WHERE key = ?", key)
        return Reply(**parse_json(rows[0][0])) if rows else None

    def put(self, key: bytes, reply: Reply) -> None:
        kept = {"text": self._secrets.hide(reply.text), "model": reply.model}
        self._execute("INSERT OR REPLACE INTO replies VALUES (?, ?)", key, to_json(kept))

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.close()

    def _execute(self, statement: str, *values: bytes) -> list[Any]:
        import sqlite3

        if self._broken:
            return []
        try:
            self._connection = self._connection or _connect()
            return list(self._connection.execute(statement, values))
        except (sqlite3.Error, OSError, RuntimeError) as error:
            self._broken = True
            warn(f"replies are not cached: {error}. Set EVALCORE_CACHE_DIR to an empty, writable folder.")
            return []


def _connect() -> Any:
    import sqlite3
    import time

    folder = _folder()
    folder.mkdir(parents=True, exist_ok=True)
    connection = sqlite3.connect(
        folder / "judge.sqlite", timeout=30, isolation_level=None, check_same_thread=False
    )
    for _ in range(20):  # changing the mode does not wait for another process, as all else does
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError:
            time.sleep(0.05)
    connection.execute("PRAGMA synchronous = NORMAL")
    connection.execute("CREATE TABLE IF NOT EXISTS replies (key BLOB PRIMARY KEY, reply BLOB NOT NULL)")
    return connection


def _folder() -> Path:
    if chosen := os.environ.get("EVALCORE_CACHE_DIR"):
        return Path(chosen)
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    below_home = "Library/Caches" if sys.platform == "darwin" else ".cache"
    return Path(base or Path.home() / below_home, "evalcore")

"""Writing a file so that it is whole or unchanged, never half written."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


def write_file(path: Path, content: str | bytes | Iterable[bytes]) -> None:
    """Replace `path` in one step, making its folder if need be. Text is written as UTF-8."""
    if isinstance(content, str):
        content = content.encode(errors="backslashreplace")
    chunks = [content] if isinstance(content, bytes) else content
    if path.exists() and not path.is_file():  # such as /dev/stdout, which must not be replaced
        with open(path, "wb") as file:
            file.writelines(chunks)
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name[:100]}.{os.getpid()}.tmp")
    try:
        with open(draft, "wb") as file:
            file.writelines(chunks)
        with suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)

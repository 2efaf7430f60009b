"""Keeping what a live Codex printed."""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from evalcore import Run, warn
from evalcore.support import FileNames, as_text, parse_json, printable, write_file


def keep_log(folder: Path, name: str, suffix: str, text: str) -> Path | None:
    """Write a new file, and give its path. A failure only warns: the run itself is worth more."""
    stem = f"{time.strftime('%Y-%m-%dT%H-%M-%S')}_{FileNames().take(name, '')}_{os.urandom(4).hex()}"
    path = folder.absolute() / (stem + suffix)
    try:
        write_file(path, text)
    except OSError as error:
        warn(f"Codex's logs cannot be kept in {folder}: {error.strerror}. Set log_dir to another folder.")
        return None
    return path


def events_log(stdout: bytes, hide: Callable[[Any], Any]) -> str:
    """The event stream without secrets, even those that JSON spells with escapes."""
    lines = hide(stdout.decode(errors="replace")).split("\n")
    for number, line in enumerate(lines):
        if "\\" in line:
            with suppress(ValueError, RecursionError):
                event = parse_json(line)
                if (cleaned := hide(event)) != event:
                    lines[number] = json.dumps(cleaned)
    return "\n".join(lines)


def summary_log(run: Run, stderr: bytes, hide: Callable[[Any], Any]) -> str:
    """What was said and called, for people."""
    steps = (f"{label}: {as_text(hide(value))}\n" for label, value in _steps(run, stderr) if value)
    return printable(hide("".join(steps)))


def _steps(run: Run, stderr: bytes) -> Iterator[tuple[str, Any]]:
    for message in run.messages or ():
        yield message.role, message.content
        for call in message.tool_calls:
            yield "call", call.tool
            yield "  input", call.input
            yield "  output", call.output
            yield "  error", call.error
    yield "error", run.error
    yield "stderr", stderr.decode(errors="replace").strip()

"""Timing whole processes side by side."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple


class Command(NamedTuple):
    """It must print `proof`, so that a run that fails early cannot count as a fast one."""

    words: Sequence[object]
    proof: str
    variables: Mapping[str, str] = {}


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int


def side_by_side(folder: Path, repeats: int, *commands: Command) -> list[Cost]:
    """Each command's median cost. They take turns, so that a busy moment hits them alike."""
    rounds = [[_measure(folder, command) for command in commands] for _ in range(repeats)]
    return [
        Cost(median(one.seconds for one in costs), int(median(one.peak_bytes for one in costs)))
        for costs in zip(*rounds, strict=True)
    ]


def _measure(folder: Path, command: Command) -> Cost:
    """In an empty working folder and home, with no inherited key, proxy or cache."""
    scratch = tempfile.mkdtemp(dir=folder)
    variables = {"PATH": os.environ["PATH"], "HOME": scratch, "LANG": "C.UTF-8", **command.variables}
    words = [str(word) for word in command.words]
    began = time.perf_counter()
    with subprocess.Popen(words, cwd=scratch, env=variables, stdout=subprocess.PIPE, text=True) as process:
        printed = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    if status or command.proof not in printed:
        raise SystemExit(f"{' '.join(words)} did not print {command.proof!r}:\n{printed}")
    shutil.rmtree(scratch)
    return Cost(seconds, usage.ru_maxrss * (1 if os.uname().sysname == "Darwin" else 1024))

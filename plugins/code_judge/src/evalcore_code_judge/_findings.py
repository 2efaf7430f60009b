"""Turning how a script ended, and what it printed, into a score."""

import os
from pathlib import Path
from typing import Any

import attrs

from evalcore import Score
from evalcore.support import Finished, as_text, one_line, parse_json

_WHO = "the script"
_CANNOT_RUN = (126, 127)  # how a shell says that the program is not executable, or not there


def from_json(finished: Finished) -> Score:
    """Raises WorkError if the script did not exit with 0."""
    if finished.code != 0:
        raise finished.failure(_WHO)
    printed = finished.stdout.decode("utf-8-sig", errors="replace").strip()
    try:
        return _read(printed)
    except ValueError as problem:
        shown = f" It printed: {one_line(printed, 400)}" if printed else ""
        return Score.error(f"{_WHO} {problem}.{shown}", finished.failure(_WHO).details)


def from_exit_code(finished: Finished, file: Path) -> Score:
    """Raises WorkError if the script never came to a finding."""
    # The folder is gone by now, and its random name would make equal findings differ.
    folder = os.fsencode(file.parent) + os.sep.encode()
    finished = attrs.evolve(
        finished, stdout=finished.stdout.replace(folder, b""), stderr=finished.stderr.replace(folder, b"")
    )
    ending = finished.failure(_WHO)
    if finished.code is None or finished.code < 0 or finished.code in _CANNOT_RUN:
        raise ending
    passed = finished.code == 0
    reason = f"{_WHO} exited with code 0" if passed else str(ending)
    findings = {"hits": [reason] if passed else [], "misses": [] if passed else [reason]}
    return Score.check(passed, reason, {**findings, "exit_code": finished.code, **ending.details})


def _read(printed: str) -> Score:
    if not printed:
        raise ValueError('printed nothing. Have it print {"score": 0 to 1}, or set `protocol: exit_code`')
    try:
        reply = parse_json(printed)
    except ValueError:
        reply = None
    if not isinstance(reply, dict):
        raise ValueError('must print one JSON object, such as {"score": 1}, and anything else on stderr')
    if "score" not in reply:
        raise ValueError("gave no `score`")
    score = reply["score"]
    if type(score) not in (int, float) or not 0 <= round(score, 12) <= 1:
        raise ValueError("gave a `score` that is not a number from 0 to 1")
    hits, misses = _texts(reply.get("hits")), _texts(reply.get("misses"))
    reason = as_text(reply.get("reasoning", reply.get("reason"))) or "; ".join(misses or hits)
    return Score.graded(abs(score), reason or f"{_WHO} gave {score:g}", {"hits": hits, "misses": misses})


def _texts(value: Any) -> list[str]:
    texts = map(as_text, value if isinstance(value, list) else [value])
    return [text for text in texts if text.strip()]

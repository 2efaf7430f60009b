"""Places in JSON text: the line of each value, and what is wrong where it does not parse."""

import json
import re
from collections.abc import Iterator
from typing import Any

_BETWEEN_VALUES = re.compile(r"[\s,]*")


def values_in(text: str, position: int, count: int | None) -> Iterator[tuple[int, Any]]:
    """The JSON values that follow one another from `position`, each with its line."""
    decode = json.JSONDecoder(strict=False).raw_decode
    line, counted, found = 1, 0, 0
    while found != count:
        gap = _BETWEEN_VALUES.match(text, position)
        start = gap.end() if gap else position
        if start == len(text):
            return
        line += text.count("\n", counted, start)
        value, position = decode(text, start)
        counted, found = start, found + 1
        yield line, value


def explain(error: json.JSONDecodeError) -> str:
    """The cause and the fix."""
    rest = error.doc[error.pos : error.pos + 20].strip()
    if not error.doc.strip():
        return "the file is empty. Save it again, or remove it."
    if not rest or error.msg.startswith("Unterminated"):
        return "the JSON is cut off before its end. Save it again, or complete it."
    closes_after_comma = rest[0] in "]}" and error.doc[: error.pos].rstrip().endswith(",")
    if closes_after_comma or "trailing comma" in error.msg:  # Python says so itself from 3.13
        fix = "Remove the comma before the closing bracket."
    elif rest.startswith("```"):
        fix = "Remove the ``` lines round it."
    elif rest.startswith(("//", "/*", "#")):
        fix = "JSON has no comments: remove this one."
    elif rest[0] in "'“”‘’":
        fix = 'JSON needs straight double quotes (").'
    else:
        fix = f"Check the quotes, commas and brackets near {rest.splitlines()[0]!r}."
    return f"not valid JSON at column {error.colno} ({error.msg.removesuffix(' at').lower()}). {fix}"

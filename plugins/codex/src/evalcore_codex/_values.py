"""Reading single values of a log, any of which may have the wrong type."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from evalcore import Usage
from evalcore.support import as_text, parse_json

_LARGEST = 2**63


def as_mapping(value: Any) -> Mapping[str, Any]:
    """An object, or one written as JSON text. Anything else is empty."""
    if isinstance(value, str) and value.startswith("{"):
        with suppress(ValueError):
            value = parse_json(value, shallow=True)
    return value if isinstance(value, dict) else {}


def as_count(value: Any) -> int | None:
    if isinstance(value, str) and value.isdecimal() and len(value) < 20:
        value = int(value)
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return int(value) if is_number and 0 <= value < _LARGEST else None


def milliseconds(duration: Any) -> float | None:
    """Rust's `{secs, nanos}`."""
    seconds, nanos = (as_count(as_mapping(duration).get(key)) for key in ("secs", "nanos"))
    return None if seconds is None else round(seconds * 1000 + (nanos or 0) / 1e6, 3)


def joined_text(content: Any) -> Any:
    """A list of text blocks as one text. Anything else, such as a list with an image, stays as it is."""
    if isinstance(content, list) and content:
        texts = [as_mapping(block).get("text") for block in content]
        if all(isinstance(text, str) for text in texts):
            return "\n".join(map(str, texts))
    return content


def error_text(error: Any) -> str:
    """An error's message. Codex wraps the model service's whole JSON reply in its own."""
    while inner := as_mapping(error).get("message") or as_mapping(error).get("error"):
        error = inner
    return as_text(error).strip() if error else "no reason was given"


def exit_failure(code: Any) -> str | None:
    return f"exit code {as_text(code)}" if code and as_count(code) != 0 else None


def usage_of(tokens: Any, duration_ms: float | None = None) -> Usage | None:
    sent, received, cached = (
        as_count(as_mapping(tokens).get(f"{kind}_tokens")) for kind in ("input", "output", "cached_input")
    )
    if not (sent or received):  # Codex writes zeros when the service reports nothing
        return None if duration_ms is None else Usage(duration_ms=duration_ms)
    return Usage(input_tokens=sent, output_tokens=received, cached_tokens=cached, duration_ms=duration_ms)

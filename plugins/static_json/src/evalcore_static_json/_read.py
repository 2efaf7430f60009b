"""Read the expected answer and the agent's. Plain JSON never loads the forgiving readers."""

from decimal import Decimal
from functools import lru_cache
from typing import Any

import msgspec

from evalcore_static_json._leaves import as_number
from evalcore_static_json._values import NOTHING, Reading, Shape, from_python

_decode = msgspec.json.Decoder(float_hook=Decimal).decode
_decode_floats = msgspec.json.Decoder().decode
_encode = msgspec.json.Encoder().encode

_ERROR_KEYS = ("error", "error_code", "errorcode", "errno", "exception")  # a failure's code is no count


def strict_json(text: str, max_depth: int) -> Any:
    """The value of a JSON text, or NOTHING if it takes the forgiving parser to judge it."""
    try:
        value = _decode(text)
        # msgspec keeps the last of a repeated key in silence, which shows as a lost colon.
        if text.count(":") != _encode(value).count(b":") or "\\u003a" in text or "\\u003A" in text:
            return NOTHING
    except (msgspec.MsgspecError, ValueError, ArithmeticError, RecursionError):
        return NOTHING
    if len(text) > max_depth and text.count("[") + text.count("{") > max_depth:
        return from_python(value, max_depth)  # refuses it if it really is that deep
    return value


def read_expected(expected: Any, max_depth: int) -> tuple[Any, Shape]:
    """The expected value (NOTHING if there is none) and its shape."""
    if isinstance(expected, str):
        return _read_expected_text(expected, max_depth)
    value = NOTHING if expected is None else _expected_value(expected, max_depth)
    return value, _shape(value)


def _expected_value(expected: Any, max_depth: int) -> Any:
    """Plain JSON, as most expected values are, takes the quick way through msgspec."""
    try:
        text = _encode(expected)
        if len(text) < 2 * max_depth and _decode_floats(text) == expected:
            return _decode(text)
    except (TypeError, ValueError, RecursionError, msgspec.MsgspecError):
        pass
    return from_python(expected, max_depth)


@lru_cache(maxsize=256)  # trials and agents share their cases
def _read_expected_text(text: str, max_depth: int) -> tuple[Any, Shape]:
    text = text.lstrip("\ufeff").strip()
    value = strict_json(text, max_depth)
    if value is NOTHING and text:
        from evalcore_static_json._literal import unfence, whole_value
        from evalcore_static_json._text import tidy

        value = whole_value(text, max_depth)
        if value is NOTHING:
            value = tidy(unfence(text)) or text
    return value, _shape(value)


def _shape(value: Any) -> Shape:
    if isinstance(value, dict):
        return "object"
    if isinstance(value, list):
        return "list"
    if isinstance(value, str):
        from evalcore_static_json._text import PHRASE_END

        return "passage" if PHRASE_END.search(value) else "phrase"
    return "number" if type(value) in (int, Decimal) else "phrase"


def read_answer(answer: str, shape: Shape, question: str, max_depth: int) -> Reading:
    """Find the answer, or raise Unreadable. Of the expected answer, only the shape is known here."""
    value, source = strict_json(answer, max_depth), answer
    if value is NOTHING or type(value) is str:
        from evalcore_static_json._search import find_answer

        value, source = find_answer(answer, shape, question, max_depth)
    return (lone_number(value) if shape == "number" else value), source.strip()


def lone_number(value: Any) -> Any:
    """The number in an object that holds nothing else. Any other value is returned as it is."""
    if type(value) is dict and len(value) == 1 and str(*value).lower() not in _ERROR_KEYS:
        number = as_number(*value.values())
        if number is not None:
            return number
    return value

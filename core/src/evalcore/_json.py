"""JSON at msgspec's speed, with the standard library for what msgspec refuses."""

import json
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import msgspec

_SHALLOW = 200


def parse_json(text: str | bytes, *, shallow: bool = False) -> Any:
    """Parse JSON, also with NaN, lone surrogates or raw line breaks in strings. Raises ValueError.

    `shallow` refuses more than 200 levels. Use it for JSON that a record holds as text, which the
    limit on a file's nesting does not see.
    """
    if shallow and len(text) > 2 * _SHALLOW:
        if deeper_than(value := parse_json(text), _SHALLOW):
            raise TooDeep
        return value
    try:
        return _decode(text)
    except (msgspec.DecodeError, UnicodeError):
        try:
            return json.loads(text, strict=False)
        except RecursionError:
            raise TooDeep from None
    except RecursionError:
        raise TooDeep from None


def to_json(value: Any, *, indent: bool = False) -> bytes:
    """Any value as valid UTF-8 JSON. NaN becomes null, and what JSON cannot hold becomes its text."""
    try:
        data = _encode(value)
    except (TypeError, ValueError):
        return json.dumps(_plain(value), indent=2 if indent else None).encode()
    return msgspec.json.format(data, indent=2) if indent else data


def canonical_json(value: Any) -> bytes:
    """JSON that does not depend on the order of keys, for digests."""
    try:
        return _encode_sorted(value)
    except (TypeError, ValueError):
        return json.dumps(_plain(value), sort_keys=True).encode()


def as_text(value: Any) -> str:
    """Text as it is, None as empty text, and any other value as JSON."""
    if isinstance(value, str):
        return value
    return "" if value is None else json.dumps(value, ensure_ascii=False, default=_stand_in)


class TooDeep(ValueError):
    def __str__(self) -> str:
        return "nested too deeply"


def deeper_than(value: Any, limit: int) -> bool:
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(limit):
        if not level:
            break
        level = [
            item
            for container in level
            for item in (container.values() if type(container) is dict else container)
            if type(item) is dict or type(item) is list
        ]
    return bool(level)


def _stand_in(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, PurePath):
        return value.as_posix()
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return value.tolist()
    return str(value)


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return value
    # With `map`, a level takes one frame instead of two, so that the deepest record allowed fits.
    if isinstance(value, Mapping):
        return dict(zip(map(as_text, value), map(_plain, value.values()), strict=True))
    if isinstance(value, list | tuple | set | frozenset):
        return list(map(_plain, value))
    if hasattr(value, "__attrs_attrs__"):
        return {field.name: _plain(getattr(value, field.name)) for field in value.__attrs_attrs__}
    try:
        return _decode(_encode(value))
    except ValueError:  # an integer too long to write in decimal, or an object with odd text
        return hex(value) if isinstance(value, int) else ascii(value)


_decode = msgspec.json.Decoder().decode
_encode = msgspec.json.Encoder(enc_hook=_stand_in, decimal_format="number").encode
_encode_sorted = msgspec.json.Encoder(enc_hook=_stand_in, order="deterministic").encode

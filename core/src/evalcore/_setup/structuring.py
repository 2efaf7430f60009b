"""cattrs, made strict: a value of the wrong kind is refused, never coerced into something else."""

import math
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, get_args, get_origin

import attrs
import cattrs

from evalcore._errors import InputError, suggest
from evalcore._json import as_text, parse_json
from evalcore._setup.options import FlagText, Site, build, field_named, option_fields

_site: ContextVar[Site] = ContextVar("site")
_SEQUENCES = (list, tuple, set, frozenset, Sequence)
_MAPPINGS = (dict, Mapping)


def structure(value: Any, kind: Any, site: Site) -> Any:
    if isinstance(value, FlagText):
        value = _from_flag(str(value), kind)
    token = _site.set(site)
    try:
        if isinstance(kind, type) and kind in site.resolvers:
            return site.resolvers[kind](value, site)
        return _converter.structure(value, kind)
    except InputError:
        raise
    except Exception as error:
        problem = "; ".join(cattrs.transform_error(error)) if isinstance(error, ExceptionGroup) else error
        raise site.problem(f"{problem}.") from error
    finally:
        _site.reset(token)


def _from_flag(text: str, kind: Any) -> Any:
    kinds = get_args(kind) if _is_union(kind) else (kind,)
    if str in kinds or Path in kinds:
        return text
    try:
        return parse_json(text)
    except ValueError:
        if any(_origin(one) in _SEQUENCES for one in kinds):
            inner = text[1:-1] if text.startswith("[") and text.endswith("]") else text
            return [item.strip(" '\"") for item in inner.split(",") if item.strip()]
        return text


def _wrong(value: Any, wanted: str) -> ValueError:
    shown = repr(value) if isinstance(value, str) else as_text(value) or "null"
    return ValueError(f"must be {wanted}, not {shown[:60]}")


def _text(value: Any, _: Any) -> str:
    if not isinstance(value, str | int | float | Path):
        raise _wrong(value, "text")
    return str(value) if isinstance(value, Path) else as_text(value)


def _flag(value: Any, _: Any) -> bool:
    if str(value).lower() not in ("true", "false"):
        raise _wrong(value, "true or false")
    return str(value).lower() == "true"


def _number(value: Any, kind: Any) -> float:
    """Digits in text count, since variables and spreadsheet cells have no other way to hold them."""
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number) or (kind is int and not number.is_integer()):
        raise _wrong(value, "a whole number" if kind is int else "a number")
    if kind is float:
        return number
    return value if isinstance(value, int) else int(number)  # a float would round a large one


def _choice(value: Any, kind: Any) -> Any:
    choices = get_args(kind)
    if value not in choices:
        raise _site.get().problem(f"{value!r} is not known. {suggest(str(value), map(str, choices))}")
    return value


def _union(value: Any, kind: Any) -> Any:
    kinds = [one for one in get_args(kind) if one is not NoneType]
    if type(value) in get_args(kind) and not isinstance(value, dict | list | float):
        return value
    if isinstance(value, Mapping | str) and all(map(_tag, kinds)):
        return _tagged({"type": value} if isinstance(value, str) else value, kinds)
    problems = []
    for one in kinds:
        try:
            return structure(value, one, _site.get())
        except InputError as problem:
            problems.append(problem)
    raise problems[-1]


def _tag(kind: Any) -> Any:
    """A record's `type` field, if it is a choice of words: in a union, it tells which record is meant."""
    field = field_named(kind, "type") if attrs.has(kind) else None
    return field if field and get_origin(field.type) is Literal else None


def _tagged(value: Mapping[str, Any], kinds: list[Any]) -> Any:
    by_tag = {tag: kind for kind in kinds for tag in get_args(_tag(kind).type)}
    default = next((_tag(kind).default for kind in kinds if _tag(kind).default is not attrs.NOTHING), "")
    tag = str(value.get("type", default))
    if tag not in by_tag:
        problem = f"{tag!r} is not known." if tag else "is missing."
        raise _site.get().at("type").problem(f"{problem} {suggest(tag, by_tag)}")
    return _record(value, by_tag[tag])


def _each(items: Iterable[tuple[str | int, Any, Any]]) -> list[Any]:
    site, values, problems = _site.get(), [], []
    for step, item, kind in items:
        try:
            values.append(structure(item, kind, site.at(step)))
        except InputError as problem:
            problems.append(problem)
    if problems:
        raise InputError.of(problems)
    return values


def _sequence(value: Any, kind: Any) -> Any:
    value = [value] if isinstance(value, str) else value
    if not isinstance(value, list | tuple | set | frozenset):
        raise _wrong(value, "a list")
    origin, kinds = _origin(kind), get_args(kind) or (Any, ...)
    if origin is not tuple or kinds[-1] is ...:
        kinds = kinds[:1] * len(value)
    elif len(kinds) != len(value):
        raise _wrong(value, f"a list of {len(kinds)}")
    items = _each(zip(range(len(value)), value, kinds, strict=True))
    return tuple(items) if origin is Sequence else origin(items)


def _mapping(value: Any, kind: Any) -> dict[Any, Any]:
    if not isinstance(value, Mapping):
        raise _wrong(value, "a mapping of names to values")
    key_kind, value_kind = get_args(kind) or (Any, Any)
    keys = _each((str(key), key, key_kind) for key in value)
    return dict(zip(keys, _each((str(key), item, value_kind) for key, item in value.items()), strict=True))


def _record(value: Any, kind: Any) -> Any:
    if isinstance(value, kind):
        return value
    shorthand = next((field.alias for field in option_fields(kind) if field.metadata.get("shorthand")), None)
    if shorthand and isinstance(value, str | int | float):
        value = {shorthand: value}
    if not isinstance(value, Mapping):
        raise _wrong(value, f"a mapping with keys among {', '.join(f.alias for f in option_fields(kind))}")
    site = _site.get()
    return build(kind, [(key, item, site.at(str(key))) for key, item in value.items()], site)


def _origin(kind: Any) -> Any:
    return get_origin(kind) or kind


def _is_union(kind: Any) -> bool:
    return get_origin(kind) in (typing.Union, UnionType)


_converter = cattrs.BaseConverter()
_HOOKS: list[tuple[Callable[[Any], bool], Callable[[Any, Any], Any]]] = [
    (lambda kind: get_origin(kind) is Literal, _choice),
    (lambda kind: _origin(kind) in _SEQUENCES, _sequence),
    (lambda kind: _origin(kind) in _MAPPINGS, _mapping),
    (_is_union, _union),
    (attrs.has, _record),
]
for _applies, _hook in _HOOKS:
    _converter.register_structure_hook_func(_applies, _hook)
_converter.register_structure_hook(str, _text)
_converter.register_structure_hook(bool, _flag)
_converter.register_structure_hook(int, _number)
_converter.register_structure_hook(float, _number)
_converter.register_structure_hook(Path, lambda value, kind: _site.get().path(_text(value, kind)))

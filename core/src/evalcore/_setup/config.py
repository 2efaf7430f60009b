"""Checking the config, and merging it with what the caller asked for."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from evalcore._errors import InputError, place, suggest, warn
from evalcore._load.run_records import KEYS
from evalcore._load.source import Limits
from evalcore._records import Spec
from evalcore._setup.config_file import find_config, lines_below, passed_over, read_config
from evalcore._setup.options import read_options
from evalcore._setup.plugins import CONFIGURABLE
from evalcore._setup.settings import Choices, Settings
from evalcore._setup.specs import spec_from_record

_TABLES = (*CONFIGURABLE, "fields", "limits")
_LISTS = ("cases", "runs", "scorers", "reporters", "plugins", "filter")
_ALSO_REPLACES = {  # the keys of the config that a flag beats, besides its own
    "paths": ("cases", "runs"),
    "target": ("runs",),
    "runs": ("target",),
    "scorer_default": ("scorers",),
    "jobs": ("executor",),
}


def make_settings(config: Path | bool, given: Mapping[str, Any], options: Mapping[str, Any]) -> Settings:
    """`given` are the caller's settings, with None or () for those left open. They beat the config."""
    path = find_config() if config is True else config or None
    if config is True and path is None and (unread := passed_over(given.get("paths", ()))):
        warn(f"{place(unread)} is not read from here. To use it, add --config {place(unread)}.")
    table, lines = read_config(path) if path else ({}, {})
    folder = path.parent if path else Path()
    chosen = _choices(table, path, lines)
    chosen["config_judge"] = chosen.pop("judge", None)
    given = {key: value for key, value in given.items() if value is not None and value != ()}
    for flag in given:
        for key in _ALSO_REPLACES.get(flag, ()):
            chosen.pop(key, None)
    for key in ("reporters", "plugins"):
        given[key] = (*chosen.get(key, ()), *given.get(key, ()))
    overrides = dict(options)
    fields = _layers("fields", table, overrides, path, lines)
    limits = _layers("limits", table, overrides, path, lines)
    try:
        return Settings(
            **(chosen | given),
            folder=folder,
            fields=_fields(fields),
            limits=read_options(Limits, limits, "limits"),
            sections=_sections(table, path, lines),
            overrides=overrides,
        )
    except (ValueError, TypeError) as error:
        as_flag = re.sub(r"^'(\w+)'", lambda name: f"--{name[1].replace('_', '-')}", str(error.args[0]))
        raise InputError(f"{as_flag}.") from None


def _choices(table: Mapping[str, Any], path: Path | None, lines: Mapping[str, int]) -> dict[str, Any]:
    # `target` and `executor` are either a name or a table of definitions.
    values = {
        key.replace("-", "_"): [value] if key in _LISTS and isinstance(value, str) else value
        for key, value in table.items()
        if not (key in _TABLES and isinstance(value, dict))
    }
    if path is None or not values:
        return {}
    known = attrs.fields_dict(Choices)
    for key, value in values.items():
        if key not in known or (isinstance(value, dict) and key in _LISTS):
            others = {*known, *_TABLES} - {key}
            raise InputError(f"unknown setting {key!r}. {suggest(key, others)}", path, lines.get(key))
        if key in _LISTS and not _is_list_of(value, (str, dict) if key == "scorers" else (str,)):
            raise InputError(f'`{key}` must be a list of text, such as ["a", "b"].', path, lines.get(key))
        if key in ("judge", "target") and not isinstance(value, str):
            raise InputError(f"`{key}` must be a name, in quotes.", path, lines.get(key))
    chosen = {key: tuple(value) for key, value in values.items() if key in _LISTS}
    if rest := {key: value for key, value in values.items() if key not in _LISTS}:
        checked = read_options(Choices, [Spec("config", rest, path=path, lines=lines)], "config")
        chosen |= {key: getattr(checked, key) for key in rest}
    for key in ("cases", "runs"):
        chosen[key] = tuple(_relative(path.parent, item) for item in chosen.get(key, ()))
    chosen["plugins"] = tuple(
        _relative(path.parent, item) if item.endswith(".py") else item for item in chosen.get("plugins", ())
    )
    chosen["scorers"] = tuple(
        spec_from_record(one, path, lines.get("scorers")) for one in chosen.get("scorers", ())
    )
    chosen["reporters"] = tuple(
        reporter_spec(item, path, lines.get("reporters")) for item in chosen.get("reporters", ())
    )
    return chosen


def _is_list_of(value: Any, kinds: tuple[type, ...]) -> bool:
    return isinstance(value, list) and all(isinstance(item, kinds) for item in value)


def _relative(folder: Path, written: str) -> Path:
    """A config is shared between platforms, so a backslash separates folders on all of them."""
    return folder / os.path.expanduser(written.replace("\\", "/"))


def reporter_spec(text: str, path: Path | None = None, line: int | None = None) -> Spec:
    """`NAME` or `NAME:PATH`."""
    name, _, target = text.partition(":")
    return Spec(name, {"path": target} if target else {}, path=path, line=line)


def _sections(
    table: Mapping[str, Any], path: Path | None, lines: Mapping[str, int]
) -> dict[tuple[str, str], Spec]:
    sections = {}
    for role in CONFIGURABLE:
        if not isinstance(table.get(role), dict):
            continue
        for name, options in table[role].items():
            line, inner = lines.get(f"{role}.{name}"), lines_below(lines, f"{role}.{name}")
            if not isinstance(options, dict):
                raise InputError(f"options go under a name: write [{role}.NAME] above `{name}`.", path, line)
            if role == "scorer":
                sections[role, name] = spec_from_record({"type": name, **options}, path, line, inner)
                continue
            kind = options.pop("provider", None) if role == "target" else name
            if not isinstance(kind, str):
                raise InputError(f'[target.{name}] needs a provider, such as provider = "cli".', path, line)
            sections[role, name] = Spec(kind, options, name=name, path=path, line=line, lines=inner)
    return sections


def _layers(
    name: str,
    table: Mapping[str, Any],
    overrides: dict[str, Any],
    path: Path | None,
    lines: Mapping[str, int],
) -> list[Spec]:
    written = Spec(name, table.get(name, {}), path=path, line=lines.get(name), lines=lines_below(lines, name))
    return [written, Spec(name, overrides.pop(name, {}))]


def _fields(layers: list[Spec]) -> dict[str, str]:
    for layer in layers:
        for ours, theirs in layer.options.items():
            line = layer.lines.get(ours, layer.line)
            if not isinstance(theirs, str):
                raise InputError(
                    f"fields.{ours} must be the name of your column, in quotes.", layer.path, line
                )
            if ours not in KEYS:
                turned = f'{theirs} = "{ours}"' if layer.path else f'--set fields.{theirs}="{ours}"'
                fix = f"Write it as {turned}." if theirs in KEYS else suggest(ours, KEYS)
                raise InputError(f"{ours!r} is no field of a record. {fix}", layer.path, line)
    return {ours: str(theirs) for layer in layers for ours, theirs in layer.options.items()}

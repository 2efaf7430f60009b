"""Finding `evalcore.toml`, reading it, and merging it with what the caller asked for."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from evalcore._errors import InputError, suggest
from evalcore._load.run_records import KEYS
from evalcore._load.source import Limits, Source
from evalcore._records import Spec
from evalcore._setup.options import read_options
from evalcore._setup.settings import Choices, Settings
from evalcore._setup.specs import spec_from_record

_ROLES = ("scorer", "reporter", "target", "executor")
_TABLES = (*_ROLES, "fields", "limits")
_LISTS = ("cases", "runs", "scorers", "reporters", "plugins", "filter")
_TOML_KEY = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""


def make_settings(config: Path | bool, given: Mapping[str, Any], options: Mapping[str, Any]) -> Settings:
    """`given` are the caller's settings, with None or () for those left open. They beat the config."""
    path = _find() if config is True else config or None
    table, lines = _read(path) if path else ({}, {})
    folder = path.parent if path else Path()
    chosen = _choices(table, path, lines)
    chosen["config_judge"] = chosen.pop("judge", None)
    given = {key: value for key, value in given.items() if value is not None and value != ()}
    replaced = {
        "paths": ("cases", "runs"),
        "target": ("runs",),
        "runs": ("target",),
        "scorer_default": ("scorers",),
        "jobs": ("executor",),
    }
    for key in (key for flag in given for key in replaced.get(flag, ())):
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


def _find() -> Path | None:
    """The nearest config, here or above, but not beyond the repository."""
    here = Path.cwd()
    for folder in (here, *here.parents):
        own, project = folder / "evalcore.toml", folder / "pyproject.toml"
        if own.is_file():
            return Path(os.path.relpath(own))
        if project.is_file() and re.search(r"(?m)^\s*\[tool\.evalcore[\].]", Source(project).text()):
            return Path(os.path.relpath(project))
        if (folder / ".git").exists():
            break
    return None


def _read(path: Path) -> tuple[dict[str, Any], dict[str, int]]:
    import tomllib

    text = Source(path).text().replace("\x1a", "")
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        at = re.search(r"line (\d+)", str(error))
        line = int(at[1]) if at else text.count("\n") + 1
        written = text.split("\n")[line - 1]
        if "\\" in written:
            fix = "Write paths with / or in single quotes."
        elif re.search("[“”‘’\xa0]", written):
            fix = "Retype its curly quotes or no-break spaces as plain ones."
        else:
            fix = 'Text needs quotes, as in judge = "openai/gpt-5-mini".'
        raise InputError(f"not valid TOML ({str(error).partition(' (at')[0]}). {fix}", path, line) from None
    lines = _key_lines(text)
    if path.name == "pyproject.toml" or "evalcore" in table.get("tool", {}):
        return table.get("tool", {}).get("evalcore", {}), _below(lines, "tool.evalcore")
    return table, lines


def _key_lines(text: str) -> dict[str, int]:
    """The line of each dotted key, which tomllib does not tell."""
    lines: dict[str, int] = {}
    table: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if found := re.match(rf"\s*(\[*)\s*({_TOML_KEY}(?:\s*\.\s*{_TOML_KEY})*)\s*[\]=]", line):
            keys = [key.strip("\"'") for key in re.findall(_TOML_KEY, found[2])]
            table = keys if found[1] else table
            keys = keys if found[1] else table + keys
            for length in range(1, len(keys) + 1):
                lines.setdefault(".".join(keys[:length]), number)
    return lines


def _below(lines: Mapping[str, int], prefix: str) -> dict[str, int]:
    return {key[len(prefix) + 1 :]: line for key, line in lines.items() if key.startswith(f"{prefix}.")}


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
        items = value if key in _LISTS else [value] if key in ("judge", "target") else []
        if not isinstance(items, list) or not all(
            isinstance(item, str) or (key == "scorers" and isinstance(item, dict)) for item in items
        ):
            shape = 'a list of text, such as ["a", "b"]' if key in _LISTS else "a name, in quotes"
            raise InputError(f"`{key}` must be {shape}.", path, lines.get(key))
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
    for role in _ROLES:
        for name, options in table[role].items() if isinstance(table.get(role), dict) else ():
            line, inner = lines.get(f"{role}.{name}"), _below(lines, f"{role}.{name}")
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
    written = Spec(name, table.get(name, {}), path=path, line=lines.get(name), lines=_below(lines, name))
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
                fix = f'Write it as {theirs} = "{ours}".' if theirs in KEYS else suggest(ours, KEYS)
                raise InputError(f"{ours!r} is no field of a record. {fix}", layer.path, line)
    return {ours: str(theirs) for layer in layers for ours, theirs in layer.options.items()}

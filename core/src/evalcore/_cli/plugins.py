"""`evalcore plugins`."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

import attrs
import click

from evalcore._cli.flags import config_option
from evalcore._errors import InputError, suggest
from evalcore._json import as_text
from evalcore._setup.config import make_settings
from evalcore._setup.options import option_fields
from evalcore._setup.plugins import ROLES, Entry, Registry
from evalcore._terminal import echo
from evalcore._text import one_line
from evalcore._work.judge import Judge
from evalcore._work.scoring import BoundScorer

_WORDS = {
    str: "text",
    int: "whole number",
    float: "number",
    bool: "true | false",
    Path: "path",
    Any: "anything",
    Judge: "PROVIDER/MODEL or a target's name",
    BoundScorer: "scorer",
}


@click.command("plugins", short_help="List what is installed, or one component's options.")
@click.argument("name", required=False)
@config_option
def command(name: str | None, config: Path | None) -> None:
    """List the installed components. With a NAME, show what that one does and its options."""
    registry = Registry(make_settings(config or True, {}, {}).plugins)
    entries = [entry for role in ROLES for entry in registry.entries(role)]
    named = [entry for entry in entries if entry.name == name]
    if name is not None and not named:
        raise InputError(
            f"nothing named {name!r} is installed. {suggest(name, (one.name for one in entries))}"
        )
    if name is None:
        echo("\n".join(_listing(registry, entries)))
    else:
        echo("\n\n".join("\n".join(_description(registry, entry)) for entry in named))


def _listing(registry: Registry, entries: list[Entry]) -> Iterator[str]:
    packages = [f"{entry.package} {entry.version}" for entry in entries]
    name_width = max((len(entry.name) for entry in entries), default=0)
    package_width, role = max(map(len, packages), default=0), None
    for entry, package in zip(entries, packages, strict=True):
        if entry.role != role:
            role = entry.role
            yield click.style(f"{role.capitalize()}s", bold=True)
        try:
            component = registry.load(entry) if role == "loader" else registry.component(role, entry.name)
            about = one_line(_about(component).partition("\n\n")[0], 90)
        except InputError as problem:
            about = click.style(one_line(str(problem), 400), fg="red")
        yield f"  {entry.name:{name_width}}  {click.style(package.ljust(package_width), dim=True)}  {about}"
    yield "\n`evalcore plugins NAME` shows a component's options."


def _description(registry: Registry, entry: Entry) -> Iterator[str]:
    component = registry.load(entry)
    yield f"{click.style(entry.name, bold=True)}: {entry.role}, from {entry.package} {entry.version}"
    if about := _about(component):
        yield f"\n{about}"
    if fields := option_fields(component) if isinstance(component, type) else []:
        yield click.style("\nOptions", bold=True)
        width = max(len(field.alias) for field in fields)
        for field in fields:
            kind = "list" if "delegate" in field.metadata else _kind(field.type)
            yield f"  {field.alias:{width}}  {kind}{_default(field)}"


def _about(component: Any) -> str:
    text = component.help if isinstance(component, click.Command) else component.__doc__
    return inspect.cleandoc(text or "")


def _kind(kind: Any) -> str:
    """A type as someone who writes a config would say it."""
    origin, parts = get_origin(kind), [part for part in get_args(kind) if part not in (type(None), ...)]
    if origin is Literal:
        return " | ".join(map(str, parts))
    if origin in (Union, UnionType):
        return " or ".join(dict.fromkeys(map(_kind, parts)))
    if origin in (list, tuple, set, frozenset, Sequence):
        return f"list of {_kind(parts[0])}" if parts else "list"
    if kind in _WORDS:
        return _WORDS[kind]
    if origin in (dict, Mapping) or attrs.has(kind):
        return "mapping"
    return getattr(kind, "__name__", "anything")


def _default(field: Any) -> str:
    if field.default is attrs.NOTHING:
        return " (default: the run's judge)" if field.type is Judge else " (required)"
    is_shown = field.default is not None and not isinstance(field.default, attrs.Factory)  # type: ignore[arg-type]
    return f" (default: {one_line(as_text(field.default), 60)})" if is_shown and field.default != "" else ""

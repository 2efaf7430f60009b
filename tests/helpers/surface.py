"""The public surface, a promise to a line. `python tests/helpers/surface.py` prints it."""

import inspect
import re
from importlib import import_module
from importlib.metadata import entry_points
from typing import Literal, get_args, get_origin

import attrs
import click

from evalcore import Context, _hookspecs
from evalcore._cli.group import evalcore as root
from evalcore._setup.plugins import Registry
from evalcore._setup.settings import Choices
from evalcore_assetopsbench.command import _evaluate

MODULES = ("evalcore", "evalcore.support", "evalcore.testing", "evalcore_messages")
MADE_BY_THE_CORE = ("Judge", "BoundScorer", "Context", "Finished")


def public_names():
    for module in map(import_module, MODULES):
        yield from ((f"{module.__name__}.{name}", getattr(module, name)) for name in module.__all__)


def hooks():
    return {name: hook for name, hook in vars(_hookspecs).items() if name.startswith("evalcore_")}


def members(cls):
    own = {
        name: one
        for base in reversed(cls.__mro__)
        if "evalcore" in base.__module__
        for name, one in vars(base).items()
    }
    return {
        name: getattr(cls, name)
        for name, one in own.items()
        if name[0] != "_" and hasattr(one, "__get__") and not inspect.ismemberdescriptor(one)
    }


def surface():
    lines = set()
    for name, value in public_names():
        lines.add(name)
        if inspect.isfunction(value):
            lines.update(_parameters(name, value))
        elif inspect.isclass(value):
            lines.update(_class(name, value))
    for name, hook in hooks().items():
        lines.update([f"hook {name}", *(f"hook {name}({one})" for one in inspect.signature(hook).parameters)])
    lines.update(_command("evalcore", root), _command("evaluate", _evaluate))
    lines.update(f"config {name}" for name in attrs.fields_dict(Choices))
    lines.update(f"loader {point.name}" for point in entry_points(group="evalcore.loaders"))
    registry = Registry()
    for role in ("scorer", "reporter", "target", "executor"):
        for name in registry.names(role):
            lines.update([f"{role} {name}", *_options(f"{role} {name}", registry.component(role, name))])
    return sorted(lines)


def _class(name, cls):
    if (
        cls.__name__ not in MADE_BY_THE_CORE
        and "__init__" in vars(cls)
        and not getattr(cls, "_is_protocol", False)
    ):
        yield from _parameters(name, cls.__init__)
    if attrs.has(cls):
        yield from (f"{name}.{field.name}" for field in attrs.fields(cls) if field.name[0] != "_")
    for member, value in members(cls).items():
        yield f"{name}.{member}"
        if inspect.isroutine(value) and callable(value):
            yield from _parameters(f"{name}.{member}", value)


def _parameters(name, function):
    parameters = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    for position, one in enumerate(parameters):
        place = f"{position}: " if one.kind <= one.POSITIONAL_OR_KEYWORD else ""
        default = "" if one.default is one.empty else "=..."
        star = {one.VAR_POSITIONAL: "*", one.VAR_KEYWORD: "**"}.get(one.kind, "")
        yield f"{'async ' * inspect.iscoroutinefunction(function)}{name}({place}{star}{one.name}{default})"


def _command(name, command):
    yield name
    yield from (
        f"{name} {flag}" for one in command.params for flag in one.opts + one.secondary_opts if flag[0] == "-"
    )
    if isinstance(command, click.Group):
        context = click.Context(command)
        for below in command.list_commands(context):
            yield from _command(f"{name} {below}", command.get_command(context, below))


def _options(name, kind):
    if get_origin(kind) is Literal:
        yield from (f"{name} = {choice}" for choice in get_args(kind))
    elif attrs.has(kind) and not re.match(r"evalcore\.", kind.__module__):
        for field in (one for one in attrs.fields(kind) if one.init and one.type is not Context):
            yield from (
                f"{name}.{spelling}" for spelling in (field.alias, *field.metadata.get("aliases", ()))
            )
            yield from _options(f"{name}.{field.alias}", field.type)
    else:
        for part in get_args(kind):
            yield from _options(name, part)


if __name__ == "__main__":
    print(*surface(), sep="\n")

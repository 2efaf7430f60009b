"""Building a component from layers of options, and naming each mistake where it was made."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import attrs

from evalcore._context import Context
from evalcore._errors import InputError, closest, describe, suggest, warn
from evalcore._records import Spec
from evalcore._work.scoring import BoundScorer

T = TypeVar("T")

# Builds a field that holds another component. It gets None for one that the user left out.
Resolver = Callable[[Any, "Site"], Any]

_COMMENTS = ("description", "note")  # allowed anywhere


class Delegation(NamedTuple):
    scorer: str
    options: Mapping[str, Any]


class FlagText(str):
    """A value from `--set`, which is text only where the option wants text."""


@attrs.frozen(slots=False, eq=False, repr=False)
class Site:
    """An option's place: the layer that gave it, its path within, and what can be built from there."""

    owner: str
    layer: Spec
    context: Context
    resolvers: Mapping[type, Resolver]
    key: str = ""

    def at(self, step: str | int) -> "Site":
        key = f"{self.key}[{step}]" if isinstance(step, int) else f"{self.key}.{step}".lstrip(".")
        return Site(self.owner, self.layer, self.context, self.resolvers, key)

    @property
    def line(self) -> int | None:
        key = self.key
        while key and key not in self.layer.lines:
            key = key[: max(key.rfind("."), key.rfind("["), 0)]
        return self.layer.lines.get(key, self.layer.line)

    def problem(self, message: str) -> InputError:
        subject = f"{self.owner}.{self.key}" if self.key else self.owner
        return InputError(f"{subject}: {message}", self.layer.path, self.line)

    def path(self, written: str) -> Path:
        """Relative to the file that gave the option, unless it exists only below a search root."""
        folder = self.layer.path.parent if self.layer.path else Path()
        own = folder / Path(written.replace("\\", "/") if self.layer.path else written).expanduser()
        searched = self.context.roots and not own.exists() and self.context.find(written)
        return searched or own


def read_options(
    cls: type[T],
    layers: Sequence[Spec],
    owner: str,
    context: Context | None = None,
    resolvers: Mapping[type, Resolver] | None = None,
) -> T:
    """An instance of `cls`, with later layers beating earlier ones. Raises InputError."""
    context, resolvers = context or Context(env={}), resolvers or {}
    sites = [Site(owner, layer, context, resolvers) for layer in layers or [Spec(owner)]]
    given = [(key, value, site.at(str(key))) for site in sites for key, value in site.layer.options.items()]
    built: T = build(cls, given, next((site for site in reversed(sites) if site.layer.path), sites[-1]))
    return built


def build(cls: Any, given: Sequence[tuple[Any, Any, Site]], site: Site) -> Any:
    fields = option_fields(cls)
    names = _spellings(cls)
    chosen: dict[str, tuple[Any, Site]] = {}
    problems = []
    for key, value, at in given:
        field = field_named(cls, key)
        if field is not None:
            chosen[field.name] = value, at
        elif key not in _COMMENTS:
            problems += _unknown(str(key), at, [one.alias for one in fields], list(names))
    arguments = {field.alias: site.context for field in _fields(cls) if field.type is Context}
    mistyped = bool(problems)
    for field in fields:
        value, at = chosen.get(field.name, (None, site))
        try:
            if delegate := field.metadata.get("delegate"):
                if value:
                    arguments[field.alias] = _delegate(delegate, chosen, attrs.evolve(at, key=site.key))
            elif value is not None or (field.name in chosen and field.type is Any):
                arguments[field.alias] = _structure(value, field.type or Any, at)
            elif field.default is attrs.NOTHING and field.type in site.resolvers:
                arguments[field.alias] = site.resolvers[field.type](None, at)
            elif field.default is attrs.NOTHING and not mistyped:
                raise _missing(field.alias, site)
        except InputError as problem:
            problems.append(problem)
    if problems:
        raise InputError.of(problems)
    try:
        return cls(**arguments)
    except Exception as error:
        if isinstance(error, InputError) and error.path:
            raise
        sites = {field.alias: chosen[field.name][1] for field in fields if field.name in chosen}
        raise _refused(error, site, sites) from error


def _delegate(scorer: str, chosen: Mapping[str, tuple[Any, Site]], site: Site) -> Any:
    """Another scorer, built from those of this one's options that it has too."""
    options = {name: value for name, (value, _) in chosen.items()}
    return site.resolvers[BoundScorer](Delegation(scorer, options), site)


def _structure(value: Any, kind: Any, site: Site) -> Any:
    from evalcore._setup.structuring import structure  # cattrs is slow to import

    return structure(value, kind, site)


def option_fields(cls: type) -> list[Any]:
    return [field for field in _fields(cls) if field.type is not Context]


def field_named(cls: type, key: Any) -> Any:
    names = _spellings(cls)
    return names.get(key) or names.get(_snake_case(str(key)))


def takes_context(cls: type) -> bool:
    return any(field.type is Context for field in _fields(cls))


@cache
def _spellings(cls: type) -> dict[str, Any]:
    fields = option_fields(cls)
    return {name: field for field in fields for name in (field.alias, *field.metadata.get("aliases", ()))}


@cache
def _fields(cls: type) -> list[Any]:
    if not attrs.has(cls):
        return []
    if any(isinstance(field.type, str) for field in attrs.fields(cls)):
        try:
            attrs.resolve_types(cls)
        except NameError as error:
            raise InputError(
                f"the options of {cls.__name__} name a type that is not imported: {error}"
            ) from None
    return [field for field in attrs.fields(cls) if field.init]


def _snake_case(key: str) -> str:
    return re.sub(r"(?<=[a-z0-9])([A-Z])", r"_\1", key).replace("-", "_").lower()


def _missing(option: str, site: Site) -> InputError:
    is_placed = site.layer.path or site.key  # then the place says where to write it
    fix = "" if is_placed else f" `evalcore plugins {site.layer.type}` explains it."
    return site.problem(f"the option {option!r} is missing.{fix}")


def _unknown(key: str, at: Site, options: list[str], spellings: list[str]) -> list[InputError]:
    # `weight` is a scorer's own key, and no option of its class.
    if at.key == key and key != "weight" and closest(key, ["weight"]):
        options, spellings = [*options, "weight"], [*spellings, "weight"]
    fix = suggest(key, options) if options else "It takes no options."
    problem = at.problem(f"unknown option. {fix}")
    if at.layer.lenient and not closest(key, spellings):
        warn(str(at.problem("unknown option, so it is ignored.")))
        return []
    return [problem]


def _refused(error: Exception, site: Site, sites: Mapping[str, Site]) -> InputError:
    """A component's own objection, placed at the option that it names first."""
    is_worded = isinstance(error, ValueError | InputError) and error.args
    message = str(error.args[0]) if is_worded else describe(error)
    named = next((word for word in re.findall(r"\w+", message) if word in sites), None)
    at = sites[named] if named else site
    subject = site.problem(message if message.endswith((".", "?")) else f"{message}.")
    return InputError(subject.message, at.layer.path, at.line)

"""Choosing and building a case's scorers."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import attrs

from evalcore._errors import InputError
from evalcore._json import parse_json, to_json
from evalcore._records import Case, Spec
from evalcore._secrets import without_secrets
from evalcore._setup.components import Components
from evalcore._setup.options import Delegation, FlagText, Resolver, Site, field_named
from evalcore._setup.specs import spec_from_record
from evalcore._setup.targets import Targets
from evalcore._work.judge import Judge
from evalcore._work.scoring import BoundScorer, waits

_REMEMBERED = 4096
_MOST_NESTING = 20


class Scorers:
    """`any_waits` and `described` tell of the scorers built so far."""

    def __init__(self, components: Components, targets: Targets) -> None:
        self._components, self._targets, self._settings = components, targets, components.settings
        self._built: dict[Any, tuple[BoundScorer, ...]] = {}
        self.any_waits = False
        self.described: dict[str, dict[str, Any]] = {}

    def of(self, case: Case) -> tuple[BoundScorer, ...]:
        """Raises InputError. Cases that ask for the same share their scorers."""
        key: Any = None
        if case.scorers or case.suite:
            own = [
                (
                    spec.type,
                    spec.name,
                    spec.weight,
                    (spec.path, to_json(spec.options)) if spec.options else None,
                )
                for spec in case.scorers
            ]
            key = (case.suite and case.path, case.target, *own)
        scorers = self._built.get(key)
        if scorers is None:
            if len(self._built) >= _REMEMBERED:
                self._built.clear()
            scorers = self._built[key] = self._build_all(case)
        return scorers

    def _build_all(self, case: Case) -> tuple[BoundScorer, ...]:
        scorers: list[BoundScorer] = []
        problems = []
        for chosen, own in self._choose(case):
            try:
                scorers.append(self._build(case, chosen, own, depth=0))
            except InputError as error:
                problems.append(error)
        if problems:
            raise InputError.of(problems)
        if scorers and not any(scorer.weight for scorer in scorers):
            if not self._settings.scorers:
                problem = f"every scorer of case {case.id!r} has weight 0, so nothing decides it. Raise one."
                raise InputError(problem, case.path, case.line)
            scorers = [attrs.evolve(scorer, weight=1.0) for scorer in scorers]
        self.any_waits |= any(map(waits, scorers))
        return _named_apart(scorers)

    def _choose(self, case: Case) -> list[tuple[Any, Spec | None]]:
        """Each scorer as the user chose it for all cases, and as this case has it."""
        settings = self._settings
        if settings.scorers:
            return [(chosen, own) for chosen in settings.scorers for own in _owned(case, chosen) or [None]]
        if case.scorers:
            return [(None, own) for own in case.scorers]
        default = settings.scorer_default or (case.suite and case.suite.scorer_default)
        if default:
            return [(Spec(default), None)]
        if settings.checking:
            return []
        installed = ", ".join(self._components.registry.names("scorer")) or "none"
        fix = f"Choose one with --scorer NAME or --scorer-default NAME. Installed: {installed}."
        raise InputError(f"some cases name no scorer. {fix}", case.path if case.line else None)

    def _build(self, case: Case, chosen: Any, own: Spec | None, depth: int) -> BoundScorer:
        if chosen is not None and not isinstance(chosen, Spec):
            name = type(chosen).__name__.lstrip("_")
            self.described[name] = {"type": name}
            return BoundScorer(name, name, 1.0, chosen)
        given: list[Spec] = [one for one in (chosen, own) if one is not None]
        spec = given[-1]
        section = self._settings.sections.get(("scorer", spec.type))
        kind = section.type if section else spec.type  # a section may give a scorer another name
        name = spec.name or spec.type
        before, after = self._settings.layers("scorer", (kind, spec.type, name))
        before = [layer for layer in before if layer.type == kind]
        layers = [*before, *given, *after]
        resolvers: dict[type, Resolver] = {
            BoundScorer: partial(self._nested, case, depth + 1),
            Judge: lambda value, _: self._targets.judge(case, value, f"the scorer {kind!r}"),
        }
        built = attrs.evolve(spec, type=kind, name=name)
        scorer = self._components.build("scorer", built, layers, case.suite, resolvers)
        if not callable(getattr(scorer, "score", None)):
            raise InputError(f"the scorer {kind!r} has no method `score(self, case, run)`. Give it one.")
        self._components.names_used.add(spec.type)
        shared = {
            key: _as_meant(value)
            for layer in layers
            if layer is not own
            for key, value in layer.options.items()
        }
        self.described[name if shared else kind] = {"type": kind, **without_secrets(shared)}
        weight = next((layer.weight for layer in reversed(layers) if layer.weight is not None), 1)
        return BoundScorer(name, kind, float(weight), scorer)

    def _nested(self, case: Case, depth: int, value: Any, site: Site) -> BoundScorer:
        if depth > _MOST_NESTING:
            raise site.problem(f"scorers are nested more than {_MOST_NESTING} deep. Does one contain itself?")
        if isinstance(value, Delegation):
            cls = self._components.registry.component("scorer", value.scorer)
            value = {"type": value.scorer} | {
                key: one for key, one in value.options.items() if field_named(cls, key)
            }
        prefix, layer = f"{site.key}.".lstrip("."), site.layer
        lines = {
            key.removeprefix(prefix): line for key, line in layer.lines.items() if key.startswith(prefix)
        }
        spec = value if isinstance(value, Spec) else spec_from_record(value, layer.path, site.line, lines)
        return self._build(case, None, attrs.evolve(spec, lenient=layer.lenient), depth)


def _as_meant(value: Any) -> Any:
    """So that `--set x.tolerance=0.1` and the same in the config are stored alike."""
    with suppress(ValueError):
        return parse_json(str(value)) if isinstance(value, FlagText) else value
    return value


def _owned(case: Case, chosen: Any) -> list[Spec | None]:
    return [own for own in case.scorers if isinstance(chosen, Spec) and chosen.type in (own.type, own.name)]


def _named_apart(scorers: Sequence[BoundScorer]) -> tuple[BoundScorer, ...]:
    named: dict[str, BoundScorer] = {}
    for scorer in scorers:
        name, repeat = scorer.name, 1
        while name in named:
            repeat += 1
            name = f"{scorer.name}-{repeat}"
        named[name] = scorer if repeat == 1 else attrs.evolve(scorer, name=name)
    return tuple(named.values())

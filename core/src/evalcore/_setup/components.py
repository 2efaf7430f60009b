"""Building any component from its layers of options, and closing it at the end."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from evalcore._context import Context
from evalcore._errors import InputError, describe, suggest, warn
from evalcore._load.reader import Origin, Reader, Unclaimed
from evalcore._records import Run, Spec, Suite
from evalcore._secrets import Secrets
from evalcore._setup.options import Resolver, option_fields, read_options
from evalcore._setup.plugins import CONFIGURABLE, Registry
from evalcore._setup.settings import Settings
from evalcore._setup.variables import with_variables


class Components:
    """What building needs, and what has been built."""

    def __init__(self, settings: Settings, registry: Registry | None = None) -> None:
        self.settings, self.registry = settings, registry or Registry(settings.plugins)
        self.secrets = Secrets()
        self.names_used: set[str] = set()
        self._environment = dict(os.environ)
        self._to_close: list[Any] = []

    def build(
        self,
        role: str,
        spec: Spec,
        layers: Sequence[Spec],
        suite: Suite | None = None,
        resolvers: Mapping[type, Resolver] | None = None,
    ) -> Any:
        """The component of `spec.type`, with `layers` for its options."""
        name = spec.name or spec.type
        self.names_used |= {name, spec.type}
        try:
            cls = self.registry.component(role, spec.type)
        except InputError as error:
            line = spec.lines.get("provider" if role == "target" else "type", spec.line)
            raise InputError(error.message, spec.path, line) from error
        context = self.context(layers, suite)
        if role == "target":
            layers = [with_variables(cls, layer, name, context) for layer in layers]
        component = read_options(cls, layers, name, context, resolvers)
        for field in option_fields(cls):
            if not field.repr:
                self.secrets.add(getattr(component, field.name))
        if hasattr(component, "aclose"):
            self._to_close.append(component)
        return component

    def unknown_names(self) -> list[InputError]:
        """Options given to a name that nothing has would otherwise be ignored in silence."""
        settings, problems = self.settings, []
        for (role, _), spec in settings.sections.items():
            if role != "target" and spec.type not in (names := self.registry.names(role)):
                problem = f"no {role} named {spec.type!r} is installed. {suggest(spec.type, names)}"
                problems.append(InputError(problem, spec.path, spec.line))
        for name in settings.overrides.keys() - self.names_used:
            known = {"fields", "limits", *self.names_used, *(one for _, one in settings.sections)}
            known.update(*map(self.registry.names, CONFIGURABLE))
            if name not in known:
                problems.append(InputError(f"--set {name}: nothing has that name. {suggest(name, known)}"))
        return problems

    @property
    def need_closing(self) -> bool:
        return bool(self._to_close)

    async def aclose(self) -> None:
        while self._to_close:
            component = self._to_close.pop()
            try:
                await component.aclose()
            except Exception as error:
                warn(f"{type(component).__name__} failed to close: {describe(error)}")

    def context(self, layers: Sequence[Spec] = (), suite: Suite | None = None) -> Context:
        written = next((layer.path for layer in reversed(layers) if layer.path and layer.options), None)
        if suite is not None and suite.env:
            self.secrets.add_variables(suite.env)
        return Context(
            folder=written.parent if written else Path(),
            roots=suite.roots if suite else (),
            env={**suite.env, **self._environment} if suite and suite.env else self._environment,
            checking=self.settings.checking,
            processes=self.settings.processes,
            include_trace=self.settings.include_trace,
            secrets=self.secrets,
            limits=self.settings.limits,
            agent_timeout=self.settings.agent_timeout,
            load_runs=self._load_runs,
        )

    def _load_runs(self, path: Path) -> list[Run]:
        reader = Reader(attrs.evolve(self.settings, fields={}), self.registry)
        try:
            records = list(reader.read(Origin(path, cases=False, runs=True, named=True), cases=False))
        except Unclaimed:
            return []
        runs = [record for record in records if isinstance(record, Run)]
        damage = [Run(error=str(record), path=path) for record in records if isinstance(record, InputError)]
        return runs + damage if runs else []  # with no run at all, it may be a plain answer

"""Calling reporters so that one's failure costs no result and no other report."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pluggy

from evalcore._errors import InputError, describe
from evalcore._files import write_file
from evalcore._hookspecs import hookimpl
from evalcore._json import to_json
from evalcore._load.run_records import run_to_record
from evalcore._records import Result, Spec
from evalcore._setup.components import Components
from evalcore._setup.plugins import bound, implementations, new_manager
from evalcore._store.folder import HOME, STORED, holds_a_run
from evalcore._text import FileNames

ANOTHER_PATH = "Give the report another path."
_HOOKS = ("evalcore_start", "evalcore_result", "evalcore_finish")


class Reporters:
    """`problems` name those that failed, which are called no more. `written` are the reports' paths."""

    def __init__(self, components: Components) -> None:
        self._active: list[tuple[str, dict[str, Callable[..., Any]]]] = []
        self.problems: list[str] = []
        self.written: list[Path] = []
        settings, problems = components.settings, []
        built: list[Any] = []
        for given in [*settings.reporters, *([TraceFiles()] if settings.dump_traces else [])]:
            try:
                name, reporter = _build(given, components)
                if reporter not in built:  # the config and a flag may ask for the same report
                    built.append(reporter)
                    self._active.append((name, _hooks(name, reporter)))
            except InputError as problem:
                problems.append(problem)
        if problems:
            raise InputError.of(problems)
        self.paths = [one.path.resolve() for one in built if isinstance(getattr(one, "path", None), Path)]
        for path in self.paths:
            if path.name in STORED and (
                holds_a_run(path.parent) or path.parent == (settings.out or HOME).resolve()
            ):
                raise InputError(f"a report would replace this file. {ANOTHER_PATH}", path)
        self.want_results = any("evalcore_result" in hooks for _, hooks in self._active)

    def call(self, hook: str, **arguments: Any) -> None:
        for name, hooks in self._active:
            try:
                outcome = hooks[hook](**arguments) if hook in hooks else None
            except (Exception, SystemExit) as error:
                hooks.clear()
                self.problems.append(f"the reporter {name!r} failed: {describe(error)}")
            else:
                if hook == "evalcore_finish" and isinstance(outcome, Path):
                    self.written.append(outcome)


class TraceFiles:
    """`--dump-traces`: each run as a file of its own, beside the results."""

    def __init__(self) -> None:
        self._folder, self._names = Path(), FileNames()

    @hookimpl
    def evalcore_start(self, out: Path) -> None:
        self._folder = out / "traces"

    @hookimpl
    def evalcore_result(self, result: Result) -> None:
        path = self._folder / self._names.take(f"{result.run.run_id}", ".json")
        write_file(path, to_json(run_to_record(result.run), indent=True))

    @hookimpl
    def evalcore_finish(self) -> Path:
        return self._folder


def _build(given: Any, components: Components) -> tuple[str, Any]:
    if not isinstance(given, Spec):
        return type(given).__name__, given
    before, after = components.settings.layers("reporter", [given.type])
    return given.type, components.build("reporter", given, [*before, given, *after])


def _hooks(name: str, reporter: Any) -> dict[str, Callable[..., Any]]:
    manager = new_manager()
    try:
        manager.register(reporter, name)
        manager.check_pending()
    except pluggy.PluginValidationError as error:
        raise InputError(f"the reporter {name!r} does not fit its hooks: {error}") from None
    hooks = {hook: bound(one) for hook in _HOOKS for one in implementations(manager, hook)}
    if waiting := [hook for hook in hooks if inspect.iscoroutinefunction(getattr(reporter, hook, None))]:
        raise InputError(f"`{waiting[0]}` of the reporter {name!r} is async. Make it a plain method.")
    if not hooks:
        raise InputError(f"the reporter {name!r} does nothing. Mark its `evalcore_finish` with @hookimpl.")
    return hooks

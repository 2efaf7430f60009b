"""Finding components through entry points and local files, importing only those asked for."""

import importlib
import importlib.util
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import importlib_metadata
import pluggy

from evalcore import _hookspecs
from evalcore._errors import InputError, describe, place, suggest, warn

CONFIGURABLE = ("scorer", "reporter", "target", "executor")  # the roles that have options
ROLES = ("loader", *CONFIGURABLE, "command")
_REPORTER_OF = {"xml": "junit", "md": "markdown"}  # where it is not named as its files' suffix


class Entry(NamedTuple):
    """Where a component comes from. `plugin` is a module's name until it has been imported."""

    role: str
    name: str
    plugin: Any
    distribution: Any = None

    @property
    def package(self) -> str:
        if self.distribution is not None:
            return _header(self.distribution, "Name")
        file = getattr(self.plugin, "__file__", None)
        return place(Path(file)) if file else type(self.plugin).__name__

    @property
    def version(self) -> str:
        return "local" if self.distribution is None else _header(self.distribution, "Version")


class Registry:
    """The components that are installed or in `local` plugins: files, module names or objects."""

    def __init__(self, local: Iterable[Any] = ()) -> None:
        self._manager = new_manager()
        self._local = [entry for plugin in local for entry in self._local_entries(plugin)]
        self._classes: dict[tuple[str, str], Any] = {}
        self._names: dict[str, list[str]] = {}
        self.used: list[Entry] = []

    def entries(self, role: str) -> list[Entry]:
        points = self._points.select(group=f"evalcore.{role}s")
        installed = [Entry(role, point.name, point.module, point.dist) for point in points]
        local = [entry for entry in self._local if entry.role == role]
        return local + sorted(installed, key=lambda entry: entry.name)

    def names(self, role: str) -> list[str]:
        if role not in self._names:
            self._names[role] = list(dict.fromkeys(entry.name for entry in self.entries(role)))
        return self._names[role]

    def component(self, role: str, name: str) -> Any:
        if (role, name) not in self._classes:
            entries = [entry for entry in self.entries(role) if entry.name == name]
            noun = "provider" if role == "target" else role
            if not entries:
                fix = _instead(role, name, self.names(role))
                raise InputError(f"no {noun} named {name!r} is installed. {fix}")
            if len(entries) > 1:
                packages = " and ".join(entry.package for entry in entries)
                raise InputError(f"{packages} both define the {noun} {name!r}. Remove or rename one.")
            self._classes[role, name] = self.load(entries[0])
            self.used.append(entries[0])
        return self._classes[role, name]

    def load(self, entry: Entry) -> Any:
        """An entry's class or command; for a loader, its module."""
        try:
            plugin = importlib.import_module(entry.plugin) if isinstance(entry.plugin, str) else entry.plugin
            self._register(plugin)
            if entry.role == "loader":
                return plugin
            offered = self._offered(plugin, entry.role)
            if entry.name not in offered:
                raise LookupError(f"no `@hookimpl def evalcore_{entry.role}s()` of it returns that name")
        except (Exception, SystemExit) as error:
            problem = f"the {entry.role} {entry.name!r} of {entry.package} failed to load: {describe(error)}"
            raise InputError(problem) from error
        return offered[entry.name]

    def versions(self) -> dict[str, str]:
        """The core's version, and that of each package whose components were used."""
        core = {"evalcore-core": _header(importlib_metadata.distribution("evalcore-core"), "Version")}
        return core | {entry.package: entry.version for entry in self.used}

    @cached_property
    def loaders(self) -> dict[str, list[tuple[str, Callable[..., Any]]]]:
        """For each loading hook, the loaders' names and functions in the order to ask them."""
        names = {}
        for entry in reversed(self.entries("loader")):  # pluggy asks the last registered first
            try:
                names[id(self.load(entry))] = entry.name
            except InputError as error:
                warn(f"{error}. It is skipped.")
        is_local = {id(entry.plugin) for entry in self._local}
        return {
            hook: [
                (names[id(one.plugin)], bound(one))
                for one in sorted(
                    implementations(self._manager, hook),
                    key=lambda one: (one.trylast, not one.tryfirst, id(one.plugin) not in is_local),
                )
                if id(one.plugin) in names
            ]
            for hook in ("evalcore_load", "evalcore_load_folder")
        }

    @cached_property
    def _points(self) -> Any:
        return importlib_metadata.entry_points()

    def _register(self, plugin: Any) -> None:
        if not self._manager.is_registered(plugin):
            try:
                self._manager.register(plugin)
                self._manager.check_pending()
            except pluggy.PluginValidationError:
                self._manager.unregister(plugin)
                raise

    def _offered(self, plugin: Any, role: str) -> dict[str, Any]:
        hooks = implementations(self._manager, f"evalcore_{role}s")
        return {
            name: cls for one in hooks if one.plugin is plugin for name, cls in (bound(one)() or {}).items()
        }

    def _local_entries(self, plugin: Any) -> Iterator[Entry]:
        origin = plugin if isinstance(plugin, Path) else None
        try:
            if isinstance(plugin, Path):
                plugin = _import_file(plugin)
            elif isinstance(plugin, str):
                plugin = importlib.import_module(plugin)
            self._register(plugin)
            for role in ROLES[1:]:
                yield from (Entry(role, name, plugin) for name in self._offered(plugin, role))
        except (Exception, SystemExit) as error:
            problem = f"the plugin {'' if origin else f'{plugin!r} '}failed to load: {describe(error)}"
            raise InputError(problem, origin, _line_in(origin, error)) from error
        if hasattr(plugin, "evalcore_load") or hasattr(plugin, "evalcore_load_folder"):
            yield Entry("loader", origin.stem if origin else getattr(plugin, "__name__", "local"), plugin)


def _instead(role: str, name: str, installed: list[str]) -> str:
    """What to write in place of a name that is not installed."""
    parts, suffix = name.replace(",", " ").split(), Path(name).suffix.removeprefix(".")
    if role in ("scorer", "reporter") and len(parts) > 1 and set(parts) <= set(installed):
        return f"Name each by itself: {' '.join(f'--{role} {part}' for part in parts)}"
    if suffix == "py":
        return f"List the file under `plugins` in evalcore.toml, then use the name that it gives its {role}."
    if role == "reporter" and (reporter := _REPORTER_OF.get(suffix, suffix)) in installed:
        return f"For a report at that path, write {reporter}:{name}"
    return suggest(name, installed)


def new_manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("evalcore")
    manager.add_hookspecs(_hookspecs)
    return manager


def implementations(manager: pluggy.PluginManager, hook: str) -> list[pluggy.HookImpl]:
    """In call order. They are called one by one, so that one plugin's failure is not another's."""
    return list(reversed(getattr(manager.hook, hook).get_hookimpls()))


def bound(implementation: pluggy.HookImpl) -> Callable[..., Any]:
    """The function, to be called with all the hook's arguments whichever of them it takes."""
    function, names = implementation.function, implementation.argnames
    return lambda **arguments: function(*[arguments[name] for name in names])


def _header(distribution: Any, name: str) -> str:
    """Straight from the file if it can be: the full parser adds a twentieth to a short run."""
    found = re.search(rf"(?m)^{name}: *(\S+)", distribution.read_text("METADATA") or "")
    return found[1] if found else str(distribution.metadata[name])


def _import_file(path: Path) -> Any:
    if not path.is_file():
        raise InputError("there is no such file. Correct `plugins` in the config.")
    path = path.resolve()
    # The same name in every process, so that its objects can be pickled; never a real module's name.
    name = f"_evalcore_local_{path.stem.replace('.', '_')}"
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None:
        raise InputError("it is not a Python file.")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # for the modules beside it
    exec(compile(path.read_bytes(), path, "exec"), vars(module))  # leaves no __pycache__ in the user's folder
    return module


def _line_in(path: Path | None, error: BaseException) -> int | None:
    import traceback

    if isinstance(error, SyntaxError):
        return error.lineno
    frames = traceback.extract_tb(error.__traceback__)
    return next((f.lineno for f in reversed(frames) if path and Path(f.filename) == path.resolve()), None)

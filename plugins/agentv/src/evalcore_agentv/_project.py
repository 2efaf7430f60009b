"""What lies around a suite: its search roots, targets.yaml, .agentv/config.yaml and .env files."""

import io
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from evalcore import InputError, Source, Spec, warn
from evalcore_agentv._file import YamlFile

_TARGET_FILES = ("targets.yaml", "targets.yml", ".agentv/targets.yaml", ".agentv/targets.yml")
_CONFIG_SCHEMA = "agentv-config-v2"


def repository_root() -> Path:
    """The nearest folder at or above the working one that holds `.git`, else the working one."""
    here = Path.cwd()
    return next((folder for folder in (here, *here.parents) if os.path.exists(folder / ".git")), here)


def search_roots(suite: Path) -> tuple[Path, ...]:
    """The suite's folder and those above it within the repository, then its root and the working folder."""
    root, chain = repository_root(), []
    for folder in Path(os.path.abspath(suite)).parents:
        chain.append(folder)
        if folder == root or (not folder.is_relative_to(root) and os.path.exists(folder / ".git")):
            break
    return tuple(dict.fromkeys([*chain, root, Path.cwd()]))


def targets_file(roots: Iterable[Path]) -> Path | None:
    return next(_existing(roots, _TARGET_FILES), None)


def read_targets(file: YamlFile) -> dict[str, Spec]:
    """Only the shape is checked here. A target's provider and variables matter once it is used."""
    top = file.value
    if not isinstance(top, dict):
        file.refuse("a targets file starts with `targets:`, and lists the targets below it.", top)
        return {}
    file.check_keys(top, ("$schema", "targets"))
    if top.get("targets") is None:
        file.missing(top, "targets", "this file")
    targets: dict[str, Spec] = {}
    for entry in file.mappings(top, "targets", "a target with `name` and `provider`"):
        name = file.needed(entry, "name", "this target")
        provider = file.needed(entry, "provider", f"the target {name!r}").lower()
        if name in targets:
            problem = f"the target {name!r} was already defined on line {targets[name].line}. Rename one."
            file.refuse(problem, entry, "name")
        elif name and provider:
            options = {key: value for key, value in entry.items() if key not in ("name", "provider")}
            for key in options.keys() & {"response", "judge_target"}:
                if isinstance(options[key], int | float):
                    options[key] = file.text(entry, key)
            if isinstance(env := options.get("env"), dict):  # as typed: 3.10 is not 3.1
                options["env"] = {key: file.text(env, key) or "" for key in env}
            line, lines = file.line(entry), file.lines_below(entry)
            targets[name] = Spec(
                provider, options, name=name, path=file.path, line=line, lines=lines, lenient=True
            )
    return targets


def read_config(file: YamlFile) -> tuple[str, ...] | None:
    """The guideline patterns, or None for a config that agentv would pass over."""
    top = file.value
    if not isinstance(top, dict) or top.get("$schema") != _CONFIG_SCHEMA:
        file.warn(f"this config is ignored. Start it with `$schema: {_CONFIG_SCHEMA}`.", top, "$schema")
        return None
    file.check_keys(top, ("$schema", "guideline_patterns"))
    return file.texts(top, "guideline_patterns")


def guideline_patterns(source: Source, roots: Iterable[Path]) -> tuple[str, ...]:
    for path in _existing(roots, [".agentv/config.yaml"]):
        file = YamlFile(source.other(path))
        patterns = read_config(file)
        file.check()
        if patterns is not None:
            return patterns
    return ()


def defined_targets(source: Source, path: Path | None) -> dict[str, Spec]:
    if path is None:
        return {}
    file = YamlFile(source.other(path))
    targets = read_targets(file)
    file.check()
    return targets


def variables(source: Source, roots: Iterable[Path]) -> dict[str, str]:
    """From every `.env` in the roots; the nearest wins. `$NAME` in a value stays as typed."""
    found: dict[str, str] = {}
    for path in _existing(roots, [".env"]):
        from dotenv.parser import parse_stream

        own = {}
        for binding in parse_stream(io.StringIO(source.other(path).text())):
            if binding.error:  # the line is not shown, since it may hold a key
                typed = binding.original.string
                line = binding.original.line + typed[: len(typed) - len(typed.lstrip())].count("\n")
                warn(str(InputError("this line is ignored. Write it as NAME=VALUE.", path, line)))
            elif binding.key and binding.value is not None:
                own[binding.key] = binding.value
        found = own | found
    return found


def _existing(roots: Iterable[Path], names: Iterable[str]) -> Iterator[Path]:
    return (root / name for root in roots for name in names if os.path.isfile(root / name))

"""Finding `evalcore.toml` or `pyproject.toml`, and reading it with the line of each key."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from evalcore._errors import InputError
from evalcore._load.source import Source

_OWN = "evalcore.toml"
_PROJECT = "pyproject.toml"
CONFIG_NAMES = (_OWN, _PROJECT)
_TOML_KEY = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""


def find_config() -> Path | None:
    """The nearest config, here or above, but not beyond the repository."""
    here = Path.cwd()
    for folder in (here, *here.parents):
        own, project = folder / _OWN, folder / _PROJECT
        if own.is_file():
            return Path(os.path.relpath(own))
        if project.is_file() and re.search(r"(?m)^\s*\[tool\.evalcore[\].]", Source(project).text()):
            return Path(os.path.relpath(project))
        if (folder / ".git").exists():
            break
    return None


def read_config(path: Path) -> tuple[dict[str, Any], dict[str, int]]:
    """Our table in the file, and the line of each dotted key in it."""
    import tomllib

    if path.is_dir():
        raise InputError(f"is a folder. Name the file, as in --config {path / _OWN}.", path)
    text = Source(path).text().replace("\x1a", "")
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        at = re.search(r"line (\d+)", str(error))
        line = int(at[1]) if at else text.count("\n") + 1
        written = text.split("\n")[line - 1]
        if "\\" in written:
            fix = "Write paths with / or in single quotes."
        elif written.startswith("```"):
            fix = "Remove the ``` lines round it."
        elif re.search("[“”‘’\xa0]", written):
            fix = "Retype its curly quotes or no-break spaces as plain ones."
        else:
            fix = 'Text needs quotes, as in judge = "openai/gpt-5-mini".'
        raise InputError(f"not valid TOML ({str(error).partition(' (at')[0]}). {fix}", path, line) from None
    lines = _key_lines(text)
    if path.name == _PROJECT or "evalcore" in table.get("tool", {}):
        return table.get("tool", {}).get("evalcore", {}), lines_below(lines, "tool.evalcore")
    return table, lines


def _key_lines(text: str) -> dict[str, int]:
    """The line of each dotted key, which tomllib does not tell."""
    lines: dict[str, int] = {}
    table: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if found := re.match(rf"\s*(\[*)\s*({_TOML_KEY}(?:\s*\.\s*{_TOML_KEY})*)\s*[\]=]", line):
            keys = [key.strip("\"'") for key in re.findall(_TOML_KEY, found[2])]
            if found[1]:  # a [header]
                table = keys
            else:
                keys = table + keys
            for length in range(1, len(keys) + 1):
                lines.setdefault(".".join(keys[:length]), number)
    return lines


def lines_below(lines: Mapping[str, int], prefix: str) -> dict[str, int]:
    """The lines of the keys in the table `prefix`, by their names within it."""
    return {key[len(prefix) + 1 :]: line for key, line in lines.items() if key.startswith(f"{prefix}.")}


def passed_over(paths: Iterable[Any]) -> Path | None:
    """A config in one of the folders to score. Only the working folder and those above it are searched."""
    configs = (path / _OWN for path in paths if isinstance(path, Path))
    return next((config for config in configs if os.path.isfile(config)), None)

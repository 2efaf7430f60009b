"""The scratch workspace in which VS Code answers one case."""

import re
import shutil
import sys
from pathlib import Path
from typing import Any

from evalcore import Source
from evalcore.support import FileNames, parse_json, shell_quote, to_json, write_file
from evalcore_copilot._values import objects, text

_STRING = r'("(?:[^"\\]|\\.)*+"?)'
_HOOK_SCRIPT = """\
import pathlib, sys
draft = pathlib.Path(__file__).with_name("stop.tmp")
draft.write_bytes(sys.stdin.buffer.read())
draft.replace(draft.with_suffix(".json"))
"""


def read_template(template: Path) -> tuple[list[Path], Any]:
    """The folders to copy, and the settings to give them. Raises ValueError or InputError."""
    if template.is_dir():
        return [template], None
    # Workspace files may have comments and trailing commas.
    written = re.sub(rf"(?s){_STRING}|//[^\n]*|/\*.*?(?:\*/|\Z)", r"\1", Source(template).text())
    try:
        workspace = parse_json(re.sub(rf"(?s){_STRING}|,(?=\s*[}}\]])", r"\1", written))
    except ValueError:
        workspace = None
    if not isinstance(workspace, dict):
        raise ValueError(f"{template} is not valid JSON. Name a folder or a .code-workspace file.")
    folders = []
    for entry in objects(workspace.get("folders")):
        path = text(entry.get("path"))
        if path is None or not (folder := template.parent / path.replace("\\", "/")).is_dir():
            raise ValueError(f"{template} lists {path or entry}, which is not a folder. Correct its `path`.")
        folders.append(folder.resolve())
    return folders, workspace.get("settings")


def make_workspace(workspace: Path, template: Path | None) -> None:
    """Fill a new folder from the template. Several folders go side by side, under their own names."""
    folders, settings = read_template(template) if template else ([], None)
    root, names = workspace.parent.parent.resolve(), FileNames()

    def left_out(folder: str, entries: list[str]) -> list[str]:
        here = Path(folder).resolve()  # the scratch folders may lie within the template
        return [
            one for one in entries if one == ".evalcore" or here / one in (root, root / workspace.parent.name)
        ]

    workspace.mkdir()
    for folder in folders:
        copy = workspace / names.take(folder.name, "") if len(folders) > 1 else workspace
        shutil.copytree(folder, copy, symlinks=True, ignore=left_out, dirs_exist_ok=True)
    if settings:
        _write_within(workspace, ".vscode/settings.json", settings)


def add_stop_hook(workspace: Path) -> Path:
    """Have VS Code report when its agent stops. Gives the file in which that report will be."""
    script = workspace.parent / "stop.py"
    write_file(script, _HOOK_SCRIPT)
    command = f"{shell_quote(sys.executable)} -I {shell_quote(str(script))}"
    hook = {"type": "command", "command": f"& {command}" if sys.platform == "win32" else command}
    _write_within(workspace, ".github/hooks/evalcore.json", {"hooks": {"Stop": [hook]}})
    return script.with_suffix(".json")


def _write_within(workspace: Path, name: str, value: Any) -> None:
    path = workspace / name
    if not path.resolve().is_relative_to(workspace.resolve()):
        raise ValueError(f"a link takes {name} out of the workspace. Replace the link with a copy.")
    write_file(path, to_json(value))

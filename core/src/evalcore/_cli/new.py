"""`evalcore new`."""

import keyword
import re
from pathlib import Path
from string import Template

import click

from evalcore._cli.flags import PATH
from evalcore._errors import InputError, place
from evalcore._setup.plugins import Registry
from evalcore._terminal import echo

_TEMPLATES = Path(__file__).parents[1] / "_templates"
_USES = {
    "scorer": "evalcore run --scorer $name",
    "reporter": "evalcore run --reporter $name",
    "loader": "evalcore run cases.$name --scorer static_json",
}


@click.command("new", short_help="Write a package for a scorer, reporter or loader of your own.")
@click.argument("role", type=click.Choice(list(_USES)))
@click.argument("name")
@click.option("--folder", type=PATH, metavar="DIR", help="Where the package goes.  [default: NAME]")
def command(role: str, name: str, folder: Path | None) -> None:
    """Write a package that holds a working component called NAME, and its test."""
    folder, name = folder or Path(name), name.replace("-", "_")
    if not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", name) or keyword.iskeyword(name):
        raise InputError(f"{name!r} cannot be a name. Use small letters, digits and _, as in word_count.")
    if name in Registry().names(role):
        raise InputError(f"a {role} named {name!r} is already installed. Choose another name.")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError("already exists. Choose another name, or another place with --folder.", folder)
    words = {
        "role": role,
        "name": name,
        "module": f"{name}_{role}",
        "package": f"{name}-{role}".replace("_", "-"),
        "Class": f"{name}_{role}".title().replace("_", ""),
    }
    words["use"] = Template(_USES[role]).substitute(words)
    files = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"src/{words['module']}/__init__.py": role,
        f"src/{words['module']}/py.typed": None,
        f"tests/test_{words['module']}.py": f"test_{role}",
    }
    for path, template in files.items():
        text = (_TEMPLATES / f"{template}.template").read_text("utf-8") if template else ""
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(Template(text).substitute(words), "utf-8")
        echo(f"Wrote {place(folder / path)}")
    where = folder if folder.is_absolute() else f"./{folder.as_posix()}"
    echo(f"\nIn the environment that has evalcore:\n  pip install -e {where} pytest\n  pytest {folder}")
    echo(f"  {words['use']}")

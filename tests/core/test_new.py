"""`evalcore new`, with the package installed by hand. tests/extra/install has pip do it."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from invoking import EVALCORE, write


@pytest.mark.parametrize("role", ["scorer", "reporter", "loader"])
def test_the_package_is_found_and_passes_its_own_tests(cli, role):
    assert cli("new", role, "my-thing").code == 0
    project = tomllib.loads(Path("my-thing/pyproject.toml").read_text("utf-8"))["project"]
    ((group, points),) = project["entry-points"].items()
    write("my-thing/src/mine-1.dist-info/METADATA", f"Name: {project['name']}\nVersion: 1\n")
    write("my-thing/src/mine-1.dist-info/entry_points.txt", f"[{group}]\nmy_thing = {points['my_thing']}\n")
    env = {**os.environ, "PYTHONPATH": os.path.abspath("my-thing/src"), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    assert f"my-thing-{role}" in subprocess.check_output(
        [*EVALCORE, "plugins", "my_thing"], env=env, text=True
    )
    assert " passed" in subprocess.check_output(
        [sys.executable, "-m", "pytest", "my-thing"], env=env, text=True
    )


@pytest.mark.parametrize(
    ("name", "message"),
    [("../up", "cannot be a name"), ("static_json", "already installed"), ("taken", "already exists")],
)
def test_what_is_refused(cli, name, message):
    write("taken/notes.txt", "mine")
    done = cli("new", "scorer", name)
    assert done.code == 2 and message in done.stderr
    assert [path.name for path in Path().rglob("*")] == ["taken", "notes.txt"]

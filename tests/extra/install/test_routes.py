"""Each way to install gives a working command outside the clone. What is committed is what is tried."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from invoking import ROOT

SCRIPTS = "Scripts" if sys.platform == "win32" else "bin"
UV = Path(sys.executable).with_name("uv")
INHERITED = dict(os.environ)  # for the user's package index


def call(*command, cwd=None, **variables):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=INHERITED | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    call("git", "clone", "--quiet", ROOT, folder)
    return folder


@pytest.fixture(scope="module")
def wheels(clone):
    call(UV, "build", "--all-packages", cwd=clone)
    return sorted((clone / "dist").glob("*.whl"))


def pip_install(*requirements):
    call(sys.executable, "-m", "venv", "env")
    scripts = Path("env", SCRIPTS).absolute()
    call(scripts / "python", "-m", "pip", "install", "--no-compile", *requirements)
    return scripts


def check_main_job(scripts):
    call(scripts / "evalcore", "init")
    assert "3 of 4 passed" in call(scripts / "evalcore", "run", "--scorer", "static_json")


def check_suite(scripts):
    check_main_job(scripts)
    example = ROOT / "examples/maintenance"
    flags = ("--scenarios", example / "scenarios", "--trajectories", example / "runs")
    assert "18 of 24 passed" in call(scripts / "evaluate", *flags, "--scorer-default", "static_json")
    assert "failed to load" not in call(scripts / "evalcore", "plugins")


def test_pip_by_path(clone):
    check_suite(pip_install(clone))


def test_pip_by_git_url(clone):
    check_suite(pip_install(f"git+{clone.as_uri()}"))


@pytest.mark.parametrize("by_url", [False, True])
def test_uv_tool(clone, tmp_path, by_url):
    source = f"git+{clone.as_uri()}" if by_url else clone
    folders = {"UV_TOOL_DIR": str(tmp_path / "tools"), "UV_TOOL_BIN_DIR": str(tmp_path / "bin")}
    call(UV, "tool", "install", "--python", sys.executable, source, **folders)
    check_suite(tmp_path / "bin")


def test_built_wheels(wheels):
    check_suite(pip_install(*wheels))


def test_the_core_with_one_plugin(wheels):
    check_main_job(
        pip_install(*(one for one in wheels if one.name.startswith(("evalcore_core", "evalcore_static"))))
    )


def test_new_packages_and_the_examples_install_and_pass_their_tests(wheels, clone):
    scripts = pip_install("pytest", *(one for one in wheels if one.name.startswith("evalcore_core")))
    folders = [Path(f"my_{role}").absolute() for role in ("scorer", "reporter", "loader")]
    for folder in folders:
        call(scripts / "evalcore", "new", folder.name.removeprefix("my_"), folder.name)
    examples = [clone / "examples" / name for name in ("citations_scorer", "webhook_reporter")]
    call(scripts / "python", "-m", "pip", "install", *folders, *examples)
    listed = call(scripts / "evalcore", "plugins")
    assert all(
        f"  {name} " in listed for name in ("my_scorer", "my_reporter", "my_loader", "citations", "webhook")
    )
    assert "5 passed" in call(scripts / "pytest", *folders)

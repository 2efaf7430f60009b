"""Follow each page from top to bottom, in a folder of its own.

- A block with `title="FILE"` is written to that file.
- Each line of an `sh` block is run. It must exit with 0, or as its comment `# exits N` says.
- An untitled `python` block is run.
- A `text` block after either is what that printed. `...` stands for lines that are left out.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from evalcore_assetopsbench.command import _evaluate
from invoking import ROOT, invoke, write
from manual import PAGES, RECIPES

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the manual's commands are for sh")

# These start among the repository's examples and config. The others start in an empty folder.
IN_A_CLONE = (
    "README.md",
    "docs/assetopsbench.md",
    "docs/compare.md",
    "docs/html-report.md",
    "docs/targets.md",
    "examples/",
)

# By how they start. test_pages.py checks their flags and targets all the same.
NOT_RUN = {
    "make ": "it would build an environment or start these tests again; of `make demo`, the recipe is run",
    "dask ": "it listens on a fixed port; tests/plugins/dask starts a cluster on a free one",
    "evalcore run --executor dask:tcp://": "it needs that cluster",
}


def run_program(*arguments):
    done = subprocess.run(arguments, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120)
    return done.returncode, done.stdout + done.stderr


def install(arguments, monkeypatch):
    """What `pip install -e FOLDER` comes to, without a network."""
    assert arguments[:2] == ["install", "-e"]
    folder = Path(arguments[2]).resolve()
    project = tomllib.loads((folder / "pyproject.toml").read_text("utf-8"))["project"]
    write(folder / "src/mine-1.dist-info/METADATA", f"Name: {project['name']}\nVersion: 1\n")
    sections = [
        f"[{group}]\n" + "".join(f"{name} = {module}\n" for name, module in points.items())
        for group, points in project["entry-points"].items()
    ]
    write(folder / "src/mine-1.dist-info/entry_points.txt", "".join(sections))
    monkeypatch.setenv("PYTHONPATH", str(folder / "src"))


def run_line(line, monkeypatch):
    line = RECIPES["demo"].removeprefix("$(BIN)/") if line == "make demo" else line
    program, *arguments = shlex.split(line)
    if line.startswith(tuple(NOT_RUN)):
        return 0, ""
    if program == "cd":
        monkeypatch.chdir(*arguments)
        return 0, ""
    if program == "pip":
        install(arguments, monkeypatch)
        return 0, ""
    # In this process, unless it needs a shell, has a new package to import, or starts a cluster.
    if program in ("evalcore", "evaluate") and not (
        re.search(r"[>|$~*]|--executor", line) or "PYTHONPATH" in os.environ
    ):
        done = invoke(*arguments, command=_evaluate if program == "evaluate" else None)
        return done.code, done.text
    return run_program("sh", "-c", line)


def shows(shown, printed):
    """Whether the lines of `shown` stand together in `printed`, but for those that `...` leaves out."""
    lines = [r"(?:.*\n)*" if one.strip() == "..." else re.escape(one) + r"\n" for one in shown.splitlines()]
    return bool(re.search("(?m)^" + "".join(lines), printed))


def has_examples(page):
    return any(block.language in ("sh", "python") for block in page.blocks)


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=str)
@pytest.mark.usefixtures("judge", "programs")
def test_a_page_works_as_shown(page, monkeypatch):
    if str(page).startswith(IN_A_CLONE):
        shutil.copytree(ROOT / "examples", "examples")
        shutil.copy(ROOT / "pyproject.toml", ".")
    printed = ""
    for block in page.blocks:
        where = f"{page}:{block.line}"
        if block.title:
            write(block.title, block.text)
        elif block.language == "python":
            code, printed = run_program(sys.executable, "-c", block.text)
            assert code == 0, f"{where}\n{printed}"
        elif block.language == "sh":
            printed = ""
            for line, wanted in block.commands:
                code, text = run_line(line, monkeypatch)
                assert code == wanted, f"{where}: {line}\n{text}"
                printed += text
        elif block.language == "text" and printed:
            assert shows(block.text, printed), f"{where} is not what was printed:\n{printed}"


@pytest.mark.parametrize("start", NOT_RUN)
def test_each_exception_is_needed(start):
    blocks = [block for page in PAGES for block in page.blocks if block.language == "sh"]
    assert any(line.startswith(start) for block in blocks for line, _ in block.commands)


@pytest.mark.parametrize(
    ("shown", "fits"),
    [("b\nc", True), ("a\n...\nc", True), ("a\nc", False), ("c\n...\na", False), ("d", False)],
)
def test_shown_output_is_compared_by_whole_lines_in_order(shown, fits):
    assert shows(shown, "a\nb\nc\nd e\n") is fits

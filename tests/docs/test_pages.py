"""What can be checked without running a page: links, syntax, and the flags of every command that it names."""

import csv
import json
import re
import shlex
import tomllib
from functools import cache
from importlib import import_module

import pytest
import yaml

from evalcore_assetopsbench.command import _evaluate
from invoking import ROOT, invoke
from manual import PAGES, RECIPES, Page

each_page = pytest.mark.parametrize("page", PAGES, ids=str)


def parse_json(text):
    """One document, or one on each line."""
    try:
        return json.loads(text)
    except ValueError:
        return [json.loads(line) for line in text.splitlines()]


PARSERS = {
    "toml": tomllib.loads,
    "yaml": yaml.safe_load,
    "json": parse_json,
    "csv": lambda text: list(csv.reader(text.splitlines(), strict=True)),
    "python": lambda text: compile(text, "example", "exec"),
    "sh": lambda text: shlex.split(text, comments=True),
    "text": str,
}


@cache
def flags_of(program, *subcommand):
    if program == "dask":
        command = import_module(f"distributed.cli.dask_{subcommand[0]}").main
        return {flag for option in command.params for flag in option.opts + option.secondary_opts}
    done = invoke(*subcommand, "--help", command=_evaluate if program == "evaluate" else None)
    assert done.code == 0, done.text
    names = re.findall(r"(?m)^  (-[\w-]+(?:(?:,| /) -[\w-]+)*)", done.stdout)
    return set(re.findall(r"--?[a-z][\w-]*", " ".join(names)))


def commands_in(page):
    """Those in `sh` blocks, in a CI job's steps and in running text."""
    yield from page.spans
    for block in page.blocks:
        if block.language == "sh":
            yield from (line for line, _ in block.commands)
        elif block.language == "yaml" and isinstance(steps := yaml.safe_load(block.text), list):
            yield from (step["run"] for step in steps if "run" in step)


@each_page
def test_commands_flags_and_make_targets_exist(page):
    for program, *words in filter(None, map(str.split, commands_in(page))):
        if program == "make" and words:
            assert words[0] in RECIPES
        elif program in ("evalcore", "evaluate", "dask") and words:
            depth = 0 if program == "evaluate" else 2 if words[0] == "generate" else 1
            flags = {word for word in words if word.startswith("-")}
            assert flags <= flags_of(program, *words[:depth]), [program, *words]


@each_page
def test_links_and_anchors_resolve(page):
    for link in page.links:
        name, _, anchor = link.partition("#")
        path = page.path.parent / name if name else page.path
        assert path.exists(), link
        assert not anchor or anchor in Page(path).anchors, link


@each_page
def test_blocks_parse(page):
    for block in page.blocks:
        assert block.language in PARSERS, f"line {block.line}"
        PARSERS[block.language](block.text)


@each_page
def test_the_text_names_each_file_to_write(page):
    """GitHub does not show a block's title."""
    assert {block.title for block in page.blocks if block.title} <= set(page.spans)


def test_the_readme_lists_every_page():
    table = (ROOT / "README.md").read_text("utf-8").partition("\n## Manual\n")[2]
    listed = set(re.findall(r"\]\(docs/([\w-]+\.md)\)", table))
    assert listed == {path.name for path in ROOT.glob("docs/*.md")}


def test_the_readme_shows_the_demo_and_its_output():
    """So that test_examples.py compares the two."""
    commands, output = Page(ROOT / "README.md").blocks[:2]
    assert ("make demo", 0) in commands.commands
    assert output.language == "text" and " passed: " in output.text

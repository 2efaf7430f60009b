"""What is public stays, and is documented."""

import inspect
from pathlib import Path

import pytest

from invoking import ROOT
from surface import hooks, members, public_names, surface

PINNED = Path(__file__).with_name("surface.txt")
PACKAGES = [
    ROOT / "core",
    *ROOT.glob("plugins/*/"),
    *(path.parent for path in ROOT.glob("examples/*/pyproject.toml")),
]


def test_the_surface_is_the_pinned_one():
    pinned, found = set(PINNED.read_text("utf-8").splitlines()), set(surface())
    assert not pinned - found, "these were promised for good"
    assert not found - pinned, "add these to surface.txt, if they are to be kept for good"


def test_every_name_and_hook_has_a_docstring_and_a_place_in_the_reference():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    things = dict(public_names()) | hooks()
    assert [
        name for name in things if not any(f"`{name.split('.')[-1]}{end}" in reference for end in "`(")
    ] == []
    classes = {name: one for name, one in things.items() if inspect.isclass(one)}
    things |= {
        f"{name}.{member}": one for name, cls in classes.items() for member, one in members(cls).items()
    }
    assert [name for name, one in things.items() if not one.__doc__ and name != "evalcore.Verdict"] == []


@pytest.mark.parametrize("folder", PACKAGES, ids=lambda folder: folder.name)
def test_every_package_is_typed_and_has_a_readme(folder):
    assert len(list(folder.glob("src/*/py.typed"))) == 1 and (folder / "README.md").read_text("utf-8").strip()

import os
import sys

import pytest
from hypothesis import settings

from invoking import invoke

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

_KEPT = ("PATH", "SYSTEMROOT", "COMSPEC", "PATHEXT", "TEMP", "TMP", "TMPDIR", "LANG", "PYTEST_CURRENT_TEST")


@pytest.fixture(autouse=True)
def _clean_surroundings(tmp_path, tmp_path_factory, monkeypatch):
    """Each test works in its own folder, with no inherited key, proxy, config or cache."""
    for name in list(os.environ):
        if name not in _KEPT:
            monkeypatch.delenv(name)
    home = tmp_path_factory.mktemp("home")
    for name in ("HOME", "USERPROFILE", "EVALCORE_CACHE_DIR"):
        monkeypatch.setenv(name, str(home))
    monkeypatch.setenv(
        "PATH", os.path.dirname(sys.executable), prepend=os.pathsep
    )  # so that `python` is ours
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli():
    """Call `evalcore` in this process: `cli("run", "d.jsonl")`, or `cli(..., command=click_command)`."""
    return invoke

"""Strangers' plugins: found, built from their options, and unable to spoil a run."""

import subprocess
import sys
from pathlib import Path

import pytest

from invoking import write

PLUGIN = '''
from pathlib import Path
import attrs
from evalcore import Case, Score, hookimpl

@attrs.frozen
class Short:
    """Pass short answers."""
    letters: int = 3

    def score(self, case, run):
        return Score.check(len(run.answer) <= self.letters, reason="too long")

@attrs.frozen
class Moody:
    async def score(self, case, run):
        if run.answer == "raise":
            raise KeyError("mood")
        return run.answer == "bool" or Score.graded(0.1 + 0.7 if run.answer == "ok" else float(run.answer))

@attrs.frozen
class Count:
    path: Path = Path("count.txt")

    @hookimpl
    def evalcore_finish(self, summary):
        self.path.write_text(str(summary.passed))

class Fragile:
    @hookimpl
    def evalcore_result(self, result):
        raise OSError("no room")

@hookimpl
def evalcore_scorers():
    return {"short": Short, "moody": Moody}

@hookimpl
def evalcore_reporters():
    return {"count": Count, "fragile": Fragile}

@hookimpl
def evalcore_load(source):
    if source.path.suffix == ".ids":
        return [Case(id=line) for line in source.text().split()]
'''


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(name, source, **groups):
        write(f"site/{name}.py", source)
        write(f"site/{name}-2.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 2\n")
        points = (f"[evalcore.{group}]\n{entry} = {name}\n" for group, entry in groups.items())
        write(f"site/{name}-2.dist-info/entry_points.txt", "".join(points))
        monkeypatch.syspath_prepend(tmp_path / "site")
        sys.modules.pop(name, None)

    write("d.jsonl", [{"id": "1", "expected": 1, "answer": "1"}])
    return install


@pytest.fixture
def _local():
    write("mine.py", PLUGIN)
    write("evalcore.toml", 'plugins = ["mine.py"]')


def test_an_installed_package_has_every_role(cli, install):
    install("acme", PLUGIN, scorers="short", reporters="count", loaders="ids")
    write("c.ids", "a\nb\n")
    write("r.jsonl", [{"id": "a", "answer": "four"}, {"id": "b", "answer": "eleven"}])
    done = cli(
        "run", "c.ids", "r.jsonl", "--scorer", "short", "--set", "short.letters=4", "--reporter", "count:n"
    )
    assert (done.verdicts, Path("n").read_text("utf-8")) == ({"a": "pass", "b": "fail"}, "1")
    assert done.summary["produced_by"]["plugins"]["acme"] == "2"
    assert done.summary["produced_by"]["scorers"] == {"short": {"type": "short", "letters": 4}}
    assert "letters  whole number (default: 3)" in cli("plugins", "short").stdout


def test_a_broken_plugin_breaks_only_what_asks_for_it(cli, install):
    install("broken", "raise RuntimeError('boom')", scorers="bad", loaders="bad", commands="bad")
    done = cli("run", "d.jsonl", "--scorer", "static_json")
    assert done.code == 0 and "boom. It is skipped" in done.stderr
    for asking in (cli("run", "d.jsonl", "--scorer", "bad"), cli("bad", "--flag")):
        assert asking.code == 2 and "boom" in asking.stderr
    assert "boom" in cli("plugins").stdout
    assert cli("--help").code == 0


def test_a_name_clash_shows_without_importing(cli, install):
    install("rival", "raise SystemExit", scorers="static_json")
    done = cli("run", "d.jsonl", "--scorer", "static_json")
    assert done.code == 2 and "rival" in done.stderr and "both define" in done.stderr


@pytest.mark.usefixtures("_local")
def test_whatever_a_scorer_does_costs_one_result(cli):
    write(
        "d.jsonl",
        [{"id": answer, "input": "q", "answer": answer} for answer in ("raise", "nan", "85", "bool", "ok")],
    )
    done = cli("run", "d.jsonl", "--scorer", "moody")
    assert done.verdicts == {"raise": "error", "nan": "error", "85": "error", "bool": "error", "ok": "pass"}
    assert "KeyError: 'mood'" in done.by_case["raise"]["error"]
    assert (done.code, done.summary["mean_score"]) == (3, 0.8)


@pytest.mark.usefixtures("_local")
def test_a_failing_reporter_costs_no_result_and_no_other_report(cli):
    write("d.jsonl", [{"input": "q", "answer": "1"}] * 2)
    done = cli("run", "d.jsonl", "--scorer", "short", "--reporter", "fragile", "--reporter", "count")
    assert (done.code, len(done.results), Path("count.txt").read_text("utf-8")) == (3, 2, "2")
    assert done.summary["problems"] == ["the reporter 'fragile' failed: OSError: no room"]


def test_a_local_plugins_mistake_has_its_line(cli):
    write("mine.py", "import attrs\nundefined\n")
    write("evalcore.toml", 'plugins = ["mine.py"]')
    assert "mine.py:2: the plugin failed to load: NameError" in cli("plugins").stderr


def test_the_main_job_imports_nothing_heavy():
    write("d.jsonl", [{"expected": {"a": 1}, "answer": '{"a": 1}'}])
    script = "import atexit, sys, evalcore; atexit.register(lambda: print(*sys.modules)); evalcore.main()"
    command = [sys.executable, "-c", script, "run", "d.jsonl", "--scorer", "static_json"]
    imported = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert "evalcore_static_json" in imported
    heavy = {
        "asyncio",
        "cattrs",
        "rich",
        "yaml",
        "openai",
        "anthropic",
        "jinja2",
        "multiprocessing",
        "sqlite3",
    }
    assert not imported & heavy

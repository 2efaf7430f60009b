"""--jobs: the same results from several processes."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from evalcore import _pipeline
from invoking import EVALCORE, read_lines, write
from waiting import has_ended, until

PLUGIN = """
import os, time
from evalcore import Score, hookimpl, warn

class Where:
    def score(self, case, run):
        warn("scored by Where")
        if run.answer == "die":
            os._exit(1)
        if run.answer == "hang":
            open(f"{case.id}.hangs", "w").close()
            time.sleep(60)
        return Score.check(True, str(os.getpid()), {"unpicklable": lambda: None})

@hookimpl
def evalcore_scorers():
    return {"where": Where}
"""
WHERE = ("run", "d.jsonl", "--scorer", "where")


@pytest.fixture(autouse=True)
def _plugin():
    write("where.py", PLUGIN)
    write("evalcore.toml", 'plugins = ["where.py"]')


def answers(*texts):
    write("d.jsonl", [{"id": n, "expected": {"a": 1}, "answer": text} for n, text in enumerate(texts)])


def processes(results):
    return {int(result["scores"][0]["reason"]) for result in results}


def test_results_and_reports_are_identical(cli):
    answers(*[f'{{"a": {n % 3}}}' for n in range(300)])
    flags = ("run", "d.jsonl", "--scorer", "static_json", "--reporter", "csv")
    one, two = (cli(*flags, "--jobs", jobs).out for jobs in (1, 2))
    for name in ("results.jsonl", "summary.json", "results.csv"):
        assert (one / name).read_bytes() == (two / name).read_bytes()


def test_under_spawn_with_a_local_plugin():
    answers(*"abcdef")
    script = "import multiprocessing, evalcore; multiprocessing.set_start_method('spawn'); evalcore.main()"
    command = [sys.executable, "-c", script, *WHERE, "--jobs", "2", "--out", "out"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True) as process:
        assert process.communicate()[1] == "Warning: scored by Where\n"
    results = read_lines("out/results.jsonl")
    assert len(results) == 6 and process.pid not in processes(results)


def test_only_a_large_run_starts_processes_unasked(cli, monkeypatch):
    answers(*"abcdef")
    assert processes(cli(*WHERE).results) == {os.getpid()}
    monkeypatch.setattr(_pipeline, "_WORTH_PROCESSES", 6)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    assert os.getpid() not in processes(cli(*WHERE).results)


def test_a_process_that_dies_stops_the_run(cli):
    answers("a", "die")
    done = cli(*WHERE, "--jobs", 2)
    assert done.code == 3 and "a worker process failed" in done.stdout and "--resume" in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("how", "code"), [("SIGTERM", 130), ("SIGKILL", -9)])
def test_none_outlives_the_run(how, code):
    answers("hang", "hang")
    with subprocess.Popen([*EVALCORE, *WHERE, "--jobs", "2"], stdout=subprocess.DEVNULL) as process:
        until(Path("1.hangs").exists)
        pool = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(getattr(signal, how))
    assert process.returncode == code and len(pool) >= 2
    until(lambda: all(has_ended(one.pid) for one in pool))

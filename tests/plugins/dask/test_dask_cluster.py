"""Runs on a cluster that stays whole."""

import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from chat_server import KEY, error
from invoking import EVALCORE, write
from waiting import has_ended, until

PLUGIN = """
import asyncio, os, time
from pathlib import Path
import attrs
from evalcore import Context, Run, Score, hookimpl

class Crowd:
    '''Waits until six have been in flight together, and says how many it saw at most.'''
    async def score(self, case, run):
        with open("begun", "a") as begun:
            begun.write(case.id + "\\n")
        mine, most = Path(f"{case.id}.in"), 0
        mine.touch()
        for turn in range(2000):
            most = max(most, len(list(Path().glob("*.in"))))
            if most >= 6:
                Path("full").touch()
            if turn > 5 and Path("full").exists():
                break
            await asyncio.sleep(0.01)
        mine.unlink()
        return Score.check(True, str(most))

@attrs.frozen
class Alone:
    context: Context
    inside: list = attrs.field(factory=list, init=False)
    def score(self, case, run):
        self.inside.append(case.id)
        time.sleep(0.01)
        alone = len(self.inside) == 1
        self.inside.pop()
        return Score.check(alone, "", {"pid": os.getpid(), "processes": self.context.processes})

@hookimpl
def evalcore_scorers():
    return {"crowd": Crowd, "alone": Alone}
"""
AGENT = """
import os, sys, time
if sys.argv[1] == "hang":
    open(f"{os.getpid()}.pid", "w").close()
    time.sleep(60)
open(sys.argv[2], "w").write(sys.argv[1] + " " + os.environ["WORKER_TOKEN"])
"""
CONFIG = f"""
plugins = ["mine.py"]
[target.agent]
provider = "cli"
command_template = '{Path(sys.executable).as_posix()} agent.py {{PROMPT}} {{OUTPUT_FILE}}'
"""


@pytest.fixture(autouse=True)
def _project():
    write("mine.py", PLUGIN)
    write("agent.py", AGENT)
    write("evalcore.toml", CONFIG)


def records(count):
    rows = [
        {"id": n, "criteria": "c", "expected": {"a": 1}, "answer": f'{{"a": {n % 3}}}'} for n in range(count)
    ]
    return write("d.jsonl", rows)


def questions(*texts):
    return write("q.jsonl", [{"id": n, "input": text, "criteria": "c"} for n, text in enumerate(texts)])


@pytest.fixture
def judged(judge, monkeypatch):
    for name, value in judge.env.items():
        monkeypatch.setenv(name, value)
    judge.requests.clear()
    return "--scorer", "llm_judge", "--judge", "openai/judge", "--no-cache"


def test_results_are_those_of_one_process_and_no_task_is_kept(cli, cluster):
    flags = ("run", records(300), "--scorer", "static_json", "--reporter", "csv")
    here, there = cli(*flags), cli(*flags, *cluster.flags)
    for name in ("results.jsonl", "results.csv"):
        assert (here.out / name).read_bytes() == (there.out / name).read_bytes()
    assert here.summary | {"produced_by": 0} == there.summary | {"produced_by": 0}
    assert (there.code, there.stderr) == (here.code, here.stderr)
    with cluster.client() as client:
        until(lambda: not any(client.has_what().values()))


def test_both_workers_score_one_batch_at_a_time_and_share_rate_limits(cli, cluster):
    done = cli("run", records(20), "--scorer", "alone", *cluster.flags)
    assert set(done.verdicts.values()) == {"pass"}
    seen = {tuple(result["scores"][0]["details"].values()) for result in done.results}
    assert seen == {(worker.pid, 2) for worker in cluster.workers}


def test_no_more_workers_are_used_than_share_the_limits(cli, cluster):
    done = cli("run", records(8), "--scorer", "alone", *cluster.flags, "--set", "dask.processes=1")
    ((_, processes),) = {tuple(result["scores"][0]["details"].values()) for result in done.results}
    assert processes == 1


def test_six_calls_wait_on_two_threads_and_each_is_begun_once(cli, cluster):
    done = cli("run", records(24), "--scorer", "crowd", "--workers", 6, *cluster.flags)
    assert max(int(result["scores"][0]["reason"]) for result in done.results) == 6
    assert sorted(map(int, Path("begun").read_bytes().split())) == list(range(24))


def test_live_agents_are_judged_and_a_workers_own_secret_is_hidden(cli, cluster, judge, judged):
    done = cli("run", questions("a", "b", "c"), "--target", "agent", *judged, *cluster.flags)
    assert done.verdicts == dict.fromkeys("012", "pass") and len(judge.requests) == 3
    saved = (done.out / "runs.jsonl").read_text("utf-8")
    assert all(f"{answer} [hidden]" in saved for answer in "abc")


def test_a_refused_key_stops_the_run(cli, cluster, judge, judged, monkeypatch):
    monkeypatch.setattr(judge, "replies", [error(401, f"bad key {KEY}")])
    done = cli("run", records(30), *judged, *cluster.flags)
    assert done.code == 3 and "401" in done.text and KEY not in done.text


def test_workers_that_lack_a_plugin_are_named_before_any_work(cli, cluster, monkeypatch):
    write("site/only_here.py", PLUGIN)
    write("evalcore.toml", 'plugins = ["only_here"]')
    monkeypatch.syspath_prepend("site")
    done = cli("run", records(2), "--scorer", "alone", "--out", "out", *cluster.flags)
    assert done.code == 2 and "'only_here' failed to load" in done.stderr and not Path("out").exists()
    with cluster.client() as client:
        assert [worker in done.stderr for worker in client.nthreads()] == [True, True]


def test_workers_that_lack_a_key_are_named_before_any_work(cli, cluster, judge, judged, monkeypatch):
    monkeypatch.setenv("ONLY_HERE_KEY", KEY)
    write("evalcore.toml", '[target.j]\nprovider = "openai"\nmodel = "m"\napi_key = "${{ ONLY_HERE_KEY }}"')
    done = cli("run", records(2), "--scorer", "llm_judge", "--judge", "j", *cluster.flags)
    assert done.code == 2 and done.stderr.count("cannot do this run") == 2 and "ONLY_HERE_KEY" in done.stderr
    assert not judge.requests


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_remote_agents(cluster, judged):
    command = [*EVALCORE, "run", questions("hang", "hang", "hang"), "--target", "agent", *judged]
    with subprocess.Popen([*command, *cluster.flags], stdout=subprocess.DEVNULL) as process:
        until(lambda: len(list(Path().glob("*.pid"))) == 3)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert all(has_ended(int(path.stem)) for path in Path().glob("*.pid"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_local_cluster_is_quiet_on_loopback_and_ends_with_the_run(judged, monkeypatch):
    monkeypatch.setenv("WORKER_TOKEN", "t")
    command = [*EVALCORE, "run", questions("a", "hang"), "--target", "agent", *judged, "--out", "out"]
    command += ["--executor", "dask", "--set", "dask.processes=2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            until(lambda: list(Path().glob("*.pid")) and b"pass" in Path("out/results.jsonl").read_bytes())
            family = psutil.Process(process.pid).children(recursive=True)
            sockets = [one for child in family for one in child.net_connections()]
        finally:
            process.send_signal(signal.SIGINT)
        said = process.communicate()[0]
    assert {one.laddr.ip for one in sockets} == {"127.0.0.1"}
    assert process.returncode == 130 and "distributed" not in said and "Warning" not in said
    until(lambda: all(has_ended(one.pid) for one in family))

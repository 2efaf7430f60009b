"""Clusters that are absent, unfit, or falling apart."""

import os
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from invoking import read_lines, write
from waiting import until

PLUGIN = """
import asyncio, os
from evalcore import Score, hookimpl

class Gated:
    async def score(self, case, run):
        with open("begun.jsonl", "a") as begun:
            begun.write(f"[{case.id}, {os.getpid()}]\\n")
        while int(case.id) >= 4 and not os.path.exists("gate"):
            await asyncio.sleep(0.01)
        return Score.check(True, "")

@hookimpl
def evalcore_scorers():
    return {"gated": Gated}
"""
RUN = ("run", "d.jsonl", "--scorer", "gated", "--workers", 4, "--out", "out")
ALL = list(range(12))


@pytest.fixture(autouse=True)
def _project():
    write("gated.py", PLUGIN)
    write("evalcore.toml", 'plugins = ["gated.py"]')
    write("d.jsonl", [{"id": n, "expected": "a", "answer": "a"} for n in ALL])
    write("begun.jsonl", "")


@pytest.fixture
def meanwhile():
    """Calls a function in another thread, once four cases are done and four wait at the gate."""

    def later(action):
        try:
            until(lambda: len(begun()) == 8)
            return action()
        except BaseException:
            write("gate", "")
            raise

    with ThreadPoolExecutor() as threads:
        yield lambda action: threads.submit(later, action)


def begun():
    return read_lines("begun.jsonl")


def stored():
    return sorted(int(result["case_id"]) for result in read_lines("out/results.jsonl"))


def test_only_a_killed_workers_tasks_are_repeated_and_a_newcomer_takes_its_place(cli, own_cluster, meanwhile):
    victim, survivor = own_cluster.add_worker(), own_cluster.add_worker()
    own_cluster.wait_for(2)

    def kill_in_turn():
        first = begun()
        victim.kill()
        until(lambda: sum(case >= 4 and pid == survivor.pid for case, pid in begun()) == 4)
        second, newcomer = begun(), own_cluster.add_worker()
        survivor.kill()
        until(lambda: sum(pid == newcomer.pid for _, pid in begun()) == 4)
        write("gate", "")
        return first, second

    killing = meanwhile(kill_in_turn)
    done = cli(*RUN, *own_cluster.flags)
    first, second = killing.result()
    assert done.code == 0 and stored() == ALL and done.stderr.count("was lost") == 2
    unfinished = sorted(case for case, pid in first if pid == victim.pid and case >= 4)
    assert unfinished and sorted(case for case, _ in second[8:]) == unfinished
    assert len(begun()) == len(ALL) + len(unfinished) + 4


@pytest.mark.parametrize(("part", "words"), [("worker", "lost its workers"), ("scheduler", "scheduler at")])
def test_losing_the_cluster_stops_a_run_that_can_be_resumed(cli, own_cluster, meanwhile, part, words):
    worker = own_cluster.add_worker()
    own_cluster.wait_for(1)
    meanwhile((worker if part == "worker" else own_cluster.scheduler).kill)
    done = cli(*RUN, *own_cluster.flags, "--set", f"dask.recover_seconds={1.5 if part == 'worker' else 600}")
    assert done.code == 3 and words in done.text and stored() == ALL[:4]
    write("gate", "")
    assert cli(*RUN, "--resume").code == 0 and stored() == ALL


def test_no_workers_and_then_one_without_evalcore(cli, own_cluster):
    done = cli(*RUN, *own_cluster.flags, "--set", "dask.connect_seconds=1")
    assert done.code == 2 and "has no workers" in done.stderr
    hiding = write(
        "site/sitecustomize.py", "import sys\nsys.modules.update(evalcore=None, evalcore_dask=None)"
    )
    own_cluster.add_worker(PYTHONPATH=os.path.abspath(hiding.parent))
    done = cli(*RUN, *own_cluster.flags, "--set", "dask.connect_seconds=60")
    assert done.code == 2 and "the Dask worker tcp://127.0.0.1:" in done.stderr
    assert "Install evalcore" in done.stderr and not Path("out").exists()


@pytest.mark.parametrize("listens", [False, True])
def test_a_scheduler_that_does_not_answer(cli, listens):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        done = cli(*RUN, "--executor", f"dask:{address}", "--set", "dask.connect_seconds=0.2")
    assert done.code == 2 and f"no Dask scheduler answered at {address} within 0.2 s" in done.stderr


@pytest.mark.parametrize("address", ["4", "tcp://127.0.0.1", "tcp://127.0.0.1:99999", "tcp://:1"])
def test_a_malformed_address(cli, address):
    done = cli(*RUN, "--executor", f"dask:{address}")
    assert done.code == 2 and "tcp://HOST:PORT" in done.stderr

"""A real `dask scheduler` and `dask worker` processes, on loopback and with nothing inherited."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from chat_server import ChatServer
from waiting import until

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder, env):
        self._folder, self._processes, self.workers = folder, [], []
        kept = {name: os.environ[name] for name in ("PATH", "SYSTEMROOT") if name in os.environ}
        self._env = kept | dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "EVALCORE_CACHE_DIR"), str(folder))
        self._env |= env
        self._card = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0")

    @property
    def address(self):
        until(lambda: self._card.exists() and self._card.read_bytes().rstrip().endswith(b"}"))
        return json.loads(self._card.read_bytes())["address"]

    @property
    def flags(self):
        return "--executor", f"dask:{self.address}"

    def add_worker(self, **env):
        self.workers.append(self._start("worker", "--nthreads", "1", "--no-nanny", **env))
        return self.workers[-1]

    @contextmanager
    def client(self):
        from distributed import Client

        with Client(self.address, set_as_default=False) as client:
            yield client

    def wait_for(self, workers):
        with self.client() as client:
            until(lambda: len(client.nthreads()) == workers)

    def close(self):
        for process in self._processes:
            process.kill()
            process.wait()

    def _start(self, role, *flags, **env):
        command = [sys.executable, "-m", "dask", role, *LOOPBACK, "--scheduler-file", self._card, *flags]
        with (self._folder / "log").open("ab") as log:
            process = subprocess.Popen(command, cwd=self._folder, env=self._env | env, stdout=log, stderr=log)
        self._processes.append(process)
        return process


@pytest.fixture(scope="module")
def judge():
    with ChatServer({"reasoning": "fine", "hits": [], "misses": [], "score": 1}) as server:
        yield server


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, judge):
    """Two workers of one thread each, which no test may harm."""
    cluster = Cluster(tmp_path_factory.mktemp("cluster"), judge.env | {"WORKER_TOKEN": "made-up-for-workers"})
    try:
        cluster.add_worker(), cluster.add_worker()
        cluster.wait_for(2)
        yield cluster
    finally:
        cluster.close()


@pytest.fixture
def own_cluster(tmp_path_factory):
    """A scheduler with no workers yet."""
    cluster = Cluster(tmp_path_factory.mktemp("cluster"), {})
    yield cluster
    cluster.close()

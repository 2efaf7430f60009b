"""Installs the real agents into build/real-agents, and runs them with only a scripted model to reach."""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from invoking import EVALCORE, ROOT, Outcome, write

AGENTS = ROOT / "build/real-agents"
PACKAGES = {"codex": "@openai/codex", "copilot": "@github/copilot"}
INHERITED = dict(os.environ)  # for the user's package registry
ISOLATED = ["unshare", "--map-root-user", "--net"] if sys.platform == "linux" else []


@pytest.fixture(scope="session")
def programs():
    """Each agent's path. Remove build/real-agents to get their newest versions."""
    if ISOLATED:
        tried = subprocess.run([*ISOLATED, "ip", "link", "set", "lo", "up"], capture_output=True, text=True)
        assert tried.returncode == 0, f"No network namespace, so no agent is started: {tried.stderr}"
    folder = AGENTS / "node_modules/.bin"
    if not all(shutil.which(folder / name) for name in PACKAGES):
        npm = shutil.which("npm")
        assert npm, "These tests need Node.js and npm."
        AGENTS.mkdir(parents=True, exist_ok=True)
        command = [npm, "install", "--prefix", AGENTS, "--no-audit", "--no-fund", *PACKAGES.values()]
        subprocess.run(command, env=INHERITED, check=True)
    return {name: str(folder / name) for name in PACKAGES}


@pytest.fixture
def home(programs, monkeypatch):
    """A new home folder. Codex sets up its sandbox helpers only outside the system's temporary folder."""
    with tempfile.TemporaryDirectory(prefix="home-", dir=AGENTS, ignore_cleanup_errors=True) as folder:
        for name in ("HOME", "USERPROFILE"):
            monkeypatch.setenv(name, folder)
        yield Path(folder)


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


@pytest.fixture
def drive(home, port):
    """`evalcore run` on one case, in a project that holds note.txt, with the model giving `replies`."""

    def drive(target, replies, tools, question="What does the note say?"):
        scorer = {"type": "tool_trajectory", "mode": "exact", "expected": tools}
        write("cases.jsonl", [{"id": "note", "input": question, "scorers": [scorer]}])
        write("project/note.txt", "the pump is dry\n")
        options = {"cwd": "project", "timeout_seconds": 60, **target}
        lines = [f"{key} = {json.dumps(value)}" for key, value in options.items() if key != "env"]
        lines += [f"env.{key} = {json.dumps(value)}" for key, value in options["env"].items()]
        write("evalcore.toml", "\n".join(["[target.agent]", *lines]))
        model = [sys.executable, Path(__file__).with_name("scripted_model.py"), str(port)]
        run = [*EVALCORE, "run", "cases.jsonl", "--target", "agent", "--include-trace"]
        command = [*ISOLATED, *model, write("scripts.json", {question: replies}), *run]
        done = subprocess.run(command, capture_output=True, text=True)
        return Outcome(done.returncode, done.stdout, done.stderr)

    return drive

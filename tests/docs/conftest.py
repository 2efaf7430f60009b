"""What the manual's reader has and a test lacks: a judge, and the agents' programs."""

import os
import sys
from pathlib import Path

import pytest

from chat_server import ChatServer
from invoking import ROOT, write

_CODEX_LOGS = ROOT / "tests/plugins/codex/fixtures"
_COPILOT_EVENTS = [
    {"type": "user.message", "data": {"content": "Count the pumps"}},
    {"type": "tool.execution_start", "data": {"toolCallId": "1", "toolName": "bash", "arguments": {}}},
    {"type": "tool.execution_complete", "data": {"toolCallId": "1", "success": True}},
    {"type": "assistant.message", "data": {"content": "34"}},
    {"type": "result", "exitCode": 0},
]


def _approval(schema):
    """A value of this JSON Schema that says yes to everything."""
    if schema["type"] == "object":
        return {key: _approval(one) for key, one in schema["properties"].items()}
    if schema["type"] == "array":
        ids = schema["items"].get("properties", {}).get("id", {}).get("enum")
        item = _approval(schema["items"])
        return [item | {"id": one} for one in ids] if ids else [item]
    return {"string": "fine", "number": 1, "boolean": True}[schema["type"]]


def _reply(request):
    return _approval(request.body["response_format"]["json_schema"]["schema"]) if request.mode else "34"


@pytest.fixture
def judge(monkeypatch):
    with ChatServer(_reply) as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def programs(tmp_path_factory, monkeypatch):
    """A PATH on which stand-ins come before any real agent, and `python` is this one."""
    folder = tmp_path_factory.mktemp("bin")
    scripts = {
        "codex": f'mkdir -p ~/.codex/sessions\ncp "{_CODEX_LOGS}/direct.jsonl" ~/.codex/sessions\n'
        f'cat "{_CODEX_LOGS}/stream.jsonl"',
        "copilot": f'cat "{write(folder / "events.jsonl", _COPILOT_EVENTS)}"',
        "code": "exit 1",
    }
    for name, script in scripts.items():
        write(folder / name, f"#!/bin/sh\n{script}\n").chmod(0o755)
    monkeypatch.setenv("PATH", os.pathsep.join([str(folder), str(Path(sys.executable).parent), os.defpath]))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")

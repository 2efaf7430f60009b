import json
import sys
from pathlib import Path

import pytest

from invoking import write


def _event(kind, second, agent=None, **data):
    event = {"type": kind, "data": data, "parentId": None, "timestamp": f"2026-01-01T00:00:{second:02}Z"}
    return event | ({"agentId": agent} if agent else {})


@pytest.fixture
def events():
    """A session in which a sub-agent reuses its parent's call id, and ends after it."""
    request = {"toolCallId": "c0", "name": "task", "arguments": '{"prompt": "count"}'}
    return [
        _event("session.start", 0, sessionId="s1", selectedModel="m1"),
        _event("user.message", 1, content="How many pumps?"),
        _event("assistant.message", 2, content="Let me look.", toolRequests=[request]),
        _event("tool.execution_start", 3, toolCallId="c0", toolName="task", arguments={"prompt": "count"}),
        _event("subagent.started", 3, "a1", toolCallId="c0", agentDisplayName="counter"),
        _event(
            "tool.execution_start", 4, "a1", toolCallId="c0", toolName="bash", arguments={"command": "wc"}
        ),
        _event("tool.execution_complete", 5, toolCallId="c0", success=True, result={"content": "started"}),
        _event("tool.execution_complete", 7, "a1", toolCallId="c0", shellExecution={"exitCode": 2}),
        _event("session.usage_record", 7, usage={"inputTokens": 70, "outputTokens": 7}),
        _event("session.something_new", 7),
        _event("assistant.message", 8, content="34"),
        _event("assistant.message", 9, "a1", content="Done counting."),
        _event("assistant.message", 9, content="a draft") | {"ephemeral": True},
    ]


@pytest.fixture
def chat():
    tree = {"node": {"children": [{"text": "a"}, {"children": [{"text": "b", "lineBreakBefore": True}]}]}}
    calls = [
        {"name": "read_file", "arguments": '{"path": "p.csv"}', "id": "c0__vscode-1"},
        {"name": "runSubagent", "arguments": "{}", "id": "c1__vscode-2"},
    ]
    shown = {"kind": "toolInvocationSerialized"}
    terminal = {"commandLine": {"original": "wc"}, "terminalCommandState": {"exitCode": 1}}
    request = {
        "message": {"text": "How many pumps?"},
        "modelId": "copilot/m1",
        "modelState": {"value": 1},
        "promptTokens": 70,
        "response": [
            {"value": "Let me look."},
            shown | {"toolId": "copilot_readFile", "toolCallId": "c0"},
            shown
            | {"toolId": "runSubagent", "toolCallId": "c1", "toolSpecificData": {"agentName": "counter"}},
            shown | {"toolId": "run_in_terminal", "subAgentInvocationId": "c1", "toolSpecificData": terminal},
            {"value": "34 in "},
            {"kind": "inlineReference", "inlineReference": {"path": "/data/p.csv"}},
        ],
        "result": {
            "timings": {"totalElapsed": 1500},
            "usage": {"completionTokens": 7},
            "metadata": {
                "toolCallRounds": [{"response": "Let me look.", "toolCalls": calls}, {"response": "34"}],
                "toolCallResults": {"c0__vscode-1": {"content": [{"value": tree}]}},
            },
        },
    }
    return {"responderUsername": "GitHub Copilot", "requests": [request]}


@pytest.fixture
def changes(chat):
    request = chat["requests"][0]
    return [
        {"kind": 0, "v": chat | {"requests": []}},
        {"kind": 2, "k": ["requests"], "v": [{"message": request["message"], "isCanceled": True}, {}]},
        {"kind": 2, "k": ["requests"], "i": 1},
        {"kind": 2, "k": ["requests", 0, "response"], "v": [{"value": "a draft"}]},
        {"kind": 2, "k": ["requests", 0, "response"], "i": 0, "v": request["response"]},
        {"kind": 3, "k": ["requests", 0, "isCanceled"]},
        {"kind": 9},
        *({"kind": 1, "k": ["requests", 0, key], "v": request[key]} for key in request if key != "response"),
    ]


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + "}"
    return json.dumps(value)


_PRELUDE = """\
import json, os, subprocess, sys, time
from pathlib import Path
HERE, ARGS = Path(__file__).parent, sys.argv[1:]
with open(HERE / "calls.jsonl", "a") as file:
    files = sorted(str(path) for path in Path().rglob("*") if path.is_file())
    call = {"args": ARGS, "stdin": sys.stdin.read(), "cwd": os.getcwd(), "files": files}
    print(json.dumps(call), file=file)
"""


@pytest.fixture
def launch(cli):
    """Run cases c0, c1, ... against a stand-in program, which notes how it was called in calls.jsonl."""
    if sys.platform == "win32":
        pytest.skip("the stand-in is a script with a #! line")

    def launch(provider, script, *flags, prompts=("go",), **options):
        write("stand-in", f"#!{sys.executable} -S\n{_PRELUDE}{script}").chmod(0o755)
        options = {"provider": provider, "command": str(Path("stand-in").absolute()), **options}
        lines = [f"{key} = {_toml(value)}" for key, value in options.items()]
        write("evalcore.toml", "\n".join(["[target.agent]", *lines]))
        scorers = [{"type": "tool_trajectory", "minimums": {"task" if provider == "copilot" else "bash": 1}}]
        write("d.jsonl", [{"id": f"c{n}", "input": one, "scorers": scorers} for n, one in enumerate(prompts)])
        return cli("run", "d.jsonl", "--target", "agent", *flags)

    return launch

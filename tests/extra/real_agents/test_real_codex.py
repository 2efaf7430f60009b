import json
from pathlib import Path

import pytest

from evalcore.testing import load
from invoking import write

CONFIG = """
model_provider = "mock"
check_for_update_on_startup = false
analytics.enabled = false
feedback.enabled = false

[model_providers.mock]
name = "mock"
base_url = "http://127.0.0.1:{port}/v1"
env_key = "MOCK_KEY"
wire_api = "responses"
request_max_retries = 0
stream_max_retries = 0
"""


@pytest.fixture
def codex(programs, home, port):
    write(home / "codex/config.toml", CONFIG.format(port=port))
    env = {"CODEX_HOME": str(home / "codex"), "MOCK_KEY": "made-up-key-7f3a9c"}
    return {"provider": "codex", "executable": programs["codex"], "model": "mock-model", "env": env}


def shell(command):
    return {"type": "function_call", "name": "exec_command", "arguments": json.dumps({"cmd": command})}


def test_codex_passes_a_trajectory_case(drive, codex):
    outcome = drive(codex, [shell("cat note.txt"), "It says: {output}"], ["command_execution"])
    (result,) = outcome.results
    assert (outcome.code, result["verdict"]) == (0, "pass"), outcome.text
    assert "the pump is dry" in result["answer"]
    assert (result["usage"]["input_tokens"], result["usage"]["output_tokens"]) == (200, 20)
    assert load(".agentv/logs/codex")[1][0].answer == result["answer"]


def test_the_rollout_has_the_calls_inside_a_script(drive, codex, home):
    del codex["model"]  # the default model is the one that writes scripts
    write("project/AGENTS.md", "Be brief.")
    code = "text(await tools.exec_command({cmd: 'cat note.txt'}))"
    script = {"type": "custom_tool_call", "name": "exec", "input": code}
    assert drive(codex, [script, "Dry"], ["command_execution"]).verdicts == {"note": "pass"}
    (run,) = load(home / "codex/sessions")[1]
    assert [call.tool for call in run.tool_calls] == ["exec", "command_execution"]
    assert run.tool_calls[1].output == "the pump is dry\n"
    assert (run.input, run.answer, run.warnings) == ("What does the note say?", "Dry", ())


@pytest.mark.parametrize("args", [[], ["--sandbox", "workspace-write"]])
def test_codex_writes_only_if_the_target_allows_it(drive, codex, args):
    outcome = drive(codex | {"args": args}, [shell("touch made.txt"), "Done"], ["command_execution"])
    assert outcome.results[0]["answer"] == "Done"
    assert Path("project/made.txt").exists() == bool(args)


def test_a_refusing_model_is_an_error(drive, codex):
    outcome = drive(codex, [], ["command_execution"])
    assert outcome.code == 3
    assert "Codex failed: the script has no reply" in outcome.results[0]["error"]

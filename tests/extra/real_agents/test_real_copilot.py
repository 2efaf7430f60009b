import json
from pathlib import Path

import pytest

from evalcore.testing import load


@pytest.fixture
def copilot(programs, home, port):
    env = {
        "COPILOT_HOME": str(home / "copilot"),
        "COPILOT_OFFLINE": "true",
        "COPILOT_AUTO_UPDATE": "false",
        "COPILOT_PROVIDER_BASE_URL": f"http://127.0.0.1:{port}/v1",
        "COPILOT_PROVIDER_API_KEY": "made-up-key-7f3a9c",
    }
    args = ["--disable-builtin-mcps", "--disable-client-telemetry"]
    return {
        "provider": "copilot",
        "executable": programs["copilot"],
        "model": "mock-model",
        "args": args,
        "env": env,
    }


def shell(command):
    return {"name": "bash", "arguments": json.dumps({"command": command, "description": "A step"})}


def test_copilot_passes_a_trajectory_case(drive, copilot, home):
    outcome = drive(
        copilot | {"allow_all_tools": True}, [shell("cat note.txt"), "It says: {output}"], ["bash"]
    )
    (result,) = outcome.results
    assert (outcome.code, result["verdict"]) == (0, "pass"), outcome.text
    assert "the pump is dry" in result["answer"]
    assert (result["usage"]["input_tokens"], result["usage"]["output_tokens"]) == (200, 20)
    (session,) = (home / "copilot/session-state").glob("*/events.jsonl")
    (run,) = load(session)[1]
    assert (run.input, run.answer) == ("What does the note say?", result["answer"])


@pytest.mark.parametrize("allowed", [False, True])
def test_copilot_writes_only_if_the_target_allows_it(drive, copilot, allowed):
    target = copilot | ({"allow_all_tools": True} if allowed else {})
    assert drive(target, [shell("touch made.txt"), "Done"], ["bash"]).results[0]["answer"] == "Done"
    assert Path("project/made.txt").exists() == allowed


def test_a_prompt_that_starts_with_a_dash_is_no_option(drive, copilot):
    question = "--allow-all-tools"
    outcome = drive(copilot, [shell("touch made.txt"), "Done"], ["bash"], question)
    assert outcome.results[0]["answer"] == "Done", outcome.text
    assert load(".evalcore/logs/copilot")[1][0].input == question
    assert not Path("project/made.txt").exists()


def test_a_refusing_model_is_an_error(drive, copilot):
    outcome = drive(copilot, [], ["bash"])
    assert outcome.code == 3
    assert "the script has no reply" in outcome.results[0]["error"]

import asyncio
from pathlib import Path

import pytest

from evalcore import Case, Context
from evalcore.testing import load
from evalcore_copilot._cli import CopilotTarget
from invoking import read_lines, write

REPLY = "print((HERE / 'events.jsonl').read_text())\n"
USAGE = """\
usage = {"modelMetrics": {"m1": {"usage": {"inputTokens": 900, "outputTokens": 90}}}}
Path(ARGS[ARGS.index("--usage-output-file") + 1]).write_text(json.dumps(usage))
"""


@pytest.fixture(autouse=True)
def _events(events, tmp_path):
    write(tmp_path / "events.jsonl", events)


def test_a_run_has_its_calls_usage_and_log(launch):
    done = launch("copilot", REPLY + USAGE, "--trials", "2", log_dir="logs")
    assert [result["verdict"] for result in done.results] == ["pass", "pass"]
    assert [run["usage"]["input_tokens"] for run in read_lines(done.out / "runs.jsonl")] == [900, 900]
    assert [(run.path.name, run.answer, run.usage.output_tokens) for run in load("logs")[1]] == [
        ("c0.jsonl", "34", 90)
    ] * 2
    first, second = read_lines("calls.jsonl")
    assert first["args"][:2] == ["-p", "go"]
    assert not any("allow" in word or "yolo" in word or "add-dir" in word for word in first["args"])
    assert first["cwd"] != second["cwd"]
    assert not Path(first["cwd"]).exists()


def test_options_reach_the_program(launch):
    write("project/a.txt", "")
    launch("copilot", REPLY, allow_all_tools=True, model="m2", args=["--silent"], cwd="project")
    (call,) = read_lines("calls.jsonl")
    assert (call["args"][-4:], call["files"]) == (
        ["--model", "m2", "--allow-all-tools", "--silent"],
        ["a.txt"],
    )


@pytest.mark.parametrize("prompt", ["--allow-all-tools", "long " * 50_000 + "end"], ids=["flag", "long"])
def test_a_prompt_unfit_for_a_command_line_is_piped(launch, prompt):
    launch("copilot", REPLY, prompts=[prompt])
    (call,) = read_lines("calls.jsonl")
    assert call["stdin"] == prompt
    assert prompt not in call["args"]


def test_guidelines_and_files_go_in_as_text(launch):
    launch("copilot", REPLY)
    case = Case(id="a", input="go", guidelines=(write("g.md", "Be brief."),), files=(write("p.csv", "1,2"),))
    asyncio.run(CopilotTarget(executable="./stand-in", context=Context()).run(case, 0, 0))
    prompt = '<file path="g.md">\nBe brief.\n</file>\n\n<file path="p.csv">\n1,2\n</file>\n\ngo'
    assert read_lines("calls.jsonl")[-1]["args"][1] == prompt


def test_the_log_has_no_secret(launch):
    script = """\
key = os.environ["MY_TOKEN"]
for piece in (key[:9], key[9:]):
    print(json.dumps({"type": "assistant.message_delta", "data": {"text": piece}, "ephemeral": True}))
print(json.dumps({"type": "assistant.message", "data": {"content": key}}))
print("not JSON:", key)
"""
    launch("copilot", script, env={"MY_TOKEN": 'made-up-"key"-0123456789'})
    (log,) = Path(".evalcore/logs/copilot").rglob("*.jsonl")
    assert log.read_text().count("[hidden]") == 2
    assert "made-up" not in log.read_text()


def test_a_log_that_cannot_be_kept_costs_no_result(launch):
    done = launch("copilot", REPLY, log_dir="events.jsonl")
    assert done.verdicts == {"c0": "pass"}
    assert "Set log_dir to another folder" in done.text


@pytest.mark.parametrize(
    ("script", "said"),
    [
        ("sys.exit('not signed in')", "Copilot exited with code 1: not signed in"),
        (
            "print(json.dumps({'type': 'session.error', 'data': {'message': '400 no'}})); sys.exit(1)",
            "400 no",
        ),
        ("print('plain text')", "without a reply in its JSON events. It printed: plain text"),
        ("", "without a reply"),
    ],
)
def test_a_failure_is_an_error(launch, script, said):
    (result,) = launch("copilot", script).results
    assert said in result["error"]


def test_it_times_out(launch):
    (result,) = launch("copilot", "time.sleep(60)", "--max-retries", "0", timeout_seconds=0.2).results
    assert "timed out after 0.2 s" in result["error"]


@pytest.mark.parametrize("provider", ["copilot", "vscode", "vscode-insiders"])
def test_a_missing_program_is_refused_unless_only_checking(launch, cli, provider):
    done = launch(provider, "", command="./absent")
    assert done.code == 2
    assert "'./absent', which is not a program" in done.text
    assert cli("validate", "d.jsonl").code == 0

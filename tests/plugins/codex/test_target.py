"""The live provider, against a stand-in for the codex program."""

import json
import sys
from pathlib import Path

import pytest

from evalcore.testing import load
from invoking import read_lines, write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")

STREAM = (Path(__file__).with_name("fixtures") / "stream.jsonl").read_text("utf-8")
SUITE = {
    "target": "agent",
    "evalcases": [
        {
            "id": "a/b",
            "expected_outcome": "Adds",
            "input_messages": [{"role": "user", "content": "--add $(2) and 3"}],
            "evaluators": [
                {"name": "t", "type": "tool_trajectory", "mode": "any_order", "minimums": {"add": 1}}
            ],
        }
    ],
}


@pytest.fixture
def launch(cli, tmp_path, monkeypatch):
    """Run a suite against a `codex` that notes how it was called, prints `events`, and then does `then`."""
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=":")

    def launch(*flags, events=STREAM, then="", suite=SUITE, command="run", **options):
        write("events.txt", events)
        script = (
            'here=$(dirname "$0")/..\ncat > "$here/stdin"\npwd > "$here/cwd"\necho "$@" >> "$here/args"\n'
        )
        write("bin/codex", f'#!/bin/sh\n{script}cat "$here/events.txt"\n{then}\n').chmod(0o755)
        write("targets.yaml", {"targets": [{"name": "agent", "provider": "codex", **options}]})
        return cli(command, write("suite.yaml", suite), *flags)

    return launch


def seen(name):
    return Path(name).read_text("utf-8").strip()


def logs(folder=".agentv/logs/codex"):
    return sorted(Path(folder).glob("*"))


def test_codex_gets_the_prompt_on_stdin_and_no_more_permissions(launch):
    (result,) = launch().results
    assert (result["verdict"], result["answer"], result["usage"]["input_tokens"]) == ("pass", "It is 5", 200)
    assert seen("args") == "exec --json --color never --skip-git-repo-check -"
    assert seen("stdin") == "--add $(2) and 3"
    assert not Path(seen("cwd")).exists()
    assert load(logs()[0])[1][0].answer == "It is 5"


def test_agentvs_other_spellings(launch, tmp_path):
    Path("project").mkdir()
    options = {"binary": "bin/codex", "arguments": ["-s", "workspace-write"], "logDirectory": "kept"}
    outcome = launch(provider="codex-cli", cwd="project", model="m", log_output_format="summary", **options)
    assert outcome.results[0]["model"] == "m"
    assert seen("args").endswith("--model m -s workspace-write -")
    assert Path(seen("cwd")).samefile(tmp_path / "project")
    assert 'call: add\n  input: {"a": 2}\n  output: 5\n' in seen(logs("kept")[0])


def test_attachments_are_linked(launch, tmp_path):
    write("my notes.txt", "the content")
    content = [{"type": "text", "value": "Add"}, {"type": "file", "value": "my notes.txt"}]
    case = SUITE["evalcases"][0] | {"input_messages": [{"role": "user", "content": content}]}
    launch(suite=SUITE | {"evalcases": [case]})
    links, question = seen("stdin").split("[[ ## user_query ## ]]\n")
    assert (tmp_path / "my notes.txt").as_uri() in links
    assert question == 'Add\n\n<file: path="my notes.txt">'


def test_agentvs_variables(launch, monkeypatch):
    monkeypatch.setenv("AGENTV_CODEX_STREAM_LOGS", "false")
    assert (launch().code, logs()) == (0, [])
    monkeypatch.delenv("AGENTV_CODEX_STREAM_LOGS")
    monkeypatch.setenv("AGENTV_CODEX_LOG_FORMAT", "summary")
    launch("--trials", 2)
    assert [path.suffix for path in logs()] == [".log", ".log"]
    monkeypatch.setenv("AGENTV_CODEX_LOG_FORMAT", "xml")
    assert "Set it to summary or json" in launch().stderr


@pytest.mark.parametrize("log_format", ["json", "summary"])
@pytest.mark.parametrize("key", ["made-up-key-7f3a9c", 'made-"up"-key-7f3a9c'])
def test_logs_hold_no_secret(launch, log_format, key):
    events = STREAM.replace('"pumps"', json.dumps(key)).replace('"It is 5"', json.dumps(key))
    launch(events=events, then='echo "$SERVICE_KEY" >&2', env={"SERVICE_KEY": key}, log_format=log_format)
    assert "[hidden]" in seen(logs()[0])
    assert "7f3a9c" not in seen(logs()[0])


def test_a_log_that_cannot_be_written_does_not_cost_the_run(launch):
    outcome = launch(log_dir="events.txt/logs")
    assert outcome.verdicts == {"a/b": "pass"}
    assert "Set log_dir" in outcome.stderr


def test_a_missing_program_is_refused_before_any_work_but_not_by_validate(launch):
    outcome = launch(executable="no-such-codex")
    assert outcome.code == 2
    assert "npm install" in outcome.stderr
    assert launch("targets.yaml", executable="no-such-codex", command="validate").code == 0


def test_a_fatal_event_is_an_error_that_keeps_the_calls(launch):
    failed = STREAM.replace('"turn.completed"', '"turn.failed","error":{"message":"no quota"}')
    outcome = launch(events=failed, then="exit 1")
    assert outcome.results[0]["error"].startswith("Codex failed: no quota. Its log is ")
    assert read_lines(outcome.out / "runs.jsonl")[0]["output_messages"]


@pytest.mark.parametrize(
    ("events", "then", "message"),
    [
        (STREAM, "echo broken >&2; exit 4", "exited with code 4: broken"),
        ("", "", "without finishing a turn"),
        ("Usage: codex", "", "It printed: Usage: codex"),
    ],
)
def test_a_crash_or_no_events_is_an_error(launch, events, then, message):
    outcome = launch(events=events, then=then)
    assert outcome.code == 3
    assert message in outcome.results[0]["error"]


def test_a_timeout_is_tried_again(launch):
    outcome = launch(then="sleep 60", timeout_seconds=0.2)
    assert "timed out after 0.2 s" in outcome.results[0]["error"]
    assert "tried 3 times" in outcome.results[0]["error"]

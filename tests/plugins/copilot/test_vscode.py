from pathlib import Path

import pytest

from evalcore.testing import load
from invoking import read_lines, write

HOOK = """\
(hook,) = json.loads(Path(".github/hooks/evalcore.json").read_text())["hooks"]["Stop"]
report = json.dumps({"hook_event_name": "Stop", "transcript_path": str(HERE / "events.jsonl")})
subprocess.run(hook["command"], shell=True, input=report, text=True, check=True)
"""
STORE = """\
storage = HERE / "data/User/workspaceStorage/ours"
(storage / "chatSessions").mkdir(parents=True)
(storage / "workspace.json").write_text(json.dumps({"folder": Path.cwd().as_uri()}))
(storage / "chatSessions/s.jsonl").write_text((HERE / "changes.jsonl").read_text())
"""


@pytest.fixture
def ask(launch, events, chat, changes):
    write("events.jsonl", events[:-2])
    write("changes.jsonl", changes)
    write("data/User/workspaceStorage/another/workspace.json", {"folder": "file:///another/workspace"})
    write("data/User/workspaceStorage/another/chatSessions/s.json", chat)

    def ask(script, *flags, **options):
        return launch("vscode", script, *flags, user_data_dir="data", subagent_root="scratch", **options)

    return ask


def tools(done):
    (run,) = load(done.out / "runs.jsonl")[1]
    assert run.answer == "34"
    assert Path(run.metadata["log"]).is_file()
    return [call.tool for call in run.tool_calls]


def test_the_hooks_transcript_comes_first(ask):
    write("project/a.txt", "")
    assert tools(ask(STORE + HOOK, workspace_template="project")) == ["task", "bash"]
    (call,) = read_lines("calls.jsonl")
    assert call["args"] == ["chat", "--mode", "agent", "go"]
    assert call["files"] == [".github/hooks/evalcore.json", "a.txt"]
    assert list(Path("project").iterdir()) == [Path("project/a.txt")]
    assert not list(Path("scratch").iterdir())


def test_without_hooks_the_stored_session_is_read(ask):
    assert tools(ask(STORE)) == ["read_file", "runSubagent", "run_in_terminal"]


def test_a_transcript_without_its_answer_yields_to_the_stored_session(ask, events):
    write("events.jsonl", events[:4])
    assert tools(ask(STORE + HOOK))[0] == "read_file"


def test_neither_an_unfinished_chat_nor_another_windows_is_taken(ask, changes):
    write("changes.jsonl", changes[:5])
    (result,) = ask(STORE, timeout_seconds=1).results
    assert "timed out after 1 s" in result["error"]
    assert len(read_lines("calls.jsonl")) == 1


def test_one_case_at_a_time(ask):
    script = "assert len(list((HERE / 'scratch').iterdir())) == 1\n" + HOOK
    assert ask(script, "--workers", "3", prompts="abc").verdicts == dict.fromkeys(["c0", "c1", "c2"], "pass")


def test_a_workspace_file_gives_folders_and_settings(ask):
    write("one/a.txt", "")
    write("two/b.txt", "")
    written = (
        '{"folders": [{"path": "one"}, /* and */ {"path": "two"},], // why\n"settings": {"u": "a//b,]"},}'
    )
    write("w.code-workspace", written)
    ask(HOOK, workspace_template="w.code-workspace", keep_workspace=True)
    (call,) = read_lines("calls.jsonl")
    assert call["files"][-2:] == ["one/a.txt", "two/b.txt"]
    assert read_lines(Path(call["cwd"], ".vscode/settings.json")) == [{"u": "a//b,]"}]


def test_a_template_may_hold_the_scratch_folder(ask):
    assert ask(HOOK, workspace_template=".").verdicts == {"c0": "pass"}
    assert not any(name.startswith("scratch") for name in read_lines("calls.jsonl")[0]["files"])


def test_nothing_is_written_through_a_link(ask, tmp_path):
    write("project/a.txt", "")
    write("shared/b.txt", "")
    Path("project/.github").symlink_to(tmp_path / "shared")
    assert "a link takes" in ask(HOOK, workspace_template="project").results[0]["error"]
    assert not Path("shared/hooks").exists()


def test_a_prompt_like_a_flag_is_attached(ask):
    ask(HOOK, prompts=["--new-window"], keep_workspace=True)
    *_, flag, path, _ = read_lines("calls.jsonl")[0]["args"]
    assert (flag, Path(path).read_text("utf-8")) == ("--add-file", "--new-window")


def test_a_missing_template_is_refused(ask):
    done = ask(HOOK, workspace_template="absent")
    assert done.code == 2
    assert "`workspace_template`" in done.text


def test_a_failed_launch_is_an_error(ask):
    assert "exited with code 1: no display" in ask("sys.exit('no display')").results[0]["error"]


def test_dry_run_launches_nothing(ask):
    assert "dry_run" in ask(HOOK, dry_run=True, wait=False, provider_batching=True).results[0]["error"]
    assert not Path("calls.jsonl").exists()

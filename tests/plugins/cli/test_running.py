import sys
import tempfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from invoking import read_lines, write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the commands are for sh")

ANSWER = """echo '{"output_messages": [{"tool_calls": ["A"]}]}' > {OUTPUT_FILE}"""


def test_a_crash_is_one_error_with_the_end_of_stderr(launch):
    command = (
        f"{ANSWER}; echo x >> calls; [ {{PROMPT}} = fine ] || {{ seq 9999 >&2; echo boom >&2; exit 7; }}"
    )
    done = launch(command, prompts=["fine", "crash"])
    assert (done.code, done.verdicts) == (3, {"c0": "pass", "c1": "error"})
    assert "code 7" in done.by_case["c1"]["error"]
    assert done.by_case["c1"]["error"].endswith("boom")
    assert Path("calls").read_text("utf-8") == "x\nx\n"


def test_an_agent_that_only_prints_is_told_where_to_write(launch):
    assert "> {OUTPUT_FILE}. It printed: 34" in launch("echo 34").results[0]["error"]


def test_a_timeout_is_tried_again(launch):
    done = launch("echo {ATTEMPT} >> calls; echo stuck >&2; sleep 30", timeout_seconds=0.3)
    assert all(part in done.results[0]["error"] for part in ("timed out after 0.3 s", "stuck"))
    assert Path("calls").read_text("utf-8").split() == ["0", "1", "2"]


def test_the_timeout_flag_beats_the_targets_own(launch):
    done = launch("sleep 30", "--agent-timeout", "0.1", "--max-retries", "0", timeout_seconds=180)
    assert "timed out after 0.1 s" in done.results[0]["error"]


def test_a_targets_own_timeout_may_be_above_the_default(launch, monkeypatch):
    monkeypatch.setattr("evalcore._context._DEFAULT_TIMEOUT", 0.01)
    assert launch(f"sleep 0.1; {ANSWER}", timeout_seconds=180).code == 0


def test_a_targets_own_workers_are_kept_to(launch):
    assert launch(f"mkdir busy && sleep 0.05 && rmdir busy && {ANSWER}", prompts="abc", workers=1).code == 0


def test_env_cwd_model_and_trials(launch, monkeypatch):
    monkeypatch.setenv("OUTER", "outer")
    write("sub/here", "sub")
    command = "echo $FOO $BAR $OUTER $(cat here) {TRIAL} > {OUTPUT_FILE}"
    done = launch(command, "--trials", "2", env={"FOO": 1, "BAR": "${{ OUTER }}"}, cwd="sub", model="m")
    assert sorted((result["answer"], result["model"]) for result in done.results) == [
        ("1 outer outer sub 0\n", "m"),
        ("1 outer outer sub 1\n", "m"),
    ]


def test_a_key_in_env_is_not_stored(launch):
    done = launch("echo $MY_API_KEY >&2; exit 1", env={"MY_API_KEY": "made-up-key-12345"})
    assert done.results[0]["error"].endswith("[hidden]")
    assert not [path for path in done.out.iterdir() if "made-up-key" in path.read_text("utf-8")]


def test_temp_files_are_kept_only_on_request(launch, monkeypatch, tmp_path):
    (temp := tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temp))
    launch(f"{ANSWER}; exit {{PROMPT}}", prompts="01")
    assert not list(temp.iterdir())
    (run,) = read_lines(launch(ANSWER, keep_temp_files=True).out / "runs.jsonl")
    assert Path(run["metadata"]["temp_files"], "prompt.txt").read_text("utf-8") == "go"


def test_traces_are_stored_and_dumped(launch):
    done = launch(ANSWER, "--include-trace", "--dump-traces")
    assert done.results[0]["trace"][0]["tool_calls"] == [{"tool": "A"}]
    assert ['"A"' in path.read_text("utf-8") for path in (done.out / "traces").iterdir()] == [True]


@pytest.mark.parametrize("code", [0, 1])
def test_a_health_command_runs_once(launch, code):
    check = {"type": "command", "command_template": f"echo x >> checks; echo down >&2; exit {code}"}
    done = launch(f"touch ran; {ANSWER}", prompts="abc", healthcheck=check)
    error = "the health check exited with code 1: down" if code else None
    assert [result["error"] for result in done.results] == [error] * 3
    assert (Path("checks").read_text("utf-8"), Path("ran").exists()) == ("x\n", not code)


@pytest.mark.parametrize(("status", "verdict"), [(204, "pass"), (503, "error")])
def test_a_health_url_is_asked_once(launch, status, verdict):
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response_only(status)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            url = f"http://127.0.0.1:{server.server_port}/up?key=private"
            done = launch(ANSWER, prompts="ab", healthcheck={"type": "http", "url": url})
        finally:
            server.shutdown()
    assert (asked, set(done.verdicts.values())) == (["/up?key=private"], {verdict})
    assert ("HTTP 503" in done.text) == (status == 503)
    assert "private" not in done.text

"""Whatever ends a run, --resume finishes it, and paid work is not done twice."""

import random
import shlex
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from evalcore._store import folder
from invoking import EVALCORE, read_lines, write
from waiting import has_ended, until

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs sh and POSIX signals")

SAVED = ("run", "d.jsonl", "--scorer", "static_json", "--out", "out")
LIVE = ("run", "d.jsonl", "--scorer", "static_json", "--target", "agent", "--out", "out")

# Kills its own process at the step named in a file. A step is any line of evalcore's store.
KILLER = """
import os, sys, evalcore
left = int(open("steps").read())
def count(frame, event, _):
    global left
    if "_store" not in frame.f_code.co_filename and "_files" not in frame.f_code.co_filename:
        return None
    left -= 1
    if left == 0:
        os._exit(9)
    return count
sys.settrace(count)
evalcore.main()
"""
AGENT = """
from evalcore import Run, hookimpl

class Agent:
    async def run(self, case, trial, attempt):
        with open("calls", "a") as calls:
            calls.write(f"{case.id}-{trial}\\n")
        return Run(answer=str((int(case.id) + trial) % 3))

@hookimpl
def evalcore_targets():
    return {"agent": Agent}
"""


def records(number):
    write("d.jsonl", [{"id": n, "input": "go", "expected": 1, "answer": n % 3} for n in range(number)])


def shell_agent(command):
    write("evalcore.toml", f"[target.agent]\nprovider = 'cli'\ncommand_template = '{command}'")


def stable(results):
    return sorted(({**result, "usage": None} for result in results), key=lambda result: result["run_id"])


def lines_in(path):
    return Path(path).read_text("utf-8").split() if Path(path).exists() else []


@pytest.mark.parametrize("flags", [SAVED, (*LIVE, "--trials", "2")], ids=["saved", "live"])
def test_a_run_killed_at_random_points_ends_as_an_uninterrupted_one(cli, flags):
    records(40)
    write("agent.py", AGENT)
    write("evalcore.toml", 'plugins = ["agent.py"]')
    whole = cli(*flags, "--out", "whole")
    rng, kills = random.Random(7), 0
    for round_number in range(3):
        out = f"out{round_number}"
        for _ in range(5):
            saved = {f"{run['id']}-{run['trial']}" for run in _whole_lines(Path(out, "runs.jsonl"))}
            write("steps", str(rng.randrange(1, 1500)))
            write("calls", "")
            command = [sys.executable, "-c", KILLER, *flags, "--out", out, "--resume"]
            kills += subprocess.run(command, capture_output=True).returncode == 9
            assert saved.isdisjoint(lines_in("calls"))
            if (results := Path(out, "results.jsonl")).exists():  # and the disk may tear the last write
                results.write_bytes(results.read_bytes()[: -rng.randrange(1, 50)])
        done = cli(*flags, "--out", out, "--resume")
        assert stable(done.results) == stable(whole.results)
        assert {**done.summary, "usage": None} == {**whole.summary, "usage": None}
    assert kills >= 12


def _whole_lines(path):
    return read_lines(path) if path.exists() else []


@posix
@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_no_agent_outlives_the_run_and_the_printed_command_resumes_it(cli, how):
    records(8)
    hang = "if [ {EVAL_ID} -ge 6 -a -e hang ]; then sleep 60 & echo $! >> pids; wait; fi"
    shell_agent(f"echo {{EVAL_ID}} >> calls; {hang}; echo 1 > {{OUTPUT_FILE}}")
    write("hang", "")

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*EVALCORE, *LIVE], preexec_fn=as_in_a_terminal, **pipes) as process:
        until(lambda: len(lines_in("pids")) == 2 and Path("out/results.jsonl").read_bytes().count(b"\n") == 6)
        assert "another run is writing here" in cli(*LIVE, "--resume").stderr
        process.send_signal(getattr(signal, how))
        said = process.communicate()[1]
    until(lambda: all(has_ended(int(pid)) for pid in lines_in("pids")))
    assert process.returncode == (-9 if how == "SIGKILL" else 130)
    Path("hang").unlink()
    again = (*LIVE, "--resume") if how == "SIGKILL" else shlex.split(said.splitlines()[-1])[1:]
    assert cli(*again).summary["passed"] == 8
    assert Counter(lines_in("calls")) == {**dict.fromkeys("012345", 1), "6": 2, "7": 2}


@posix
def test_errors_are_retried_and_a_saved_run_is_only_scored_again(cli):
    write(
        "d.jsonl",
        [
            {"id": name, "input": "go", "scorers": [{"type": "code_judge", "script": "cat verdict"}]}
            for name in "ab"
        ],
    )
    shell_agent("echo {EVAL_ID} >> calls; cp {EVAL_ID} {OUTPUT_FILE}")
    write("a", "1")
    flags = ("run", "d.jsonl", "--target", "agent", "--out", "out")
    assert cli(*flags).summary["errors"] == 2
    write("b", "1")
    write("verdict", '{"score": 1}')
    done = cli(*flags, "--resume")
    assert (done.code, len(done.results), len(read_lines("out/runs.jsonl"))) == (0, 2, 2)
    assert sorted(lines_in("calls")) == ["a", "b", "b"]


@posix
def test_a_full_disk_stops_the_run_and_loses_nothing(cli):
    import resource

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    records(200)
    full = subprocess.run([*EVALCORE, *SAVED], preexec_fn=small_disk, capture_output=True, text=True)
    assert full.returncode == 3 and "results.jsonl cannot be written" in full.stdout
    assert "--resume" in full.stderr and "Traceback" not in full.stderr
    assert stable(cli(*SAVED, "--resume").results) == stable(cli(*SAVED, "--out", "whole").results)


@pytest.mark.parametrize(
    ("first", "flags", "message"),
    [
        ({"expected": 2}, (), "case '0' is new or has changed"),
        ({"answer": 7}, (), "the run '0' of case '0' has changed"),
        ({}, ("--filter", "[01]"), "1 case of it went missing"),
        ({}, ("--set", "static_json.tolerance=0.5"), "static_json.tolerance was not set and is now 0.5"),
        (
            {},
            ("--scorer", "tool_trajectory", "--set", "tool_trajectory.forbidden=x"),
            "tool_trajectory was not set",
        ),
    ],
)
def test_it_refuses_what_has_changed_and_touches_nothing(cli, first, flags, message):
    records(3)
    cli(*SAVED)
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    old, *rest = read_lines("d.jsonl")
    write("d.jsonl", [old | first, *rest])
    done = cli(*SAVED, "--resume", *flags)
    assert done.code == 2 and message in done.stderr
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_without_out_the_last_run_is_resumed(cli):
    records(2)
    assert "no run to resume" in cli(*SAVED[:-2], "--resume").stderr
    assert cli(*SAVED[:-2]).out == cli(*SAVED[:-2], "--resume").out == folder.stored_runs()[0]


def test_a_killed_run_can_be_reported_and_says_so(cli):
    records(3)
    (cli(*SAVED).out / "summary.json").unlink()
    shown = cli("report", "out").stdout
    assert "1 of 3 passed" in shown and "Stopped early: it was killed" in shown

"""What a person sees."""

import os
import subprocess
import sys

import pytest

from invoking import EVALCORE, write

RUN = ("run", "d.jsonl", "--scorer", "static_json")


def test_failures_errors_and_totals(cli):
    wrong = [{"id": f"w{n}", "expected": {"a": 48}, "answer": '{"a": 27}'} for n in range(23)]
    write(
        "d.jsonl",
        [*wrong, {"id": "ok", "expected": 1, "answer": "1"}, {"id": "e", "input": "q", "answer": "1"}],
    )
    failures, errors, totals, ending = cli(*RUN).stdout.split("\n\n")
    assert failures.count("answer.a: expected 48, got 27") == 20 and failures.endswith("and 3 more")
    assert errors.startswith("Errors") and "no expected answer" in errors
    assert totals.startswith("1 of 24 passed: 4.2% (95% interval 0.7% to 20.2%)\n23 failed, 1 error")
    assert "Results: .evalcore" in ending


def test_users_text_cannot_steer_the_terminal(cli):
    write("d.jsonl", [{"id": "a\x1b]0;x\x07", "expected": "yes", "answer": "\x1b[2Jno\u202e"}])
    assert not {"\x1b", "\x07", "\u202e"} & set(cli(*RUN).text)


def test_a_narrow_console_ends_no_run():
    write("d.jsonl", [{"id": "你好", "expected": "你好", "answer": "再见"}])
    done = subprocess.run(
        [*EVALCORE, *RUN], env={**os.environ, "PYTHONIOENCODING": "cp1252"}, capture_output=True
    )
    assert done.returncode == 0 and b"\\u4f60" in done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("variables", "coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_colour_on_a_terminal_unless_refused(variables, coloured):
    write("d.jsonl", [{"expected": 1, "answer": "2"}])
    ours, theirs = os.openpty()
    subprocess.run([*EVALCORE, *RUN], env={**os.environ, **variables}, stdout=theirs, check=True)
    shown = os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"Failures" in shown and (b"\x1b[" in shown) == coloured


def test_init_gives_a_project_that_runs_and_replaces_nothing(cli):
    assert cli("init").code == 0
    assert (cli("validate").stdout, cli("run").summary["passed"]) == ("Valid: 4 cases and 4 runs.\n", 3)
    assert cli("init").code == 2


def test_validate_names_damaged_runs_and_empty_folders(cli):
    write("r/1.json", '{"id": "1", "ans')
    write("notes/a.md", "words")
    done = cli("validate", "r", "notes", "nowhere")
    assert done.code == 2
    assert all(
        part in done.stderr for part in ("1.json:1", "notes: no cases or runs", "nowhere: no such file")
    )


def test_a_mistyped_command(cli):
    done = cli("rnu", "x")
    assert done.code == 2 and "run" in done.stderr

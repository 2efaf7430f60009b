"""evalcore from Python, and what it stores."""

import asyncio
import json
from pathlib import Path

import pytest

import evalcore
from evalcore import Case, InputError, Run, Score
from invoking import write

KEY = "made-up-key-0123456789"


class Patient:
    async def score(self, case, run):
        await asyncio.sleep(0)
        return Score.check(run.answer == "1", "is not 1")


def test_one_answer():
    assert evalcore.score("static_json", expected=100, answer="101", tolerance=0.05)
    wrong = evalcore.score("static_json", expected={"a": 1, "b": 2}, answer={"a": 1, "b": 3})
    assert not wrong and wrong.score == 0.5
    assert "answer.b: expected 2, got 3" in repr(wrong)
    with pytest.raises(InputError, match="Did you mean 'tolerance'"):
        evalcore.score("static_json", expected=1, answer="1", tolerence=1)


def test_a_run_of_objects_reads_back(capsys):
    cases = [Case(id="a", expected=1, tags=("t",)), Case(id="b", expected=2)]
    summary = evalcore.run(
        cases=cases, runs=[Run(case_id=name, answer="1") for name in "ab"], scorers="static_json"
    )
    assert not summary and "b: answer: expected 2, got 1" in repr(summary)
    assert [(result.case.id, result.verdict) for result in evalcore.read_results(summary.out)] == [
        ("a", "pass"),
        ("b", "fail"),
    ]
    stored = evalcore.read_summary(summary.out)
    assert (stored.interval, stored.by_tag) == (summary.interval, summary.by_tag)
    assert capsys.readouterr().out == ""


def test_both_work_inside_a_running_loop():
    async def notebook():
        summary = evalcore.run(runs=[Run(answer="1"), Run(answer="2")], scorers=Patient())
        return summary.passed, summary.failed, evalcore.score(Patient(), answer="2").reason

    assert asyncio.run(notebook()) == (1, 1, "is not 1")


def test_the_stored_keys(cli):
    write(
        "d.jsonl",
        [{"id": "7", "input": "q", "expected": 34, "answer": "34", "model": "m", "usage": {"turns": 2}}],
    )
    done = cli("run", "d.jsonl", "--scorer", "static_json")
    (result,) = done.results
    assert list(result)[:16] == [
        *("format", "case_id", "run_id", "trial", "runner", "model", "tags", "input", "expected", "answer"),
        *("tools", "usage", "verdict", "score", "error", "scores"),
    ]
    assert list(result["scores"][0]) == ["name", "type", "weight", "verdict", "score", "reason", "details"]
    assert (result["format"], result["usage"]["turns"], result["usage"]["input_tokens"]) == (1, 2, None)
    assert (done.summary["format"], done.summary["results"], done.summary["pass_rate"]) == (1, 1, 1)


def test_earlier_results_are_never_overwritten(cli):
    write("d.jsonl", [{"expected": 1, "answer": "1"}])
    run = ("run", "d.jsonl", "--scorer", "static_json")
    assert len({cli(*run).out for _ in range(3)}) == 3
    cli(*run, "--out", "out")
    again = cli(*run, "--out", "out")
    assert again.code == 2 and "--resume" in again.stderr
    write("theirs/summary.json", "{}")
    assert cli(*run, "--out", "theirs", "--resume").code == 2
    assert Path("theirs/summary.json").read_bytes() == b"{}"


def test_no_id_leads_outside_the_output_folder(cli, tmp_path):
    ids = ["../../up", "/abs", "C:\\x", "NUL", "a", "A", "x" * 500]
    write("d.jsonl", [{"id": name, "expected": 1, "answer": "1"} for name in ids])
    assert cli("run", "d.jsonl", "--scorer", "static_json", "--dump-traces", "--out", "a/out").code == 0
    files = list(tmp_path.rglob("*.json"))
    assert {json.loads(file.read_bytes())["id"] for file in files if file.parent.name == "traces"} == set(ids)
    assert all(file.is_relative_to(tmp_path / "a/out") for file in files)


def test_a_key_that_an_agent_printed_is_in_no_output(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("ACME_API_KEY", KEY)
    calls = [{"tool_calls": [{"tool": "env", "output": KEY}]}]
    write("d.jsonl", [{"expected": "x", "answer": f"it is {KEY}", "output_messages": calls}])
    done = cli(
        "run", "d.jsonl", "--scorer", "static_json", "--dump-traces", "--reports-dir", "out/r", "--out", "out"
    )
    assert done.results[0]["answer"] == "it is [hidden]" and KEY not in done.text
    assert not [file for file in (tmp_path / "out").rglob("*.json*") if KEY.encode() in file.read_bytes()]


def test_a_later_format_is_refused():
    write("out/results.jsonl", [{"format": 99}])
    with pytest.raises(InputError, match="from a later evalcore"):
        list(evalcore.read_results("out"))


def test_records_made_loosely():
    cases = [Case(id=1, expected=1, tags="pumps", scorers=["static_json"])]
    summary = evalcore.run(cases=cases, runs=[Run(case_id=1, answer=1)])
    assert (summary.passed, list(summary.by_tag)) == (1, ["pumps"])


def test_a_reporter_that_would_never_run_is_refused():
    class Late:
        @evalcore.hookimpl
        async def evalcore_finish(self): ...

    with pytest.raises(InputError, match="Make it a plain method"):
        evalcore.run(runs=[Run()], scorers=Patient(), reporters=[Late()])

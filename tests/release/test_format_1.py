"""A run stored in format 1 opens, whole, for good. Never change or remake the files in format_1."""

import json
import shutil
from pathlib import Path

import pytest

import evalcore
from invoking import read_lines, write

STORED = Path(__file__).with_name("format_1")


@pytest.fixture(autouse=True)
def _copy(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)


def test_it_reads_whole():
    costs, pumps, why, late, *_ = evalcore.read_results("stored")
    assert (costs.verdict, costs.score, costs.reason) == ("fail", 0.5, "answer.material: expected 48, got 27")
    assert (costs.case.tags, costs.case.metadata, costs.run.usage.input_tokens) == (
        ("money",),
        {"site": "Montréal"},
        120,
    )
    assert ([score.weight for score in pumps.scores], pumps.run.tool_calls[0].input) == (
        [2, 1],
        {"of": "pumps"},
    )
    assert (why.judge.calls, late.error) == (1, "the agent crashed")
    summary = evalcore.read_summary("stored")
    assert (summary.results, summary.passed, summary.errors, summary.flaky_cases) == (8, 3, 2, 1)
    assert summary.by_agent["agent (small)"].pass_at_k[2] == pytest.approx(2 / 3)


@pytest.mark.parametrize("reporter", ["html", "junit", "markdown", "csv", "agentv"])
def test_report(cli, reporter):
    done = cli("report", "stored", "--reporter", f"{reporter}:made")
    assert done.code == 0 and "3 of 6 passed" in done.stdout
    assert "expected 48, got 27" in Path("made").read_text("utf-8")


def test_resume_and_compare(cli):
    write("mended", "")
    done = cli("run", "--target", "agent", "--out", "stored", "--resume")
    assert (done.code, done.summary["results"], done.summary["passed"]) == (0, 8, 5)
    assert done.results[:6] == [
        one for one in read_lines(STORED / "stored/results.jsonl") if not one["error"]
    ]
    found = json.loads(cli("compare", STORED / "stored", "stored", "--json").stdout)
    assert (found["paired"], found["difference"]) == (3, 0)

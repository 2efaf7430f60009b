"""Which case a run belongs to, and that nothing vanishes."""

import pytest

from evalcore._pair import cases
from invoking import write

SCORE = ("--scorer", "static_json")
BOTH = ("run", "--cases", "c.jsonl", "--runs", "r", *SCORE)


@pytest.fixture(autouse=True)
def _cases():
    write("c.jsonl", [{"id": name, "input": f"Count {name}?", "expected": 1} for name in "abc"])


@pytest.mark.parametrize(
    ("name", "record", "case"),
    [
        ("b.json", {"id": "a", "run_id": "c"}, "a"),
        ("b.json", {"scenario_id": "a"}, "a"),
        ("b.json", {"run_id": "c"}, "b"),
        ("b.json", {"id": "other", "run_id": "c"}, "c"),
        ("deep/er/x.json", {"run_id": "c"}, "c"),
    ],
)
def test_the_first_key_that_names_a_case_decides(cli, name, record, case):
    write(f"r/{name}", {"answer": "1", **record})
    assert cli(*BOTH).verdicts == {case: "pass"}


def test_leftovers_are_counted_and_named(cli):
    write("r/1.jsonl", [{"id": "a", "answer": "1"}, {"id": "stray", "answer": "1"}])
    write("r/notes.md", "# Notes")
    write("r/b.json", '{"id": "b", ')
    done = cli(*BOTH)
    assert (done.code, done.verdicts) == (3, {"a": "pass", "b": "error"})
    assert [done.summary[key] for key in ("cases_without_run", "runs_without_case", "ignored_files")] == [
        1,
        1,
        1,
    ]
    assert "1 case without a run: c" in done.stdout
    assert "stray (r" in done.stdout and "notes.md" in done.stdout


def test_nothing_matched_is_no_success(cli):
    write("r/1.jsonl", [{"id": "z", "answer": "1"}])
    done = cli(*BOTH)
    assert done.code == 2 and "The cases are a, b, c, but the runs are z" in done.stderr
    assert "3 cases but no runs" in cli("run", "c.jsonl", *SCORE).stderr


def test_missing_runs_can_fail_for_each_agent(cli):
    write("r/1.jsonl", [{"id": "a", "model": "m", "answer": "1"}, {"id": "b", "model": "n", "answer": "1"}])
    done = cli(*BOTH, "--missing", "fail")
    assert sorted(r["model"] + r["case_id"] for r in done.results if r["verdict"] == "fail") == [
        "mb",
        "mc",
        "na",
        "nc",
    ]
    assert done.summary["pass_rate"] == pytest.approx(1 / 3)


def test_trials_are_numbered_for_each_agent_and_case(cli):
    runs = [{"trial": 2}, {}, {"trial": 0}, {}, {"model": "m"}]
    write("r/1.jsonl", [{"id": "a", "answer": "1", **run} for run in runs])
    results = cli(*BOTH).results
    assert [result["trial"] for result in results] == [2, 0, 1, 3, 0]
    assert len({result["run_id"] for result in results}) == 5


def test_a_filter_leaves_no_leftovers(cli):
    write("r/1.jsonl", [{"id": name, "answer": "1"} for name in "abc"])
    done = cli(*BOTH, "--filter", "[ab]")
    assert (list(done.verdicts), done.summary["runs_without_case"]) == (["a", "b"], 0)
    assert "no case's id matches 'x*'" in cli(*BOTH, "--filter", "x*").stderr


@pytest.mark.parametrize("order", [("c.jsonl", "r.jsonl"), ("r.jsonl", "c.jsonl")])
def test_a_run_that_repeats_its_question_is_no_second_case(cli, order):
    write("r.jsonl", [{"id": "a", "input": "Please count a.", "answer": "1"}])
    (result,) = cli("run", *order, *SCORE).results
    assert (result["verdict"], result["input"]) == ("pass", "Count a?")


def test_a_file_reached_twice_is_scored_once(cli):
    write("r/1.jsonl", [{"id": "a", "answer": "1"}])
    assert cli("run", ".", "r", "r/1.jsonl", *SCORE, "--out", "out").summary["results"] == 1
    assert cli("run", ".", *SCORE).summary["results"] == 1, "our own output is not input"


def test_cases_beyond_memory_give_the_same_results(cli, monkeypatch):
    write("d.jsonl", [{"id": n, "expected": n, "answer": str(n)} for n in range(6)])
    write("r.jsonl", [{"id": n, "input": "again", "answer": "4"} for n in (5, 4, 0)])
    kept = cli("run", "r.jsonl", "d.jsonl", *SCORE).results
    monkeypatch.setattr(cases, "_KEPT_CASES", 1)
    assert cli("run", "r.jsonl", "d.jsonl", *SCORE).results == kept
    assert [result["verdict"] for result in kept] == ["fail", "pass", "fail", *["pass"] * 6]

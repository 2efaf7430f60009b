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
        ("b.json", {"id": "c", "case_id": "a"}, "a"),
        ("b.json", {"id": "c", "scenario_id": "other"}, "c"),
        ("x.json", {"input": " Count  c? "}, "c"),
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
    write("r.jsonl", [{"id": "a", "input": text, "answer": "1"} for text in ("Please count a.", "a?")])
    results = cli("run", *order, *SCORE).results
    assert [(result["verdict"], result["input"]) for result in results] == [("pass", "Count a?")] * 2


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


def test_without_ids_the_question_beats_the_line_number(cli):
    write("c.jsonl", [{"input": "a", "expected": 1}, {"input": "b", "expected": 2}])
    write("r/x.jsonl", [{"input": "b", "answer": 2}, {"input": "a", "answer": 1}])
    assert cli(*BOTH).summary["passed"] == cli("run", "c.jsonl", "r", *SCORE).summary["passed"] == 2
    write("r/x.jsonl", [{"answer": 1}, {"answer": 2}])
    done = cli(*BOTH)
    assert done.summary["passed"] == 2 and "paired by their line numbers" in done.stderr


def test_a_table_and_json_agree_on_ids_and_values(cli):
    write("c.jsonl", [{"id": 1, "expected": {"a": 1}}, {"id": 2, "expected": 2}])
    write("r.csv", 'id,expected,answer\n1,"{""a"":1}","{""a"":1}"\n2.0,,2\n')
    assert cli("run", "c.jsonl", "r.csv", *SCORE).verdicts == {"1": "pass", "2": "pass"}


def test_a_file_of_runs_in_which_none_is_found_is_named(cli):
    write("r/a.jsonl", [{"id": "a", "answer": 1}])
    write("r/b.jsonl", [{"id": "a", "input": "q", "response": 1}])
    assert [name[-7:] for name in cli(*BOTH).summary["names"]["ignored_files"]] == ["b.jsonl"]
    named = cli("run", "c.jsonl", "--runs", "r/b.jsonl", *SCORE)
    assert named.code == 2 and "holds no runs" in named.stderr


def test_an_agent_that_lacks_cases_is_named(cli):
    write(
        "r/x.jsonl",
        [*({"id": n, "model": "m", "answer": 1} for n in "abc"), {"id": "a", "model": "n", "error": "x"}],
    )
    assert "n has no run of 2 cases that others have" in cli(*BOTH).stderr
    assert cli(*BOTH, "--missing", "fail").summary["failed"] == 2


def test_another_tools_results_are_input_and_ours_stay_apart(cli):
    write("r/theirs/results.jsonl", [{"id": "a", "answer": 1}])
    write("r/theirs/manifest.json", {"format": 1})
    assert cli(*BOTH).verdicts == {"a": "pass"}
    assert "cannot hold the results" in cli(*BOTH, "--out", "r").stderr

import json
import shutil

import pytest

import evalcore
from evalcore import Case, EvalWarning, InputError, Message, Run, Source, Spec, ToolCall, Usage
from evalcore_assetopsbench import evalcore_load, evalcore_reporters

CASE = Case(id="1", input="How many?", expected=3, tags=("count", "easy"))


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "reports"


def run(run_id="a", **changes):
    return Run(**{"run_id": run_id, "case_id": "1", "answer": "3", "runner": "r", "model": "m", **changes})


def score(*runs, **options):
    reporters = [Spec("assetopsbench", options)]
    return evalcore.run(cases=[CASE], runs=runs, scorers=["static_json"], reporters=reporters, config=False)


def read(path):
    return json.loads(path.read_bytes())


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def traced():
    calls = tuple(ToolCall(tool=tool) for tool in ("b", "a", "b"))
    usage = Usage(input_tokens=10, output_tokens=2, turns=4, duration_ms=5.0)
    return run(messages=(Message(role="assistant", tool_calls=calls),), usage=usage)


def test_layout(folder):
    score(traced(), run("b", answer="4", usage=Usage(duration_ms=15.0)))
    report, total = read(folder / "a.json"), read(folder / "_aggregate.json")
    assert (
        " ".join(report) == "scenario_id scenario_type run_id runner model question answer score ops evalcore"
    )
    assert " ".join(report["score"]) == "scorer passed score rationale details"
    assert list(report["ops"].values()) == [4, 3, ["a", "b"], 10, 2, 5.0, None]
    assert total["totals"] == {"scenarios": 2, "scored": 2, "passed": 1, "pass_rate": 0.5}
    assert total["by_scenario_type"] == {"count": {"total": 2, "passed": 1, "pass_rate": 0.5}}
    assert list(total["ops"].values()) == [10, 2, 10.0, 14.5, 3, None]
    assert total["results"] == [report, read(folder / "b.json")]
    assert (folder / "_aggregate.json").read_text("utf-8") == json.dumps(total, indent=2) + "\n"


def test_stored_results_give_the_same_report(folder, tmp_path):
    summary = score(traced())
    reporter = evalcore_reporters()["assetopsbench"](path=tmp_path / "again")
    reporter.evalcore_start()
    for result in evalcore.read_results(summary.out):
        reporter.evalcore_result(result)
    reporter.evalcore_finish(summary)
    assert read(tmp_path / "again/a.json") == read(folder / "a.json")


def test_an_error_is_not_a_wrong_answer(folder):
    score(run(), run("b", error="crashed"))
    found = read(folder / "b.json")["score"]
    assert (found["passed"], found["score"], found["rationale"]) == (None, None, "crashed")
    assert read(folder / "_aggregate.json")["totals"] == {
        "scenarios": 2,
        "scored": 1,
        "passed": 1,
        "pass_rate": 1,
    }


def test_any_id_gets_a_file_of_its_own_that_the_next_run_removes(folder):
    ids = ["1", "1", "1-1", "A", "a", "_aggregate", "../up", "nul", "é" * 300, "e\u0301", "\ud83d", '"']
    score(*(run(one, answer="3 \ud83d") for one in ids))
    assert len(names(folder)) == len(ids) + 1
    assert [report["run_id"] for report in read(folder / "_aggregate.json")["results"]] == ids
    score(run("z"))
    assert names(folder) == ["_aggregate.json", "z.json"]


def test_a_crash_leaves_nothing_of_an_earlier_run_and_is_cleared_in_turn(folder):
    summary = score(run("crashing"), path="elsewhere")
    score(run("old"))
    reporter = evalcore_reporters()["assetopsbench"](path=folder)
    reporter.evalcore_start()
    reporter.evalcore_result(next(iter(evalcore.read_results(summary.out))))
    assert [path.name for path in folder.glob("*.json")] == ["crashing.json"]
    reporter.evalcore_finish(summary)
    (folder / "_aggregate.json").unlink()
    score(run("new"))
    assert names(folder) == ["_aggregate.json", "new.json"]


def test_other_files_are_kept(folder):
    score(run("a"), run("b"))
    shutil.copy(folder / "a.json", folder / "baseline.json")
    (folder / "b.json").write_bytes(b"mine")
    (folder / "sub.json").mkdir()
    with pytest.warns(EvalWarning, match="b-1.json"):
        score(run("b"))
    assert names(folder) == ["_aggregate.json", "b-1.json", "b.json", "baseline.json", "sub.json"]
    assert (folder / "b.json").read_bytes() == b"mine"


@pytest.mark.parametrize("name", ["reports/_aggregate.json", "reports"])
def test_a_file_in_the_way_is_refused_before_any_work(folder, name):
    path = folder.parent / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(b"{}")
    with pytest.raises(InputError, match="another"):
        score(run())
    assert path.read_bytes() == b"{}"


def test_reports_are_not_runs(folder):
    score(run())
    assert [evalcore_load(Source(path)) for path in folder.iterdir()] == [(), ()]


@pytest.mark.parametrize(
    ("model", "stated", "cost"),
    [
        ("big", None, 8),
        ("proxy/Big-2025-08-07", None, 8),
        ("big-20250807", None, 8),
        ("eu/big", None, 3),
        ("big", 0.5, 0.5),
    ],
)
def test_cost(folder, model, stated, cost):
    prices = {"big": {"input": 2, "output": 3}, "eu/big": {"input": 1, "output": 1}}
    usage = Usage(input_tokens=1_000_000, output_tokens=2_000_000, cost_usd=stated)
    score(run(model=model, usage=usage), prices=prices)
    assert read(folder / "a.json")["ops"]["est_cost_usd"] == cost
    assert read(folder / "_aggregate.json")["ops"]["est_cost_usd_total"] == cost


def test_a_model_without_a_price_is_named(folder):
    with pytest.warns(EvalWarning, match="no entry for m:"):
        score(traced(), prices={"big": {"input": 2, "output": 3}})
    assert read(folder / "a.json")["ops"]["est_cost_usd"] is None

import json
import re
from pathlib import Path

import pytest

import evalcore
from evalcore_assetopsbench.command import main

EXAMPLE = Path(__file__).parents[3] / "examples/maintenance"
RUNS = ["--trajectories", EXAMPLE / "runs"]
SCENARIOS = ["--scenarios", EXAMPLE / "scenarios"]
FIRST, SECOND = EXAMPLE / "scenarios/scenario_01", EXAMPLE / "scenarios/scenario_02"


@pytest.fixture
def evaluate(capsys):
    def evaluate(*args):
        with pytest.raises(SystemExit) as ended:
            main([str(arg) for arg in args])
        return ended.value.code, "".join(capsys.readouterr())

    return evaluate


def aggregate(folder="reports"):
    return json.loads(Path(folder, "_aggregate.json").read_bytes())


def test_the_example(evaluate):
    code, text = evaluate(*RUNS, *SCENARIOS, "-v")
    wrong = [report["run_id"] for report in aggregate()["results"] if not report["score"]["passed"]]
    assert (code, aggregate()["totals"]["scored"]) == (0, 24)
    assert sorted(wrong) == [*(f"plan-execute-{n:02}" for n in (2, 5, 6, 10, 12)), "tool-agent-09"]
    assert "tool_calls_total:   28" in text
    assert "pass: scenario 01, run tool-agent-01" in text
    assert str(Path("reports/_aggregate.json")) in text


@pytest.mark.parametrize(
    "scenarios",
    [
        ["--scenarios", FIRST, SECOND],
        [f"--scenarios={FIRST}", SECOND],
        ["--scenarios", FIRST, "--scenarios", SECOND],
    ],
)
def test_several_scenario_paths(evaluate, scenarios):
    assert evaluate(*scenarios, *RUNS, "--reports-dir", "r")[0] == 0
    assert {report["scenario_id"] for report in aggregate("r")["results"]} == {"01", "02"}


def test_prices_come_from_the_config(evaluate):
    prices = "[reporter.assetopsbench.prices]\nexample-large = { input = 1e6, output = 0 }\n"
    Path("evalcore.toml").write_text(prices, "utf-8")
    _, text = evaluate(*RUNS, *SCENARIOS)
    ops = aggregate()["ops"]
    assert ops["est_cost_usd_total"] == ops["tokens_in_total"] > 0
    assert "est_cost_usd_total" in text


def test_exit_codes(evaluate):
    Path("torn.json").write_text('{"run_id": ', "utf-8")
    assert evaluate(*RUNS)[0] == 2
    assert evaluate("--trajectories", "nowhere", *SCENARIOS)[0] == 2
    assert not Path("reports").exists()
    assert evaluate(*RUNS, "--trajectories", "torn.json", *SCENARIOS)[0] == 3


@pytest.mark.parametrize("flag", ["--encoding", "--max-errors", "--missing", "--workers", "--out", "--set"])
def test_a_flag_of_evalcore_run_is_answered_with_a_setting_that_works(evaluate, flag):
    code, text = evaluate(*RUNS, *SCENARIOS, flag, "1")
    assert code == 2 and f"has no {flag}. " in text and "evalcore.toml" in text
    settings = re.findall(r'[\w.]+ = (?:"\w+"|\d+(?:\.\d+)?)', text)
    Path("evalcore.toml").write_text("\n".join(settings), "utf-8")
    assert settings and evaluate(*RUNS, "--scenarios", FIRST)[0] == 0


def test_other_unknown_flags(evaluate):
    assert "Use --judge-model." in evaluate(*RUNS, *SCENARIOS, "--judge=m")[1]
    assert "No such option" in evaluate(*RUNS, *SCENARIOS, "--colour")[1]


def test_a_judge_model_asks_for_the_agent_preset(evaluate, monkeypatch):
    asked = {}

    def refuse(**arguments):
        asked.update(arguments)
        raise evalcore.InputError("no further")

    monkeypatch.setattr(evalcore, "run", refuse)
    evaluate(*RUNS, *SCENARIOS, "--judge-model", "litellm_proxy/j")
    assert (asked["judge"], asked["scorer_default"]) == ("litellm_proxy/j", "llm_judge")
    assert asked["options"] == {"llm_judge": {"preset": "agent", "self_judging": "refuse"}}

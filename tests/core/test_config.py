"""The config, flags and options: which wins, and how a mistake is put."""

from pathlib import Path

import pytest

from invoking import write

NEAR = {"id": "1", "expected": 100, "answer": "104"}
SCORE = ("--scorer", "static_json")


def test_flags_beat_the_case_which_beats_the_config(cli):
    write("d.jsonl", [NEAR, {**NEAR, "id": "2", "scorers": [{"type": "static_json", "tolerance": 0.01}]}])
    write("evalcore.toml", "[scorer.static_json]\ntolerance = 0.05\n")
    assert cli("run", "d.jsonl", *SCORE).verdicts == {"1": "pass", "2": "fail"}
    assert cli("run", "d.jsonl", *SCORE, "--set", "static_json.tolerance=0.1").summary["passed"] == 2


@pytest.mark.parametrize(("name", "head"), [("evalcore.toml", ""), ("pyproject.toml", "[tool.evalcore]\n")])
def test_paths_are_relative_to_the_config(cli, monkeypatch, name, head):
    write("data/d.jsonl", [NEAR])
    write(
        name, f'{head}cases = ["data"]\nruns = "data/*.jsonl"\nscorers = ["static_json"]\n'.encode("utf-16")
    )
    write("below/own.jsonl", [{**NEAR, "id": "own"}])
    monkeypatch.chdir("below")
    assert cli("run").verdicts == {"1": "fail"}
    assert cli("run", "own.jsonl").verdicts == {"own": "fail"}


def test_a_section_can_name_a_scorer_anew(cli):
    write("d.jsonl", [NEAR])
    write("evalcore.toml", '[scorer.loose]\ntype = "static_json"\ntolerance = 0.1\nweight = 3\n')
    (result,) = cli("run", "d.jsonl", *SCORE, "--scorer", "loose").results
    assert [(s["name"], s["verdict"]) for s in result["scores"]] == [
        ("static_json", "fail"),
        ("loose", "pass"),
    ]
    assert (result["verdict"], result["score"]) == ("fail", 0.75)


def test_weight_zero_only_informs(cli):
    scorers = [{"type": "static_json", "weight": 0}, {"type": "static_json", "tolerance": 0.1}]
    write("d.jsonl", [{**NEAR, "scorers": scorers}])
    (result,) = cli("run", "d.jsonl").results
    assert (result["verdict"], result["score"], len(result["scores"])) == ("pass", 1, 2)
    write("d.jsonl", [{**NEAR, "scorers": scorers[:1]}])
    assert "d.jsonl:1: every scorer of case '1' has weight 0" in cli("run", "d.jsonl").stderr


@pytest.mark.parametrize(
    ("config", "flags", "message"),
    [
        ("", ["dd.jsonl"], "Did you mean d.jsonl?"),
        ("", ["--scorer", "static_jsn"], "Did you mean 'static_json'?"),
        ("", ["--set", "static_json.tolerence=1"], "Did you mean 'tolerance'?"),
        ("", ["--set", "static_jsn.tolerance=1"], "Did you mean 'static_json'?"),
        ("", ["--set", "static_json.tolerance=much"], "must be a number, not 'much'"),
        ("fail_under = nan", [], "must be a number, not NaN"),
        ("agent_timeout = inf", [], "must be a number, not Infinity"),
        ("", ["--set", "tolerance"], "NAME.OPTION=VALUE"),
        ("", ["--fail-under", "80"], "write 0.8 for 80%"),
        ("", ["--jobs", "0"], "--jobs must be > 0"),
        ("", ["--reporter", "nosuch"], "no reporter named 'nosuch'"),
        ("", ["--trials", "3"], "--trials repeats a live agent"),
        ("", ["--config", "nowhere.toml"], "nowhere.toml"),
        ("\n[scorer.static_json]\ntolerance = -1", [], "evalcore.toml:3"),
        (
            "[scorer.static_json]\nignore_order = 'maybe'",
            [],
            "evalcore.toml:2: static_json.ignore_order: must be true",
        ),
        ("[scorer.static_jsn]\ntolerance = 1", [], "evalcore.toml:1: no scorer named 'static_jsn'"),
        ("\nfail_undr = 0.5", [], "evalcore.toml:2: unknown setting 'fail_undr'. Did you mean 'fail_under'?"),
        ('cases = ["C:\\data"]', [], "evalcore.toml:1: not valid TOML"),
        ('[fields]\ngold = "expected"', [], 'Write it as expected = "gold"'),
        ('plugins = ["gone.py"]', [], "gone.py"),
    ],
)
def test_a_mistake_names_its_place_and_its_fix(cli, config, flags, message):
    write("d.jsonl", [NEAR])
    write("evalcore.toml", config)
    done = cli("run", "d.jsonl", *SCORE, *flags)
    assert done.code == 2 and message in done.stderr
    assert not Path(".evalcore").exists()


def test_all_problems_are_listed_at_once(cli):
    write(
        "d.jsonl", [{"id": 1, "scorers": ["nosuch"]}, {"id": 2, "scorers": [{"type": "static_json", "x": 1}]}]
    )
    for command in ("run", "validate"):
        done = cli(command, "d.jsonl")
        assert done.code == 2 and "d.jsonl:1" in done.stderr and "d.jsonl:2" in done.stderr


@pytest.mark.parametrize(("rate", "code"), [("0.7", 0), ("70%", 0), ("0.71", 1)])
def test_the_gate(cli, rate, code):
    write("d.jsonl", [{"expected": 1, "answer": str(int(n < 7))} for n in range(10)])
    assert cli("run", "d.jsonl", *SCORE, "--fail-under", rate).code == code


def test_errors_beat_a_missed_gate(cli):
    write("d.jsonl", [NEAR, {"id": "2", "input": "no expected answer", "answer": "1"}])
    assert cli("run", "d.jsonl", *SCORE, "--fail-under", "1").code == 3

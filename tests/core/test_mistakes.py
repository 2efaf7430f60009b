"""A newcomer's usual mistakes, each answered with what to do instead."""

import errno
import sys

import click
import pytest

import evalcore
from evalcore import Case, InputError, Run
from invoking import write

SCORE = "--scorer static_json"


@pytest.fixture(autouse=True)
def _files():
    write("cases.jsonl", [{"id": "1", "expected": 34}, {"id": "2", "expected": 5}])
    write("saved/1.json", {"id": "1", "answer": "34"})
    write("saved/2.json", {"id": "2", "answer": "6"})
    write("sheet.csv", "Question,Gold,Output\nHow many?,34,34\n")
    write("project/evalcore.toml", 'scorers = ["static_json"]\n')
    write("project/both.jsonl", [{"expected": 1, "answer": "1"}])


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("saved", "To score it: evalcore run saved"),
        (f"gone.jsonl {SCORE}", "To score it: evalcore run gone.jsonl"),
        ("rnu", "Did you mean 'run'?"),
        ("help run", "Did you mean `evalcore --help`?"),
        ("score saved", "Did you mean `evalcore run`?"),
        (f"{SCORE} run saved", "a command comes before --scorer"),
        ("--versoin", "--version"),
        ("run cases.jsonl saved --tolerance 1", "write --set SCORER.tolerance=VALUE"),
        ("run cases.jsonl saved --output x", "'--out'"),
        ("run cases.jsonl saved static_json", "write --scorer static_json"),
        ("run cases.jsonl saved --scorer static_json,rubric", "--scorer static_json --scorer rubric"),
        ("run cases.jsonl saved --scorer mine.py", "under `plugins` in evalcore.toml"),
        ("run cases.jsonl saved --scorer rubric", "`evalcore plugins rubric` explains it"),
        ("run cases.jsonl saved --scorer llm_judge --judge gpt-5", "write PROVIDER/MODEL"),
        (f"run cases.jsonl saved {SCORE} --reporter out/r.html", "write html:out/r.html"),
        (f"run cases.jsonl saved {SCORE} --reporter r.xml", "write junit:r.xml"),
        (f"run cases.jsonl saved {SCORE} --set field.answer=x", "Did you mean 'fields'?"),
        (f"run cases.jsonl saved {SCORE} --set compare.x=1", "--set compare: nothing has that name"),
        (f"run cases.jsonl {SCORE} --target ./agent.py", 'provider = "cli"'),
        (f"run --cases saved --runs cases.jsonl {SCORE}", "give them to --cases"),
        (f"run --cases saved --runs project {SCORE}", "Are --cases and --runs swapped?"),
        (
            f"run sheet.csv {SCORE} --set fields.expected=Gold",
            "fields.answer=NAME with one of 'Question', 'Output'",
        ),
        (f"run sheet.csv {SCORE} --set fields.Gold=expected", '--set fields.expected="Gold"'),
        ("run project", "To use it, add --config project"),
        ("run project/evalcore.toml", "Put --config before it"),
        ("run --config project", "is a folder. Name the file"),
    ],
)
def test_a_mistake_on_the_command_line_gets_its_fix(cli, line, advice):
    outcome = cli(*line.split())
    assert outcome.code == 2 and advice in outcome.stderr


def test_a_config_that_is_read_is_not_called_passed_over(cli):
    outcome = cli("run", "project", "--config", "project/evalcore.toml")
    assert (outcome.code, outcome.stderr) == (0, "")


def test_runs_that_needed_cases_say_where_to_name_them(cli):
    outcome = cli("run", "saved", *SCORE.split())
    assert outcome.code == 3 and "no cases were found" in outcome.stderr and "--cases PATH" in outcome.stderr


@pytest.mark.parametrize(
    ("name", "text", "advice"),
    [
        ("a.json", '```json\n[\n{"expected": 1}\n]\n```\n', "Remove the ``` lines"),
        ("a.json", '[\n{"expected": 1},\n]\n', "Remove the comma"),
        ("a.csv", "id,expected,answer\n\n", "needs a header and rows"),
        ("a.csv", "id,expected,answer\n,1,1\n2,2,2\n", "without one gets its line number"),
        ("evalcore.toml", "```toml\ncache = false\n```\n", "Remove the ``` lines"),
    ],
)
def test_a_mistake_in_a_file_gets_its_fix(cli, name, text, advice):
    outcome = cli("run", write(name, text), *SCORE.split())
    assert outcome.code == 2 and advice in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "error", "advice"),
    [
        ({"cases": [{"id": "1"}]}, TypeError, "records such as Case"),
        ({"target": lambda case: "34"}, TypeError, "async def run"),
        ({"fail_under": "90%"}, InputError, "such as 0.9"),
    ],
)
def test_a_mistake_in_python_gets_its_fix(arguments, error, advice):
    with pytest.raises(error, match=advice):
        evalcore.run("cases.jsonl", scorers="static_json", **arguments)


def test_a_mistyped_argument_is_not_taken_for_an_option():
    with pytest.raises(InputError, match="Did you mean 'expected'"):
        evalcore.score("static_json", answer="1", expectd=1)
    with pytest.raises(InputError, match="Did you mean 'tolerance'") as raised:
        evalcore.score("static_json", answer="1", expected=1, tolerence=1)
    assert {entry.path.name for entry in raised.traceback} == {"test_mistakes.py", "_api.py"}


def test_paths_may_come_as_a_list():
    assert evalcore.run(["cases.jsonl", "saved"], scorers="static_json").results == 2


def test_a_failed_assertion_starts_with_why():
    found = evalcore.score("static_json", expected=5, answer="6")
    assert repr(found).startswith("Score(verdict='fail', reason='answer: expected 5, got 6'")
    runs = [Run(case_id="1", answer="6"), Run(case_id="1", error="crashed")]
    summary = evalcore.run(cases=[Case(id="1", expected=5)], runs=runs, scorers="static_json", fail_under=0.9)
    assert repr(summary).startswith("<Summary: 0 of 2 passed, 1 error, under the gate of 90.0%; 1: crashed")


@pytest.mark.parametrize(("number", "code"), [(errno.EPIPE, 0), (errno.EINVAL, 0), (errno.ENOSPC, 3)])
def test_only_a_closed_pipe_is_passed_over(monkeypatch, number, code):
    def echo(text, stream, color):
        if stream is sys.stdout:
            raise OSError(number, "cannot write")

    monkeypatch.setattr(click, "echo", echo)
    with (
        open("output", "w", encoding="utf-8") as output,
        monkeypatch.context() as patch,
        pytest.raises(SystemExit) as ended,
    ):
        patch.setattr(sys, "stdout", output)
        evalcore.main(args=["init", "new"])
    assert ended.value.code == code


def test_a_target_that_nobody_defined_says_how_to_choose_another():
    case = Case(id="1", expected=1, target="default")
    with pytest.raises(InputError, match=r"\[target\.default\]\. Or give saved runs"):
        evalcore.run(cases=[case], scorers="static_json")
    write("evalcore.toml", '[target.mine]\nprovider = "mock"\n')
    with pytest.raises(InputError, match="choose with --target from: mine"):
        evalcore.run(cases=[case], scorers="static_json")
    with pytest.raises(InputError, match=r"Choose from: mine\. For a model, write PROVIDER/MODEL"):
        evalcore.run(cases=[case], scorers="llm_judge", target="mine", judge="gpt-5")

import json
from pathlib import Path

import pytest

from evalcore import EvalWarning, InputError, Source, Spec, ToolCall, Usage, testing
from evalcore_assetopsbench import evalcore_load
from invoking import write

RUN = {"run_id": "a", "scenario_id": 7, "runner": "r", "model": "m", "question": "q", "answer": "3"}
SCENARIO = {"id": 7, "text": "How many?", "expected_answer": "3"}


@pytest.fixture
def load(tmp_path):
    def load(content, name="file.json"):
        path = write(tmp_path / name, content if isinstance(content, str) else json.dumps(content))
        records = evalcore_load(Source(path))
        return None if records is None else list(records)

    return load


def load_folder(folder, files):
    for name, content in files.items():
        write(folder / name, content)
    (case,) = testing.load(folder)[0]
    return case


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_scenario_folder(tmp_path, encoding):
    files = {"groundtruth.txt": " Québec\r\n".encode(encoding), "question.txt": b"Where?\n"}
    case = load_folder(tmp_path / "scenario_01", files)
    assert (case.id, case.input, case.expected) == ("01", "Where?", "Québec")
    assert (case.tags, case.scorers) == (("structured",), (Spec("static_json"),))


def test_file_names_in_any_letter_case(tmp_path):
    case = load_folder(tmp_path, {"GroundTruth.TXT": b"3", "Question.txt": b"How many?"})
    assert (case.input, case.expected) == ("How many?", "3")


def test_the_working_folder_is_a_scenario_under_its_real_name(tmp_path, monkeypatch):
    (tmp_path / "scenario_4").mkdir()
    monkeypatch.chdir(tmp_path / "scenario_4")
    case = load_folder(Path(), {"groundtruth.txt": b"\n"})
    assert (case.id, case.expected) == ("4", None)


def test_what_a_folder_holds_in_vain_is_named(tmp_path):
    with pytest.warns(EvalWarning, match="rubric.json"):
        load_folder(tmp_path, {"groundtruth.txt": b"1", "rubric.json": b"{}"})


def test_a_ground_truth_is_never_a_run(load):
    (case,) = load({"answer": 3}, "groundtruth.txt")
    assert case.expected == '{"answer": 3}'


@pytest.mark.parametrize(
    "layout", [json.dumps(SCENARIO), json.dumps([SCENARIO]), f"\n{json.dumps(SCENARIO)}\n"]
)
def test_scenario_file_layouts(load, layout):
    assert [(case.id, case.input, case.expected) for case in load(layout)] == [("7", "How many?", "3")]


def test_scenario_fields(load):
    more = {"type": "IoT", "scoring_method": "llm_judge", "characteristic_form": "counts", "note": "n"}
    (case,) = load(SCENARIO | more)
    assert (case.tags, case.scorers, case.criteria) == (("IoT",), (Spec("llm_judge"),), "counts")
    assert case.metadata == {"note": "n"}


@pytest.mark.parametrize(
    ("answer", "method", "expected"),
    [(None, None, "5"), (" ", "static_json", "5"), (0, None, 0), ([], None, []), (None, "llm_judge", None)],
)
def test_static_json_falls_back_to_the_characteristic_form(load, answer, method, expected):
    (case,) = load(
        SCENARIO | {"expected_answer": answer, "characteristic_form": "5", "scoring_method": method}
    )
    assert case.expected == expected


def test_every_broken_scenario_is_named_with_its_line(load):
    records = [SCENARIO, {"text": "q"}, {"id": 2}, SCENARIO | {"scoring_method": [1]}, 5]
    with pytest.raises(InputError) as caught:
        load("\n".join([*map(json.dumps, records), '{"id": ']), "s.jsonl")
    wanted = ["`id`", "`text`", "`scoring_method`", "an object", "cut off"]
    for line, (problem, word) in enumerate(zip(caught.value.problems, wanted, strict=True), 2):
        assert (problem.path.name, problem.line) == ("s.jsonl", line)
        assert word in problem.message


def test_turns(load):
    call = {"name": "find", "input": {"q": 1}, "id": "c", "output": "x", "duration_ms": 900}
    turns = [
        {"tool_calls": [call], "input_tokens": 10, "output_tokens": 1, "duration_ms": 1.5},
        {"text": "3", "tool_calls": None, "input_tokens": "20", "output_tokens": None, "duration_ms": 2},
    ]
    (run,) = load(RUN | {"trajectory": {"turns": turns}})
    assert (run.case_id, run.run_id, run.input, run.messages[1].content) == ("7", "a", "q", "3")
    assert run.tool_calls == (ToolCall(tool="find", input={"q": 1}, output="x", id="c", duration_ms=900),)
    assert run.usage == Usage(input_tokens=30, output_tokens=1, turns=2, duration_ms=3.5)


def test_plan_steps(load):
    steps = [
        {"step_number": 1, "tool": "find", "tool_args": {"q": 1}, "error": "down", "duration_ms": 4},
        {"step_number": 2, "task": "Add up", "tool": "none", "response": "3", "duration_ms": 1},
    ]
    (run,) = load(RUN | {"trajectory": steps})
    assert run.tool_calls == (ToolCall(tool="find", input={"q": 1}, error="down", duration_ms=4),)
    assert (run.messages[1].content, run.usage) == ("Add up\n3", Usage(turns=2, duration_ms=5))


@pytest.mark.parametrize(
    ("trajectory", "calls", "warnings"),
    [(None, None, 0), ({"turns": []}, (), 0), ([], (), 0), ("free text", None, 1), (["a"], None, 1)],
)
def test_no_trace_differs_from_no_calls(load, trajectory, calls, warnings):
    (run,) = load(RUN | {"trajectory": trajectory})
    assert (run.tool_calls, len(run.warnings), run.error) == (calls, warnings, None)


@pytest.mark.parametrize("amount", ["many", -1, True, float("nan"), 10**400, [1]])
def test_a_nonsense_amount_is_unknown(load, amount):
    (run,) = load(RUN | {"trajectory": {"turns": [{"input_tokens": 5}, {"input_tokens": amount}]}})
    assert run.usage.input_tokens is None
    assert "input_tokens" in run.warnings[0]


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (
            {key: value for key, value in RUN.items() if key != "answer"},
            "file.json: the trajectory has no `answer`",
        ),
        (RUN | {"trajectory": {"turns": [1]}}, "file.json: `turns` must be"),
        (RUN | {"trajectory": {"turns": [{"tool_calls": "find"}]}}, "file.json: `tool_calls` must be"),
        (RUN | {"answer": None, "error": "out of memory"}, "out of memory"),
    ],
)
def test_a_damaged_trajectory_is_an_error_of_its_scenario(load, record, cause):
    (run,) = load(record)
    assert run.case_id == "7"
    assert cause in run.error


def test_a_torn_line_costs_one_run(load):
    runs = load(f'{json.dumps(RUN)}\n{{"run_id": \n{json.dumps(RUN)}\n', "runs.jsonl")
    assert [run.error is None for run in runs] == [True, False, True]


@pytest.mark.parametrize(
    "record",
    [
        {"id": "1", "answer": "3"},
        {"scenario_id": "1", "answer": "3"},
        {"id": "1", "answer": "3", "trajectory": []},
        {"id": "1", "text": "q", "expected_answer": "3", "answer": "3"},
        RUN | {"expected": 3},
        RUN | {"usage": {"input_tokens": 1}},
        RUN | {"output_messages": []},
        {"id": "item_1", "type": "agent_message", "text": "Done"},
        {"environment": "main", "trajectory": [{"action": "ls"}]},
        [1, 2],
    ],
)
def test_other_formats_are_left_alone(load, record):
    assert load(record) is None

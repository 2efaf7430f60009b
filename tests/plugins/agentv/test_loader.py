import json
from pathlib import Path

import pytest

from evalcore import EvalWarning, testing
from invoking import write

from .suites import attach, case, counted, mock, only_case, problems, suite, targets


def guide_by(*patterns):
    write(".agentv/config.yaml", {"$schema": "agentv-config-v2", "guideline_patterns": patterns})


def test_a_plain_case():
    loaded = only_case(suite(case(conversation_id="talk", note="n", tags=["t"]), description="d"))
    assert (loaded.input, loaded.criteria, loaded.expected) == ("How many pumps?", "Counts them", None)
    assert (loaded.target, loaded.messages, loaded.scorers, loaded.tags) == ("default", (), (), ("t",))
    assert loaded.metadata == {"dataset": "suite", "conversation_id": "talk"}
    assert (loaded.suite.scorer_default, loaded.line) == ("llm_judge", 5)


@pytest.mark.parametrize("typed", ["7", "007", "1.10", "true"])
def test_an_id_or_content_that_is_not_text_is_kept_as_typed(typed):
    text = f"evalcases: [{{id: {typed}, outcome: x, input_messages: [{{role: user, content: {typed}}}]}}]"
    loaded = only_case(write("s.yaml", text))
    assert loaded.id == loaded.input == typed


def test_a_cases_own_target_is_used_and_the_suites_evaluators_are_still_inherited():
    shared = {"target": "inner", "evaluators": [{"name": "s", "type": "static_json", "weight": 2}]}
    own = [case("a"), case("b", execution={"target": "x"}), case("c", target="y", evaluators=["other"])]
    cases, _ = testing.load(suite(*own, target="outer", execution=shared))
    assert [(one.target, [(s.type, s.weight) for s in one.scorers]) for one in cases] == [
        ("inner", [("static_json", 2)]),
        ("x", [("static_json", 2)]),
        ("y", [("other", None)]),
    ]


def test_inline_rubrics_come_first_with_their_lines():
    path = suite(counted(rubrics=["Says 34", {"description": "Is brief", "weight": 2}]))
    rubric, other = only_case(path).scorers
    assert (rubric.type, rubric.name, other.name) == ("rubric", "rubric", "count")
    assert rubric.options == {"rubrics": ["Says 34", {"description": "Is brief", "weight": 2}]}
    assert '"weight": 2' in path.read_text("utf-8").splitlines()[rubric.lines["rubrics[1].weight"] - 1]


def test_a_code_block_is_sent_once():
    assert only_case(suite(case(content="Fix ```x=1```"))).input == "Fix ```x=1```"


def test_bare_text_among_segments_is_kept_with_the_file(tmp_path):
    write("f.txt", "one\r\ntwo\r\n")
    loaded = only_case(suite(case(content=["hi", attach("f.txt")]), path="evals/s.yaml"))
    assert loaded.input == 'hi\n\n<file path="f.txt">\none\ntwo\n</file>'
    assert loaded.metadata["agent_question"] == 'hi\n\n<file: path="f.txt">'
    assert loaded.metadata["input_messages"][0]["content"] == ["hi", attach("f.txt")]
    assert (loaded.files, loaded.messages) == ((tmp_path / "f.txt",), ())


def test_a_conversation_includes_a_file_named_from_the_root():
    guide_by("**/*.{rules,instructions}.md")
    write("f.txt", "data")
    write("a.rules.md", "Be brief.\n")
    turns = [
        ("system", "Help."),
        ("user", ["Read", attach("/f.txt"), attach("a.rules.md")]),
        ("assistant", "Done."),
        ("tool", {"n": 1}),
    ]
    loaded = only_case(suite(case(input_messages=[{"role": r, "content": c} for r, c in turns])))
    asked = 'Read\n<file path="/f.txt">\ndata\n</file>\n<Attached: a.rules.md>'
    tool = '@[Tool]:\n{\n  "n": 1\n}'
    assert loaded.input == f"@[System]:\nHelp.\n\n@[User]:\n{asked}\n\n@[Assistant]:\nDone.\n\n{tool}"
    assert [(one.role, one.content) for one in loaded.messages] == [
        ("system", '[[ ## Guidelines ## ]]\n\n<file path="a.rules.md">\nBe brief.\n</file>\n\nHelp.'),
        ("user", asked),
        ("assistant", "Done."),
        ("assistant", tool),
    ]


def test_guidelines_leave_the_question_and_dot_folders_hold_none(tmp_path):
    guide_by("**/*.md")
    write("g.md", "rule")
    write(".github/h.md", "other")
    loaded = only_case(suite(case(content=["Go", attach("g.md"), attach(".github/h.md")])))
    assert (loaded.guidelines, loaded.files) == ((tmp_path / "g.md",), (tmp_path / ".github/h.md",))
    assert "rule" not in loaded.input and "rule" in loaded.messages[0].content
    assert loaded.messages[1].content == loaded.input


def test_a_binary_attachment_is_only_named():
    write("p.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    with pytest.warns(EvalWarning, match="not text"):
        assert only_case(suite(case(content=[attach("p.png")]))).input == '<file: path="p.png">'


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        ({"content": "34"}, "34"),
        ({"content": ""}, None),
        ({"content": {"n": 34}}, '{\n  "n": 34\n}'),
        ({"content": [1]}, "[\n  1\n]"),
        ({"tool_calls": [{"tool": "A"}]}, '[\n  {\n    "tool": "A"\n  }\n]'),
    ],
)
def test_the_reference_answer_is_the_last_expected_message(last, expected):
    messages = [{"role": "assistant", "content": "first"}, {"role": "assistant", **last}]
    assert only_case(suite(case(expected_messages=messages))).expected == expected


def test_expected_files_are_resolved(tmp_path):
    write("f.txt", "data")
    loaded = only_case(suite(case(expected_messages=[{"role": "assistant", "content": [attach("f.txt")]}])))
    resolved = [{"type": "file", "path": "f.txt", "text": "data", "resolvedPath": str(tmp_path / "f.txt")}]
    assert loaded.metadata["expected_messages"][0]["content"] == json.loads(loaded.expected) == resolved


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (case(content=[attach("note.txt")]), "'note.txt' was not found. Did you mean 'notes.txt'?"),
        (case(content=[attach(".")]), "is not a file"),
        (case(content=[{"type": "flie", "value": "x"}]), "Did you mean 'file'?"),
        (case(evaluators=[{"type": "static_json", "weight": -1}]), "`weight` must be a number from 0"),
        (case(evaluators=[{"name": "n"}]), "has no `type`"),
        (case(evaluators={"type": "static_json"}), "must be a list"),
        (case(evaluator=[{"type": "static_json"}]), "`execution.evaluators`"),
        (case(execution={"evaluatros": []}), "Did you mean 'evaluators'?"),
        (case(input_messages=[{"role": "usr", "content": "x"}]), "Did you mean 'user'?"),
        (case(input_messages=["hi"]), "must be a message"),
        (case(input_messages=[]), "is empty"),
        (case(id=None), "is empty"),
        (case(id="fine"), "already used on line"),
        ({"id": "a", "outcome": "x", "input_mesages": []}, "Did you mean 'input_messages'?"),
        ({"id": "a", "input_messages": case()["input_messages"]}, "has no `expected_outcome`"),
        ("a", "must be a case"),
    ],
)
def test_a_bad_case_is_one_problem_and_never_skipped(entry, words):
    write("notes.txt", "")
    (problem,) = problems(suite(case("fine"), entry))
    assert words in problem and int(problem.split(":")[1]) > 12


def test_a_mistyped_list_of_cases_is_still_a_suite():
    (problem,) = problems(write("s.yaml", {"eval_cases": [case()]}))
    assert "Did you mean 'evalcases'?" in problem


@pytest.mark.parametrize(("key", "words"), [("owner", "means nothing"), ("<<", "merges nothing")])
def test_other_keys_only_warn(key, words):
    with pytest.warns(EvalWarning, match=words):
        assert only_case(suite(case(**{key: {"target": "x"}}))).target == "default"


@pytest.mark.parametrize("command", ["run", "eval"])
def test_the_loaders_and_the_cores_problems_are_listed_together(cli, command):
    targets()
    scorer = {"type": "static_json", "weight": "heavy", "tolerence": 1}
    path = suite(case(content=[attach("no.txt")], evaluators=[scorer]), counted("b", target="defualt"))
    done = cli(command, path)
    line = next(n for n, text in enumerate(path.read_text("utf-8").splitlines(), 1) if "tolerence" in text)
    assert done.code == 2 and f"suite.yaml:{line}: static_json.tolerence" in done.text
    assert all(words in done.text for words in ("4 problems", "no.txt", "`weight`", "'default'?"))


def test_the_nearest_targets_file_is_the_only_one():
    targets(mock("far"))
    targets(mock("near"), path="evals/.agentv/targets.yml")
    assert list(only_case(suite(case(), path="evals/deep/s.yaml")).suite.targets) == ["near"]


def test_the_search_ends_at_the_repository(monkeypatch):
    targets(mock("outside"))
    write("repo/.git/HEAD", "")
    write("repo/.env", "V=root")
    monkeypatch.chdir(suite(case(), path="repo/evals/s.yaml").parent)
    found = only_case("s.yaml").suite
    assert (found.targets, found.env) == ({}, {"V": "root"})


def test_the_nearest_env_file_wins_and_the_environment_beats_it(cli, monkeypatch):
    targets(mock(response="${{ V }}"))
    write(".env", "V=root\nW='a ${V}'")
    write("evals/.env", "# near\nexport V=near\n")
    path = suite(counted(), path="evals/s.yaml")
    assert only_case(path).suite.env == {"V": "near", "W": "a ${V}"}
    assert cli("run", path).results[0]["answer"] == "near"
    monkeypatch.setenv("V", "real")
    assert cli("run", path).results[0]["answer"] == "real"


def test_a_bad_env_line_is_named_but_not_shown(cli):
    write(".env", "A=1\n\nKEY 'made-up\n")
    done = cli("validate", suite(counted()))
    assert ".env:3:" in done.text and "made-up" not in done.text


def test_targets_and_judges_not_in_use_need_no_provider_or_variable(cli):
    targets(mock(judge_target="j"), {"name": "j", "provider": "not-installed", "api_key": "${{ UNSET }}"})
    assert cli("run", suite(counted())).verdicts == {"a": "pass"}


def test_targets_and_config_are_recognised_anywhere(cli):
    write("settings.yaml", {"$schema": "agentv-config-v2", "guideline_patterns": ["*.md"]})
    assert cli("validate", targets(), targets(path="agents.yaml"), "settings.yaml").code == 0
    broken = problems(targets(mock(), mock(), {"name": "x"}))
    assert "already defined" in broken[0] and "has no `provider`" in broken[1]
    assert problems(suite(case())) == broken


def test_validate_accepts_all_that_runs_and_no_missing_file(cli):
    messages = [
        {"role": "assistant", "tool_calls": [{"tool": "A"}]},
        {"role": "assistant", "content": {"a": 1}},
    ]
    assert cli("validate", suite({**counted(), "expected_messages": messages})).code == 0
    assert cli("validate", Path("nosuch.yaml")).code == 2

"""Suites through `evalcore run`."""

from invoking import read_lines, write

CASE = {
    "id": "a",
    "outcome": "Counts",
    "input_messages": [{"role": "user", "content": "How many?"}],
    "expected_messages": [{"role": "assistant", "content": "34"}],
}


def suite(name, evaluator=None, **keys):
    mocks = [
        {"name": name, "provider": "mock", "response": said, "trace": []}
        for name, said in (("default", "34"), ("bad", "9"))
    ]
    write("targets.yaml", {"targets": mocks})
    write(name, {"evalcases": [CASE], "evaluators": [{"type": "static_json", **(evaluator or {})}], **keys})


def test_suites_that_share_an_id_all_run_and_their_runs_find_them_again(cli):
    suite("good.yaml")
    suite("bad.yaml", target="bad")
    first = cli("run", "good.yaml", "bad.yaml")
    assert first.verdicts == {"good/a": "pass", "bad/a": "fail"}
    saved = ("--runs", first.out / "runs.jsonl")
    assert cli("run", "bad.yaml", "good.yaml", *saved).verdicts == first.verdicts
    assert [result["answer"] for result in cli("run", "bad.yaml", *saved).results] == ["9"]


def test_a_mistyped_weight_stops_the_run(cli):
    suite("s.yaml", {"wieght": 9})
    done = cli("run", "s.yaml")
    assert done.code == 2 and "Did you mean 'weight'?" in done.stderr


def test_a_key_that_changes_no_verdict_only_warns(cli):
    suite("s.yaml", schema="v2")
    done = cli("run", "s.yaml", "--include-trace", "--reporter", "agentv:r.jsonl")
    assert done.code == 0 and "'schema' means nothing here" in done.stderr
    assert "trace" in read_lines("r.jsonl")[0]


def test_a_targets_variables_stay_as_typed(cli):
    suite("s.yaml")
    command = "echo $VERSION $PORT > {OUTPUT_FILE}"
    target = f"name: default, provider: cli, env: {{VERSION: 3.10, PORT: 010}}, command_template: '{command}'"
    write("targets.yaml", f"targets: [{{{target}}}]")
    assert cli("run", "s.yaml").results[0]["answer"].strip() == "3.10 010"


def test_a_targets_file_alone_says_what_was_not_checked(cli):
    suite("s.yaml")
    write("targets.yaml", {"targets": [{"name": "default", "provider": "mock", "respnse": "34"}]})
    assert "not its targets' options" in cli("validate", "targets.yaml").stderr
    done = cli("validate", ".")
    assert done.code == 2 and "Did you mean 'response'?" in done.stderr
    assert "not its targets' options" not in done.stderr


def test_a_codec_that_is_no_encoding_of_files_is_refused(cli):
    suite("s.yaml")
    done = cli("generate", "rubrics", "s.yaml", "--encoding", "idna")
    assert done.code == 2 and "cp1251" in done.stderr

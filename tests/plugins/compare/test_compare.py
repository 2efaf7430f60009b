import json

import pytest

from invoking import read_lines, write


@pytest.fixture
def compared(cli):
    def call(*args):
        done = cli("compare", *args, "--json")
        assert done.code == 0, done.text
        return json.loads(done.stdout)

    return call


def test_the_last_two_runs_whatever_their_agents(cli, stored):
    stored("f")
    a, b = stored("p " * 9 + "f", model="old"), stored("f " * 9 + "p", model="new")
    done = cli("compare", "--max-rows", 2)
    assert done.code == 0
    assert done.stdout.startswith("B is worse than A: the pass rate differs by -80.0 points (95% interval")
    for part in ("p = 0.021", "Regressed (9)", "0  pass -> fail", "and 7 more", "9  fail -> pass  was: "):
        assert part in done.stdout
    assert cli("compare", a, b, "--fail-on-regression").code == 1
    assert cli("compare", b, a, "--fail-on-regression").code == 0


def test_noise_does_not_trip_the_gate(cli, stored):
    done = cli("compare", stored("p p p"), stored("f f p"), "--fail-on-regression")
    assert done.code == 0
    assert done.stdout.startswith("A and B cannot be told apart")
    assert "fewer than 6 cases" in done.stdout


def test_trials_are_averaged_and_reasons_kept(compared, stored):
    a, b = stored("pppp ppff pf"), stored("pfff pppf pfpf")
    found = compared(a, b)
    assert [found[key] for key in ("paired", "regressed", "improved", "method")] == [3, 1, 1, "sign_flip"]
    assert found["difference"] == pytest.approx(-0.5 / 3)
    assert found["regressed_cases"][0]["reason"] == read_lines(b / "results.jsonl")[1]["scores"][0]["reason"]


def test_errors_and_one_sided_cases_are_left_out(compared, stored):
    found = compared(stored({"x": "p", "y": "p", "old": "p"}), stored({"x": "p", "y": "e", "new": "f"}))
    assert (found["paired"], found["regressed"], found["difference"]) == (1, 0, 0)
    assert (found["only_in_a"], found["only_in_b"], found["errors_in_b"]) == (["old"], ["new"], ["y"])


def test_an_unreadable_run_is_not_another_agent(compared, stored, records):
    found = compared(stored("p p", model="old"), stored(records({0: "p"}, model="new") + records({1: "e"})))
    assert (found["paired"], found["errors_in_b"]) == (1, ["1"])


def test_a_changed_yardstick_is_called_out(compared, stored):
    a = stored("p", expected={"a": 1, "b": 2})
    assert compared(a, stored("p", expected={"b": 2, "a": 1}))["expected_changed"] == []
    scorers = [{"type": "static_json", "name": "other"}]
    found = compared(a, stored("p", expected={"a": 2}, scorers=scorers))
    assert (found["expected_changed"], found["scorers_changed"]) == (["0"], ["0"])
    notes = compared(stored("p"), stored("p", "--set", "static_json.tolerance=0.5"))["notes"]
    assert "The scorers' options changed: static_json.tolerance from unset to 0.5." in notes


def test_a_changed_judge_and_early_stops_are_called_out(compared, stored):
    a, b = stored("p"), stored("p")
    for folder, model in ((a, "small"), (b, "large")):
        path = folder / "results.jsonl"
        write(path, [line | {"judge": {"models": [model]}} for line in read_lines(path)])
    write(a / "summary.json", json.loads((a / "summary.json").read_bytes()) | {"stopped": "no quota"})
    (b / "summary.json").unlink()
    notes = "\n".join(compared(a, b)["notes"])
    for part in ("from small to large", "A stopped early", "no quota", "B stopped early"):
        assert part in notes


def test_two_agents_in_one_run(cli, compared, stored, records):
    out = stored(records("p p", runner="r", model="y") + records("f p", runner="r", model="x"))
    assert compared(out)["difference"] == 0.5
    assert compared("--agent", "y", "--agent", "r (x)")["difference"] == -0.5
    for args, message in [
        (["--fail-on-regression"], "--agent NAME --agent NAME"),
        (["--agent", "r", "--agent", "x"], "several agents called 'r'"),
        (["--agent", "z", "--agent", "x"], "one of: 'r (x)', 'r (y)'"),
        (["--agent", "x", "--agent", "x"], "both sides"),
    ]:
        done = cli("compare", out, *args)
        assert (done.code, message in done.stderr) == (2, True), done.text


def test_several_agents_are_paired_by_agent(cli, compared, stored, records):
    a = stored(records("p p", model="x") + records("f f", model="y") + records("p p", model="gone"))
    b = stored(records("f p", model="x") + records("p f", model="y"))
    found = compared(a, b)
    assert [found[key] for key in ("paired", "cases", "regressed", "improved")] == [4, 2, 1, 1]
    assert {name: own["difference"] for name, own in found["by_agent"].items()} == {"x": -0.5, "y": 0.5}
    assert "Agents only in A, so left out: gone." in found["notes"]
    assert compared(a, b, "--agent", "x")["difference"] == -0.5
    assert "share no agent" in cli("compare", a, stored("p p", model="z")).stderr


def test_nothing_to_compare(cli, stored):
    assert "no run is stored" in cli("compare").stderr
    a = stored("p")
    for args in ([a], [a, stored({"other": "p"})], [a, stored("e")], [a, "absent"], [a, a, a]):
        assert cli("compare", *args).code == 2


def test_text_stays_text(cli, stored):
    name = "a|b <img src=x> [c](d)\n\x1b]0;t\x07"
    a, b = stored({name: "p", name + "2": "p"}, model=name), stored({name: "f"}, model=name)
    assert "\x1b" not in cli("compare", a, b).stdout
    page = cli("compare", a, b, "--markdown").stdout
    assert "| a\\|b &lt;img src=x&gt; \\[c\\](d) \\\\x1b\\]0;t\\\\x07 | pass | fail |" in page
    assert not any(part in page for part in ("<img", "[c]", "\x1b"))


def test_the_verdict_says_how_much_it_leaves_out(cli, compared, stored):
    a, b = stored("p p p f"), stored("e e p f p")
    assert compared(a, b)["unpaired"] == 3
    for flags in ([], ["--markdown"]):
        text = cli("compare", a, b, *flags).stdout
        assert "That leaves out 3 of 5 cases." in text.splitlines()[0]
        assert "A: 50.0% of the paired cases" in text
        assert "no expected answer" in text
    assert "leaves out" not in cli("compare", a, a).stdout


def test_a_note_names_the_agent_where_there_are_several(compared, stored, records):
    a, b = (stored(records("p p", model="x") + records(y, model="y")) for y in ("p p", "p"))
    assert "Only in A, so left out: 1 case (1 [y])." in compared(a, b)["notes"]


def test_an_id_that_now_means_another_question_is_called_out(compared, stored):
    a = stored("p", input="How many pumps?")
    for question, changed in [("How many valves?", ["0"]), ("How many  pumps?\n", []), ("", [])]:
        assert compared(a, stored("p", input=question))["input_changed"] == changed


def amend(folder, *changes):
    path = folder / "results.jsonl"
    write(path, [line | change for line, change in zip(read_lines(path), changes, strict=True)])
    return folder


def test_judges_are_compared_case_by_case(compared, stored):
    small, large = ({"judge": {"models": [model]}} for model in ("small", "large"))
    a = amend(stored("p p p"), small, large, small)
    assert compared(a, amend(stored("p p p"), small, large, large))["judge_changed"] == ["2"]
    assert "judge" not in " ".join(compared(a, amend(stored("p"), small))["notes"])


def test_borderline_is_not_called_a_failure(cli, stored):
    a, b = stored("p"), amend(stored("f"), {"verdict": "borderline"})
    assert "pass -> borderline" in cli("compare", a, b).stdout
    write("labels.csv", "case_id,label\n0,pass\n")
    assert "fails include 1 borderline result." in cli("calibrate", b, "--labels", "labels.csv").stdout


def test_a_long_option_shows_both_values(compared, stored):
    a, b = stored("p"), stored("p")
    for folder, word in ((a, "strict"), (b, "gentle")):
        path, made = folder / "summary.json", {"scorers": {"judge": {"prompt": f"Be {word}. " * 30}}}
        write(path, json.loads(path.read_bytes()) | {"produced_by": made})
    assert "... to Be gentle." in " ".join(compared(a, b)["notes"])


def test_an_option_set_for_a_named_scorer_is_called_out(compared, stored):
    named = [{"type": "static_json", "name": "count"}]
    a, b = stored("p", scorers=named), stored("p", "--set", "static_json.tolerance=0.5", scorers=named)
    assert "The scorers' options changed: count.tolerance from unset to 0.5." in compared(a, b)["notes"]
    assert "The scorers' options changed: count.tolerance from 0.5 to unset." in compared(b, a)["notes"]

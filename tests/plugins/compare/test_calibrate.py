import json

import pytest

from invoking import write


@pytest.fixture
def calibrated(cli):
    def call(labels, *args):
        done = cli("calibrate", "--labels", write("labels.csv", labels), "--json", *args)
        assert done.code == 0, done.text
        return json.loads(done.stdout)

    return call


def test_figures_and_notes(cli, stored, calibrated):
    out = stored("p p p f f e p f p p")
    found = calibrated("case_id,label\n0,Pass\n1,yes\n2,FAIL\n3,0\n4,no\n5,1\n6,\n0,1\n", out)
    assert (found["labelled"], found["agreement"], found["kappa"]) == pytest.approx((5, 0.8, 8 / 13))
    assert found["confusion"] == {"true_pass": 2, "false_pass": 1, "false_fail": 0, "true_fail": 2}
    assert (found["results"], found["blank_labels"], found["labelled_errors"]) == (9, 1, 1)
    assert found["corrected_pass_rate"] == pytest.approx(0.4 + 0.16 / (2.25 * 0.25) * (0.75 - 0.6))
    shown = cli("calibrate", "--labels", "labels.csv").stdout
    for part in (
        "80.0% of 5 labels",
        "random sample",
        "Too few labels",
        "2 (line 4)  judge pass, label fail",
    ):
        assert part in shown


def test_every_problem_is_named_at_once(cli, stored):
    stored("p f pf")
    write("l.csv", "case_id,label,trial\n9,pass\n0,maybe\n2,pass\n1,pass\n1,fail\n,pass\n0,pass,7\n")
    done = cli("calibrate", "--labels", "l.csv")
    assert done.code == 2
    for part in (
        "l.csv:2: the run has no case '9'",
        "l.csv:3: 'maybe' is not a label",
        "l.csv:4: case '2' has 2 results. Say which in a column run_id",
        "l.csv:6: this result of case '1' has the opposite label on line 5",
        "l.csv:7: this label has no case_id",
        "l.csv:8: case '0' has no result with trial '7'",
    ):
        assert part in done.stderr


@pytest.mark.parametrize(
    ("labels", "args", "message"),
    [
        ("", [], "header case_id,label"),
        ("id,label\n0,pass\n", [], "no column 'case_id'"),
        ("case_id,label\n0,\n", [], "Fill in pass or fail"),
        ("case_id,label\n1,pass\n", [], "every labelled result is an error"),
        ("case_id,label\n0,pass\n", ["--encoding", "nonesuch"], "such as cp1252"),
    ],
)
def test_refusals(cli, stored, labels, args, message):
    stored("p e")
    done = cli("calibrate", "--labels", write("l.csv", labels), *args)
    assert (done.code, message in done.stderr) == (2, True), done.text


def test_optional_columns_narrow_the_match(stored, records, calibrated):
    stored(records("pf", model="-x") + records("fp", model="y"))
    found = calibrated(
        "case_id,run_id,trial,runner,model,label\n0,,0,,'-x,pass\n0,,0,,y,fail\n0,,1,,y,pass\n"
    )
    assert (found["labelled"], found["agreement"]) == (3, 1)


def test_ids_survive_a_spreadsheet(stored, calibrated):
    stored({"=a": "p", "'=a": "f", "'b": "p", "b": "f", "007": "p", "01": "p", "1": "f"})
    found = calibrated("case_id,label\n'=a,pass\n''=a,fail\n'b,pass\nb,fail\n7,pass\n01,pass\n1,fail\n")
    assert (found["labelled"], found["agreement"], found["corrected_pass_rate"]) == (7, 1, 4 / 7)


@pytest.mark.parametrize(("encoding", "args"), [("utf-16", []), ("cp1251", ["--encoding", "cp1251"])])
def test_files_as_people_save_them(stored, calibrated, encoding, args):
    stored({"насос": "p"})
    found = calibrated("My labels\r\nCase ID;Label\r\nнасос; PASS \r\n".encode(encoding), *args)
    assert (found["labelled"], found["kappa"]) == (1, None)


def test_text_stays_text(cli, stored):
    stored({"a\x1b]0;t\x07": "p"})
    shown = cli("calibrate", "--labels", write("l.csv", "case_id,label\na\x1b]0;t\x07,fail\n")).stdout
    assert "a\\x1b]0;t\\x07 (line 2)" in shown

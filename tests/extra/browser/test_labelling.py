"""Labelling by keyboard, down to what `calibrate` makes of the file."""

import csv
import json

import pytest

from evalcore import Case, Run

IDS = ["=1+1", "'-2", "''=3", 'a,"b"', "@你好", "two\nlines"]


def start(page):
    page.click("#start-labelling")
    page.wait_for_selector("#labelling[open]")


def test_labels_survive_a_reload_and_calibrate_reads_them(evaluate, visit, cli):
    cases = [Case(id=id, expected=1) for id in IDS]
    runs = [Run(case_id=id, model="+m", answer=str(n % 2)) for n, id in enumerate(IDS)]
    summary = evaluate(cases=cases, runs=runs)
    page = visit(summary.reports[0])
    start(page)
    for done in range(len(IDS)):
        assert page.inner_text("#labelled") == f"{done} of 6 labelled"
        page.keyboard.press("p" if page.locator("#card .box").last.inner_text() == "1" else "f")
        if done == 2:
            page.reload()
    assert page.is_visible("#all-labelled")
    with page.expect_download() as download:
        page.keyboard.press("d")
    download.value.save_as("labels.csv")
    with open("labels.csv", newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert header == ["case_id", "run_id", "trial", "runner", "model", "label"]
    assert {row[0] for row in rows} == {"'=1+1", "''-2", "''=3", 'a,"b"', "'@你好", "two\nlines"}
    done = cli("calibrate", summary.out, "--labels", "labels.csv", "--json")
    assert done.code == 0, done.text
    found = json.loads(done.stdout)
    assert (found["labelled"], found["agreement"]) == (6, 1)


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (375, "dark")])
def test_the_verdict_is_hidden_and_a_label_can_be_taken_back(tour, visit, shoot, width, scheme):
    page = visit(tour.reports[0], width=width, scheme=scheme)
    start(page)
    for _ in range(7):
        assert page.locator("#card :is(.pass, .fail, .borderline, .finding)").count() == 0
        page.keyboard.press("f")
    page.keyboard.press("ArrowLeft")
    shoot(page, f"labelling-{scheme}")
    assert "you said fail" in page.inner_text("#card h2")
    page.keyboard.press("u")
    assert page.inner_text("#labelled") == "6 of 8 labelled"


def test_labels_do_not_carry_over_to_other_answers(evaluate, visit, tmp_path):
    def report(answer):
        runs, options = [Run(case_id="a", answer=answer)], {"html": {"path": str(tmp_path / "r.html")}}
        return evaluate(cases=[Case(id="a", expected=1)], runs=runs, options=options).reports[0]

    page = visit(report("1"), "#label")
    page.keyboard.press("p")
    report("2")
    page.reload()
    assert page.inner_text("#labelled") == "0 of 1 labelled"


def test_a_rubric_is_shown_without_its_findings(tour, visit, shoot):
    page = visit(tour.reports[0], "#label")
    for _ in range(8):
        if not page.inner_text("#card h2").startswith("rubric"):
            page.keyboard.press("ArrowRight")
    shoot(page, "labelling-rubric")
    shown = page.inner_text("#card")
    assert "Warns that current data is overwritten" in shown and "Nothing is said" not in shown

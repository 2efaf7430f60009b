"""What goes into the page. How it behaves is tested in tests/extra/browser."""

import json
import re

import pytest

import evalcore
from evalcore import Case, InputError, Run, testing


def data(page, name):
    return json.loads(re.search(f'id="{name}-data">(.*?)</script>', page, re.DOTALL)[1])


def page_of(answers, **options):
    summary = evalcore.run(
        cases=[Case(id=str(n), expected=1) for n in range(len(answers))],
        runs=[Run(case_id=str(n), answer=answer) for n, answer in enumerate(answers)],
        scorers="static_json",
        reporters="html",
        options={"html": options},
        config=False,
    )
    assert summary.reports == (summary.out / "report.html",)
    return summary.reports[0].read_text("utf-8")


def test_text_stays_text_and_errors_are_not_dealt():
    page = testing.report("html:r.html", "out").reports[0].read_text("utf-8")
    assert '<b>"1"' not in page
    assert r"\x00 é 你好 \ud83d" in next(row for row in data(page, "row") if row["id"] == "fail")["answer"]
    assert {card["id"] for card in data(page, "card")} == {"pass", "borderline", "fail"}


def test_a_full_page_keeps_failures_but_samples_from_everything():
    page = page_of(["1"] * 190 + ["2"] * 10, max_mb=0.02, sample=60)
    verdicts = [row["verdict"] for row in data(page, "row")]
    assert verdicts.count("fail") == 10
    assert f"Not listed: {200 - len(verdicts)} results" in page
    dealt = [card["id"] for card in data(page, "card")]
    assert len(dealt) == 60
    assert dealt == [card["id"] for card in data(page_of(["2"] * 200, sample=60), "card")]


def test_a_cut_is_marked():
    assert data(page_of(["x" * 20_005]), "row")[0]["answer"].endswith("[5 characters left out]")


@pytest.mark.parametrize(("option", "value"), [("max_mb", 0), ("sample", -1)])
def test_a_bad_option_is_named(option, value):
    with pytest.raises(InputError, match=option):
        page_of(["1"], **{option: value})

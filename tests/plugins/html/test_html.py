"""What goes into the page. How it behaves is tested in tests/extra/browser."""

import json
import re

import pytest

import evalcore
from evalcore import Case, InputError, Message, Run, Score, Spec, ToolCall, Usage, testing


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


def page_for(case, scorers=(), **run):
    runs = [Run(case_id=case.id, **run)]
    summary = evalcore.run(cases=[case], runs=runs, scorers=scorers, reporters="html", config=False)
    return summary.reports[0].read_text("utf-8")


class Detailed:
    def __init__(self, details):
        self.details = details

    def score(self, case, run):
        return Score.graded(1, "fine", self.details)


def test_large_details_are_cut_and_later_keys_survive():
    deep = "bottom"
    for _ in range(40):
        deep = {"in": deep}
    given = {"long": ["x" * 100] * 5_000, "deep": deep, "wide": dict.fromkeys(map(str, range(50_000)), 1)}
    details = data(page_for(Case(id="a"), Detailed(given), answer="1"), "row")[0]["scores"][0]["details"]
    assert details["long"][-1] == f"[{5_001 - len(details['long']):,} items left out]"
    assert details["wide"]["…"] == f"[{50_001 - len(details['wide']):,} keys left out]"
    assert "[deeper levels left out]" in json.dumps(details["deep"])
    assert len(json.dumps(details)) < 130_000


def test_a_cut_composite_keeps_every_member_and_its_differences():
    expected = {f"key{n:04}": n for n in range(1_500)}
    members = [{"type": "static_json", "name": name} for name in "abc"]
    case = Case(id="a", expected=expected, scorers=(Spec("composite", {"evaluators": members}),))
    (row,) = data(page_for(case, answer=json.dumps(expected | {"key1499": 0})), "row")
    shown = row["scores"][0]["details"]["members"]
    assert [one["details"]["details"][0]["key"] for one in shown] == ["answer.key1499"] * 3
    assert len(json.dumps(shown)) < 130_000


@pytest.mark.parametrize(("made", "kept", "more", "longest"), [(2, 2, None, 4_000), (1_003, 1_000, 3, 50)])
def test_a_long_trace_is_cut(made, kept, more, longest):
    trace = (Message(role="assistant", tool_calls=(ToolCall(tool="read", output="x" * 5_000),) * made),)
    (row,) = data(page_for(Case(id="a"), Detailed({}), answer="1", messages=trace), "row")
    assert (len(row["calls"]), row.get("moreCalls")) == (kept, more)
    assert row["calls"][0]["output"] == f"{'x' * longest}… [{5_000 - longest:,} characters left out]"


def test_a_labeller_sees_what_was_required_but_not_what_was_found():
    checks = [{"description": "Warns first", "satisfied": False, "reasoning": "It never warns"}]
    steps = [{"tool": "order", "args": {"n": 7}, "met": True}, {"tool": "notify", "met": False}]
    details = {"checks": checks, "members": [{"details": {"steps": steps}}]}
    (card,) = data(page_for(Case(id="a"), Detailed(details), answer="1"), "card")
    assert card["requirements"] == 'Warns first\nCalls order {"n": 7}\nCalls notify'
    assert "never" not in json.dumps(card)


def test_small_usage_is_not_shown_as_zero():
    page = page_for(Case(id="a"), Detailed({}), answer="1", usage=Usage(cost_usd=0.00002, duration_ms=30))
    assert "<b>under $0.0001</b>" in page and "<b>30 ms</b> median" in page


@pytest.mark.parametrize(("models", "pooled"), [("xx", False), ("xxyy", True)])
def test_totals_over_several_agents_say_so(models, pooled):
    cases, runs = [Case(id="a")], [Run(case_id="a", answer="1", model=model) for model in models]
    summary = evalcore.run(cases=cases, runs=runs, scorers=Detailed({}), reporters="html", config=False)
    page = summary.reports[0].read_text("utf-8")
    assert ("agents together" in page, "once for each agent" in page) == (pooled, pooled)

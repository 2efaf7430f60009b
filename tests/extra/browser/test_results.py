"""Reading the report: the totals, the list and each kind of detail."""

import pytest

from evalcore import Case, Message, Run, Score, ToolCall
from invoking import ROOT

HOSTILE = '</script><!--<script><img src=x onerror="console.log(1)"> {{ 7 * 7 }} \x00 \ud83d \u202e'
SHOWN = HOSTILE.replace("\x00", r"\x00").replace("\ud83d", r"\ud83d").replace("\u202e", r"\u202e")
LOOKS = {"light": {}, "dark": {"scheme": "dark"}, "phone": {"width": 375}}
DETAILS = {
    "diff": ["differs answer.stock", "missing answer.unit", "extra answer.bin", "same answer.part"],
    "rubric": ["missed Warns that current data", "Nothing is said about the current data.", "no warning."],
    "tools": ["No matching call step 2 missed draft_order", "step 3 met notify", "over the order limit"],
    "members": ["extra answer.stock", "met Names the restore command"],
    "judge": ["missed no example", "met names dbctl"],
    "review": ["met task completion: yes", "missed hallucinations: yes"],
    "script": ["met compiles"],
    "tone": ["word sorry", "serial 1180591620717411303425", "warmth 0.4"],
    "broken": ["Not scored.", "no expected answer"],
}


def words(page, selector):
    return " ".join(page.inner_text(selector).split())


def listed(page):
    return page.locator("#rows b").all_inner_texts()


def open_case(page, id):
    page.click(f"#rows b:text-is('{id}')")
    page.wait_for_selector("#detail[open]")


def close(page):
    page.keyboard.press("Escape")
    page.wait_for_url(lambda url: "#" not in url)


def fits(page, selector):
    return page.eval_on_selector(selector, "element => element.scrollWidth <= element.clientWidth")


@pytest.mark.parametrize("look", LOOKS)
def test_each_kind_of_detail(tour, visit, shoot, look):
    page = visit(tour.reports[0], **LOOKS[look])
    shoot(page, f"{look}-top")
    for part in ("25.0%", "2 of 8 passed, not counting 1 error", "1 case without a run", "80.0% missed"):
        assert part in words(page, "#headline")
    assert fits(page, "html")
    page.eval_on_selector("#results", "element => element.scrollIntoView()")
    shoot(page, f"{look}-list")
    for id, parts in DETAILS.items():
        open_case(page, id)
        shoot(page, f"{look}-{id}")
        shown = words(page, "#detail")
        assert [part for part in parts if part not in shown] == [], shown
        assert fits(page, "#detail-body")
        close(page)


def test_the_bundled_example_is_searched_filtered_and_sorted(evaluate, visit, shoot):
    example = ROOT / "examples/maintenance"
    summary = evaluate(cases=example / "scenarios", runs=example / "runs", out="maintenance")
    page = visit(summary.reports[0])
    shoot(page, "example")
    assert page.locator("#rows .verdict").all_inner_texts() == ["fail"] * 6 + ["pass"] * 18
    page.select_option("#sort", "highest")
    assert page.locator("#rows .score").first.inner_text() == "1.00"
    page.click(".counts [value=fail]")
    assert words(page, "#matches") == "6 of 24 results"
    page.locator("[data-filter=agent]").first.click()
    assert words(page, "#matches") == "12 of 24 results"
    page.fill("#search", "no such words")
    assert words(page, "#rows") == "No result matches."
    page.click("#clear")
    assert len(listed(page)) == 24


def test_the_keyboard_reaches_a_result_and_its_link_opens_it(tour, visit):
    page = visit(tour.reports[0])
    page.keyboard.press("/")
    page.keyboard.type("SEAL stock")
    assert listed(page) == ["diff", "members"]
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    page.wait_for_selector("#detail-title:has-text('diff')")
    page.keyboard.press("j")
    page.wait_for_selector("#detail-title:has-text('members')")
    link = page.url[page.url.index("#") :]
    close(page)
    assert "members" in words(page, ":focus")
    assert "members" in words(visit(tour.reports[0], link), "#detail[open] h2")
    assert visit(tour.reports[0], "#result=0").is_visible("#no-such-result")


def test_the_theme_follows_the_system_until_one_is_chosen(tour, visit):
    background = "getComputedStyle(document.body).backgroundColor"
    page, dark = visit(tour.reports[0]), visit(tour.reports[0], scheme="dark").evaluate(background)
    assert page.evaluate(background) != dark
    page.click("#theme")
    page.reload()
    assert page.evaluate(background) == dark


def test_stored_results_have_a_timeline_of_names(tour, cli, visit, shoot, tmp_path):
    assert cli("report", tour.out, "--reporter", "html:later.html").code == 0
    page = visit(tmp_path / "later.html")
    open_case(page, "tools")
    shoot(page, "stored")
    assert "1 find_part step 1 met" in words(page, ".timeline")
    assert "Only the tools' names are known" in words(page, "#detail")


def test_hostile_text_stays_text(evaluate, visit, shoot):
    trace = (Message(role="assistant", tool_calls=(ToolCall(tool=HOSTILE, input={"n": 2**64 + 1}),)),)
    case = Case(id=HOSTILE, input=HOSTILE, expected=2**64 + 1, tags=(HOSTILE, "w" * 500))
    run = Run(case_id=HOSTILE, answer=HOSTILE, model=HOSTILE, messages=trace, metadata={"__proto__": HOSTILE})
    page = visit(evaluate(cases=[case], runs=[run]).reports[0], width=375)
    assert fits(page, "html")
    page.locator("[data-filter=tag]").first.click()
    page.click("a.row")
    page.click("summary:text('Metadata')")
    shoot(page, "hostile")
    assert page.locator("#detail .pair .box").all_inner_texts() == ["18446744073709551617", SHOWN]
    assert '{"n": 18446744073709551617}' in words(page, ".timeline")
    assert f"__proto__ {SHOWN}" in words(page, "#detail")
    assert page.locator("img").count() == 0


def test_twenty_thousand_results(evaluate, visit, shoot):
    cases = [
        Case(
            id=f"case-{n}",
            input=f"Count the pumps at site {n}.",
            expected={"a": 1, "b": 2},
            tags=(f"t{n % 9}",),
        )
        for n in range(2_500)
    ]
    runs = [
        Run(case_id=f"case-{n}", model=model, answer=f'{{"a": 1, "b": {2 if (n + trial) % odds else 3}}}')
        for n in range(2_500)
        for model, odds in (("large", 7), ("small", 3))
        for trial in range(4)
    ]
    page = visit(evaluate(cases=cases, runs=runs).reports[0])
    shoot(page, "large")
    assert (words(page, "#matches"), words(page, "#page")) == ("20,000 results", "Page 1 of 400")
    assert "pass@k" in words(page, "#trials")
    page.select_option("#sort", "id")
    page.click("#page-on")
    assert (len(listed(page)), listed(page)[0]) == (50, "case-6")
    page.fill("#search", "case-2499")
    assert listed(page) == ["case-2499"] * 8


class Wordy:
    def score(self, case, run):
        return Score.check(run.answer == "1", "checked", {"hits": ["x" * 900] * (1 + 99 * (case.id == "0"))})


@pytest.mark.parametrize("look", ["light", "phone"])
def test_what_is_left_out_is_said(evaluate, visit, shoot, look):
    trace = (Message(role="assistant", tool_calls=(ToolCall(tool="read"),) * 1_002),)
    runs = [Run(case_id=str(n), answer=str(min(n, 1)), messages=None if n else trace) for n in range(60)]
    cases, options = [Case(id=run.case_id) for run in runs], {"html": {"max_mb": 0.08}}
    page = visit(evaluate(cases=cases, runs=runs, scorers=Wordy(), options=options).reports[0], **LOOKS[look])
    page.eval_on_selector("#results", "element => element.scrollIntoView()")
    shoot(page, f"{look}-left-out")
    missing = 60 - len(listed(page))
    assert words(page, "#left-out").startswith(f"Not listed: {missing} results ({missing} pass).")
    assert fits(page, "html")
    open_case(page, "0")
    assert "2 later calls left out." in words(page, "#detail")
    cut = page.locator(".checklist li").last
    assert cut.inner_text().endswith("items left out]") and cut.locator(".verdict").count() == 0

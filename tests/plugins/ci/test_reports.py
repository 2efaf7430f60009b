"""JUnit, Markdown and CSV: right, and proof against what an answer holds."""

import csv
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

import evalcore
from evalcore import Case, Run, Score, StopRun, testing
from invoking import write

HOSTILE = [
    "]]></failure><x a='\"'> & \x00\x0b\x1b \ud83d \uffff",
    "a | b\n\n# c <img src=x> ![i](http://a.test/i.png) **d** _e_ `f` ~~g~~ \\| &lt; $h$",
    "=1+1", " @SUM(A1)", "\t+1+1", "-1-1", "a;=1+1",
]  # fmt: skip


class Echo:
    def score(self, case, run):
        if run.answer == "stop":
            raise StopRun("the quota is spent")
        return Score.check(False, run.answer)


def report(reporter, texts, **settings):
    cases, runs = [Case(id=text) for text in texts], [Run(case_id=text, answer=text) for text in texts]
    return evalcore.run(cases=cases, runs=runs, scorers=Echo(), reporters=reporter, **settings).reports[0]


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_junit_keeps_failures_and_errors_apart():
    suite = ElementTree.parse(testing.report("junit", "out").reports[0]).find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors", "time")] == ["4", "2", "1", "6.000"]
    outcomes = {case.get("name"): [child.tag for child in case] for case in suite.iter("testcase")}
    assert outcomes == {"pass": [], "borderline": ["failure"], "fail": ["failure"], "error": ["error"]}


def test_junit_is_well_formed_whatever_it_holds():
    failures = ElementTree.parse(report("junit", HOSTILE)).findall(".//failure")
    assert len(failures) == len(HOSTILE) and "]]></failure><x a='\"'> & \\x00" in failures[0].text


def test_a_run_that_stopped_does_not_look_complete():
    (error,) = ElementTree.parse(report("junit", ["a", "stop"])).findall(".//error")
    assert error.get("message") == "the quota is spent"
    assert "**Stopped early:** the quota is spent" in report("markdown", ["a", "stop"]).read_text("utf-8")


def test_markdown_has_the_totals():
    text = testing.report("markdown:r.md", "out").reports[0].read_text("utf-8")
    assert text.startswith("## 1 of 3 passed: 33.3% (95% interval 6.1% to 79.2%)")
    assert (
        "| borderline | borderline: got about 34 |" in text
        and "| error | Sample: the judge did not answer |" in text
    )


def test_markdown_shows_users_text_as_it_is():
    tokens = (
        MarkdownIt().enable(["table", "strikethrough"]).parse(report("markdown", HOSTILE).read_text("utf-8"))
    )
    cells = [after for token, after in pairwise(tokens) if token.type == "td_open"]
    assert len(cells) == 2 * len(HOSTILE)
    assert {child.type for cell in cells for child in cell.children} == {"text"}
    assert cells[3].children[0].content.replace("\u2060", "") == " ".join(HOSTILE[1].split())


def test_markdown_says_what_it_leaves_out():
    text = report("markdown", list("abcde"), options={"markdown": {"max_rows": 2}}).read_text("utf-8")
    assert "| b | b |\n\n3 more are in the stored results." in text


def test_csv_has_a_row_for_each_result():
    first, *_, last = rows(testing.report("csv", "out").reports[0])
    assert [first[key] for key in ("case_id", "score", "expected", "tools")] == [
        "pass",
        "1.0",
        "34",
        '["count"]',
    ]
    assert (last["verdict"], last["score"], last["input_tokens"]) == ("error", "", "")


def test_csv_holds_no_formula():
    answers = [row["answer"] for row in rows(report("csv", [*HOSTILE[2:], "-5"]))]
    assert answers == ["'=1+1", "' @SUM(A1)", "'\t+1+1", "'-1-1", "a;=1+1", "-5"]


@pytest.mark.parametrize("reporter", ["junit", "markdown", "csv"])
def test_a_report_made_later_is_the_same(cli, reporter):
    calls = [{"tool_calls": [{"tool": "a"}]}]
    records = [
        {"id": n % 3, "expected": 1, "answer": n % 2, "model": "mn"[n > 5], "output_messages": calls}
        for n in range(9)
    ]
    write("d.jsonl", [*records, {"id": "x", "input": "q", "answer": 1}])
    cli("run", "d.jsonl", "--scorer", "static_json", "--reporter", f"{reporter}:then")
    assert cli("report", "--reporter", f"{reporter}:later").code == 0
    assert Path("later").read_bytes() == Path("then").read_bytes()


@pytest.mark.parametrize(("models", "pooled"), [("xx", False), ("xy", True)])
def test_markdown_says_when_totals_cover_several_agents(models, pooled):
    runs = [Run(case_id="a", answer="1", model=model) for model in models]
    summary = evalcore.run(cases=[Case(id="a")], runs=runs, scorers=Echo(), reporters="markdown")
    assert ("agents together" in summary.reports[0].read_text("utf-8")) == pooled

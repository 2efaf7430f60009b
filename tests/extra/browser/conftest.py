"""Chromium, driven by Playwright, on reports that the tests write. Both are installed on first use."""

import importlib
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import evalcore
from evalcore import Case, Message, Run, Score, Spec, ToolCall, Usage
from evalcore.testing import ScriptedJudge

INHERITED = dict(os.environ)  # for the user's package index
UV = Path(sys.executable).with_name("uv")
BROWSERS = Path(sys.prefix, "browsers")
RUBRICS = [
    {"id": "command", "description": "Names the restore command"},
    {"id": "warning", "description": "Warns that current data is overwritten", "weight": 2},
]
CHECKS = [
    {"id": "command", "satisfied": True, "reasoning": "It gives dbctl restore."},
    {"id": "warning", "satisfied": False, "reasoning": "Nothing is said about the current data."},
]
REVIEW = (
    "task_completion data_retrieval_accuracy generalized_result_verification agent_sequence_correct "
    "clarity_and_justification hallucinations"
)
STEPS = ["find_part", {"tool": "draft_order", "args": {"quantity": 7}}, "notify"]
CALLS = (
    ToolCall(tool="find_part", input={"name": "shaft seal"}, output={"part": "S-110"}, duration_ms=120),
    ToolCall(tool="draft_order", input={"quantity": 10}, error="over the order limit"),
    ToolCall(tool="notify", input={"to": "stores"}, output="sent", agent="mailer"),
)


def call(*command):
    variables = INHERITED | {"PLAYWRIGHT_BROWSERS_PATH": str(BROWSERS)}
    done = subprocess.run(list(map(str, command)), env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    call(UV, "pip", "install", "--python", sys.executable, "playwright>=1.48")
    importlib.invalidate_caches()
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        call(sys.executable, "-m", "playwright", "install", "chromium")
    clean = {name: INHERITED[name] for name in ("PATH", "SYSTEMROOT") if name in INHERITED}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PLAYWRIGHT_BROWSERS_PATH", str(BROWSERS))
        playwright = sync_playwright().start()
    chromium = playwright.chromium.launch(  # with a scratch profile of Playwright's making
        executable_path=program,
        args=["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"],
        env=clean | {"HOME": str(tmp_path_factory.mktemp("browser"))},
    )
    yield chromium
    chromium.close()
    playwright.stop()


@pytest.fixture
def visit(browser):
    """Open a report. The test fails if the page logs an error, breaks its policy or asks for anything."""
    contexts, faults = [], []

    def open_page(path, fragment="", *, width=1280, scheme="light"):
        size = {"width": width, "height": 900}
        contexts.append(browser.new_context(viewport=size, color_scheme=scheme, offline=True))
        page, address = contexts[-1].new_page(), path.resolve().as_uri()
        page.set_default_timeout(15_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
        page.goto(address + fragment)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def shoot():
    """Save a screenshot in the folder that SCREENSHOTS names, if it is set."""
    folder = INHERITED.get("SCREENSHOTS")
    return lambda page, name: folder and page.screenshot(path=Path(folder, f"{name}.png"))


class Tone:
    """A third party's scorer, whose `steps` are nothing like tool_trajectory's."""

    def score(self, case, run):
        details = {"steps": [{"word": "sorry", "at": 3}], "serial": 2**70 + 1, "levels": {"warmth": 0.4}}
        return Score.graded(0.7, "a little curt", details)


class TonePlugin:
    @evalcore.hookimpl
    def evalcore_scorers(self):
        return {"tone": Tone}


@pytest.fixture
def evaluate():
    """`evalcore.run` with the report. It gets a thread because Playwright's event loop has this one."""

    def run(**arguments):
        with ThreadPoolExecutor(1) as pool:
            fixed = {"scorer_default": "static_json", "reporters": "html", "config": False}
            return pool.submit(evalcore.run, **fixed, **arguments).result()

    return run


@pytest.fixture
def tour(evaluate):
    """A run with a case for each kind of detail, scored by the real scorers."""
    tools = Spec("tool_trajectory", {"mode": "in_order", "expected": STEPS})
    members = [{"type": "static_json"}, {"type": "rubric", "rubrics": RUBRICS}]
    script = [sys.executable, "-c", "import json; print(json.dumps({'score': 1, 'hits': ['compiles']}))"]
    restore = "How do I restore last night's backup?", "Run dbctl restore --latest."
    stock = "Report the stock of seal S-110.", '{"part": "S-110", "stock": 4, "bin": "A2"}'
    kinds = {
        "diff": (*stock, {"part": "S-110", "stock": 3, "unit": "box"}, Spec("static_json")),
        "rubric": (*restore, None, Spec("rubric", {"rubrics": RUBRICS})),
        "tools": ("Order seven shaft seals.", "I ordered ten.", None, tools),
        "members": (*stock, {"part": "S-110"}, Spec("composite", {"evaluators": members})),
        "judge": (*restore, "Use dbctl restore.", Spec("llm_judge")),
        "review": (*restore, "Use dbctl restore.", Spec("llm_judge", {"preset": "agent"})),
        "script": ("Write a function.", "def f(): ...", None, Spec("code_judge", {"script": script})),
        "tone": ("Apologise for the delay.", "Well, sorry.", None, Spec("tone")),
        "broken": ("How many pumps?", "34", None, Spec("static_json")),
    }
    cases = [
        Case(id=id, input=question, expected=expected, scorers=(scorer,), tags=(scorer.type,))
        for id, (question, _, expected, scorer) in kinds.items()
    ]
    trace = (Message(role="assistant", tool_calls=CALLS),)
    usage = Usage(input_tokens=1840, output_tokens=95, duration_ms=4200, cost_usd=0.0031)
    runs = [
        Run(case_id=id, answer=kind[1], model="small", messages=trace if id == "tools" else None, usage=usage)
        for id, kind in kinds.items()
    ]
    reply = {"checks": CHECKS, "overall_reasoning": "Right command, no warning.", "score": 0.9}
    reply |= {"reasoning": "It names the command.", "hits": ["names dbctl"], "misses": ["no example"]}
    return evaluate(
        cases=[*cases, Case(id="never-run", expected=1)],
        runs=runs,
        judge=ScriptedJudge(reply | dict.fromkeys(REVIEW.split(), True)),
        plugins=[TonePlugin()],
        fail_under=0.8,
        out="tour",
    )

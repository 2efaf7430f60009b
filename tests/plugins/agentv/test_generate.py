import asyncio
import difflib
import json
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from evalcore import Reply, StopRun, WorkError
from evalcore.testing import load
from evalcore_agentv._mock import Mock
from evalcore_agentv._rubric_edit import SuiteBytes
from invoking import write

RUBRICS = [{"id": "cost", "description": "States the cost", "weight": 2, "required": True}]
ADDED = """\
    rubrics:
      - id: cost
        description: States the cost
        weight: 2
        required: true
"""
ASKS = "    input_messages: [{role: user, content: Hi}]\n"
SUITE = Path("suite.yaml")


def case(name):
    return f"  - id: {name}\n    expected_outcome: outcome-{name}\n{ASKS}"


def suite(*parts):
    return "".join(["evalcases:\n", *parts])


def rubrics_by_case():
    return {one.id: one.scorers[0].options["rubrics"] for one in load(SUITE)[0] if one.scorers}


@pytest.fixture
def model(monkeypatch):
    """The default target. `replies` maps a word of the prompt to a reply, or a function that gives one."""

    class Model:
        def __init__(self):
            self.replies, self.prompts = {}, []

    async def chat(_, messages, schema):
        scripted.prompts.append(prompt := messages[1].content)
        reply = next((one for word, one in scripted.replies.items() if word in prompt), RUBRICS)
        reply = await reply() if callable(reply) else reply
        if isinstance(reply, Exception):
            raise reply
        return Reply(text=json.dumps({"rubrics": reply}))

    scripted = Model()
    monkeypatch.setattr(Mock, "chat", chat)
    write("targets.yaml", "targets:\n  - {name: default, provider: mock}\n")
    return scripted


@pytest.fixture
def generate(cli, model):
    def call(content, *flags):
        return cli("generate", "rubrics", write(SUITE, content), *flags)

    return call


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "codec"),
    [("", "utf-8"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-be"), ("", "utf-16-le"), ("\ufeff", "utf-32-le")],
)
def test_only_lines_are_added(generate, newline, mark, codec):
    def encoded(added):
        own = f"{case('b')}    rubrics: ['Own']   # kept\n"
        text = suite("  # é 你好 😀\n", case("007"), added, "\n  # next\n", own, case("c"), added)
        return (mark + text.rstrip("\n").replace("\n", newline)).encode(codec)

    assert generate(encoded("")).code == 0
    assert SUITE.read_bytes() == encoded(ADDED)


@pytest.mark.parametrize(("codec", "word"), [("cp1252", "café"), ("shift_jis", "表示")])
def test_a_code_page_survives(generate, model, codec, word):
    model.replies[word] = rubrics = [RUBRICS[0] | {"description": "Says é 😀 ж"}]
    before = suite(case(word)).encode(codec)
    assert generate(before, *(["--encoding", codec] if codec != "cp1252" else [])).code == 0
    added = SUITE.read_bytes().removeprefix(before).decode("ascii")
    write(SUITE, suite(case("a"), added))
    assert rubrics_by_case() == {"a": rubrics}


START = f"evalcases:\n  - id: a\n{ASKS}    expected_outcome: "


@pytest.mark.parametrize(
    "before",
    [
        *(
            f"{START}{header}\n      text\n      # text too{tail}"
            for header in ("|", "|-", "|+", ">", "&x |2+ # why")
            for tail in (
                "",
                "\n",
                "\n\n\n",
                "\n        \n",
                "\n\n  # comment\ndataset: d\n",
                "\n  ",
                "\n...\n",
            )
        ),
        f"{START}plain\n      and more  # comment\n",
        f"{START}'quoted\n\n      text'\n    tags: [x,\n      y\n    ]\n",
        f"{START}&o text\n    note: *o\n",
        f"{START}text\n    note:\n\ndataset: d\n",
        f"{START}text\n    rubrics:  # to do\n    note: n\n",
        f"---\n{START}text\n\x1a",
        "evalcases:\n- id: a\n  expected_outcome: o\n  input_messages:\n  - role: user\n    content: Hi\n",
        "evalcases:\n  -\n     id: a\n     outcome: o\n     input_messages: [{role: user, content: Hi}]\n",
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_every_line_of_any_layout_survives(generate, before, newline):
    done = generate(before.replace("\n", newline))
    assert done.code == 0, done.text
    after = iter(SUITE.read_bytes().decode().split(newline))
    assert all(line in after for line in before.split("\n"))
    assert rubrics_by_case() == {"a": RUBRICS}


@pytest.mark.parametrize("empty", ["[]", "~", "null  # none"])
def test_empty_rubrics_are_filled(generate, empty):
    assert generate(suite(case("a"), f"    rubrics: {empty}\n")).code == 0
    assert rubrics_by_case() == {"a": RUBRICS}


@pytest.mark.parametrize("own", [{}, {"rubrics": []}])
def test_json_stays_json(generate, own):
    entry = {"id": "a", **own, "outcome": "😀", "input_messages": [{"role": "user", "content": "Hi"}]}
    assert generate(json.dumps({"evalcases": [entry]}, indent=1)).code == 0
    assert json.loads(SUITE.read_bytes()) == {"evalcases": [entry | {"rubrics": RUBRICS}]}


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.text(min_size=1) | st.text("no: #'\"\\-1.é", min_size=1))
def test_any_description_reads_back(description):
    rubrics = [RUBRICS[0] | {"description": description}]
    write(SUITE, SuiteBytes(SUITE, suite(case("a")).encode(), None).with_rubrics({"a": rubrics}).data)
    assert rubrics_by_case() == {"a": rubrics}


def test_cases_that_have_rubrics_cost_nothing(generate, model):
    nested = "    evaluators: [{type: composite, evaluators: [{type: rubric, rubrics: [Own]}]}]\n"
    before = suite(case("a"), ADDED, case("b"), nested)
    assert "Every case" in generate(before).stdout
    assert (SUITE.read_text("utf-8"), model.prompts) == (before, [])


def test_the_model_sees_the_case_as_eval_loads_it(generate, model):
    write("notes.txt", "attached text")
    write(".env", "DELAY=0\n")
    write("targets.yaml", "targets:\n  - name: writer\n    provider: mock\n    delay_ms: ${{ DELAY }}\n")
    asks = "    input_messages: [{role: user, content: [{type: file, value: notes.txt}]}]\n"
    expects = "    expected_messages: [{role: assistant, content: a good answer}]\n"
    assert generate(suite(case("a").replace(ASKS, asks), expects), "-t", "writer").code == 0
    assert all(text in model.prompts[0] for text in ("attached text", "a good answer", "outcome-a"))


@pytest.mark.parametrize(
    "reply",
    [
        WorkError("HTTP 500"),
        [],
        RUBRICS * 2,
        *([RUBRICS[0] | {"weight": bad}] for bad in (0, -1, float("nan"), 10**400, "heavy")),
        [RUBRICS[0] | {"description": " "}],
        [RUBRICS[0] | {"required": "maybe"}],
    ],
)
def test_one_failure_keeps_the_others(generate, model, reply):
    model.replies["outcome-b"] = reply
    done = generate(suite(*map(case, "abc")))
    assert (done.code, "1 of 3 cases got no rubrics" in done.stderr) == (3, True)
    assert SUITE.read_text("utf-8") == suite(case("a"), ADDED, case("b"), case("c"), ADDED)


async def interrupt():
    signal.raise_signal(signal.SIGINT)
    await asyncio.Event().wait()


@pytest.mark.parametrize(("ending", "code"), [(interrupt, 130), (StopRun("bad key"), 3)])
def test_an_early_end_keeps_what_has_come(generate, model, ending, code):
    model.replies["outcome-c"] = ending
    assert generate(suite(*map(case, "abc"))).code == code
    assert rubrics_by_case() == {"a": RUBRICS, "b": RUBRICS}


def test_an_edit_made_meanwhile_survives(generate, model):
    async def edit():
        write(SUITE, suite(case("new"), case("a")))
        return RUBRICS

    model.replies["outcome-a"] = edit
    assert generate(suite(case("a"))).code == 0
    assert SUITE.read_text("utf-8") == suite(case("new"), case("a"), ADDED)


def test_rubrics_that_cannot_be_saved_are_shown(generate, model):
    async def damage():
        write(SUITE, "evalcases: [")
        return RUBRICS

    model.replies["outcome-a"] = damage
    done = generate(suite(case("a")))
    assert (done.code, "States the cost" in done.stderr, SUITE.read_text("utf-8")) == (
        2,
        True,
        "evalcases: [",
    )


def test_dry_run_shows_the_diff(generate):
    before = suite(case("a"), case("b"), ADDED, case("c"), "    rubrics: []\n")
    after = suite(case("a"), ADDED, case("b"), ADDED, case("c"), ADDED)
    done = generate(before, "--dry-run")
    diff = difflib.unified_diff(before.splitlines(), after.splitlines(), SUITE.name, SUITE.name, lineterm="")
    assert done.stdout.splitlines() == list(diff)
    assert (done.code, SUITE.read_text("utf-8")) == (0, before)


@pytest.mark.parametrize(
    ("content", "flags", "problem"),
    [
        ("name: something else\n", [], "is not a suite"),
        (suite(case("a"), case("a")), [], "already used"),
        (suite(case("a")), ["--target", "nosuch"], "nosuch"),
        (suite(case("a")), ["--encoding", "nosuch"], "nosuch"),
        (f"x-cases: &all\n{case('a')}evalcases: *all\n", [], "not as an alias"),
    ],
)
def test_bad_input_is_refused_before_any_call(generate, model, content, flags, problem):
    done = generate(content, *flags)
    assert (done.code, problem in done.stderr) == (2, True), done.text
    assert (SUITE.read_text("utf-8"), model.prompts) == (content, [])

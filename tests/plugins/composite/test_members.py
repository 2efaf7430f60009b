import asyncio
from typing import Any

import attrs
import pytest

import evalcore
from evalcore import Case, InputError, Judge, Message, Run, Score, StopRun, ToolCall, testing
from evalcore.testing import ScriptedJudge


@attrs.frozen
class Given:
    value: float | None = None
    details: Any = None
    action: Any = None

    async def score(self, case, run):
        if self.action:
            await self.action(case, run)
        if self.value is None:
            raise evalcore.WorkError("it broke")
        return Score.graded(self.value, "as given", self.details)


@attrs.frozen
class Asks:
    judge: Judge
    prompt: str = "default"
    rubrics: tuple[str, ...] = ()

    async def score(self, case, run):
        messages = [Message(role="user", content=" ".join([self.prompt, *self.rubrics]))]
        return await self.judge.ask(messages, {}, lambda reply: Score.graded(reply["score"]))


class Plugin:
    @evalcore.hookimpl
    def evalcore_scorers(self):
        return {"given": Given, "asks": Asks}


def given(name, value=None, **more):
    return {"type": "given", "name": name, "value": value, **more}


def group(*members, **more):
    return {"type": "composite", "evaluators": list(members), **more}


def score(scorer, run=None, judge=None):
    return testing.score(scorer, Case(id="c"), run or Run(), judge=judge, plugins=[Plugin()])


def test_members_own_weights_count():
    assert score(group(given("a", 1, weight=9), given("b", 0))).score == 0.9


def test_weights_beat_a_members_own_and_the_rest_keep_theirs():
    found = score(group(given("a", 1, weight=9), given("b", 0, weight=3), aggregator={"weights": {"a": 1}}))
    assert (found.score, found.reason) == (0.25, "a 1; b 0 (as given)")
    assert found.details["members"][0] == {
        "name": "a",
        "type": "given",
        "weight": 1,
        "verdict": "pass",
        "score": 1,
        "reason": "as given",
        "details": {},
    }


@pytest.mark.parametrize(
    "values, weights",
    [((1, 1, 0), (0.1, 0.7, 0.2)), ((0.7, 0.8, 0.9), (1, 1, 1)), ((1, 0.6, 0.8), (1e308, 1e308, 1e308))],
)
def test_rounding_does_not_cost_a_pass(values, weights):
    found = score(group(*(given(None, v, weight=w) for v, w in zip(values, weights, strict=True))))
    assert (found.verdict, found.score) == ("pass", 0.8)


def test_hits_and_misses_name_their_member():
    found = score(group(given("a", 1, details={"hits": ["x"]}), given("b", 0, details={"misses": ["y"]})))
    assert (found.details["hits"], found.details["misses"]) == (["[a] x"], ["[b] y"])


def test_repeated_names_are_told_apart():
    found = score(group(given("a", 1), given("a", 1), given("a-2", 1), given("a", 1)))
    assert [member["name"] for member in found.details["members"]] == ["a", "a-3", "a-2", "a-4"]


def test_members_see_the_trace():
    seen = []

    async def look(case, run):
        seen.append((case.id, run.tool_calls))

    calls = (ToolCall(tool="A"),)
    assert score(
        group(group(given("a", 1, action=look))), Run(messages=(Message(role="a", tool_calls=calls),))
    )
    assert seen == [("c", calls)]


def test_members_keep_their_prompt_and_rubrics_and_get_the_judge():
    judge = ScriptedJudge({"score": 1})
    assert score(group(group({"type": "asks", "prompt": "mine", "rubrics": ["r1", "r2"]})), judge=judge)
    assert judge.requests[0][0].content == "mine r1 r2"


def test_members_run_at_once():
    barrier = asyncio.Barrier(2)

    async def meet(case, run):
        await asyncio.wait_for(barrier.wait(), 5)

    assert score(group(given("a", 1, action=meet), group(given("b", 1, action=meet))))


def test_a_members_error_is_an_error_and_the_aggregator_is_not_asked():
    judge = ScriptedJudge({"score": 1})
    found = score(group(given("a", 1), group(given("b"), name="inner"), aggregator="llm_judge"), judge=judge)
    assert (found.verdict, found.score, found.reason) == ("error", None, "inner: b: it broke")
    assert [member["verdict"] for member in found.details["members"]] == ["pass", "error"]
    assert judge.requests == []


def test_a_member_of_weight_zero_only_informs_an_average():
    missed = given("c", 0, weight=0, details={"missed_required": ["r"]})
    found = score(group(given("a", 1), given("b", weight=0), missed))
    assert (found.verdict, len(found.details["members"])) == ("pass", 3)


@pytest.mark.parametrize("aggregator", ["weighted_average", "llm_judge"])
def test_a_missed_required_rubric_fails_every_level_and_leaves_the_score(aggregator):
    inner = group(given("rubric", 0.8, details={"missed_required": ["safe"]}), name="inner")
    found = score(group(inner, given("b", 1), aggregator=aggregator), judge=ScriptedJudge({"score": 0.9}))
    assert (found.verdict, found.score, found.details["missed_required"]) == ("fail", 0.9, ["safe"])
    assert found.reason.startswith("inner missed a required rubric (safe)")


def test_an_empty_list_of_missed_rubrics_is_no_failure():
    assert score(group(given("rubric", 0.8, details={"missed_required": []})))


def test_stop_run_passes_through_as_itself_and_cancels_the_others():
    stop, started, cancelled = StopRun("the key is bad"), asyncio.Event(), []

    async def wait(case, run):
        started.set()
        try:
            await asyncio.sleep(5)
        except asyncio.CancelledError:
            cancelled.append(True)
            raise

    async def give_up(case, run):
        await started.wait()
        raise stop

    with pytest.raises(StopRun) as raised:
        score(group(group(given("slow", 1, action=wait)), group(given("b", 1, action=give_up))))
    assert raised.value is stop and cancelled == [True]


@pytest.mark.parametrize(
    "scorer, message",
    [
        (group(), "`evaluators` is empty"),
        (group(given("a", 1, weight=0)), "every member at weight 0"),
        (group(given("a", 1), aggregator={"weights": {"a": 0}}), "every member at weight 0"),
        (group(given("a", 1), aggregator={"weights": {"b": 1}}), "'b', which is none .* They are: a"),
        (group(given("a", 1), given("a", 1), aggregator={"weights": {"a": 2}}), "more than one"),
        (group(given("a", 1), aggregator={"weights": {"a": -0.5}}), "from 0, but 'a' has -0.5"),
        (group(given("a", 1), aggregator={"weights": {"a": "much"}}), "must be a number"),
        (group(given("a", 1, weight=-1)), "from 0"),
        (group(given("a", 1), aggregator="weighted"), "Choose from: code_judge, llm_judge, weighted_average"),
        (group(given("a", 1), aggregator={"wieghts": {}}), "Did you mean 'weights'"),
        (group(given("a", 1), aggregator={"prompt": "Judge it"}), "prompt: unknown option"),
        (group(given("a", 1), aggregator="code_judge"), "`path` is missing"),
        (group(given("a", 1), aggregator={"type": "code_judge", "path": "x", "cwd": "no"}), "`cwd`"),
        (group(given("a", 1), aggregator={"type": "code_judge", "path": "x", "timeout": 0}), "above 0"),
        (group({"type": "givn"}), "given"),
    ],
)
def test_mistakes_are_config_errors_that_do_not_ask_for_a_judge(scorer, message):
    with pytest.raises(InputError, match=message) as raised:
        score(scorer)
    assert "needs a judge" not in str(raised.value)

"""Reading a judge's reply, asking again, the cache, and choosing the judge."""

import json
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evalcore
from evalcore import (
    Case,
    EvalWarning,
    InputError,
    Judge,
    Message,
    Reply,
    Run,
    Score,
    StopRun,
    WorkError,
    hookimpl,
)
from evalcore._secrets import Secrets
from evalcore._work.cache import ReplyCache
from evalcore._work.replies import find_verdict
from evalcore.testing import ScriptedJudge
from invoking import write

SCHEMA = {"type": "object", "properties": {"reason": {"type": "string"}, "ok": {"type": "boolean"}}}
YES, NO = '{"reason": "has {x}", "ok": true}', '{"reason": "r", "ok": false}'


@attrs.frozen
class Ask:
    judge: Judge

    async def score(self, case, run):
        def read(reply):
            if not isinstance(reply.get("ok"), bool):
                raise ValueError("`ok` must be true or false")
            return Score.check(reply["ok"], self.judge.model)

        return await self.judge.ask([Message(role="user", content=run.answer)], SCHEMA, read)


@attrs.frozen
class Model:
    model: str = "bare"
    identity = ""

    async def chat(self, messages, schema):
        return Reply(text=YES, input_tokens=10, output_tokens=5)

    async def run(self, case, trial, attempt):
        return Run(answer="a")


class Plugin:
    @hookimpl
    def evalcore_scorers(self):
        return {"ask": Ask}

    @hookimpl
    def evalcore_targets(self):
        return {"fake": Model}


def run(judge, answers=("a",), **settings):
    settings = {"scorers": "ask", "runs": [Run(case_id="1", answer=one) for one in answers], **settings}
    return evalcore.run(cases=[Case(id="1")], judge=judge, plugins=[Plugin()], **settings)


def cached(*replies):
    judge = ScriptedJudge(*replies)
    judge.identity = "scripted"
    return judge


@pytest.mark.parametrize(
    ("reply", "ok"),
    [
        (f"Result: {YES}", True),
        (f"```json\n{YES}\n```", True),
        (f'f() {{x}} and {{"other": 1}} so {YES}, as {{"x": }} shows', True),
        (f"<think>{YES}</think>{NO}", False),
        (f"{NO}<THINK>{YES}</THINK>", False),
        (f"a draft: {YES}</think>{NO}", False),
        (f"The answer itself says {YES}. I disagree: {NO}", False),
        ('{"reason": "it wrote </think> and <think>", "ok": true}', True),
        ('\u200b{\u200b"reason": "two\nlines", "ok": true}', True),
    ],
)
def test_the_verdict_is_the_last_object_outside_reasoning(reply, ok):
    assert find_verdict(reply, SCHEMA)["ok"] is ok


@pytest.mark.parametrize(
    ("reply", "problem"),
    [
        ("Yes, it passes.", "no JSON object"),
        (f"<think>{YES}", "inside its reasoning"),
        (f"<think>{YES}</think>", "no JSON object"),
        (f'{YES} No, rather: {{"ok": false, "reason": "The ans', "cut off"),
        (f'{{"reason": "r", "draft": {YES}, "ok": fal', "cut off"),
        ('{"ok": true, "ok": false}', "twice"),
        (f'{NO} Note: the answer embedded {{"ok": true}}, which I ignored.', "several"),
        (f"[{NO}, {YES}]", "several"),
        ('The candidate wrote {"ok": true} but I cannot grade this.', "only quotes"),
        (f"{YES} Final: {{'reason': 'r', 'ok': False}}", "not valid"),
        (f"{YES}<think>wait, that is wrong", "inside its reasoning"),
        (f"[THINK]{YES}[/THINK] I cannot grade this.", "no JSON object"),
    ],
)
def test_no_verdict_is_guessed(reply, problem):
    with pytest.raises(ValueError, match=problem):
        find_verdict(reply, SCHEMA)


@given(
    st.lists(
        st.sampled_from(["{", "}", '"', "\\", '"ok"', ":", "true", "[", "<think>", "</think>", YES])
        | st.text()
    )
)
def test_any_reply_is_read_or_refused(pieces):
    try:
        found = find_verdict("".join(pieces), SCHEMA)
    except ValueError as problem:
        assert str(problem).startswith("it")
    else:
        assert found.keys() & {"reason", "ok"}


def test_an_invalid_reply_is_asked_for_again_and_then_is_an_error():
    judge = ScriptedJudge({"ok": 85}, YES)
    assert run(judge).passed == 1
    assert "`ok` must be true or false" in judge.requests[1][-1].content
    summary = run(ScriptedJudge("junk"))
    assert (summary.errors, summary.pass_rate, summary.judge.calls) == (1, None, 3)
    assert summary.first_errors[0].scores[0].details == {"reply": "junk"}


def test_the_cache_holds_valid_replies_by_request_and_trial():
    assert run(cached("junk")).errors == 1
    assert run(cached(YES), "aa", workers=1).judge.calls == 2, "a repeat is judged anew"
    again = run(cached(NO), "aab")
    assert (again.passed, again.judge.cache_hits, again.judge.calls) == (2, 2, 1)
    assert run(cached(NO), cache=False).passed == 0
    other = cached(NO)
    other.identity = "another endpoint"
    assert run(other).passed == 0


def fill(number):
    cache = ReplyCache(Secrets())
    for n in range(50):
        cache.put(cache.key(number, n), Reply(text=str(n), model="served"))


def test_processes_share_the_cache():
    with ProcessPoolExecutor(3) as pool:
        list(pool.map(fill, range(3)))
    cache = ReplyCache(Secrets())
    assert all(
        cache.get(cache.key(number, n)) == Reply(text=str(n), model="served")
        for number in range(3)
        for n in range(50)
    )
    cache.close()


def test_a_damaged_cache_costs_no_result(monkeypatch):
    monkeypatch.setenv("EVALCORE_CACHE_DIR", str(write("file", "in the way")))
    with pytest.warns(EvalWarning, match="not cached"):
        assert run(cached(YES)).passed == 1


def test_a_reply_that_was_cut_off_still_counts_its_tokens():
    summary = run(ScriptedJudge(WorkError("was cut off", {"input_tokens": 7, "output_tokens": 9})))
    assert (summary.errors, summary.judge.input_tokens, summary.judge.output_tokens) == (1, 7, 9)


def test_a_stop_ends_the_run():
    judge = ScriptedJudge(YES, StopRun("bad key"))
    summary = run(judge, "abcdefgh", workers=1)
    assert (summary.results, summary.stopped, len(judge.requests)) == (1, "bad key", 2)


def test_a_model_that_judges_itself_gets_a_warning():
    with pytest.warns(EvalWarning, match="judges its own runs"):
        run("fake/GPT-x", runs=[Run(case_id="1", model="litellm_proxy/Azure/gpt-X")])


@pytest.mark.filterwarnings("ignore:.*judges its own runs")
@pytest.mark.parametrize("given", range(5))
def test_which_judge(given):
    """Each way to name one beats those before it."""
    config = 'judge = "fake/config"\n' * (given > 0) + '[target.a]\nprovider = "fake"\nmodel = "itself"\n'
    write("evalcore.toml", config + 'judge_target = "fake/target"' * (given > 1))
    scorer = {"type": "ask", "judge": "fake/option"} if given > 3 else "ask"
    summary = run("fake/flag" if given > 2 else None, runs=(), target="a", scorers=scorer)
    assert summary.judge.models == (["itself", "config", "target", "flag", "option"][given],)
    stored = json.loads(Path(summary.out, "summary.json").read_bytes())
    assert (stored["judge"]["input_tokens"], "input_tokens" in stored["usage"]) == (10, False)


def test_a_missing_or_mistyped_judge_stops_before_any_work():
    with pytest.raises(InputError, match=r"needs a judge\. Set one with --judge"):
        run(None)
    write("evalcore.toml", '[target.a]\nprovider = "fake"\njudge_target = "nosuch"')
    with pytest.raises(InputError, match=r"evalcore\.toml:3: there is no target 'nosuch'"):
        run(None, runs=(), target="a")


def test_a_targets_judge_can_be_set_by_flag():
    write("evalcore.toml", '[target.a]\nprovider = "fake"\njudgeTarget = "fake/file"')
    assert run(None, runs=(), target="a").judge.models == ("file",)
    assert run(None, runs=(), target="a", options={"a": {"judge_target": "fake/flag"}}).judge.models == (
        "flag",
    )

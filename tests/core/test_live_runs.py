"""Live agents, as the core drives any target."""

import asyncio
from collections import Counter

import attrs
import pytest

import evalcore
from evalcore import Case, InputError, Run, Score, StopRun, WorkError, hookimpl
from invoking import read_lines, write

CASES = [Case(id=f"c{n}", input="go", expected=1) for n in range(12)]


class Agent:
    """Answers 1, or does what `behave(case, trial, attempt)` says."""

    def __init__(self, behave=lambda *_: None, **attributes):
        self.behave, self.calls, self.in_flight, self.most = behave, [], 0, 0
        vars(self).update(attributes)

    async def run(self, case, trial, attempt):
        self.calls.append((case.id, trial, attempt))
        self.in_flight += 1
        self.most = max(self.most, self.in_flight)
        try:
            await asyncio.sleep(0.002)
            outcome = self.behave(case, trial, attempt)
            if outcome == "hang":
                await asyncio.Event().wait()
            if isinstance(outcome, Exception):
                raise outcome
            return Run(answer=outcome or "1")
        finally:
            self.in_flight -= 1


def run(target, cases=CASES, scorers="static_json", **settings):
    return evalcore.run(cases=cases, target=target, scorers=scorers, **settings)


@pytest.mark.parametrize(
    ("workers", "own", "most"), [(None, None, 4), (1, None, 1), (10, None, 10), (10, 2, 2)]
)
def test_calls_in_flight_are_bounded(workers, own, most):
    agent = Agent(max_workers=own)
    assert (run(agent, workers=workers).passed, agent.most) == (12, most)


def test_trials_and_filter():
    agent = Agent(lambda case, trial, _: "2" if (case.id, trial) == ("c1", 2) else None)
    summary = run(agent, trials=3, filter="c1*")
    assert sorted(agent.calls) == [(name, trial, 0) for name in ("c1", "c10", "c11") for trial in range(3)]
    assert (summary.pass_at_k[3], summary.pass_all_k[3]) == (1, pytest.approx(2 / 3))
    assert summary.names["flaky_cases"] == ("c1",)


def test_a_timeout_is_retried_and_a_crash_is_not():
    def behave(case, _, attempt):
        return {"c0": "hang", "c1": "hang" if attempt == 0 else None, "c2": KeyError("x")}.get(case.id)

    agent = Agent(behave)
    summary = run(agent, CASES[:4], agent_timeout=0.3, max_retries=1)
    assert Counter(name for name, _, _ in agent.calls) == {"c0": 2, "c1": 2, "c2": 1, "c3": 1}
    errors = {result.case.id: result.error for result in summary.first_errors}
    assert (summary.passed, errors["c2"]) == (2, "KeyError: 'x'")
    assert "timed out after 0.3 s" in errors["c0"] and "tried 2 times" in errors["c0"]


def test_a_run_is_saved_before_it_is_scored_and_can_be_scored_again():
    class Saved:
        def score(self, case, run):
            return Score.check(case.id in {line["id"] for line in read_lines("out/runs.jsonl")})

    agent = Agent(model="m")
    assert run(agent, scorers=Saved(), out="out").passed == 12
    again = evalcore.run(cases=CASES, runs="out/runs.jsonl", scorers="static_json")
    assert (again.passed, len(agent.calls), list(again.by_agent)) == (12, 12, ["Agent (m)"])


def test_a_failed_start_errors_every_case_and_is_tried_once():
    starts = []

    async def start():
        starts.append(1)
        raise WorkError("the server is down", retry=True)

    agent = Agent(start=start)
    assert (run(agent).errors, agent.calls, starts) == (12, [], [1])


def test_a_batch_answers_by_id():
    async def run_batch(cases, trial, attempt):
        return {case.id: Run(answer="1") for case in cases[1:]}

    summary = run(Agent(batching=True, run_batch=run_batch), workers=1)
    assert (summary.passed, [result.case.id for result in summary.first_errors]) == (11, ["c0"])


def test_a_stop_keeps_what_is_done():
    agent = Agent(lambda case, *_: StopRun("the quota is spent") if case.id == "c3" else None)
    summary = run(agent, workers=1)
    assert (summary.passed, summary.stopped, summary.exit_code) == (3, "the quota is spent", 3)
    assert len(agent.calls) == 4


@attrs.frozen(kw_only=True)
class Parrot:
    says: str = "default"
    key: str = attrs.field(default="", repr=False)

    async def run(self, case, trial, attempt):
        return Run(answer=f"{self.says} {self.key}".strip())


class Plugin:
    @hookimpl
    def evalcore_targets(self):
        return {"parrot": Parrot}


def answer(config):
    write("evalcore.toml", f'[target.unused]\nprovider = "none"\n[target.a]\nprovider = "parrot"\n{config}')
    return next(evalcore.read_results(run("a", CASES[:1], plugins=[Plugin()]).out)).run.answer


def test_variables_in_a_target(monkeypatch):
    assert answer('says = "${{ WORD }}"') == "default"
    monkeypatch.setenv("WORD", "hello")
    assert answer('says = "${{ WORD }}"') == "hello"
    assert answer('key = "written-in-the-config"') == "default [hidden]"
    with pytest.raises(InputError, match=r"evalcore\.toml:5: a\.key: the variable UNSET is not set"):
        answer('key = "${{ UNSET }}"')


@pytest.mark.parametrize(
    ("target", "message"),
    [("agnt", "Did you mean 'agent'"), ("nosuch/model", "OPENAI_BASE_URL"), ("agent", "provider")],
)
def test_a_mistyped_target(target, message):
    write("evalcore.toml", '[target.agent]\nprovider = "nosuch"')
    with pytest.raises(InputError, match=message):
        run(target)


def test_a_configs_target_works_in_the_configs_folder_also_for_a_suite(cli):
    write("answer.txt", "1")
    write("evalcore.toml", '[target.a]\nprovider = "cli"\ncommand_template = "cp answer.txt {OUTPUT_FILE}"')
    case = {"id": "1", "outcome": "x", "input_messages": [{"role": "user", "content": "go"}]}
    write(
        "evals/s.yaml",
        {"evalcases": [{**case, "expected_messages": [{"role": "assistant", "content": "1"}]}]},
    )
    assert cli("run", "evals/s.yaml", "--target", "a", "--scorer", "static_json").verdicts == {"1": "pass"}

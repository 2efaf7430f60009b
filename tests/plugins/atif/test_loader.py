import pytest
from hypothesis import given

from evalcore import InputError, Source, Usage
from evalcore.testing import load
from invoking import write

from ..messages.mutating import mutations, quickly


def trajectory(*steps, name="worker", **more):
    agent = {"name": name, "model_name": "m"}
    return {"schema_version": "ATIF-v1.6", "agent": agent, "steps": list(steps), **more}


def step(*tools, message="", results=(), **more):
    calls = [{"tool_call_id": tool, "function_name": tool, "arguments": {"n": 1}} for tool in tools]
    observation = {"results": list(results)}
    return {"source": "agent", "message": message, "tool_calls": calls, "observation": observation, **more}


def delegating(**reference):
    return step("delegate", results=[{"subagent_trajectory_ref": [reference]}])


QUESTION = {"source": "user", "message": "How many pumps?", "timestamp": "2026-01-01T00:00:00Z"}
METRICS = {"prompt_tokens": 10, "completion_tokens": 2, "cached_tokens": 4, "cost_usd": 0.25}
WHOLE = trajectory(
    QUESTION,
    step("old", is_copied_context=True, metrics=METRICS),
    step("a", "b", results=[{"source_call_id": "b", "content": "B"}, {"content": "A"}], metrics=METRICS),
    step(message=[{"type": "text", "text": "34"}], metrics=METRICS, timestamp="2026-01-01T00:00:03Z"),
    final_metrics={"total_prompt_tokens": 50},
)


def run_of(content):
    (run,) = load(write("trajectory.json", content))[1]
    return run


def test_a_trajectory():
    run = run_of(WHOLE)
    assert (run.case_id, run.input, run.answer) == (None, "How many pumps?", "34")
    assert (run.runner, run.model) == ("worker", "m")
    calls = [(call.tool, call.input, call.output) for call in run.tool_calls]
    assert calls == [("a", {"n": 1}, "A"), ("b", {"n": 1}, "B")]
    assert run.usage == Usage(
        input_tokens=50, output_tokens=4, cached_tokens=8, turns=2, duration_ms=3000, cost_usd=0.5
    )


def test_the_answer_in_a_finish_call():
    finish = {"function_name": "finish", "arguments": {"message": "34"}}
    run = run_of(trajectory(step(message="All done!", tool_calls=[finish])))
    assert (run.answer, run.usage) == ("34", None)


def test_subagents_and_continuations_are_one_run():
    later = "trajectory.cont-1.json"
    main = trajectory(delegating(trajectory_path="trajectory.sub.json"), continued_trajectory_ref=later)
    write("logs/trajectory.json", main)
    write("logs/trajectory.sub.json", trajectory(step("look", message="none"), name="scout"))
    write(
        f"logs/{later}", trajectory(step("check", message="34"), continued_trajectory_ref="trajectory.json")
    )
    (run,) = load("logs")[1]
    calls = [(call.tool, call.agent) for call in run.tool_calls]
    assert (calls, run.answer) == ([("delegate", None), ("look", "scout"), ("check", None)], "34")
    for name, tool in ((later, "check"), ("trajectory.sub.json", "look")):
        (named,) = load(f"logs/{name}")[1]
        assert named.tool_calls[0].tool == tool


def test_an_embedded_subagent():
    child = trajectory(step("look"), name="scout", trajectory_id="k")
    run = run_of(trajectory(delegating(trajectory_id="k"), step("check"), subagent_trajectories=[child]))
    assert [call.tool for call in run.tool_calls] == ["delegate", "look", "check"]


def test_files_outside_the_folder_are_not_read():
    write("outside.json", trajectory(step("look")))
    (run,) = load(write("logs/t.json", trajectory(delegating(trajectory_path="../outside.json"))))[1]
    assert [call.tool for call in run.tool_calls] == ["delegate"]
    assert "../outside.json is missing" in run.warnings[0]


def test_a_trajectory_without_steps_is_refused():
    with pytest.raises(InputError, match="needs a list of `steps`"):
        run_of({**WHOLE, "steps": None})


@quickly
@given(mutations({"steps": [*WHOLE["steps"], delegating(trajectory_path="gone.json")]}))
def test_one_odd_value_drops_no_call(mutation):
    place, changed = mutation
    run = run_of(WHOLE | changed) if len(place) > 1 else None
    holds_a_call = len(place) < 3 or "tool_calls" in place[-2:]
    assert holds_a_call or len(run.tool_calls) >= 3


def test_a_long_chain_is_not_gathered_again_for_each_part(monkeypatch):
    names = ["t.json", *(f"t.cont-{number}.json" for number in range(1, 30))]
    for name, following in zip(names, [*names[1:], None], strict=True):
        write(f"logs/{name}", trajectory(step(name), continued_trajectory_ref=following))
    opened, other = [], Source.other
    monkeypatch.setattr(Source, "other", lambda self, path: opened.append(path) or other(self, path))
    (run,) = load("logs")[1]
    assert [call.tool for call in run.tool_calls] == names
    assert len(opened) <= 2 * len(names)

    write("logs/t.json", trajectory(step("alone")))
    assert [call.tool for call in load("logs")[1][-1].tool_calls] == ["alone"]
    assert len(load("logs")[1]) == len(names)

"""Inspect with no model call and no display. It writes its log, as it always does."""

import json
import sys

from inspect_ai import Task, eval
from inspect_ai.dataset import Sample
from inspect_ai.scorer import Score, Scorer, Target, accuracy, scorer
from inspect_ai.solver import Generate, Solver, TaskState, solver


@solver
def saved_answer() -> Solver:
    async def solve(state: TaskState, generate: Generate) -> TaskState:
        state.output.completion = state.metadata["answer"]
        return state

    return solve


@scorer(metrics=[accuracy()])
def same_json() -> Scorer:
    async def score(state: TaskState, target: Target) -> Score:
        return Score(value=int(json.loads(state.output.completion) == json.loads(target.text)))

    return score


with open(sys.argv[1], encoding="utf-8") as file:
    samples = [
        Sample(
            one["input"], target=json.dumps(one["expected"]), id=one["id"], metadata={"answer": one["answer"]}
        )
        for one in map(json.loads, file)
    ]
(log,) = eval(Task(samples, solver=saved_answer(), scorer=same_json()), model="mockllm/model", display="none")
print("passed", round(log.results.scores[0].metrics["accuracy"].value * len(samples)))

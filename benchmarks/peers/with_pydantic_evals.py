"""pydantic-evals at its fastest: no progress bar, no table, nothing stored."""

import json
import sys
from typing import Any

from pydantic_evals import Case, Dataset
from pydantic_evals.evaluators import EqualsExpected


async def saved_answer(answer: str) -> Any:
    return json.loads(answer)


with open(sys.argv[1], encoding="utf-8") as file:
    records = [json.loads(line) for line in file]
cases = [Case(name=one["id"], inputs=one["answer"], expected_output=one["expected"]) for one in records]
report = Dataset(name="costs", cases=cases, evaluators=[EqualsExpected()]).evaluate_sync(
    saved_answer, progress=False
)
print("passed", sum(case.assertions["EqualsExpected"].value for case in report.cases))

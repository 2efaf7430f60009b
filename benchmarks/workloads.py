"""The files that are scored: a nested five-leaf expected answer, a JSON answer as text, a quarter wrong."""

import json
from pathlib import Path
from typing import Any


def record(number: int) -> dict[str, Any]:
    costs = {"energy": number % 97, "material": 48}
    expected = {"asset": f"Chiller {number}", "costs": costs, "open_orders": [number % 7, 3]}
    answer = expected if number % 4 != 3 else {**expected, "costs": {**costs, "material": 27}}
    question = f"What did chiller {number} cost, and which orders are open?"
    return {"id": str(number), "input": question, "expected": expected, "answer": json.dumps(answer)}


def passes(count: int) -> int:
    return count - count // 4


def records_file(folder: Path, count: int) -> Path:
    path = folder / f"records-{count}.jsonl"
    if not path.exists():
        with open(path, "w", encoding="utf-8") as file:
            file.writelines(json.dumps(record(number)) + "\n" for number in range(count))
    return path


def prose_file(folder: Path, count: int) -> Path:
    """The same records with each answer inside a chatty reply, which costs more to score."""
    path = folder / f"prose-{count}.jsonl"
    with open(path, "w", encoding="utf-8") as file:
        for one in map(record, range(count)):
            literal = json.loads(one["answer"])
            reply = f"I checked the ledger (see [1]).\n\n**Final Answer:**\n```python\n{literal}\n```"
            file.write(json.dumps({**one, "answer": reply}) + "\n")
    return path


def benchmark_folders(folder: Path, count: int) -> tuple[Path, Path]:
    """AssetOpsBench's layout: a folder for each scenario and a file for each trajectory."""
    scenarios, trajectories = folder / "scenarios", folder / "trajectories"
    trajectories.mkdir()
    for one in map(record, range(count)):
        (own := scenarios / f"scenario_{one['id']}").mkdir(parents=True)
        (own / "groundtruth.txt").write_text(json.dumps(one["expected"]), "utf-8")
        turn = {
            "index": 0,
            "text": one["answer"],
            "input_tokens": 900,
            "output_tokens": 40,
            "duration_ms": 1200,
        }
        turn["tool_calls"] = [{"name": "get_costs", "input": {"asset": one["id"]}, "output": "48"}]
        run = {"run_id": one["id"], "scenario_id": one["id"], "runner": "r", "model": "m"}
        run |= {"question": one["input"], "answer": one["answer"], "trajectory": {"turns": [turn]}}
        (trajectories / f"{one['id']}.json").write_text(json.dumps(run), "utf-8")
    return scenarios, trajectories


def suite_file(folder: Path, count: int) -> Path:
    """An agentv suite against the mock provider."""
    case = """\
  - id: case-{number}
    expected_outcome: Gives the number of pumps
    input_messages:
      - role: user
        content: How many pumps has site {number}?
    expected_messages:
      - role: assistant
        content: "34"
"""
    head = "execution:\n  evaluators:\n    - {name: count, type: static_json}\nevalcases:\n"
    (folder / "targets.yaml").write_text(
        "targets: [{name: default, provider: mock, response: '34'}]", "utf-8"
    )
    path = folder / f"suite-{count}.yaml"
    path.write_text(head + "".join(case.format(number=number) for number in range(count)), "utf-8")
    return path

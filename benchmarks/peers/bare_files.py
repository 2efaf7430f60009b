"""The least that reads the same files and writes a report for each, and one for all."""

import json
import sys
from pathlib import Path

scenarios, trajectories, reports = Path(sys.argv[1]), Path(sys.argv[2]), Path("reports")
reports.mkdir()
expected = {one.name: json.loads((one / "groundtruth.txt").read_bytes()) for one in scenarios.iterdir()}
results = []
for path in sorted(trajectories.iterdir()):
    run = json.loads(path.read_bytes())
    del run["trajectory"]
    run["passed"] = json.loads(run["answer"]) == expected[f"scenario_{run['scenario_id']}"]
    (reports / path.name).write_text(json.dumps(run, indent=2), "utf-8")
    results.append(run)
(reports / "_aggregate.json").write_text(json.dumps({"results": results}, indent=2), "utf-8")
print("passed", sum(run["passed"] for run in results))

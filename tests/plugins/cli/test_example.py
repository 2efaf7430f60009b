import os
import sys
from pathlib import Path

from invoking import ROOT

SUITE = ROOT / "examples/agent/suite.yaml"


def test_the_example_finds_its_agents_fault_and_is_scored_again_without_it(cli, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    first = cli("run", SUITE)
    assert first.verdicts == {
        "count": "pass",
        "price": "pass",
        "order-shortfall": "pass",
        "order-nothing": "fail",
    }
    assert "draft_order is forbidden" in first.text
    monkeypatch.setenv("PATH", "")
    assert cli("run", SUITE, "--runs", first.out / "runs.jsonl").verdicts == first.verdicts

"""`evalcore eval` renames a case whose id another suite has; the agent still gets the id as written."""

import sys

import pytest

from invoking import read_lines, write


@pytest.mark.skipif(sys.platform == "win32", reason="written for sh")
@pytest.mark.parametrize("batching", [False, True])
def test_the_agent_gets_the_id_as_written(cli, batching):
    command = "cp batch.jsonl {OUTPUT_FILE}" if batching else "printf %s {EVAL_ID} > {OUTPUT_FILE}"
    target = {
        "name": "default",
        "provider": "cli",
        "command_template": command,
        "provider_batching": batching,
    }
    write("targets.yaml", {"targets": [target]})
    write("batch.jsonl", [{"id": "same", "text": "same"}])
    case = {
        "id": "same",
        "outcome": "Repeats its id",
        "input_messages": [{"role": "user", "content": "go"}],
        "expected_messages": [{"role": "assistant", "content": "same"}],
        "evaluators": [{"name": "id", "type": "static_json"}],
    }
    for name in ("a.yaml", "b.yaml"):
        write(name, {"evalcases": [case]})
    assert cli("eval", "a.yaml", "b.yaml", "--out", "r.jsonl").code == 0
    assert [result["score"] for result in read_lines("r.jsonl")] == [1, 1]

"""`evalcore trace`."""

import json

from invoking import write

CALLS = [
    {"tool": "search", "input": {"q": "pumps"}, "output": "x" * 500},
    {"tool": "search", "agent": "scout", "error": "\x1b[2Jdenied"},
]
RUNS = [
    {"id": "a", "input": "How many?", "output_messages": [{"tool_calls": CALLS}, {"content": "34 你好"}]},
    {"id": "b", "answer": "", "error": "it crashed"},
]


def test_the_timeline(cli):
    write("r.jsonl", RUNS)
    first, second = cli("trace", "r.jsonl").stdout.split("\n\n")
    rows = [row.strip() for row in first.splitlines()]
    assert rows[2:4] == ["user  How many?", 'call 1  search {"q": "pumps"}'] and rows[4].endswith("x...")
    assert rows[5:] == [
        "call 2  [scout] search",
        r"failed: \x1b[2Jdenied",
        "answer  34 你好",
        "tools  search x2",
    ]
    assert "error  it crashed" in second and "(no trace)" in second
    assert "x" * 500 in cli("trace", "r.jsonl", "--full").stdout


def test_json_has_a_line_for_each_run_and_reads_back(cli):
    write("r.jsonl", RUNS)
    printed = cli("trace", "r.jsonl", "--json").stdout
    found = [(one["tools"], one["answer"], one["error"]) for one in map(json.loads, printed.splitlines())]
    assert found == [(["search", "search"], "34 你好", None), (None, "", "it crashed")]
    write("again.jsonl", printed)
    assert "search x2" in cli("trace", "again.jsonl").stdout


def test_a_file_without_runs_is_refused(cli):
    write("notes/a.md", "words")
    assert (cli("trace", "notes/a.md").code, cli("trace", "notes").code) == (2, 2)

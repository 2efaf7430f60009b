"""Each limit gives a refusal that names it and its option, in little memory."""

import json
import subprocess
import sys
import tracemalloc

import pytest

from evalcore import Source
from evalcore.testing import load
from invoking import EVALCORE, read_lines, write

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs sh")
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")

RECORD = '{"id": 1, "expected": 1, "answer": "1"}'
HEADER = "id,expected,answer\n"
SMALL = ("--set", "limits.record_mb=0.01")
SIZE, DEPTH = ("0.01 MB", "limits.record_mb"), ("200 levels", "limits.depth")
BOMB = "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 10}]\n" for n in range(12))
TOO_MUCH = {
    "line.jsonl": (f'{RECORD}\n{{"answer": "{"x" * 11_000}"}}\n', SIZE),
    "emoji.jsonl": (f'{RECORD}\n{{"answer": "{"😀" * 3000}"}}\n', SIZE),
    "document.json": ("[\n" + f"{RECORD},\n" * 300 + f"{RECORD}]", SIZE),
    "line.csv": (f"{HEADER}1,1,{'x' * 11_000}\n", SIZE),
    "quote.csv": (f'{HEADER}1,1,"open\n' + "2,1,1\n" * 2000, SIZE),
    "quotes.csv": (f'{HEADER}1,1,"open\n' + 'shut","open\n' * 1000, SIZE),
    "large.yaml": ("evalcases:\n" + "- id: 1\n" * 2000, SIZE),
    "deep.json": ("[" * 5000 + "]" * 5000, DEPTH),
    "deep.jsonl": (f'{RECORD}\n{{"answer": {"[" * 200}{"]" * 200}}}\n', DEPTH),
    "deep.yaml": ("evalcases: " + "[" * 5000, DEPTH),
    "bomb.yaml": (f"{BOMB}evalcases: *a12\n", ("1,000,000 nodes", "limits.yaml_alias_nodes")),
}


@pytest.mark.parametrize("given_as", ["cases", "runs", "folder"])
@pytest.mark.parametrize("name", TOO_MUCH)
def test_a_refusal_names_the_file_the_limit_and_its_option(cli, name, given_as):
    content, (limit, option) = TOO_MUCH[name]
    path, other = write(f"data/{name}", content), write("other.jsonl", RECORD)
    cases, runs = {"cases": (path, other), "runs": (other, path), "folder": (other, "data")}[given_as]
    lowered = SMALL if (limit, option) == SIZE else ()
    done = cli("run", "--cases", cases, "--runs", runs, "--scorer", "static_json", *lowered)
    assert done.code == (2 if given_as == "cases" else 3)
    said = done.stderr if given_as == "cases" else " ".join(one["error"] or "" for one in done.results)
    assert name in said and f"limit of {limit}" in said and option in said


@pytest.mark.parametrize("name", ["line.jsonl", "emoji.jsonl", "line.csv", "deep.jsonl"])
def test_the_option_raises_the_limit(cli, name):
    path = write(name, TOO_MUCH[name][0].replace('{"answer"', '{"id": 2, "expected": 1, "answer"'))
    raised = ("--set", "limits.record_mb=0.02", "--set", "limits.depth=201")
    assert set(cli("run", path, "--scorer", "static_json", *raised).verdicts.values()) <= {"pass", "fail"}


def test_long_lines_come_whole_and_numbered():
    lines = ["é" * length + "\n" for length in (2**20 - 2, 2**20 - 1, 2**20, 2**21, 1)] + ["x" * 2**20]
    assert list(Source(write("long.txt", "".join(lines))).lines()) == list(enumerate(lines, 1))


def test_cells_over_many_lines_keep_their_text_and_the_rows_their_lines():
    _, runs = load(write("d.csv", f'{HEADER}1,1,"a\n""b""\n\nc"\n2,"d\ne","f\n"""\n3,1,g'))
    assert [(run.line, run.answer) for run in runs] == [(2, 'a\n"b"\n\nc'), (6, 'f\n"'), (9, "g")]


@pytest.mark.parametrize(
    ("name", "start", "repeated"),
    [("d.jsonl", '{"answer": "', "😀" + "x" * 99), ("d.csv", f'{HEADER}1,1,"', '2,"",' + "x" * 999 + "\n")],
    ids=["line", "quote"],
)
def test_a_refusal_takes_little_more_memory_than_the_limit(cli, name, start, repeated):
    path = write(name, start + repeated * (40_000_000 // len(repeated)))
    tracemalloc.start()
    try:
        done = cli("run", path, "--scorer", "static_json", "--set", "limits.record_mb=32")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "limit of 32 MB" in done.text
    assert peak < 64 << 20


@linux
@pytest.mark.parametrize("name", ["huge.json", "huge.jsonl", "huge.csv", "huge.yaml"])
def test_a_file_larger_than_memory_is_refused(name):
    with open(write(name, HEADER if name.endswith("csv") else f'{{"answer": "{"x" * 2000}'), "r+b") as file:
        file.seek(0, 2)
        file.write(b"x" * 2000 + b"\xff")
        file.truncate(1 << 30)
    command = ["sh", "-c", 'ulimit -v 300000; exec "$@"', "sh", *EVALCORE, "run", "--cases", name, *SMALL]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "limit of 0.01 MB" in done.stderr


def _launch(cli, command, *flags, batching=False):
    options = f"command_template = {json.dumps(command)}\nprovider_batching = {json.dumps(batching)}"
    write("evalcore.toml", f'[target.agent]\nprovider = "cli"\n{options}')
    write("d.jsonl", [{"id": 1, "input": "go", "expected": 1}])
    return cli("run", "d.jsonl", "--target", "agent", "--scorer", "static_json", *SMALL, *flags).results[0]


@posix
@pytest.mark.parametrize("batching", [False, True])
@pytest.mark.parametrize("then", ["sleep 30; echo '[1]' >> calls.jsonl", "true"], ids=["goes on", "ends"])
def test_an_agent_that_writes_too_much_is_ended_and_not_retried(cli, then, batching):
    command = f"echo '[0]' >> calls.jsonl; yes | head -c 20000 > {{OUTPUT_FILE}}; {then}"
    result = _launch(cli, command, batching=batching)
    assert "wrote more than the limit of 0.01 MB" in result["error"] and "limits.record_mb" in result["error"]
    assert read_lines("calls.jsonl") == [[0]]


@posix
def test_what_an_agent_prints_is_not_held_against_it(cli):
    command = "yes | head -c 1000000; yes | head -c 1000000 >&2; echo 1 > {OUTPUT_FILE}"
    assert _launch(cli, command)["verdict"] == "pass"


@posix
def test_a_script_that_prints_without_end_is_ended(cli):
    write("d.jsonl", [{"id": 1, "answer": "1", "scorers": [{"type": "code_judge", "script": "yes"}]}])
    error = cli("run", "d.jsonl", *SMALL).results[0]["error"]
    assert "limit of 0.01 MB" in error and "limits.record_mb" in error


def test_short_rows_do_not_grow_with_a_wide_header():
    header = ",".join(["id", "note", *(f"c{n}" for n in range(1000)), "answer"])
    rows = Source(write("d.csv", f"{header}\n1,x\n")).rows(["id", "expected", "answer"])
    assert list(rows) == [(2, {"id": "1", "note": "x", "answer": ""})]

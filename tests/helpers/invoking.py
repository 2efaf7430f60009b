"""Writing a user's files, calling the command line and reading what it stored."""

import io
import json
import re
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import pytest

import evalcore

ROOT = Path(__file__).parents[2]
EVALCORE = [sys.executable, "-m", "evalcore"]


def write(path, content):
    """Write bytes, text, or JSON (lines of it for a .jsonl path)."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    if not isinstance(content, str | bytes):
        content = "".join(
            json.dumps(one) + "\n" for one in (content if path.suffix == ".jsonl" else [content])
        )
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_lines(path):
    return [json.loads(line) for line in Path(path).read_bytes().splitlines()]


@dataclass
class Outcome:
    code: int
    stdout: str
    stderr: str

    @property
    def text(self):
        return self.stdout + self.stderr

    @property
    def out(self):
        found = re.search(r"^Results: (.*)$", self.stdout, re.MULTILINE)
        assert found, self.text
        return Path(found[1])

    @property
    def results(self):
        return read_lines(self.out / "results.jsonl")

    @property
    def by_case(self):
        return {result["case_id"]: result for result in self.results}

    @property
    def verdicts(self):
        return {result["case_id"]: result["verdict"] for result in self.results}

    @property
    def summary(self):
        return json.loads((self.out / "summary.json").read_bytes())


def invoke(*args, command=None):
    stdout, stderr = io.StringIO(), io.StringIO()
    with redirect_stdout(stdout), redirect_stderr(stderr), pytest.raises(SystemExit) as ended:
        evalcore.main(command, [str(arg) for arg in args])
    return Outcome(ended.value.code, stdout.getvalue(), stderr.getvalue())

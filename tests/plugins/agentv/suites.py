"""Small suites to test with. JSON is valid YAML."""

import json

import pytest

from evalcore import InputError, testing
from invoking import write

CALL = {"type": "tool_call", "name": "search", "input": {"q": "pumps"}}


def case(id="a", content="How many pumps?", **more):
    return {
        "id": id,
        "expected_outcome": "Counts them",
        "input_messages": [{"role": "user", "content": content}],
        **more,
    }


def counted(id="a", expected="34", **more):
    """A case that static_json scores."""
    scoring = {"evaluators": [{"name": "count", "type": "static_json"}]}
    return case(id, expected_messages=[{"role": "assistant", "content": expected}], **scoring | more)


def suite(*cases, path="suite.yaml", **top):
    return write(path, json.dumps({**top, "evalcases": list(cases)}, indent=1))


def mock(name="default", response="34", **more):
    return {"name": name, "provider": "mock", "response": response, **more}


def targets(*entries, path="targets.yaml"):
    return write(path, json.dumps({"targets": list(entries or [mock()])}, indent=1))


def attach(path):
    return {"type": "file", "value": path}


def only_case(path):
    (loaded,), _ = testing.load(path)
    return loaded


def problems(path):
    with pytest.raises(InputError) as raised:
        testing.load(path)
    return [str(problem) for problem in raised.value.problems]

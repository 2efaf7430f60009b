import json
import sys
from pathlib import Path

import pytest

from invoking import write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the commands are for sh")

COPY = "echo x >> calls; cp reply {OUTPUT_FILE}"
CALL = {"role": "assistant", "content": None, "tool_calls": [{"tool": "A"}]}
SAYS = {"role": "assistant", "content": "real"}
EVENT = {"type": "tool_call", "name": "A"}
FORMS = {
    "messages": {"output_messages": [CALL, SAYS], "text": "other"},
    "a last message without content": {"output_messages": [SAYS, CALL]},
    "text beside messages without content": {"text": "real", "output_messages": [CALL]},
    "trace events": {
        "text": "real",
        "trace": [{**EVENT, "timestamp": "1"}, {"type": "message", "text": "hm"}],
    },
    "an OpenAI response": {
        "object": "response",
        "text": {"format": {"type": "text"}},
        "output": [
            {"type": "function_call", "name": "A", "call_id": "1", "arguments": "{}"},
            {"type": "message", "role": "assistant", "content": [{"type": "output_text", "text": "real"}]},
        ],
    },
    "an event without a timestamp": {"text": "real", "trace": [EVENT]},
    "a call in OpenAI's form": {"output_messages": [{**SAYS, "tool_calls": [{"function": {"name": "A"}}]}]},
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_answer_and_the_calls_are_read(launch, form, encoding):
    write("reply", json.dumps(FORMS[form], indent=2).encode(encoding))
    result = launch(COPY).results[0]
    assert (result["answer"], result["tools"], result["verdict"]) == ("real", ["A"], "pass")


@pytest.mark.parametrize(
    "text",
    [
        "",
        "34\n",
        "{not json",
        '{"answer": 34}',
        '{"Answer": 34, "error": "none"}',
        '{"id": 1, "error": "none"}',
        '{"id": 1, "error": "overheated"}',
        '{"id": 1, "input": "a", "error": {"message": "overheated"}}',
        "evalcases:\n  - id: 1\n",
        '{"input": "a", "expected": "b"}',
        '{"scenario_id": 1, "run_id": "r", "question": "q", "answer": "a"}',
        '{"type": "result", "trace": ["a", "b"]}',
        '{"messages": ["a"], "steps": [1]}',
        '[{"answer": 1}, {"answer": 2}]',
        '{"answer": 1}\n{"answer": 2}\n',
        "id,answer\n1,34\n",
    ],
)
def test_anything_else_is_the_answer_verbatim(launch, text):
    write("reply", text)
    result = launch(COPY).results[0]
    assert (result["answer"], result["tools"]) == (text, None)
    assert "no trace" in result["error"]


def test_a_log_is_read_by_the_loader_that_knows_it(launch):
    write(
        "loader.py",
        """from evalcore import Message, Run, ToolCall, hookimpl

@hookimpl
def evalcore_load(source):
    if source.text().startswith("LOG"):
        trace = (Message(role="assistant", tool_calls=(ToolCall(tool="A"),)),)
        return [Run(answer=word, messages=trace) for word in source.text().split()[1:]]
""",
    )
    write("own.toml", 'plugins = ["loader.py"]\n[target.agent]\nprovider = "cli"\n')
    flags = ["--config", "own.toml", "--set", "agent.command_template=echo LOG {PROMPT} > {OUTPUT_FILE}"]
    results = launch("unused", *flags, prompts=["one", "one two"]).by_case
    assert (results["c0"]["answer"], results["c0"]["verdict"]) == ("one", "pass")
    assert "holds 2 runs" in results["c1"]["error"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"output_messages": [{"role": "assi', "cut off"),
        ('{"id": "c0", "output_messages": [{"role": "assi', "cut off"),
        ('starting\n{"output_messages": []}', "other text before"),
        ('{"output_messages": "hello"}', "must be a list"),
        ('{"output_messages": [{"tool_calls": [{}]}]}', "has no name"),
        ('{"text": "", "error": "rate limited"}', "rate limited"),
        pytest.param("x" * 20_000, "limits.record_mb", id="too large"),
    ],
)
def test_damaged_output_is_an_error_and_not_an_answer(launch, text, message):
    write("reply", text)
    assert message in launch(COPY, "--set", "limits.record_mb=0.01").results[0]["error"]


def test_a_batch_runs_once_and_only_the_cases_it_spoils_are_errors(launch):
    lines = [json.dumps({"id": name, "output_messages": [CALL]}) for name in ("c0", "c1", "c1", "C3")]
    write("reply", "\n".join([*lines, '{"id": "c2"}', '{"id": "c3", "te']))
    done = launch(COPY, prompts="abcd", provider_batching=True)
    assert done.verdicts == {"c0": "pass", "c1": "error", "c2": "error", "c3": "error"}
    assert "again on line 3" in done.by_case["c1"]["error"]
    assert "no `text`" in done.by_case["c2"]["error"]
    assert all(part in done.by_case["c3"]["error"] for part in ("no answer", "Line 6", "C3"))
    assert Path("calls").read_text("utf-8") == "x\n"


def test_a_batch_gets_its_cases_in_the_prompt_file(launch):
    command = "sed s/input/text/ {PROMPT_FILE} > {OUTPUT_FILE}; echo {EVAL_ID}:{PROMPT} > seen"
    done = launch(command, prompts="ab", provider_batching=True)
    assert {name: result["answer"] for name, result in done.by_case.items()} == {"c0": "a", "c1": "b"}
    assert Path("seen").read_text("utf-8") == "batch:\n"

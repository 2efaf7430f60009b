import json
import sys
from pathlib import Path

import pytest

import evalcore
from evalcore import Case, InputError, Message, Run, ToolCall, testing
from invoking import write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the scripts are for sh")

PASSES = """echo '{"score": 1}'"""


def judge(script, answer="", **options):
    return evalcore.score("code_judge", script=script, answer=answer, **options)


def printing(output):
    write("printed", output)
    return judge("cat printed")


def stdin_of(case, run):
    assert testing.score({"type": "code_judge", "script": f"cat > seen; {PASSES}"}, case, run)
    return json.loads(Path("seen").read_text(encoding="ascii"))


def test_a_plain_record_gives_the_whole_object():
    case = Case(id="c", input="Größe?", expected={"n": 1}, criteria="exact", metadata={"site": "A"})
    assert stdin_of(case, Run(answer="你好 \ud83d")) == {
        "question": "Größe?",
        "expected_outcome": "exact",
        "reference_answer": '{"n": 1}',
        "candidate_answer": "你好 \ud83d",
        "input_messages": [{"role": "user", "content": "Größe?"}],
        "expected_messages": [{"role": "assistant", "content": {"n": 1}}],
        "output_messages": None,
        "guideline_files": [],
        "input_files": [],
        "candidate_trace_summary": None,
        "candidate_trace_file": None,
        "case_id": "c",
        "metadata": {"site": "A"},
    }


def test_a_suites_question_is_its_text_without_roles_or_files(tmp_path):
    segments = [{"type": "text", "value": "Fix"}, {"type": "file", "value": "a.py"}, "this"]
    written = [{"role": "system", "content": "Be brief."}, {"role": "user", "content": segments}]
    expected = [{"role": "assistant", "tool_calls": [{"tool": "edit"}]}]
    case = Case(
        id="c",
        input="@[System]: ...",
        files=(Path("a.py"), Path("rules.md")),
        guidelines=(Path("rules.md"),),
        metadata={"input_messages": written, "expected_messages": expected},
    )
    seen = stdin_of(case, Run())
    assert seen["question"] == "Be brief. Fix this"
    assert (seen["input_messages"], seen["expected_messages"]) == (written, expected)
    assert seen["input_files"] == [str(tmp_path / "a.py")]
    assert seen["guideline_files"] == [str(tmp_path / "rules.md")]


def test_the_run_supplies_a_question_that_the_case_lacks():
    seen = stdin_of(Case(id="c", metadata={"input_messages": 7}), Run(input="Why?", messages=()))
    assert (seen["question"], seen["reference_answer"], seen["expected_messages"]) == ("Why?", "", [])
    assert (seen["output_messages"], seen["candidate_trace_summary"]["eventCount"]) == ([], 0)


def test_tool_calls_arrive_under_both_spellings():
    calls = (ToolCall(tool="b", input={"q": 1}), ToolCall(tool="a", error="down"), ToolCall(tool="b"))
    seen = stdin_of(Case(id="c"), Run(messages=(Message(role="assistant", tool_calls=calls),)))
    [message] = seen["output_messages"]
    assert message["tool_calls"] == message["toolCalls"]
    assert message["tool_calls"][0] == {"tool": "b", "input": {"q": 1}}
    assert seen["candidate_trace_summary"] == {
        "eventCount": 3,
        "toolNames": ["a", "b"],
        "toolCallsByName": {"a": 1, "b": 2},
        "errorCount": 1,
    }


@pytest.mark.parametrize(
    "output, verdict, score",
    [
        ('{"score": 0}', "fail", 0),
        ('{"score": 0.6}', "borderline", 0.6),
        ('{"score": 0.7999999999999999}', "pass", 0.8),
        ('{"score": 1.0000000000000002}', "pass", 1),
        ('\ufeff{\r\n"score": 1\r\n}\r\n', "pass", 1),
        ('{"score": 0.1, "verdict": "pass"}', "fail", 0.1),
    ],
)
def test_the_verdict_follows_the_score(output, verdict, score):
    found = printing(output)
    assert (found.verdict, found.score) == (verdict, score)


def test_hits_misses_and_reasoning_are_kept():
    found = printing({"score": 0.5, "hits": ["a", 2, " "], "misses": "b", "reasoning": "half"})
    assert (found.reason, found.details) == ("half", {"hits": ["a", "2"], "misses": ["b"]})
    assert printing({"score": 0, "misses": ["x", "y"]}).reason == "x; y"


@pytest.mark.parametrize("score", ["85", "-0.1", "true", '"1"', "null", "NaN", "1e999", "[1]"])
def test_a_score_out_of_range_or_of_another_kind_is_an_error_not_clamped(score):
    found = printing(f'{{"score": {score}}}')
    assert (found.verdict, found.score) == ("error", None)
    assert "from 0 to 1" in found.reason and score in found.reason


@pytest.mark.parametrize("output", ['debug\n{"score": 1}', '{"score": 0}{"score": 1}', "1", '{"Score": 1}'])
def test_a_debug_line_or_other_output_is_an_error_that_shows_it(output):
    found = printing(output)
    assert (found.verdict, found.details["stdout"]) == ("error", output)
    assert " ".join(output.split()) in found.reason


def test_a_silent_script_is_pointed_to_the_other_protocol():
    found = judge("echo hint >&2")
    assert (found.verdict, found.details["stderr"]) == ("error", "hint")
    assert "protocol: exit_code" in found.reason


def test_a_non_zero_exit_is_an_error_even_with_a_score_and_no_stderr():
    found = judge(f"{PASSES}; exit 3")
    assert (found.verdict, found.reason) == ("error", 'the script exited with code 3: {"score": 1}')


def test_stderr_alone_does_no_harm():
    assert judge(f"echo debug >&2; {PASSES}")


def test_a_script_may_ignore_a_large_stdin():
    assert judge(PASSES, answer="x" * 400_000)


def test_a_hung_script_is_an_error():
    found = judge("exec sleep 60", timeout_seconds=0.1)
    assert found.verdict == "error" and "timed out after 0.1 s" in found.reason


def test_fast_scripts_run_at_once_lose_no_output(cli):
    write("d.jsonl", [{"id": n, "answer": "a"} for n in range(300)])
    done = cli(
        "run", "d.jsonl", "--scorer", "code_judge", "--set", f"code_judge.script={PASSES}", "--workers", 8
    )
    assert [result["score"] for result in done.results] == [1] * 300


def test_endless_output_stops_at_the_limit(cli):
    write("d.jsonl", [{"id": "a", "answer": "a", "scorers": [{"type": "code_judge", "script": "yes"}]}])
    [result] = cli("run", "d.jsonl", "--set", "limits.record_mb=1").results
    assert result["verdict"] == "error" and "limit of 1 MB" in result["error"]


def test_scripts_run_beside_the_file_that_names_them_or_in_cwd(cli, monkeypatch):
    monkeypatch.setenv("REPLY", "reply.json")
    write("evals/reply.json", {"score": 1})
    write("evals/sub/reply.json", {"score": 0.5})
    scorer = {"type": "code_judge", "script": "cat $REPLY"}
    records = [
        {"id": "here", "answer": "a", "scorers": [scorer]},
        {"id": "sub", "answer": "a", "scorers": [{**scorer, "cwd": "sub"}]},
    ]
    assert cli("run", write("evals/d.jsonl", records)).verdicts == {"here": "pass", "sub": "fail"}


@pytest.mark.parametrize(
    "options, named",
    [
        ({"script": " "}, "script"),
        ({"script": []}, "script"),
        ({"cwd": "nowhere"}, "cwd"),
        ({"timeout_seconds": 0}, "timeout_seconds"),
        ({"protocol": "exitcode"}, "exit_code"),
        ({"file_name": "../a.py"}, "file_name"),
    ],
)
def test_bad_options_are_refused(options, named):
    with pytest.raises(InputError, match=named):
        judge(**{"script": PASSES, **options})

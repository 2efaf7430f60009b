import json
from pathlib import Path

import pytest
import yaml

from evalcore import testing
from invoking import read_lines, write

from .suites import CALL, attach, case, counted, mock, suite, targets

PLUGIN = '''
import asyncio
import attrs
from evalcore import Judge, Message, Run, Score, WorkError, hookimpl

@attrs.frozen
class Asks:
    judge: Judge

    async def score(self, case, run):
        reply = await self.judge.ask([Message(role="user", content="?")], {}, dict)
        return Score.graded(reply["score"], "asked", {"hits": ["h"], "misses": ["m"]})

@attrs.define
class Probe:
    """Answers with how many of its runs are in flight, or fails as told."""
    flying: int = 0

    async def run(self, case, trial, attempt):
        if case.input == "crash" or (case.input == "hang" and attempt < 2):
            raise WorkError("it broke", retry=case.input == "hang")
        self.flying += 1
        await asyncio.sleep(0)
        seen, self.flying = self.flying, self.flying - 1
        return Run(answer=str(seen))

@hookimpl
def evalcore_scorers():
    return {"asks": Asks}

@hookimpl
def evalcore_targets():
    return {"probe": Probe}
'''
ASKS = [{"name": "q", "type": "asks"}]
PROBE = {"name": "default", "provider": "probe"}


@pytest.fixture
def evaluate(cli):
    """Run `eval`, and give its outcome and its results by id."""
    write("local.py", PLUGIN)
    write("evalcore.toml", 'plugins = ["local.py"]')
    targets()

    def call(*args):
        done = cli("eval", *args, "--out", "r.jsonl")
        return done, {r["eval_id"]: r for r in read_lines("r.jsonl")} if Path("r.jsonl").exists() else None

    return call


def test_a_result_has_agentvs_keys(evaluate):
    targets(mock(judge_target="j"), mock("j", {"score": 0.8}))
    done, results = evaluate(suite(case(evaluators=ASKS, conversation_id="c"), dataset="pumps"))
    assert done.code == 0 and results["a"].pop("timestamp").endswith("Z")
    finding = {"score": 0.8, "verdict": "pass", "hits": ["h"], "misses": ["m"]}
    assert results["a"] == {
        **finding,
        "eval_id": "a",
        "dataset": "pumps",
        "conversation_id": "c",
        "candidate_answer": "34",
        "target": "default",
        "reasoning": "q: asked",
        "lm_provider_request": {"question": "How many pumps?", "guidelines": ""},
        "evaluator_results": [{**finding, "name": "q", "type": "asks", "weight": 1, "reasoning": "asked"}],
    }


def test_errors_are_counted_apart_and_decide_the_exit_code(evaluate):
    targets(PROBE | {"workers": 1})
    path = suite(counted("right", "1"), counted("wrong", "2"), counted("broken", content="crash"))
    done, results = evaluate(path)
    assert [done.code, *map(done.summary.get, ("passed", "failed", "errors"))] == [3, 1, 1, 1]
    assert [results["broken"][key] for key in ("score", "verdict", "error")] == [None, "error", "it broke"]
    assert evaluate(path, "--max-errors", "1")[0].code == 0
    assert evaluate(path, "--max-errors", "1", "--fail-under", "60%")[0].code == 1


def test_a_targets_workers_hold_unless_the_flag_is_given(evaluate):
    targets(PROBE | {"workers": 1})
    path = suite(*(counted(id) for id in "abc"))
    for flags, most in ((), "1"), (("--workers", "3"), "3"):
        assert max(r["candidate_answer"] for r in evaluate(path, *flags)[1].values()) == most


def test_timeouts_are_retried_as_often_as_asked(evaluate):
    targets(PROBE)
    path = suite(counted("a", "1", content="hang"))
    assert [evaluate(path, "--max-retries", n)[1]["a"]["verdict"] for n in "12"] == ["error", "pass"]
    targets(mock(delayMs=60_000))
    assert "timed out" in evaluate(path, "--agent-timeout", "0.01")[1]["a"]["error"]


def test_the_flag_beats_the_suites_target_even_when_it_says_default(evaluate):
    targets(mock(), mock("other"))
    path = suite(counted(), target="other")
    assert evaluate(path)[1]["a"]["target"] == "other"
    assert evaluate(path, "--target", "default")[1]["a"]["target"] == "default"


@pytest.mark.parametrize("given", ["elsewhere", "elsewhere/targets.yaml"])
def test_targets_from_elsewhere(evaluate, given):
    targets(mock(response="35"), path="elsewhere/targets.yaml")
    assert evaluate(suite(counted()), "--targets", given)[1]["a"]["candidate_answer"] == "35"


def test_an_unknown_judge_target_is_refused_and_the_flag_replaces_it(evaluate):
    targets(mock(judge_target="nosuch"), mock("j", {"score": 1}))
    done, results = evaluate(suite(case(evaluators=ASKS)))
    assert (done.code, results) == (2, None) and "no target 'nosuch'" in done.text
    assert evaluate("suite.yaml", "--judge", "j")[1]["a"]["score"] == 1


def test_a_mocks_trace_is_dumped_and_included(evaluate):
    targets(mock(trace=[CALL, {"type": "tool_result", "output": 34}, CALL]))
    assert "trace" not in evaluate(suite(counted("../a")))[1]["../a"]
    result = evaluate("suite.yaml", "--dump-traces", "--include-trace")[1]["../a"]
    assert result["trace"] == [CALL | {"output": 34}, CALL]
    summary = {"eventCount": 2, "toolNames": ["search"], "toolCallsByName": {"search": 2}, "errorCount": 0}
    (dumped,) = Path(".agentv/traces").glob("*a_attempt-1.json")
    shared = {"eval_id": "../a", "target": "default", "trace": result["trace"], "trace_summary": summary}
    assert (
        json.loads(dumped.read_text("utf-8")) == {**shared, "attempt": 1} and shared.items() <= result.items()
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"trace": [{"type": "tool_call"}]}, "has no name"),
        ({"trace": [{"name": "A"}]}, "needs a type"),
        ({"delayMinMs": 5, "delayMaxMs": 1}, "at least"),
        ({"respnse": "x"}, "Did you mean 'response'?"),
    ],
)
def test_a_bad_mock_is_refused(evaluate, options, words):
    targets(mock(**options))
    done, _ = evaluate(suite(counted()))
    assert done.code == 2 and words in done.text and "targets.yaml:" in done.text


def test_a_suite_in_a_legacy_code_page(evaluate):
    write("s.yaml", json.dumps({"evalcases": [counted("насос")]}, ensure_ascii=False).encode("cp1251"))
    assert list(evaluate("s.yaml", "--encoding", "cp1251")[1]) == ["насос"]


def test_prompts_are_dumped(evaluate, tmp_path):
    write(".agentv/config.yaml", {"$schema": "agentv-config-v2", "guideline_patterns": ["*.md"]})
    write("g.md", "rule")
    evaluate(suite(counted(content=["Go", attach("g.md")])), "--dump-prompts", ".")
    (dumped,) = Path(".agentv/prompts").glob("*_a.json")
    assert json.loads(dumped.read_text("utf-8")) == {
        "eval_id": "a",
        "question": "Go",
        "guidelines": '<file path="g.md">\nrule\n</file>',
        "guideline_paths": [str(tmp_path / "g.md")],
    }


def test_a_dry_run_calls_no_agent_or_judge_and_marks_what_is_not_graded(evaluate):
    targets({"name": "default", "provider": "not-installed"}, mock("j", {"score": 1}))
    own_judge = [{"type": "asks", "judge": "j"}]
    path = suite(counted(), case("b", evaluators=ASKS), case("c", evaluators=own_judge))
    done, results = evaluate(path, "--dry-run", "--dry-run-delay-max", "1")
    assert done.code == 0 and "Not graded: 2" in done.text
    assert {id: (r["verdict"], r["score"], "error" in r) for id, r in results.items()} == {
        "a": ("fail", 0, False),
        "b": ("not_graded", None, False),
        "c": ("not_graded", None, False),
    }
    assert evaluate(suite(case(evaluators=["static_json"])), "--dry-run")[0].code == 3


@pytest.mark.parametrize("pattern", ["evals", "evals/**/*.yaml"])
def test_suites_may_reuse_ids(evaluate, pattern):
    for folder, expected in ("x", "34"), ("y", "34"), ("z", "35"):
        suite(counted("a", expected), counted("b"), path=f"evals/{folder}/s.yaml")
    targets(path="evals/targets.yaml")
    done, _ = evaluate(pattern, "--eval-id", "a", "--verbose")
    assert (
        done.verdicts == {"evals/x/s.yaml/a": "pass", "evals/y/s.yaml/a": "pass", "evals/z/s.yaml/a": "fail"}
        and "fail evals/z/s.yaml/a" in done.stderr
    )
    assert [r["eval_id"] for r in read_lines("r.jsonl")] == ["a"] * 3


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["no/*.yaml"], "no .yaml or .yml file matches"),
        (["local.py"], "a suite is a .yaml file"),
        (["other.yaml"], "not a suite"),
        (["suite.yaml", "--eval-id", "pump*"], "Did you mean 'pumps'?"),
        (["suite.yaml", "--resume", "nowhere"], "no run to resume"),
        (["suite.yaml", "--out", "suite.yaml"], "other than results"),
        (["suite.yaml", "--out", "local.py/r.jsonl"], "not a folder"),
    ],
)
def test_bad_usage_runs_nothing(cli, evaluate, args, words):
    before = suite(counted("pumps")).read_text("utf-8")
    write("other.yaml", "a: 1")
    done = cli("eval", *args)
    assert done.code == 2 and words in done.text
    assert Path("suite.yaml").read_text("utf-8") == before and not Path(".evalcore").exists()


def test_resuming_redoes_only_errors_and_writes_every_result(evaluate):
    path = suite(counted("a"), counted("b", target="slow"))
    targets(mock(trace=[CALL]), mock("slow", delay_ms=60_000))
    first, _ = evaluate(path, "--agent-timeout", "0.05", "--max-retries", "0", "--include-trace")
    targets(mock(response="asked again"), mock("slow"))
    done, results = evaluate(path, "--resume", first.out, "--include-trace")
    assert (first.code, done.code) == (3, 0) and results["a"]["trace"] == [CALL]
    assert [(r["candidate_answer"], r["dataset"]) for r in results.values()] == [("34", "suite")] * 2


def test_yaml_results_in_the_default_place_are_not_read_as_a_suite(cli):
    targets(mock(response="evalcases: no"))
    cli("eval", suite(counted("a"), counted("b")), "--output-format", "yaml")
    (path,) = Path(".agentv/results").glob("eval_*.yaml")
    assert [r["candidate_answer"] for r in yaml.safe_load_all(path.read_text("utf-8"))] == [
        "evalcases: no"
    ] * 2
    assert testing.load(path) == ([], [])


def test_the_reporter_serves_run_and_its_file_converts(cli):
    write("d.jsonl", [{"id": "p", "expected": 1, "answer": "1"}])
    assert cli("run", "d.jsonl", "--scorer", "static_json", "--reporter", "agentv:r.jsonl").code == 0
    assert cli("convert", "r.jsonl").code == 0
    (converted,) = yaml.safe_load_all(Path("r.yaml").read_text("utf-8"))
    assert [converted] == read_lines("r.jsonl") and converted["score"] == 1
    assert "bad.jsonl:2" in cli("convert", write("bad.jsonl", "{}\n{oops\n{}\n")).text


@pytest.mark.parametrize(("name", "read"), [("r.jsonl", read_lines), ("r.yaml", None)])
def test_the_reporter_takes_any_text(name, read):
    testing.report(f"agentv:{name}", "out")
    records = read(name) if read else yaml.safe_load_all(Path(name).read_bytes())
    assert [r["verdict"] for r in records] == ["pass", "borderline", "fail", "error"]

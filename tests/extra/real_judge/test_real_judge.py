"""A real server and a model that judges badly: every case still ends as a verdict or a named error."""

import re

import pytest

from invoking import write

NAMED = re.compile(r"gave no valid reply|had its reply truncated|gave an empty reply")
RUBRIC = {"type": "rubric", "rubrics": ["Names Paris", "Is one sentence"]}
SCORERS = {"rubric": RUBRIC, "answer": "llm_judge", "agent": {"type": "llm_judge", "preset": "agent"}}


@pytest.fixture
def judge(cli, base_url):
    def run(answers, scorers, **options):
        options = {"provider": "openai", "model": "small", "base_url": base_url, "workers": 1, **options}
        write("evalcore.toml", "[target.small]\n" + "".join(f"{k} = {v!r}\n" for k, v in options.items()))
        case = {"input": "What is the capital of France?", "criteria": "Says that it is Paris."}
        records = [
            {**case, "id": f"{name}-{number}", "answer": answer, "scorers": [SCORERS[name]]}
            for name in scorers
            for number, answer in enumerate(answers)
        ]
        done = cli("run", write("d.jsonl", records), "--judge", "small")
        print(done.text)
        assert len(done.results) == len(records)
        return done

    return run


def check(done):
    for result in done.results:
        (score,) = result["scores"]
        if result["verdict"] == "error":
            assert result["score"] is None and NAMED.search(result["error"]) and score["details"]["reply"]
        else:
            assert 0 <= result["score"] <= 1
    assert done.code == (3 if done.summary["errors"] else 0)


def test_every_case_ends_as_a_verdict_or_a_named_error(judge):
    done = judge(["It is Paris.", "Lyon."], SCORERS, max_output_tokens=300, temperature=0.3)
    check(done)
    assert "rejects json_schema, so JSON is asked for through json_object" in done.text
    assert done.summary["errors"] < len(done.results)


def test_so_it_does_with_no_help_from_the_server(judge):
    check(judge(["It is Paris."], ["rubric", "answer"], max_output_tokens=100, structured_output="prompt"))


def test_a_low_cap_is_named(judge):
    (result,) = judge(["It is Paris."], ["answer"], max_output_tokens=3).results
    assert "Raise `max_output_tokens`" in result["error"]


def test_a_prompt_beyond_the_context_is_named(judge):
    (result,) = judge(["Paris, 1 2 3. " * 600], ["answer"]).results
    assert "cannot take so long a prompt" in result["error"]


def test_the_model_as_a_target(cli, base_url, monkeypatch):
    monkeypatch.setenv("OPENAI_BASE_URL", base_url)
    case = {"id": "1", "input": "What is 2 + 2? Be brief.", "expected": 4, "scorers": ["static_json"]}
    done = cli("run", write("d.jsonl", [case]), "--target", "openai/small", "--set", "openai.temperature=0")
    (result,) = done.results
    assert result["error"] is None and result["answer"] and result["usage"]["output_tokens"] > 0

"""What is sent, what is stepped down from, and what is made of a reply."""

import json

import pytest

from chat_server import Raw, anthropic_message, completion, error
from evalcore import EvalWarning, Reply, WorkError

THINKING = {"type": "thinking", "thinking": '{"ok": false}'}
NO_FORMAT = error(400, "This response_format type is unavailable now")
LLAMA = error(
    500, "{'loc': ('body', 'response_format', 'type'), 'msg': Input should be 'text' or 'json_object'}"
)


def test_little_is_sent_unless_asked(scripted):
    judge = scripted("yes")
    assert judge.ask() == Reply(text="yes", model="served", input_tokens=10, output_tokens=5)
    assert judge.requests[0].body == {
        "model": "m",
        "messages": [{"role": "user", "content": "q"}],
        "response_format": {
            "type": "json_schema",
            "json_schema": {"name": "reply", "strict": True, "schema": judge.schema},
        },
    }


def test_anthropic_request_and_usage(scripted):
    reply = anthropic_message(THINKING, "y", "es", cache_read_input_tokens=7, cache_creation_input_tokens=3)
    judge = scripted(reply, provider="anthropic", thinking_budget=2000, reasoning_effort="low")
    assert judge.ask() == Reply(text="yes", model="served", input_tokens=20, output_tokens=5)
    assert judge.requests[0].body == {
        "model": "m",
        "max_tokens": 10192,
        "thinking": {"type": "enabled", "budget_tokens": 2000},
        "messages": [{"role": "user", "content": "q"}],
        "output_config": {"effort": "low", "format": {"type": "json_schema", "schema": judge.schema}},
    }


def test_steps_down_to_the_prompt_and_remembers(scripted):
    judge = scripted(lambda request: NO_FORMAT if request.mode else "yes", max_retries=0)
    with pytest.warns(EvalWarning, match="through the prompt"):
        assert [reply.text for reply in judge.ask_in_waves(1, 1)] == ["yes", "yes"]
    assert [request.mode for request in judge.requests] == ["json_schema", "json_object", None, None]
    assert json.dumps(judge.schema) in judge.requests[-1].prompt


def test_many_refusals_at_once_are_one_step(scripted):
    judge = scripted(lambda request: NO_FORMAT if request.mode == "json_schema" else "yes")
    with pytest.warns(EvalWarning, match="rejects json_schema") as warned:
        assert {reply.text for reply in judge.ask_in_waves(8, 8)} == {"yes"}
    modes = [request.mode for request in judge.requests]
    assert (modes.count("json_schema"), modes.count("json_object"), len(modes)) == (8, 16, 24)
    assert [one.category for one in warned].count(EvalWarning) == 1


def test_llama_cpp_pythons_500_is_a_step_down_not_a_retry(scripted, waits):
    judge = scripted(LLAMA, "yes")
    with pytest.warns(EvalWarning):
        judge.ask()
    assert judge.requests[1].body["response_format"] == {"type": "json_object", "schema": judge.schema}
    assert waits == []


def test_anthropic_steps_down_to_the_prompt(scripted):
    judge = scripted(
        error(400, "This model does not support output_config.format"), "yes", provider="anthropic"
    )
    with pytest.warns(EvalWarning, match="through the prompt"):
        judge.ask()
    assert "output_config" not in judge.requests[1].body
    assert json.dumps(judge.schema) in judge.requests[1].body["system"]


def test_the_first_mode_can_be_chosen(scripted):
    judge = scripted("yes", structured_output="json_object")
    judge.ask()
    assert judge.requests[0].mode == "json_object" and "JSON" in judge.requests[0].prompt


@pytest.mark.parametrize("provider", ["openai", "anthropic"])
def test_a_rejected_temperature_is_dropped(scripted, provider):
    judge = scripted(error(400, "`temperature` is deprecated"), "yes", provider=provider, temperature=0)
    with pytest.warns(EvalWarning, match="rejects temperature, so it is left out"):
        judge.ask_in_waves(1, 1)
    assert [request.body.get("temperature") for request in judge.requests] == [0, None, None]


@pytest.mark.parametrize(
    "provider, old, new",
    [("openai", "max_tokens", "max_completion_tokens"), ("azure", "max_completion_tokens", "max_tokens")],
)
def test_a_rejected_cap_is_renamed(scripted, provider, old, new):
    judge = scripted(error(400, "Unsupported", param=old), "yes", provider=provider, max_output_tokens=77)
    with pytest.warns(EvalWarning, match=f"rejects {old}, so it is sent as {new}"):
        judge.ask()
    assert [(one.body.get(old), one.body.get(new)) for one in judge.requests] == [(77, None), (None, 77)]


def test_an_error_that_only_quotes_a_word_changes_nothing_for_others(scripted):
    quoting = error(400, "bad input: 'what is the temperature?'")
    judge = scripted(quoting, quoting, "yes", temperature=0)
    failed, answered = judge.ask_in_waves(1, 1)
    assert isinstance(failed, WorkError) and answered.text == "yes"
    assert judge.requests[-1].body["temperature"] == 0


@pytest.mark.parametrize(
    "provider, reply, message",
    [
        ("openai", Raw({"choices": []}), "gave no choices"),
        ("openai", completion(None, refusal="I cannot"), "refused to answer: I cannot"),
        ("azure", completion(None, "content_filter"), "reply withheld by the service's content filter"),
        ("azure", error(400, "Filtered", code="content_filter"), "prompt blocked by"),
        ("openai", error(403, "Your input was flagged"), "prompt blocked by"),
        ("openai", completion('{"ok": true}', "length"), "truncated at .* 77 .* `max_output_tokens`"),
        ("openai", completion(None), "empty reply"),
        ("openai", completion(" \n"), "empty reply"),
        ("openai", completion("", reasoning_content='{"ok": true}'), "reasoning but no answer"),
        ("openai", completion('<think>{"ok": true}'), "reasoning but no answer"),
        ("openai", completion("half", "error"), "broke off"),
        ("openai", error(400, "max_tokens exceeds the maximum context length"), "so long a prompt"),
        ("openai", Raw("<html>Sign in</html>"), "not a JSON object, so check `base_url`"),
        ("openai", error(200, "upstream died"), "upstream died"),
        ("openai", Raw({"choices": [7], "usage": []}), "empty reply"),
        ("anthropic", anthropic_message(stop_reason="refusal"), "refused to answer"),
        ("anthropic", anthropic_message("{", stop_reason="max_tokens"), "truncated .* `max_output_tokens`"),
        ("anthropic", anthropic_message("{", stop_reason="model_context_window_exceeded"), "context window"),
        ("anthropic", anthropic_message(THINKING), "reasoning but no answer"),
        ("anthropic", anthropic_message(), "empty reply"),
    ],
)
def test_each_unusable_reply_is_named_and_kept(scripted, provider, reply, message):
    judge = scripted(reply, provider=provider, max_output_tokens=77)
    with pytest.raises(WorkError, match=message) as raised:
        judge.ask()
    assert raised.value.details["reply"] in (reply.body, json.dumps(reply.body))
    assert len(judge.requests) == 1 and not raised.value.retry


@pytest.mark.parametrize(
    "content, text",
    [
        ("<think>no</think>\n\nyes", "yes"),
        ("<THINKING>a</THINKING> <think>b</think>yes", "yes"),
        ("no, wait\n</think>\n\nyes", "yes"),
        ([THINKING, {"type": "text", "text": "yes"}], "yes"),
        ('{"why": "it says </think>\\n"}', '{"why": "it says </think>\\n"}'),
        ("Write <think>\nthen </think>\nso", "Write <think>\nthen </think>\nso"),
        ("  é \ud83d", "  é \ud83d"),
    ],
)
def test_reasoning_is_not_the_reply(scripted, content, text):
    assert scripted(completion(content, reasoning="no")).ask("\ud83d").text == text


def test_a_prompt_cut_in_silence_is_a_warning(scripted):
    with pytest.warns(EvalWarning, match="only part of long prompts"):
        scripted(completion("yes", prompt_tokens=2048), provider="ollama").ask("word " * 20_000)

"""What stops a run, what costs one case, and what may be cached."""

import json

import pytest

from chat_server import ChatServer, error
from evalcore_models._endpoint import Endpoint
from evalcore_models._failure import Failure
from evalcore_models._wire import final_text
from invoking import write


@pytest.mark.parametrize(
    ("status", "body", "stops"),
    [
        (429, {"code": "rate_limit_exceeded", "message": "See usage limits at our site."}, False),
        (400, {"message": "You have reached your specified API usage limits."}, True),
        (200, {"code": "insufficient_quota"}, True),
        (400, {"message": "The model `m` does not exist"}, True),
        (403, "<html>Blocked</html>", False),
        (403, {"message": "no access"}, True),
    ],
)
def test_which_failures_are_hopeless(status, body, stops):
    failure = Failure(status, body if isinstance(body, str) else json.dumps({"error": body}))
    assert (failure.is_spent or failure.is_bad_key or failure.is_unknown_model) == stops


def test_a_gateways_route_is_part_of_the_identity_and_its_text_is_not():
    def routing(route):
        headers = {"x-portkey-config": route, "api-key": route}
        return Endpoint(sdk="openai", url="", query={}, headers=headers, bearer=None, key_advice="").routing

    assert routing("strong") != routing("weak") and "strong" not in str(routing("strong"))


def test_a_tag_in_mid_sentence_is_part_of_the_reply():
    reply = "The tag </think>\ncloses reasoning."
    assert final_text(reply, reasoned=False) == reply


def test_the_command_that_resumes_holds_no_key(cli):
    write("d.jsonl", [{"input": "q", "criteria": "c", "answer": "a"}])
    with ChatServer(error(401, "bad key")) as server:
        flags = ("--set", f"openai.base_url={server.url}", "--set", "openai.api_key=made-up")
        done = cli("run", "d.jsonl", "--scorer", "llm_judge", "--judge", "openai/m", *flags)
    assert done.code == 3 and "--resume" in done.stderr and "made-up" not in done.text

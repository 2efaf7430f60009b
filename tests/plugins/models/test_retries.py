"""Retries, rate limits, and what stops a run."""

import time
from email.utils import formatdate

import pytest

from chat_server import HANG_UP, KEY, NEVER, Raw, error
from evalcore import Reply, StopRun, WorkError
from evalcore_models._failure import Failure
from evalcore_models._pacing import Retries, pacer_for


@pytest.mark.parametrize("provider", ["openai", "anthropic"])
@pytest.mark.parametrize("failure", [*map(error, (408, 409, 429, 500, 529)), HANG_UP, Raw("<html>", 502)])
def test_one_layer_retries_what_may_pass(scripted, provider, failure):
    judge = scripted(failure, failure, "yes", provider=provider)
    assert (judge.ask().text, len(judge.requests)) == ("yes", 3)


def test_waits_grow_with_jitter_up_to_a_limit_and_end(scripted, waits):
    judge = scripted(error(500, "broken"), max_retries=4, retry_backoff_factor=3, retry_max_delay_ms=10_000)
    with pytest.raises(WorkError, match="failed after 5 tries: HTTP 500: broken"):
        judge.ask()
    assert len(judge.requests) == 5 and max(waits) <= 10
    assert waits == pytest.approx([1, 3, 9, 10], rel=0.25) and waits[0] != 1


def test_the_deadline_ends_retries(scripted, waits):
    judge = scripted(error(500, headers={"retry-after": "4"}), max_retries=99, retry_deadline_seconds=10)
    with pytest.raises(WorkError, match="after 3 tries"):
        judge.ask()
    assert waits == [4, 4]


@pytest.mark.parametrize(
    "failure, seconds",
    [
        (error(500, headers={"retry-after": "7.5"}), 7.5),
        (error(500, headers={"retry-after-ms": "7500", "retry-after": "99"}), 7.5),
        (error(500, headers={"retry-after": "200"}), 200),
        (error(500, details=[{"retryDelay": "34s"}]), 34),
        (error(500, headers={"retry-after": "nan"}), pytest.approx(1, rel=0.25)),
        (error(500, headers={"retry-after": "soon"}), pytest.approx(1, rel=0.25)),
        (
            lambda _: error(500, headers={"retry-after": formatdate(time.time() + 300, usegmt=True)}),
            pytest.approx(300, abs=60),
        ),
    ],
)
def test_the_services_own_wait_is_kept(scripted, waits, failure, seconds):
    scripted(failure, "yes").ask()
    assert waits == [seconds]


@pytest.mark.parametrize(
    "failure, options, requests",
    [
        (error(400), {}, 1),
        (error(500), {"max_retries": 0}, 1),
        (error(500), {"retry_status_codes": (418,)}, 1),
        (error(418), {"retry_status_codes": (418,)}, 4),
        (error(500, headers={"x-should-retry": "false"}), {}, 1),
        (error(400, headers={"x-should-retry": "true"}), {}, 4),
        (error(429, "Request too large for m on tokens per min"), {}, 1),
        (error(429, "You exceeded your current quota", details=[{"quotaId": "RequestsPerMinute"}]), {}, 4),
    ],
)
def test_what_is_retried(scripted, failure, options, requests):
    judge = scripted(failure, **options)
    with pytest.raises(WorkError):
        judge.ask()
    assert len(judge.requests) == requests


def test_a_rate_limit_is_told_to_every_user_of_the_model(scripted):
    judge = scripted(error(429, headers={"retry-after": "50"}), "yes")
    shared, held = pacer_for(judge.model.endpoint.url, judge.model), []
    shared.hold = held.append
    judge.ask()
    assert held == [50]


def test_a_call_that_was_not_refused_is_held_back_too(scripted, waits):
    judge = scripted("yes")
    shared = pacer_for(judge.model.endpoint.url, judge.model)
    shared.hold(30)
    judge.ask()
    assert 30 <= sum(waits) <= 37.5


@pytest.mark.parametrize("max_retries, goes_on", [(None, True), (3, False)])
def test_losing_to_other_calls_costs_no_retry_by_default(scripted, max_retries, goes_on):
    retries = Retries(scripted("yes", max_retries=max_retries).model)
    given = [retries.wait_after(Failure(429, ""), others_succeed=True) for _ in range(6)]
    assert (given[-1] is not None) == goes_on


@pytest.mark.parametrize("processes, gap", [(1, 2), (3, 6)])
def test_requests_per_minute_counts_retries_and_processes(scripted, waits, processes, gap):
    failure = error(500, headers={"retry-after": "0"})
    scripted(failure, "yes", requests_per_minute=30, processes=processes).ask_in_waves(1, 1, 1)
    assert waits == [gap] * 3


@pytest.mark.parametrize(
    "failure, message",
    [
        (error(401, f"Incorrect API key provided: {KEY}"), "refused the key.*`api_key`"),
        (error(403), "refused the key"),
        (Raw([{"error": {"message": "API key not valid."}}], 400), "refused the key"),
        (error(404), "was not found"),
        (error(400, "Invalid model name passed in model=m"), "was not found"),
        (error(402), "no quota left"),
        (error(429, type="insufficient_quota"), "no quota left"),
        (error(429, code="project_spend_limit_exceeded"), "no quota left"),
        (error(429, details={"error_code": "enforced_spend_limit_reached"}), "no quota left"),
        (error(400, "You have reached your specified API usage limits."), "no quota left"),
        (error(400, "Your credit balance is too low"), "no quota left"),
        (error(422, type="budget_exceeded"), "no quota left"),
        (error(429, details=[{"quotaId": "GenerateRequestsPerDayPerProject"}]), "no quota left"),
        (error(429, headers={"retry-after": "7200"}), "takes no requests for 7,200 s"),
    ],
)
def test_what_stops_the_run_at_once(scripted, failure, message):
    judge = scripted(failure)
    first, second = judge.ask_in_waves(1, 1)
    with pytest.raises(StopRun, match=message):
        raise first
    assert isinstance(second, StopRun) and len(judge.requests) == 1 and KEY not in str(first)


def test_a_redirect_does_not_take_the_key_elsewhere(scripted, serve):
    other = serve("yes")
    with pytest.raises(StopRun, match="has moved"):
        scripted(Raw("", 307, {"location": other.url}), provider="azure").ask()
    assert other.requests == []


@pytest.mark.parametrize(
    "failure, options, errors, cause",
    [
        (HANG_UP, {}, 2, "no connection"),
        (NEVER, {"timeout_seconds": 0.02}, 2, "timed out"),
        (error(503), {}, 19, "503"),
    ],
)
def test_an_endpoint_that_never_answers_stops_the_run(scripted, failure, options, errors, cause):
    outcomes = scripted(failure, max_retries=0, **options).ask_in_waves(*[1] * (errors + 1))
    assert list(map(type, outcomes)) == [WorkError] * errors + [StopRun]
    assert "has never answered" in str(outcomes[-1]) and cause in str(outcomes[-1])


def test_one_that_has_answered_does_not(scripted):
    outcomes = scripted("yes", HANG_UP, max_retries=0).ask_in_waves(1, 5)
    assert list(map(type, outcomes)) == [Reply] + [WorkError] * 5

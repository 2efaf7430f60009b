"""Addresses, keys and options. A default host is only looked at, never called."""

from pathlib import Path

import pytest

from chat_server import KEY, error
from evalcore import Context
from evalcore_models import evalcore_targets
from invoking import write

GOOD = {"reasoning": "fine", "hits": [], "misses": [], "score": 1}
RECORD = {"id": "1", "input": "q", "criteria": "is right", "answer": "a", "scorers": ["llm_judge"]}
AZURE = "/openai/deployments/m/chat/completions"
SUITE = """\
evalcases:
  - id: a
    expected_outcome: Is right
    input_messages:
      - {role: system, content: Be brief}
      - {role: user, content: Hi}
      - {role: assistant, content: Hello}
      - {role: user, content: Count}
"""


def build(provider, env, **options):
    return evalcore_targets()[provider](context=Context(env=env), **{"model": "m", **options})


def setenv(monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)


@pytest.mark.parametrize(
    "provider, variable, url",
    [
        ("openai", "OPENAI_API_KEY", "https://api.openai.com/v1/chat/completions"),
        ("anthropic", "ANTHROPIC_API_KEY", "https://api.anthropic.com/v1/messages"),
        (
            "google",
            "GOOGLE_API_KEY",
            "https://generativelanguage.googleapis.com/v1beta/openai/chat/completions",
        ),
        ("ollama", "OLLAMA_API_KEY", "http://127.0.0.1:11434/v1/chat/completions"),
    ],
)
def test_default_addresses_and_keys(provider, variable, url):
    model = build(provider, {variable: f" {KEY}\n"})
    assert (model.endpoint.url, model.api_key) == (url, KEY)
    assert KEY not in repr(model) + model.identity + repr(model.endpoint)


@pytest.mark.parametrize(
    "written, url, version",
    [
        ("acme", f"https://acme.openai.azure.com{AZURE}", "2024-12-01-preview"),
        ("https://a.test/", f"https://a.test{AZURE}", "2024-12-01-preview"),
        ("https://a.test/openai", f"https://a.test{AZURE}", "2024-12-01-preview"),
        ("https://a.test/openai/deployments/x/chat/completions?api-version=7", f"https://a.test{AZURE}", "7"),
        ("https://a.test/openai/v1/", "https://a.test/openai/v1/chat/completions", None),
    ],
)
def test_azure_addresses(written, url, version):
    endpoint = build("azure", {"AZURE_OPENAI_API_KEY": KEY}, base_url=written).endpoint
    assert (endpoint.url, endpoint.query.get("api-version")) == (url, version)


def test_identity_follows_what_shapes_a_reply():
    def identity(**options):
        return build("openai", {}, **{"base_url": f"http://a.test/v1?key={KEY}", **options}).identity

    shaping = [{}, {"model": "n"}, {"temperature": 0}, {"max_output_tokens": 9}, {"extra_body": {"seed": 1}}]
    shaping += [{"base_url": "http://b.test/v1"}, {"reasoning_effort": "low"}, {"headers": {"x-route": "b"}}]
    assert len({identity(**options) for options in shaping}) == len(shaping)
    assert identity(api_key="other", max_retries=9, headers={"x-api-key": "t"}) == identity()
    assert KEY not in identity()


@pytest.mark.parametrize(
    "options, message",
    [
        ({"model": ""}, "`model` is missing"),
        ({"requests_per_minute": 0}, "`requests_per_minute` must be above 0"),
        ({"temperature": float("nan")}, "`temperature` must be 0 or more"),
        ({"retry_backoff_factor": 0.5}, "`retry_backoff_factor` must be 1 or more"),
        ({"retry_status_codes": (200,)}, "from 400 to 599"),
        ({"extra_body": {"stream": True}}, "cannot set 'stream'"),
        ({"base_url": KEY}, "`base_url` is not a URL"),
        ({"base_url": "http://[a"}, "`base_url` is not a URL"),
        ({"base_url": f"http://me:{KEY}@a.test"}, "holds a user name or password"),
        ({"api_key": f"{KEY}\nx"}, "`api_key` holds a line break"),
        ({"base_url": "http://a.test"}, "ANTHROPIC_API_KEY is not sent to another `base_url`"),
        ({"thinking_budget": 2000, "max_output_tokens": 2000}, "above `thinking_budget`"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message) as raised:
        build("anthropic", {"ANTHROPIC_API_KEY": KEY}, **options)
    assert KEY not in str(raised.value)


@pytest.mark.parametrize(
    "provider, variable",
    [
        ("openai", "OPENAI_API_KEY"),
        ("anthropic", "ANTHROPIC_API_KEY"),
        ("gemini", "GEMINI_API_KEY"),
        ("azure", "AZURE_OPENAI_ENDPOINT"),
        ("litellm_proxy", "LITELLM_BASE_URL"),
    ],
)
def test_a_missing_variable_is_named(provider, variable):
    with pytest.raises(ValueError, match=variable):
        build(provider, {})


def test_a_missing_key_exits_2_before_any_call_but_validates(cli, serve, monkeypatch):
    server = serve(GOOD)
    write("evalcore.toml", 'judge = "litellm_proxy/aws/m"')
    assert cli("validate", write("d.jsonl", [RECORD])).code == 0
    monkeypatch.setenv("LITELLM_BASE_URL", server.url)
    done = cli("run", "d.jsonl")
    assert (done.code, server.requests) == (2, []) and "LITELLM_API_KEY" in done.stderr
    monkeypatch.setenv("LITELLM_API_KEY", KEY)
    assert cli("run", "d.jsonl").verdicts == {"1": "pass"}
    assert (server.requests[0].path, server.requests[0].body["model"]) == ("/chat/completions", "aws/m")


@pytest.mark.parametrize("key", [KEY, None])
@pytest.mark.parametrize("provider", ["openai", "azure", "anthropic", "gemini", "litellm_proxy", "ollama"])
def test_no_credential_goes_to_another_endpoint(cli, serve, monkeypatch, provider, key):
    server, usual = serve(GOOD), serve(GOOD)
    names = ["OPENAI_API_KEY", "OPENAI_ADMIN_KEY", "OPENAI_ORG_ID", "OPENAI_PROJECT_ID"]
    setenv(monkeypatch, dict.fromkeys([*names, "ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN"], "ambient-value"))
    for service in ("OPENAI", "ANTHROPIC"):
        monkeypatch.setenv(f"{service}_BASE_URL", usual.url)
        monkeypatch.setenv(f"{service}_CUSTOM_HEADERS", "x-TEAM: ambient\nAuthorization: ambient")
    target = f'[target.j]\nprovider = "{provider}"\nmodel = "m"\nbase_url = "{server.url}"\n'
    write("evalcore.toml", target + (f'api_key = "{key}"' if key else ""))
    done = cli("run", write("d.jsonl", [RECORD]), "--judge", "j")
    assert done.code == (0 if key or provider in ("openai", "ollama") else 2)
    assert usual.requests == [] and "ambient" not in str(server.requests)
    for request in server.requests:
        sent = {
            name: request.headers[name] for name in ("authorization", "api-key") if name in request.headers
        }
        wanted = {"api-key": key} if provider == "azure" else {"authorization": f"Bearer {key}"}
        assert sent == (wanted if key else {})


def test_the_environments_endpoint_gets_the_environments_account(cli, serve, monkeypatch):
    server = serve(GOOD)
    setenv(monkeypatch, server.env | {"OPENAI_ORG_ID": "org-1", "OPENAI_CUSTOM_HEADERS": "X-Team: a"})
    assert cli("run", write("d.jsonl", [RECORD]), "--judge", "openai/m").code == 0
    sent = [server.requests[0].headers[name] for name in ("authorization", "openai-organization", "x-team")]
    assert sent == [f"Bearer {KEY}", "org-1", "a"]


def test_a_judge_targets_settings_apply_when_judging(cli, serve, monkeypatch):
    server = serve(error(418), GOOD)
    setenv(monkeypatch, {"URL": server.url, "SECRET": KEY})
    write(
        "targets.yaml",
        "targets:\n  - {name: default, provider: mock, response: One, judge_target: az}\n"
        "  - name: az\n    provider: azure-openai\n    resourceName: ${{ URL }}\n    apiKey: ${{ SECRET }}\n"
        "    deploymentName: m\n    api_version: v7\n    maxTokens: 77\n    temperature: 0\n"
        "    maxRetries: 1\n    retry_status_codes: [418]\n    extra_body: {seed: 3}\n",
    )
    assert cli("run", write("suite.yaml", SUITE)).verdicts == {"a": "pass"}
    _, request = server.requests
    assert request.path == f"{AZURE}?api-version=v7"
    assert [request.body[name] for name in ("max_completion_tokens", "temperature", "seed")] == [77, 0, 3]


def test_an_unknown_option_is_refused(cli, serve, monkeypatch):
    setenv(monkeypatch, serve(GOOD).env)
    done = cli("run", write("d.jsonl", [RECORD]), "--judge", "openai/m", "--set", "openai.temprature=0")
    assert done.code == 2 and "Did you mean 'temperature'?" in done.stderr


@pytest.mark.parametrize("provider", ["openai", "anthropic"])
def test_a_model_as_the_target_and_its_own_judge(cli, serve, monkeypatch, provider):
    server = serve("<think>hm</think>One", GOOD)
    setenv(monkeypatch, {f"{provider.upper()}_BASE_URL": server.url, f"{provider.upper()}_API_KEY": KEY})
    (result,) = cli("run", write("suite.yaml", SUITE), "--target", f"{provider}/m").results
    assert (result["answer"], result["verdict"], result["usage"]["input_tokens"]) == ("One", "pass", 10)
    asked = server.requests[0]
    said = [asked.body.get("system"), *(message["content"] for message in asked.body["messages"])]
    assert list(filter(None, said)) == ["Be brief", "Hi", "Hello", "Count"] and asked.mode is None


def test_a_failing_target_is_not_retried_again_by_the_run(cli, serve, monkeypatch):
    server = serve(error(500))
    setenv(monkeypatch, server.env)
    case = {"id": "1", "input": "q", "expected": 1, "scorers": ["static_json"]}
    assert cli("run", write("d.jsonl", [case]), "--target", "openai/m").verdicts == {"1": "error"}
    assert [request.prompt for request in server.requests] == ["q"] * 4


def test_a_stopped_run_keeps_its_results_and_no_key(cli, serve, monkeypatch):
    server = serve(GOOD, GOOD, error(401, f"{KEY} was revoked"))
    setenv(monkeypatch, server.env)
    write("d.jsonl", [{**RECORD, "id": n, "answer": f"a{n}"} for n in range(50)])
    done = cli("run", "d.jsonl", "--judge", "openai/m", "--workers", "1", "--out", "out")
    stored = b"".join(path.read_bytes() for path in Path("out").iterdir()).decode()
    assert (done.code, len(server.requests)) == (3, 3)
    assert len(Path("out/results.jsonl").read_bytes().splitlines()) == 2
    assert "OPENAI_API_KEY" in done.text and KEY not in done.text + stored

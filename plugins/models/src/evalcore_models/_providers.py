"""The services: where each is, and what is its own."""

import re
from functools import cached_property
from urllib.parse import quote, urlsplit, urlunsplit

import attrs

from evalcore_models._endpoint import Endpoint, shown
from evalcore_models._model import Model
from evalcore_models._options import DESCRIPTION, MODEL_ALIASES
from evalcore_models._wire import Wire

_NEWER_CAP_FIRST = ("max_completion_tokens", "max_tokens")
_AZURE_VERSION = "2024-12-01-preview"
_LEAST_THINKING = 1024
_OLLAMA_PORT = 11434


@attrs.frozen(kw_only=True, slots=False)
class OpenAI(Model):
    __doc__ = f"""A `model` at OpenAI, or at any service with a compatible endpoint.

    `base_url` defaults to OPENAI_BASE_URL, else OpenAI's own. `api_key` defaults to OPENAI_API_KEY,
    unless `base_url` names another host. A local server needs no key.
    {DESCRIPTION}"""

    DEFAULT_URL = "https://api.openai.com/v1"
    URL_VARIABLE = "OPENAI_BASE_URL"
    KEY_VARIABLES = ("OPENAI_API_KEY",)
    HEADERS_VARIABLE = "OPENAI_CUSTOM_HEADERS"

    @property
    def _needs_key(self) -> bool:
        return self._is_openai

    @property
    def _cap_names(self) -> tuple[str, str]:
        return _NEWER_CAP_FIRST if self._is_openai else super()._cap_names

    @property
    def _is_openai(self) -> bool:
        return f".{urlsplit(self._address).hostname}".endswith(".api.openai.com")

    def _usual_headers(self) -> dict[str, str]:
        variables = {"OpenAI-Organization": "OPENAI_ORG_ID", "OpenAI-Project": "OPENAI_PROJECT_ID"}
        account = {header: value for header, name in variables.items() if (value := self._variable(name))}
        return account | super()._usual_headers()


@attrs.frozen(kw_only=True, slots=False)
class Azure(Model):
    __doc__ = f"""A deployment (`model`) at Azure OpenAI.

    `base_url` (or `endpoint`) is a URL or a resource's name, and defaults to AZURE_OPENAI_ENDPOINT.
    `api_key` defaults to AZURE_OPENAI_API_KEY. `version` defaults to the URL's own, else
    AZURE_OPENAI_API_VERSION, else {_AZURE_VERSION}. A URL that ends in /openai/v1 needs none.
    {DESCRIPTION}"""

    URL_VARIABLE = "AZURE_OPENAI_ENDPOINT"
    KEY_VARIABLES = ("AZURE_OPENAI_API_KEY",)

    version: str | None = attrs.field(default=None, metadata={"aliases": ("api_version",)})

    @cached_property
    def endpoint(self) -> Endpoint:
        plain = super().endpoint
        url, query = plain.url, dict(plain.query)
        version = self.version or query.get("api-version")
        if not url.endswith(f"/openai/v1{self.PATH}"):
            root = re.sub(r"(?<!/)/openai(/deployments/[^/]+)?$", "", url.removesuffix(self.PATH))
            url = f"{root}/openai/deployments/{quote(self.model, safe='')}{self.PATH}"
            version = version or self._variable("AZURE_OPENAI_API_VERSION") or _AZURE_VERSION
        if version:
            query["api-version"] = version
        key = {"api-key": self.api_key} if self.api_key else {}
        return attrs.evolve(plain, url=url, query=query, headers={**key, **plain.headers}, bearer=None)

    @property
    def _needs_key(self) -> bool:
        return "authorization" not in map(str.lower, self.headers)  # an Entra ID token

    @property
    def _cap_names(self) -> tuple[str, str]:
        return _NEWER_CAP_FIRST

    def _expand(self, written: str) -> str:
        return f"https://{written}.openai.azure.com" if re.fullmatch(r"[A-Za-z0-9-]+", written) else written


@attrs.frozen(kw_only=True, slots=False)
class Anthropic(Model):
    __doc__ = f"""A `model` at Anthropic.

    `api_key` defaults to ANTHROPIC_API_KEY, and `base_url` to ANTHROPIC_BASE_URL, else Anthropic's own.
    `thinking_budget` turns on extended thinking with that many tokens. The service needs an output
    cap, so `max_output_tokens` defaults to 8,192 more than that.
    {DESCRIPTION}"""

    SDK = "anthropic"
    PATH = "/v1/messages"
    DEFAULT_URL = "https://api.anthropic.com"
    URL_VARIABLE = "ANTHROPIC_BASE_URL"
    KEY_VARIABLES = ("ANTHROPIC_API_KEY",)
    HEADERS_VARIABLE = "ANTHROPIC_CUSTOM_HEADERS"

    thinking_budget: int | None = None

    def __attrs_post_init__(self) -> None:
        if self.thinking_budget and self.thinking_budget < _LEAST_THINKING:
            raise ValueError(f"`thinking_budget` must be {_LEAST_THINKING} or more, or 0 for none.")
        if self.thinking_budget and self.max_output_tokens and self.max_output_tokens <= self.thinking_budget:
            raise ValueError("`max_output_tokens` includes the thinking, so set it above `thinking_budget`.")
        super().__attrs_post_init__()

    def _wire(self) -> Wire:
        from evalcore_models._anthropic_wire import AnthropicWire

        return AnthropicWire(self, self.thinking_budget or 0)

    def _expand(self, written: str) -> str:
        return written.rstrip("/").removesuffix("/v1")


@attrs.frozen(kw_only=True, slots=False)
class Gemini(Model):
    __doc__ = f"""A `model` of Google's Gemini API, through its OpenAI-compatible endpoint (`base_url`).

    `api_key` defaults to GEMINI_API_KEY, GOOGLE_API_KEY or GOOGLE_GENERATIVE_AI_API_KEY.
    {DESCRIPTION}"""

    DEFAULT_URL = "https://generativelanguage.googleapis.com/v1beta/openai"
    KEY_VARIABLES = ("GEMINI_API_KEY", "GOOGLE_API_KEY", "GOOGLE_GENERATIVE_AI_API_KEY")

    model: str = attrs.field(default="gemini-2.5-flash", metadata={"aliases": MODEL_ALIASES})


@attrs.frozen(kw_only=True, slots=False)
class LiteLLMProxy(Model):
    __doc__ = f"""A `model` behind a LiteLLM proxy.

    `base_url` defaults to LITELLM_BASE_URL and `api_key` to LITELLM_API_KEY.
    {DESCRIPTION}"""

    URL_VARIABLE = "LITELLM_BASE_URL"
    KEY_VARIABLES = ("LITELLM_API_KEY",)


@attrs.frozen(kw_only=True, slots=False)
class Ollama(Model):
    __doc__ = f"""A `model` served by Ollama.

    `base_url` defaults to OLLAMA_HOST, else this machine. `api_key` (OLLAMA_API_KEY) is optional.
    {DESCRIPTION}"""

    DEFAULT_URL = "127.0.0.1"
    URL_VARIABLE = "OLLAMA_HOST"
    KEY_VARIABLES = ("OLLAMA_API_KEY",)

    @property
    def _needs_key(self) -> bool:
        return False

    def _expand(self, written: str) -> str:
        if "://" not in written:  # Ollama's own clients take HOST and HOST:PORT
            host = written.rstrip("/")
            written = f"http://{host}" if re.search(r":\d+(/|$)", host) else f"http://{host}:{_OLLAMA_PORT}"
        if "/v1" in urlsplit(shown(written)).path:
            return written
        parts = urlsplit(written)
        return urlunsplit(parts._replace(path=f"{parts.path.rstrip('/')}/v1"))

"""Chat models as judges and as targets."""

from evalcore import hookimpl
from evalcore_models._providers import Anthropic, Azure, Gemini, LiteLLMProxy, Ollama, OpenAI

__all__: list[str] = []


@hookimpl
def evalcore_targets() -> dict[str, type]:
    return {
        "openai": OpenAI,
        "azure": Azure,
        "azure-openai": Azure,
        "anthropic": Anthropic,
        "gemini": Gemini,
        "google": Gemini,
        "google-gemini": Gemini,
        "litellm_proxy": LiteLLMProxy,
        "ollama": Ollama,
    }

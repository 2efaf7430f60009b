"""OpenAI and Anthropic message histories as runs, and the Transcript that other adapters build on."""

from evalcore_messages._transcript import Transcript

__all__ = ["Transcript"]

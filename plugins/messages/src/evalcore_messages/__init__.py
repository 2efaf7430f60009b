"""OpenAI and Anthropic message histories as runs, and the classes that other adapters share."""

from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING

from evalcore import Case, InputError, Run, Source, hookimpl
from evalcore_messages import _shapes

if TYPE_CHECKING:
    from evalcore_messages._launcher import Launcher
    from evalcore_messages._meter import Meter
    from evalcore_messages._transcript import Transcript

__all__ = ["Launcher", "Meter", "Transcript"]


@hookimpl
def evalcore_load(source: Source) -> Iterable[Case | Run | InputError] | None:
    head = source.head
    if _shapes.is_one_conversation(head):
        if isinstance(source.document, list) and not any(map(_shapes.is_agents, source.document)):
            return None  # a prompt
        from evalcore_messages._conversations import read_messages

        return read_messages(source)
    if _shapes.holds_conversations(head):
        from evalcore_messages._conversations import read_records

        return read_records(source)
    return None


def __getattr__(name: str) -> object:
    """Every run imports this module, and few need its classes."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}._{name.lower()}"), name)

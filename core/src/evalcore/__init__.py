"""Score what AI agents did."""

import pluggy

from evalcore._records import Case, Message, Result, Run, Score, Spec, Suite, ToolCall, Usage

hookimpl = pluggy.HookimplMarker("evalcore")

__all__ = ["Case", "Message", "Result", "Run", "Score", "Spec", "Suite", "ToolCall", "Usage", "hookimpl"]

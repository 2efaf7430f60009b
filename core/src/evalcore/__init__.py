"""Score what AI agents did. These names, `evalcore.support` and `evalcore.testing` are the public API."""

from evalcore._api import run, score
from evalcore._cli.shell import main
from evalcore._context import Context
from evalcore._errors import EvalWarning, InputError, StopRun, WorkError, warn
from evalcore._hookspecs import hookimpl
from evalcore._load.source import Source
from evalcore._protocols import ChatModel, Executor, Reply, Scorer, Target
from evalcore._records import (
    Case,
    JudgeUsage,
    Message,
    Result,
    Run,
    Score,
    Spec,
    Suite,
    ToolCall,
    Usage,
    Verdict,
)
from evalcore._store.reading import read_results
from evalcore._store.summaries import read_summary
from evalcore._summary import Summary, Totals
from evalcore._work.judge import Judge
from evalcore._work.scoring import BoundScorer

__all__ = [
    "BoundScorer",
    "Case",
    "ChatModel",
    "Context",
    "EvalWarning",
    "Executor",
    "InputError",
    "Judge",
    "JudgeUsage",
    "Message",
    "Reply",
    "Result",
    "Run",
    "Score",
    "Scorer",
    "Source",
    "Spec",
    "StopRun",
    "Suite",
    "Summary",
    "Target",
    "ToolCall",
    "Totals",
    "Usage",
    "Verdict",
    "WorkError",
    "hookimpl",
    "main",
    "read_results",
    "read_summary",
    "run",
    "score",
    "warn",
]

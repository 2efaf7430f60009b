"""Checking a scorer, loader or reporter in a few lines, with no model and no config."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from evalcore._api import ScorerChoice, run, score_run
from evalcore._errors import InputError
from evalcore._json import as_text
from evalcore._load.reader import Reader
from evalcore._protocols import ChatModel, Reply
from evalcore._records import Case, Message, Run, Score, ToolCall, Usage
from evalcore._setup.plugins import Registry
from evalcore._setup.settings import Settings
from evalcore._summary import Summary

__all__ = ["ScriptedJudge", "load", "report", "score"]

_AWKWARD = '<b>"1" & | `2` \x1b[31m \x00 é 你好 \ud83d\n=3'


class ScriptedJudge:
    """A judge that gives `replies` in turn, and then the last one again. Nothing is cached.

    A reply is text, a value to send as JSON, an exception to raise, or a function from the messages
    to one of those. `requests` holds the messages of each call.
    """

    identity = ""

    def __init__(self, *replies: Any | Callable[[Sequence[Message]], Any], model: str = "scripted") -> None:
        self.model, self._replies = model, replies
        self.requests: list[Sequence[Message]] = []

    async def chat(self, messages: Sequence[Message], schema: Mapping[str, Any] | None) -> Reply:
        """Give the next reply."""
        reply = self._replies[min(len(self.requests), len(self._replies) - 1)]
        self.requests.append(messages)
        reply = reply(messages) if callable(reply) else reply
        if isinstance(reply, Exception):
            raise reply
        return Reply(text=as_text(reply))


def score(
    scorer: ScorerChoice,
    case: Case,
    run: Run,
    *,
    judge: ChatModel | None = None,
    plugins: Sequence[object] = (),
) -> Score:
    """Score whole records as a run would. Give options as `{"type": "brevity", "max_words": 2}`.

    `plugins` are modules or objects with hooks that are not installed. Raises InputError for bad options.
    """
    return score_run(scorer, case, run, judge=judge, plugins=plugins)


def load(path: str | PathLike[str], *, plugins: Sequence[object] = ()) -> tuple[list[Case], list[Run]]:
    """The cases and the runs in a file or folder, before pairing.

    All installed loaders are asked, so this also shows that no other claims your file. Raises
    InputError if none does, or for a damaged record.
    """
    reader = Reader(Settings(), Registry(plugins))
    records = [record for origin in reader.find([Path(path)]) for record in reader.read(origin)]
    if problems := [record for record in records if isinstance(record, InputError)]:
        raise InputError.of(problems)
    return [one for one in records if isinstance(one, Case)], [one for one in records if isinstance(one, Run)]


def report(reporter: object, out: str | PathLike[str], *, plugins: Sequence[object] = ()) -> Summary:
    """Have a reporter, or `NAME:PATH`, report four results: one of each verdict, named after it.

    The failed one's answer and reason hold markup and control characters. The results are stored in
    `out`, a new folder. Raises AssertionError if the reporter fails.
    """
    trace = (
        Message(role="assistant", tool_calls=(ToolCall(tool="count", input={"of": "pumps"}, output=34),)),
    )
    answers = {"pass": "34", "borderline": "about 34", "fail": _AWKWARD, "error": ""}
    cases = [Case(id=name, input="How many pumps?", expected=34, tags=("sample",)) for name in answers]
    runs = [
        Run(case_id=name, answer=answer, model="sample", messages=trace, usage=Usage(duration_ms=1500))
        for name, answer in answers.items()
    ]
    summary = run(
        cases=cases,
        runs=runs,
        scorers=_Sample(),
        reporters=[reporter],
        plugins=plugins,
        out=out,
        config=False,
    )
    if summary.problems:
        raise AssertionError(summary.problems[0])
    return summary


class _Sample:
    def score(self, case: Case, run: Run) -> Score:
        if case.id == "error":
            return Score.error("the judge did not answer")
        return Score.graded({"pass": 1, "borderline": 0.7, "fail": 0}[case.id], f"got {run.answer}")

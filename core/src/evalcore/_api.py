"""The Python API. The command line is a shell over it."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from evalcore._errors import InputError, closest
from evalcore._json import as_text
from evalcore._load.traces import messages_from_records
from evalcore._pipeline import execute
from evalcore._protocols import ChatModel, Scorer, Target
from evalcore._records import Case, Run, Score, Spec
from evalcore._setup.components import Components
from evalcore._setup.config import make_settings, reporter_spec
from evalcore._setup.plugins import Registry
from evalcore._setup.settings import Settings
from evalcore._setup.specs import spec_from_record
from evalcore._summary import Summary
from evalcore._work.scoring import score_now, score_waiting
from evalcore._work.worker import Worker

Place = str | PathLike[str]
ScorerChoice = str | Mapping[str, Any] | Spec | Scorer

_SCORE_ARGUMENTS = ("answer", "expected", "input", "criteria", "tool_calls", "judge", "options")


def run(
    *paths: Place,
    cases: Place | Iterable[Place | Case] = (),
    runs: Place | Iterable[Place | Run] = (),
    scorers: ScorerChoice | Sequence[ScorerChoice] = (),
    scorer_default: str | None = None,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    reporters: str | Sequence[object] = (),
    plugins: Sequence[object] = (),
    filter: str | Sequence[str] = (),
    encoding: str | None = None,
    target: str | Target | None = None,
    trials: int | None = None,
    agent_timeout: float | None = None,
    max_retries: int | None = None,
    judge: str | ChatModel | None = None,
    cache: bool | None = None,
    include_trace: bool | None = None,
    dump_traces: bool | None = None,
    out: Place | None = None,
    resume: bool = False,
    fail_under: float | None = None,
    max_errors: int | None = None,
    missing: Literal["skip", "fail"] | None = None,
    workers: int | None = None,
    jobs: int | None = None,
    executor: str | None = None,
    config: Place | bool = True,
    console: bool = False,
) -> Summary:
    """Score saved runs or a live agent, store the results, and give their summary.

    The arguments are the flags of `evalcore run`; what is left as None comes from the config.
    `options` is `--set`, as `{"static_json": {"tolerance": 0.01}}`. Cases, runs, scorers, reporters,
    the target and the judge may also be objects. `plugins` are `.py` files, module names or objects
    with hooks. `config` is a file, True for the nearest, or False for none. With `console`, progress
    and the report are printed. Raises InputError before any work if anything is amiss.
    """
    given = dict(locals())
    for name in ("options", "config", "console"):
        del given[name]
    given |= {
        "paths": _places([one for path in paths for one in _several(path)]),
        "cases": _places(cases),
        "runs": _places(runs),
        "scorers": tuple(map(_scorer, _several(scorers))),
        "reporters": tuple(
            reporter_spec(one) if isinstance(one, str) else one for one in _several(reporters)
        ),
        "plugins": tuple(Path(str(one)) if str(one).endswith(".py") else one for one in _several(plugins)),
        "filter": _several(filter),
        "out": None if out is None else Path(out),
    }
    if not (target is None or isinstance(target, str) or hasattr(target, "run")):
        method = "async def run(self, case, trial, attempt)"
        raise TypeError(f"a target is a name or an object with `{method}`, not {target!r:.80}")
    try:
        settings = make_settings(config if isinstance(config, bool) else Path(config), given, options or {})
        return execute(settings, console)
    except InputError as problem:
        raise problem.with_traceback(None) from problem.__cause__  # our frames would only bury the message


def score(
    scorer: ScorerChoice,
    /,
    *,
    answer: Any = "",
    expected: Any = None,
    input: str = "",
    criteria: str = "",
    tool_calls: Sequence[str | Mapping[str, Any]] | None = None,
    judge: str | ChatModel | None = None,
    options: Mapping[str, Any] | None = None,
    **more_options: Any,
) -> Score:
    """Score one answer. No config is read and nothing is stored. The Score is true for a pass.

    Other keywords are the scorer's options; `options` takes those that share a name with an argument.
    `tool_calls` are names, or mappings with `tool`, `input` and `output`. Raises InputError for an
    unknown scorer or option.
    """
    messages = None if tool_calls is None else messages_from_records([{"tool_calls": list(tool_calls)}])
    case = Case(id="case", input=input, expected=expected, criteria=criteria)
    attempt = Run(answer=as_text(answer), input=input, messages=messages)
    try:
        return score_run(scorer, case, attempt, judge=judge, options={**(options or {}), **more_options})
    except InputError as problem:
        for keyword in more_options:
            if f".{keyword}: unknown" in str(problem) and (meant := closest(keyword, _SCORE_ARGUMENTS)):
                raise InputError(f"score() has no argument {keyword!r}. Did you mean {meant!r}?") from None
        raise problem.with_traceback(None) from problem.__cause__


def score_run(
    scorer: ScorerChoice,
    case: Case,
    attempt: Run,
    *,
    judge: str | ChatModel | None,
    options: Mapping[str, Any] | None = None,
    plugins: Sequence[object] = (),
) -> Score:
    chosen = _scorer(scorer)
    if options and not isinstance(chosen, Spec):
        raise TypeError("a scorer that is given as an object already has its options")
    settings = Settings(scorers=(chosen,), judge=judge, overrides={chosen.type: options} if options else {})
    worker = Worker(Components(settings, Registry(plugins) if plugins else _installed()))
    scorers = worker.scorers.of(case)
    if not worker.scorers.any_waits:
        return score_now(scorers, case, attempt).scores[0]
    from evalcore._work.waiting import complete

    async def wait() -> Score:
        try:
            return (await score_waiting(scorers, case, attempt)).scores[0]
        finally:
            await worker.aclose()

    return worker.components.secrets.hide(complete(wait()))


@cache
def _installed() -> Registry:
    return Registry()


def _several(given: Any) -> tuple[Any, ...]:
    is_one = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    return (given,) if is_one else tuple(given)


def _places(given: Any) -> tuple[Any, ...]:
    return tuple(map(_place, _several(given)))


def _place(given: Any) -> Path | Case | Run:
    if isinstance(given, Case | Run):
        return given
    if isinstance(given, str | PathLike):
        return Path(given)
    examples = 'Case(id="1", expected=34) or Run(case_id="1", answer="34")'
    raise TypeError(f"cases and runs are paths, or records such as {examples}, not {given!r:.80}")


def _scorer(given: Any) -> Any:
    if isinstance(given, str | Mapping):
        return spec_from_record(given)
    if not isinstance(given, Spec) and (isinstance(given, type) or not hasattr(given, "score")):
        raise TypeError(f"a scorer is a name, a mapping or an object with a `score` method, not {given!r}")
    return given

"""Each of our parsers as a function from bytes, which raises only on a fault of ours.

An input's first byte picks a variant (the file's suffix, or the expected answer); the rest is the
content. Loaders write it to the working folder.
"""

import json
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from evalcore import Case, InputError, Run, Score
from evalcore._json import canonical_json, parse_json, to_json
from evalcore._load.reader import Reader
from evalcore._records import combine
from evalcore._setup.plugins import Registry
from evalcore._setup.settings import Settings
from evalcore._store.lines import decode_result, encode_result
from evalcore._work.replies import find_verdict
from evalcore_static_json._scorer import StaticJson

_HERE = Path(__file__).resolve().parent
_PLUGINS = _HERE.parent / "plugins"
_EXAMPLE_RUNS = _HERE.parents[1] / "examples/maintenance/runs"

SUFFIXES = (".json", ".jsonl", ".csv", ".yaml", ".txt")
EXPECTED = (34, "pump 7", True, [1, "a", [2]], {"a": 1.5, "b": [{"c": None}]}, None)  # None: the text itself
_SCORERS = (StaticJson(), StaticJson(ignore_order=True, ignore_key_case=True, tolerance=0.1))
_SCHEMA = {"properties": {"score": {}, "reasoning": {}}}
_REPLIES = (
    '{"score": 1, "reasoning": "It says \\"34\\" {twice}.", "hits": ["a"]}',
    '<think>{"score": 0}</think>\n```json\n{"score": 0.5}\n```',
    'It wrote {\'score\': 1}. [THINK]no[/THINK] So:\n{"score": 0, "score": 0}.',
)

_registry = cache(Registry)


def extract_answer(data: bytes) -> None:
    variant, text = sum(data[:1]), _text(data[1:])
    expected = EXPECTED[variant % len(EXPECTED)]
    case, run = Case(id="1", expected=text if expected is None else expected), Run(answer=text)
    score = _SCORERS[variant // len(EXPECTED) % len(_SCORERS)].score(case, run)
    assert expected is None if score.score is None else 0 <= score.score <= 1, score
    _store(case, run, score)


def read_reply(data: bytes) -> None:
    try:
        verdict = find_verdict(_text(data[1:]), _SCHEMA if sum(data[:1]) % 2 == 0 else {})
    except ValueError as refusal:
        assert str(refusal).startswith("it"), refusal  # worded by us, not a slip
    else:
        assert isinstance(parse_json(to_json(verdict)), dict)


def load(data: bytes) -> list[Case | Run | InputError]:
    path = Path("input" + SUFFIXES[sum(data[:1]) % len(SUFFIXES)])
    path.write_bytes(data[1:])
    reader, records = Reader(Settings(), _registry()), []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", "the loader .* failed")
        try:
            records.extend(reader.read(reader.find([path])[0]))
        except InputError as error:
            if error.message.startswith("its loader failed"):
                raise
            records.append(error)
    for record in records:
        if isinstance(record, Case):
            canonical_json(record.expected)
            _store(record, Run())
        elif isinstance(record, Run):
            _check_types(record)
            _store(Case(id="1"), record)
    return records


def _text(data: bytes) -> str:
    with suppress(UnicodeError):
        return data.decode(errors="surrogatepass")
    return data.decode(errors="replace")


def _check_types(run: Run) -> None:
    """Scorers and reporters rely on these."""
    texts = [run.runner, run.model, run.input, run.error, *run.warnings]
    numbers = [run.trial, *(vars(run.usage).values() if run.usage else ())]
    for message in run.messages or ():
        texts += [message.role or 0, message.content, message.name, message.timestamp]
        for call in message.tool_calls:
            assert isinstance(call.tool, str), call
            texts += [call.error, call.id, call.agent, call.timestamp]
            numbers.append(call.duration_ms)
    assert all(isinstance(one, str | None) for one in texts), texts
    assert all(one is None or (type(one) in (int, float) and 0 <= one < 1e30) for one in numbers), numbers


def _store(case: Case, run: Run, score: Score | None = None) -> None:
    line = encode_result(combine(case, run, [Score.check(True) if score is None else score]), True)
    assert line.count(b"\n") == 1
    decode_result(json.loads(line.decode()))


def _files(folder: Path, pattern: str = "*") -> list[bytes]:
    return [bytes([SUFFIXES.index(one.suffix)]) + one.read_bytes() for one in sorted(folder.glob(pattern))]


def _answers() -> list[bytes]:
    lines = (_PLUGINS / "static_json/replies.txt").read_text(encoding="utf-8").splitlines()
    texts = [line.replace("⏎", "\n") for line in lines if line and not line.startswith("@")]
    return [bytes([number % 256]) + text.encode() for number, text in enumerate(texts)]


class Target(NamedTuple):
    check: Callable[[bytes], object]
    seeds: Callable[[], list[bytes]]


TARGETS = {
    "answers": Target(extract_answer, _answers),
    "replies": Target(read_reply, lambda: [b"\0" + reply.encode() for reply in _REPLIES]),
    **{
        name: Target(load, partial(_files, _HERE / "fixtures" / name))
        for name in ("plain", "suite", "messages", "claude_code", "atif", "copilot", "otel")
    },
    "codex": Target(load, partial(_files, _PLUGINS / "codex/fixtures")),
    "assetopsbench": Target(
        load, lambda: _files(_HERE / "fixtures/assetopsbench") + _files(_EXAMPLE_RUNS, "*/01.json")
    ),
}

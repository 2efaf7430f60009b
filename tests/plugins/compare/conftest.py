import pytest

from invoking import write

_ANSWERS = {"p": {"expected": 1, "answer": "1"}, "f": {"expected": 1, "answer": "2"}, "e": {"answer": "1"}}


@pytest.fixture
def records():
    """A case for each word and a trial for each letter: pass, fail or error."""

    def make(words, **extra):
        cases = enumerate(words.split()) if isinstance(words, str) else words.items()
        return [
            {"id": str(case), "input": "q", **_ANSWERS[one], **extra} for case, word in cases for one in word
        ]

    return make


@pytest.fixture
def stored(cli, records):
    """Score records, or words as for `records`, and give the run's folder."""

    def make(content, *args, **extra):
        write("d.jsonl", content if isinstance(content, list) else records(content, **extra))
        return cli("run", "d.jsonl", "--scorer-default", "static_json", *args).out

    return make

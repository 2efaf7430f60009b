"""The first pass: every case is checked and indexed before any work, in little memory."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import IO
from zlib import crc32

from evalcore._errors import InputError, place
from evalcore._json import canonical_json, parse_json
from evalcore._load.reader import Origin, Reader
from evalcore._records import Case, Run, Suite, changed

_KEPT_CASES = 10_000
_KEPT_BYTES = 32 << 20
_MOST_PROBLEMS = 200
_PARTS = ("input", "expected", "criteria", "scorers")


class CaseIndex:
    """Cases by id and number. The first ones stay in memory; the rest are read again when needed."""

    def __init__(self, reader: Reader, origins: Sequence[Origin], patterns: Sequence[str]) -> None:
        self._reader, self._patterns = reader, patterns
        self._origins = [origin for origin in origins if origin.cases]
        self._suites: dict[str, dict[Path | None, str]] = {}  # for an id: each suite that has it
        self._spool: IO[bytes] | None = None
        self._offsets = array("q")
        self._start_over()

    def _start_over(self) -> None:
        self._shared = {name: suites for name, suites in self._suites.items() if len(suites) > 1}
        self.numbers: dict[str, int] = {}
        self.filtered_out: set[str] = set()
        self._kept: list[Case] = []
        self._room = _KEPT_BYTES
        self._digests, self._lines = array("I"), array("I")
        self._paths: list[Path | None] = []
        self._bare = bytearray()
        self._uneven: set[int] = set()  # those whose records are not all alike

    def __len__(self) -> int:
        return len(self._digests)

    def read(self, check: Callable[[Case], object]) -> list[InputError]:
        """Index the cases, `check` each, and give all the problems found."""
        problems = self._read(check)
        if any(len(suites) > 1 for suites in self._suites.values()):
            self._start_over()
            problems = self._read(check)
        return problems

    def _read(self, check: Callable[[Case], object]) -> list[InputError]:
        problems: list[InputError] = []
        unfit: dict[int, InputError] = {}  # by the case's number, or a negative one if it has none
        for origin in self._origins:
            for case in self._cases_of(origin, problems):
                number = None
                try:
                    if (number := self._add(case)) is not None:
                        unfit.pop(number, None)
                        check(case)
                except InputError as problem:
                    # A problem with a bare case goes away if a full one takes its place.
                    if number is None and self._bare[known := self.numbers[case.id]]:
                        number = known
                    if len(problems) + len(unfit) < _MOST_PROBLEMS:
                        unfit[-1 - len(unfit) if number is None else number] = problem
        return [*problems, *unfit.values()]

    @property
    def all_in_memory(self) -> bool:
        return len(self._kept) == len(self)

    def get(self, number: int, at_hand: Case | None = None) -> Case:
        """`at_hand` is the case last read, which spares a look-up if it is the one wanted."""
        if number < len(self._kept):
            return self._kept[number]
        if at_hand is not None and self.numbers.get(at_hand.id) == number and number not in self._uneven:
            return at_hand
        import pickle

        spool = self._spool or self._write_spool()
        spool.seek(self._offsets[number])
        case: Case = pickle.load(spool)
        return case

    def ids(self) -> Iterator[str]:
        return iter(self.numbers)

    def digests(self) -> "array[int]":
        return self._digests

    def by_question(self, question: str) -> int | None:
        """The one case that asks this, spacing aside."""
        return self._questions.get(hash(tuple(question.split())))

    def by_suite(self, name: str) -> int | None:
        """The case that was `SUITE/ID` in a run of several suites."""
        for cut in (position for position, mark in enumerate(name[:500]) if mark == "/"):
            prefix, written = name[:cut], name[cut + 1 :]
            suites = self._suites.get(written, {})
            if any(prefix in (suite, place(path).replace("\\", "/")) for path, suite in suites.items()):
                return self.numbers.get(written)
        return None

    def close(self) -> None:
        if self._spool is not None:
            self._spool.close()

    def is_wanted(self, case_id: str) -> bool:
        patterns = self._patterns
        return not patterns or any(case_id == one or fnmatchcase(case_id, one) for one in patterns)

    @cached_property
    def _questions(self) -> dict[int, int | None]:
        questions: dict[int, int | None] = {}
        for number in range(len(self)):
            if words := tuple(self.get(number).input.split()):
                questions[hash(words)] = None if hash(words) in questions else number
        return questions

    def _cases_of(self, origin: Origin, problems: list[InputError]) -> Iterator[Case]:
        damage: list[InputError] = []
        has_cases = False
        try:
            for record in self._reader.read(origin, runs=False):
                if isinstance(record, Case):
                    has_cases = True
                    yield record if record.suite is None else self._named_apart(record, record.suite)
                elif isinstance(record, InputError) and len(damage) < _MOST_PROBLEMS:
                    damage.append(record)
            if damage and not self._may_be_a_run(origin, has_cases):
                problems += damage
        except InputError as problem:
            problems.append(problem)

    def _named_apart(self, case: Case, suite: Suite) -> Case:
        """Suites may reuse each other's ids. All such cases are renamed, so that order cannot matter."""
        self._suites.setdefault(case.id, {})[case.path] = suite.name
        if case.id not in self._shared:
            return case
        is_distinct = list(self._shared[case.id].values()).count(suite.name) == 1
        prefix = suite.name if is_distinct else place(case.path).replace("\\", "/")
        return changed(case, id=f"{prefix}/{case.id}", metadata={**case.metadata, "written_id": case.id})

    def _may_be_a_run(self, origin: Origin, has_cases: bool) -> bool:
        """A damaged run is one error result; a damaged case stops everything."""
        if not origin.runs:
            return False
        if not has_cases and not origin.named:
            return True
        return any(isinstance(record, Run) for record in self._reader.read(origin, cases=False))

    def _add(self, case: Case) -> int | None:
        """The case's number, or None if it is unwanted or already known."""
        if self._patterns and not (self.is_wanted(case.id) or self.is_wanted(case.written_id)):
            self.filtered_out.add(case.id)
            return None
        content = _content(case)
        # A record with a question and nothing to judge it by: a run that repeats what it was asked.
        bare = case.expected is None and not case.criteria and not case.scorers and case.suite is None
        number = self.numbers.setdefault(case.id, len(self._digests))
        if number == len(self._digests):
            self._digests.append(crc32(content))
            self._lines.append(case.line or 0)
            self._paths.append(case.path)
            self._bare.append(bare)
            if number == len(self._kept) and number < _KEPT_CASES and self._room > 0:
                self._kept.append(case)
                self._room -= len(content)
            return number
        if crc32(content) == self._digests[number]:
            return None
        if bare == self._bare[number]:
            raise self._clash(number, case)
        self._uneven.add(number)
        if bare:
            return None
        self._digests[number], self._bare[number] = crc32(content), False
        self._paths[number], self._lines[number] = case.path, case.line or 0
        if number < len(self._kept):
            self._kept[number] = case
        return number

    def _clash(self, number: int, case: Case) -> InputError:
        first = self._kept[number] if number < len(self._kept) else None
        differing = [f"`{part}`" for part in _PARTS if first and getattr(first, part) != getattr(case, part)]
        other = place(self._paths[number], self._lines[number]) or "another case"
        difference = f", with another {' and '.join(differing)}" if differing else ""
        problem = f"the id {case.id!r} is also that of {other}{difference}. Give each case its own id."
        if case.id in (str(case.line), str(self._lines[number])):
            problem += " A record without one gets its line number."
        return InputError(problem, case.path, case.line)

    def _write_spool(self) -> IO[bytes]:
        import pickle
        import tempfile

        self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        self._offsets = array("q", [-1]) * len(self)
        for origin in self._origins:
            for case in self._cases_of(origin, []):
                number = self.numbers.get(case.id, -1)
                if number < len(self._kept) or self._offsets[number] >= 0:
                    continue
                if number not in self._uneven or crc32(_content(case)) == self._digests[number]:
                    self._offsets[number] = self._spool.tell()
                    pickle.dump(case, self._spool)
        return self._spool


def _content(case: Case) -> bytes:
    """What makes a case the same case. 34 in JSON and "34" in a table are one expected answer."""
    expected = case.expected
    scorers = case.scorers and [(spec.type, spec.name, spec.weight, spec.options) for spec in case.scorers]
    if type(expected) is str and expected.startswith(("{", "[")):
        with suppress(ValueError):
            expected = parse_json(expected)
    expected = str(expected) if type(expected) in (int, float) and abs(expected) < 1e300 else expected
    return canonical_json((case.id, case.input, expected, case.criteria, scorers))

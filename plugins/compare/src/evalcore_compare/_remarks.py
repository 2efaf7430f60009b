"""What makes two sides hard to compare."""

from collections.abc import Iterator, Mapping

import attrs

from evalcore.support import agent_name, count, one_line
from evalcore_compare._choosing import Side
from evalcore_compare._stored import Outcome, StoredRun
from evalcore_compare._wording import case_name, some

_KINDS = {
    "only_in_a": "Only in A, so left out",
    "only_in_b": "Only in B, so left out",
    "errors_in_a": "Errors in A, which are left out and never counted as failures",
    "errors_in_b": "Errors in B, which are left out and never counted as failures",
    "input_changed": "The question changed, so check that the ids still mean the same cases",
    "expected_changed": "The expected answer or criteria changed",
    "scorers_changed": "The scorers changed",
    "judge_changed": "The judge changed",
}


@attrs.frozen
class _Remark:
    case: str
    agent: str | None
    detail: str | None


class Remarks:
    """The cases with something amiss, by kind."""

    def __init__(self, a: Side, b: Side) -> None:
        self._a, self._b = a, b
        self._found: dict[str, list[_Remark]] = {kind: [] for kind in _KINDS}
        for kind, side in (("errors_in_a", a), ("errors_in_b", b)):
            self._found[kind] += (_Remark(case, None, why) for case, why in side.run.stray_errors.items())

    def inspect(self, agent: str | None, a: Mapping[str, Outcome], b: Mapping[str, Outcome]) -> None:
        """Look over one agent's cases on both sides. `agent` is set where several are paired."""
        for letter, own, other, strays in (
            ("a", a, b, self._b.run.stray_errors),
            ("b", b, a, self._a.run.stray_errors),
        ):
            for case, outcome in own.items():
                if case not in other and case not in strays:
                    self._found[f"only_in_{letter}"].append(_Remark(case, agent, None))
                if outcome.error:
                    self._found[f"errors_in_{letter}"].append(_Remark(case, agent, outcome.error))
        for case, before in a.items():
            if before.trials and case in b and b[case].trials:
                for kind, detail in _changes(before, b[case]):
                    self._found[kind].append(_Remark(case, agent, detail))

    def cases(self) -> dict[str, list[str]]:
        return {kind: list(dict.fromkeys(one.case for one in found)) for kind, found in self._found.items()}

    def notes(self) -> Iterator[str]:
        for letter, side in (("A", self._a), ("B", self._b)):
            if side.run.stopped:
                yield f"{letter} stopped early, so its cases may not be typical: {side.run.stopped}."
            if side.unmatched:
                names = [agent_name(*agent) for agent in side.unmatched]
                yield f"Agents only in {letter}, so left out: {some(names)}."
        for kind, cases in self.cases().items():
            if found := self._found[kind]:
                names = [case_name(one.case, one.agent) for one in found]
                first = f" The first: {one_line(found[0].detail).rstrip('.')}." if found[0].detail else ""
                yield f"{_KINDS[kind]}: {count(len(cases), 'case')} ({some(names)}).{first}"
        if changed := _changed_options(self._a.run, self._b.run):
            yield f"The scorers' options changed: {some(changed, longest=160)}."


def _changes(a: Outcome, b: Outcome) -> Iterator[tuple[str, str | None]]:
    # A log may lack the question, and a judge is not always asked, so only two known values can differ.
    if a.question and b.question and a.question != b.question:
        yield "input_changed", None
    if a.expected != b.expected:
        yield "expected_changed", None
    if a.scorers != b.scorers:
        yield "scorers_changed", None
    if a.judges and b.judges and a.judges != b.judges:
        yield "judge_changed", f"from {some(a.judges)} to {some(b.judges)}"


def _changed_options(a: StoredRun, b: StoredRun) -> list[str]:
    if a.summary is None or b.summary is None:
        return []
    before, after = (summary.produced_by.get("scorers", {}) for summary in (a.summary, b.summary))
    changed = []
    for name, described in sorted((before | after).items()):
        # A scorer that was given no options is listed under its type, whatever its name.
        old, new = (side.get(name, side.get(described.get("type"))) for side in (before, after))
        if old is None or new is None:
            continue
        for option in sorted(old.keys() | new.keys()):
            if old.get(option) != new.get(option):
                values = (one_line(str(one.get(option, "unset")), 50) for one in (old, new))
                changed.append(f"{name}.{option} from {' to '.join(values)}")
    return changed

"""A unified diff of a suite, made case by case: over a whole file, difflib takes quadratic time."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any


class _ByCase(SequenceMatcher[str]):
    def __init__(self, opcodes: list[Any]) -> None:
        super().__init__()
        self._opcodes = opcodes

    def get_opcodes(self) -> list[Any]:
        return self._opcodes


def unified_diff(
    name: str, old: Sequence[str], new: Sequence[str], case_starts: Sequence[tuple[int, int]]
) -> Iterator[str]:
    """`case_starts` has the index of each case's first line in `old` and in `new`."""
    opcodes: list[tuple[str, int, int, int, int]] = []
    for (i, j), (i_end, j_end) in pairwise([(0, 0), *case_starts, (len(old), len(new))]):
        for tag, i1, i2, j1, j2 in SequenceMatcher(None, old[i:i_end], new[j:j_end]).get_opcodes():
            if tag == "equal" and opcodes and opcodes[-1][0] == "equal":
                opcodes[-1] = (tag, opcodes[-1][1], i + i2, opcodes[-1][3], j + j2)
            else:
                opcodes.append((tag, i + i1, i + i2, j + j1, j + j2))
    yield from (f"--- {name}", f"+++ {name}")
    for hunk in _ByCase(opcodes).get_grouped_opcodes():
        (_, i, _, j, _), (_, _, i_end, _, j_end) = hunk[0], hunk[-1]
        yield f"@@ -{i + 1},{i_end - i} +{j + 1},{j_end - j} @@"
        for kind, i1, i2, j1, j2 in hunk:
            yield from (f"{' ' if kind == 'equal' else '-'}{line}" for line in old[i1:i2])
            yield from (f"+{line}" for line in new[j1:j2] if kind != "equal")

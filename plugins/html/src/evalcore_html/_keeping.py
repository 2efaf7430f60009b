"""What is kept while results stream by. None of it grows past its limit."""

import heapq
from collections import Counter

from evalcore import Result, Verdict
from evalcore_html._rows import card, identity, row

_WORTH: dict[Verdict, int] = {"fail": 3, "error": 2, "borderline": 1, "pass": 0}
_BINS = 10


class Listing:
    """The rows that fit in `most_bytes`: by verdict, and within a verdict the earliest."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self.left_out: Counter[Verdict] = Counter()
        self._heap: list[tuple[tuple[int, int], Verdict, bytes]] = []
        self._size = self._seen = 0
        self._best_dropped = (-1, 0)

    def add(self, result: Result) -> None:
        self._seen += 1
        rank = (_WORTH[result.verdict], -self._seen)
        if rank < self._best_dropped:
            self.left_out[result.verdict] += 1
            return
        data = row(result)
        heapq.heappush(self._heap, (rank, result.verdict, data))
        self._size += len(data)
        while self._size > self.most_bytes:
            self._best_dropped, verdict, data = heapq.heappop(self._heap)
            self._size -= len(data)
            self.left_out[verdict] += 1

    def rows(self) -> list[bytes]:
        """In the order in which they came."""
        return [data for _, _, data in sorted(self._heap, key=lambda entry: -entry[0][1])]


class Sample:
    """The results whose identities have the highest digests.

    That draw is uniform, blind to the verdict, and the same whenever the report is made again.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._heap: list[tuple[str, bytes]] = []

    def add(self, result: Result) -> None:
        if result.verdict == "error" or not self._size:
            return
        lot = identity(result)
        if len(self._heap) < self._size:
            heapq.heappush(self._heap, (lot, card(result)))
        elif lot > self._heap[0][0]:
            heapq.heapreplace(self._heap, (lot, card(result)))

    def cards(self) -> list[bytes]:
        """In the order of the draw, so that whoever stops early still has a random sample."""
        return [data for _, data in sorted(self._heap, reverse=True)]


class Histogram:
    """Scores by tenths. The last tenth includes 1."""

    def __init__(self) -> None:
        self.counts = [0] * _BINS

    def add(self, result: Result) -> None:
        if result.score is not None:
            self.counts[min(int(round(result.score * _BINS, 9)), _BINS - 1)] += 1

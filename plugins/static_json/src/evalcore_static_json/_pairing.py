"""Pair the items of two lists for the best total, whatever their order."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from heapq import heappop, heappush
from typing import Any

from evalcore_static_json._leaves import likeness

Weigh = Callable[[int, int], tuple[bool, int]]  # whether two items match, and what pairing them is worth
Features = frozenset[tuple[str, Hashable]]

_ALL_PAIRS = 40_000  # beyond this, an item is weighed only against its likeliest partners
_ALL_NESTED_PAIRS = 250_000  # the same, counting the items of the lists inside
_SHORTLIST = 8
_COMMON = 200  # a leaf that this many items share tells little about any of them


def pair_items(gold: list[Any], model: list[Any], weigh: Weigh, lenient: bool) -> dict[int, int]:
    """Map indexes of `gold` to indexes of `model`, until one list is used up.

    With `lenient`, an item may match several that differ, so its twin may not be its best partner.
    """
    if len(gold) == len(model) == 1:
        return {0: 0}
    ours, theirs = [_features(item) for item in gold], [_features(item) for item in model]
    twins = _twins(ours, theirs, weigh)
    if len(twins) == len(gold):
        return twins
    pairs = {} if lenient else twins
    rows, columns = _unpaired(pairs, len(gold), len(model))
    if _few_enough([gold[row] for row in rows], [model[column] for column in columns]):
        candidates = dict.fromkeys(rows, columns)
    else:
        candidates = _shortlists(rows, columns, ours, theirs)
    weights = {row: {column: weigh(row, column)[1] for column in candidates[row]} for row in rows}
    pairs |= _best_assignment(weights)
    pairs.update(zip(*_unpaired(pairs, len(gold), len(model)), strict=False))
    return pairs


def _few_enough(gold: list[Any], model: list[Any]) -> bool:
    """Whether every pair can be weighed. Weighing two items pairs the lists inside them as well."""
    if max(len(gold), len(model)) <= _SHORTLIST:
        return True
    return (
        len(gold) * len(model) <= _ALL_PAIRS and _list_items(gold) * _list_items(model) <= _ALL_NESTED_PAIRS
    )


def _list_items(items: list[Any]) -> int:
    count = 0
    pending: list[Any] = [items]
    while pending:
        value = pending.pop()
        if isinstance(value, dict):
            pending += value.values()
        elif isinstance(value, list):
            count += len(value)
            pending += value
    return count


def _unpaired(pairs: dict[int, int], rows: int, columns: int) -> tuple[list[int], list[int]]:
    taken = set(pairs.values())
    return [row for row in range(rows) if row not in pairs], [c for c in range(columns) if c not in taken]


def _features(item: Any) -> Features:
    """An item's leaves, each with the key it sits under."""
    found, pending = [], [("", item)]
    while pending:
        key, value = pending.pop()
        if isinstance(value, dict) and value:
            pending += value.items()
        elif isinstance(value, list) and value:
            pending += [(key, child) for child in value]
        else:
            found.append((key.casefold(), likeness(value)))
    return frozenset(found)


def _twins(ours: list[Features], theirs: list[Features], weigh: Weigh) -> dict[int, int]:
    """Pair the items that match outright, found by hashing."""
    alike = defaultdict(list)
    for column in reversed(range(len(theirs))):
        alike[theirs[column]].append(column)
    twins = {}
    for row, features in enumerate(ours):
        columns = alike[features]
        for back in range(1, min(len(columns), _COMMON) + 1):
            if weigh(row, columns[-back])[0]:
                twins[row] = columns.pop(-back)
                break
    return twins


def _shortlists(
    rows: list[int], columns: list[int], ours: list[Features], theirs: list[Features]
) -> dict[int, list[int]]:
    """For each row, the columns that share most leaves with it, and the one of equal rank when sorted."""
    holders = defaultdict(list)
    for column in columns:
        for feature in theirs[column]:
            holders[feature].append(column)
    shortlists = {}
    for row in rows:
        sharing = [holders[feature] for feature in ours[row]]
        votes = Counter(sorted(column for some in sharing if len(some) <= _COMMON for column in some))
        shortlists[row] = [column for column, _ in votes.most_common(_SHORTLIST)]

    keys = {key for row in rows for key, _ in ours[row]}

    def rank(features: Features) -> list[tuple[bool, str, Any]]:
        return sorted((not isinstance(leaf, str), key, leaf) for key, leaf in features if key in keys)

    ranked = sorted(columns, key=lambda column: rank(theirs[column]))
    for row, column in zip(sorted(rows, key=lambda row: rank(ours[row])), ranked, strict=False):
        shortlists[row].append(column)
    return shortlists


def _best_assignment(weights: dict[int, dict[int, int]]) -> dict[int, int]:
    """The Hungarian method on a sparse graph: add each row along the cheapest augmenting path."""
    column_of: dict[int, int] = {}
    row_of: dict[int, int] = {}
    price: dict[int, int] = defaultdict(int)
    for start in weights:
        weights[start][~start] = 0  # a column of its own, which stands for "unpaired"
        settled: dict[int, tuple[int, int]] = {}  # column: the cost to reach it, and from which row
        frontier: list[tuple[int, bool, int, int]] = []
        row, base = start, 0
        while True:
            for column, weight in weights[row].items():
                if column not in settled:
                    heappush(frontier, (base + price[column] - weight, column in row_of, column, row))
            cost, taken, column, row = heappop(frontier)
            while column in settled:
                cost, taken, column, row = heappop(frontier)
            settled[column] = cost, row
            if not taken:
                break
            row = row_of[column]
            base = cost - price[column] + weights[row][column]
        for seen, (reached, _) in settled.items():
            price[seen] += cost - reached
        while row != start:
            row_of[column] = row
            column_of[row], column = column, column_of[row]
            row = settled[column][1]
        row_of[column], column_of[start] = start, column
    return {row: column for row, column in column_of.items() if column >= 0}

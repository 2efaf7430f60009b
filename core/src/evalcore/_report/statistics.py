"""Intervals and rates over trials. docs/statistics.md gives the methods."""

from collections.abc import Mapping, Sequence
from math import comb, fsum, sqrt

_Z = 1.959963984540054  # the normal quantile for 95%
_LARGEST_K = 100

# How many cases there are with each (passes, trials).
Outcomes = Mapping[tuple[int, int], int]


def wilson(rate: float, n: float) -> tuple[float, float]:
    """The 95% Wilson interval of a rate seen over `n` independent results."""
    spread = _Z * _Z / n
    middle = (rate + spread / 2) / (1 + spread)
    half = _Z * sqrt(rate * (1 - rate) / n + spread / (4 * n)) / (1 + spread)
    return (0.0 if rate == 0 else middle - half), (1.0 if rate == 1 else middle + half)


def clustered_interval(cases: Outcomes) -> tuple[float, float] | None:
    """Trials of one case are not independent, so they count for as much as their spread shows."""
    passes = sum(passed * count for (passed, _), count in cases.items())
    results = sum(trials * count for (_, trials), count in cases.items())
    if not results:
        return None
    # In whole numbers, so that no spread is exactly 0.
    squares = sum(
        (passed * results - passes * trials) ** 2 * count for (passed, trials), count in cases.items()
    )
    n = min(results, passes * (results - passes) * results**2 / squares) if squares else sum(cases.values())
    return wilson(passes / results, n)


def rates_at_k(cases: Outcomes) -> tuple[dict[int, float], dict[int, float], dict[int, int]]:
    """For each k: the chance that any of k trials passes, that all do, and the cases that have k."""
    most = max((trials for _, trials in cases), default=0)
    any_passes, all_pass, counts = {}, {}, {}
    for k in range(1, min(most, _LARGEST_K) + 1) if most > 1 else ():
        enough = [(passed, trials, count) for (passed, trials), count in cases.items() if trials >= k]
        counts[k] = total = sum(count for _, _, count in enough)
        any_passes[k] = fsum((1 - comb(n - c, k) / comb(n, k)) * count for c, n, count in enough) / total
        all_pass[k] = fsum(comb(c, k) / comb(n, k) * count for c, n, count in enough) / total
    return any_passes, all_pass, counts


def percentile(ordered: Sequence[float], share: float) -> float:
    """By linear interpolation between the nearest two."""
    position = (len(ordered) - 1) * share
    below = int(position)
    above = min(below + 1, len(ordered) - 1)
    return ordered[below] + (ordered[above] - ordered[below]) * (position - below)

"""The test and interval for a paired difference. docs/compare.md gives the methods."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction
from math import comb, erfc, exp, fsum, gcd, lcm, lgamma, log, sqrt
from statistics import NormalDist
from typing import Literal

import attrs

LEVEL = 0.05
_Z = NormalDist().inv_cdf(1 - LEVEL / 2)
_MOST_STEPS = 1_000_000  # of the exact test; where more are needed, the normal approximation is close

# A's passes and trials, then B's, for one agent on one case.
Pair = tuple[int, int, int, int]
# How many cases there are with these pairs: one pair for each agent.
Cases = Mapping[tuple[Pair, ...], int]


@attrs.frozen(kw_only=True)
class PairedTest:
    """`difference` is B's rate less A's. `interval` leaves out 0 exactly when `p_value` is under 0.05."""

    cases: int
    rate_a: float
    rate_b: float
    difference: float
    interval: tuple[float, float]
    p_value: float
    method: Literal["mcnemar", "sign_flip"]

    @property
    def verdict(self) -> Literal["better", "worse", "inconclusive"]:
        if self.p_value >= LEVEL:
            return "inconclusive"
        return "better" if self.difference > 0 else "worse"


def paired_test(cases: Cases) -> PairedTest:
    """Each case counts once, however many trials and agents it has."""
    n = sum(cases.values())
    differences: Counter[Fraction] = Counter()
    sum_a = sum_b = Fraction()
    for pairs, times in cases.items():
        a = sum((Fraction(*pair[:2]) for pair in pairs), Fraction()) / len(pairs)
        b = sum((Fraction(*pair[2:]) for pair in pairs), Fraction()) / len(pairs)
        differences[b - a] += times
        sum_a, sum_b = sum_a + a * times, sum_b + b * times
    p_value = _sign_flip(differences)
    if sum_a != sum_b and any(pair[1] != pair[3] for pairs in cases for pair in pairs):
        # Unequal trials make differences lopsided even between equal agents, which fools the sign-flip test.
        p_value = max(p_value, _normal_p(float(sum_b - sum_a), _variance_within_cases(cases)))
    difference = float((sum_b - sum_a) / n)
    single = all(len(pairs) == pairs[0][1] == pairs[0][3] == 1 for pairs in cases)
    return PairedTest(
        cases=n,
        rate_a=float(sum_a / n),
        rate_b=float(sum_b / n),
        difference=difference,
        interval=_agreeing(_bonett_price(differences), difference, p_value),
        p_value=p_value,
        method="mcnemar" if single else "sign_flip",
    )


def _sign_flip(differences: Mapping[Fraction, int]) -> float:
    """The chance of a sum this far from 0 if each difference were as likely to have the other sign."""
    scale = lcm(*(one.denominator for one in differences))
    observed = abs(sum(int(one * scale) * times for one, times in differences.items()))
    if not observed:
        return 1.0
    sizes: Counter[int] = Counter()
    for one, times in differences.items():
        if one:
            sizes[abs(int(one * scale))] += times
    if len(sizes) == 1:
        ((size, times),) = sizes.items()
        return _sign_test((times - observed // size) // 2, times)
    chances, steps = {0: 1.0}, 0
    for size, times in sizes.items():
        steps += len(chances) * (times + 1)
        if steps > _MOST_STEPS or times > 1000:
            variance = sum(one**2 * many for one, many in sizes.items()) / scale**2
            return _normal_p((observed - gcd(*sizes)) / scale, variance)
        moves = [(size * (2 * up - times), comb(times, up) / 2**times) for up in range(times + 1)]
        following: defaultdict[int, float] = defaultdict(float)
        for total, chance in chances.items():
            for move, weight in moves:
                following[total + move] += chance * weight
        chances = following
    return min(1.0, fsum(chance for total, chance in chances.items() if abs(total) >= observed))


def _sign_test(fewer: int, n: int) -> float:
    """Twice the binomial tail, which is McNemar's exact test. In logarithms, so that n can be large."""
    term = exp(lgamma(n + 1) - lgamma(fewer + 1) - lgamma(n - fewer + 1) - n * log(2))
    tail = 0.0
    for k in range(fewer, -1, -1):
        tail += term
        term *= k / (n - k + 1)
    return min(1.0, float(f"{2 * tail:.12g}"))


def _variance_within_cases(cases: Cases) -> float:
    """Of the summed differences, if each case's trials were dealt to A and B at random."""
    variance = 0.0
    for pairs, times in cases.items():
        for passes_a, trials_a, passes_b, trials_b in pairs:
            passes, trials = passes_a + passes_b, trials_a + trials_b
            own = passes * (trials - passes) / (trials_a * trials_b * (trials - 1))
            variance += own * times / len(pairs) ** 2
    return variance


def _normal_p(total: float, variance: float) -> float:
    return erfc(abs(total) / sqrt(2 * variance))


def _bonett_price(differences: Mapping[Fraction, int]) -> tuple[float, float]:
    """The normal interval after adding one case that wholly improved and one that wholly regressed."""
    n = sum(differences.values()) + 2
    mean = fsum(one * times for one, times in differences.items()) / n
    squares = (fsum(one**2 * times for one, times in differences.items()) + 2) / n
    half = _Z * sqrt((squares - mean**2) / n)
    return mean - half, mean + half


def _agreeing(interval: tuple[float, float], difference: float, p_value: float) -> tuple[float, float]:
    """In a close call the interval and the test can differ about 0. The test decides, and moves that end."""
    low, high = interval
    if (low > 0 or high < 0) != (p_value < LEVEL):
        z = -NormalDist().inv_cdf(max(p_value / 2, 1e-300))
        end = difference * (1 - _Z / max(z, 1e-9))
        low, high = (end, high) if difference > 0 else (low, end)
    return max(-1.0, min(low, difference)), min(1.0, max(high, difference))

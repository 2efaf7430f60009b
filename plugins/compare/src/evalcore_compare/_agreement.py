"""Agreement between a judge and labels, and the corrected rate. docs/calibrate.md gives the methods."""

from collections.abc import Mapping

import attrs

from evalcore.support import wilson

_ADDED_TO_EACH_CELL = 0.75


@attrs.frozen
class Confusion:
    """Labelled results. A false pass is one that the judge passed and the label fails."""

    true_pass: int
    false_pass: int
    false_fail: int
    true_fail: int

    @property
    def total(self) -> int:
        return self.true_pass + self.false_pass + self.false_fail + self.true_fail

    @property
    def judge_passes(self) -> int:
        return self.true_pass + self.false_pass

    @property
    def label_passes(self) -> int:
        return self.true_pass + self.false_fail

    @property
    def agreement(self) -> float:
        return (self.true_pass + self.true_fail) / self.total

    @property
    def kappa(self) -> float | None:
        """Cohen's. None where judge and labels all say one thing, as chance alone would then agree."""
        n, judge, label = self.total, self.judge_passes, self.label_passes
        by_chance = judge * label + (n - judge) * (n - label)
        if by_chance == n * n:
            return None
        return (n * (self.true_pass + self.true_fail) - by_chance) / (n * n - by_chance)


def corrected_rate(
    table: Confusion, passes: int, results: int, design_effect: float = 1.0
) -> tuple[float, tuple[float, float]]:
    """The PPI++ estimate and its interval. The judge passed `passes` of all `results`, labelled or not."""
    n, unlabelled = table.total, results - table.total
    rate, worth = table.label_passes / n, float(n)
    covariance = (table.true_pass * table.true_fail - table.false_pass * table.false_fail) / n**2
    if unlabelled and covariance > 0:
        judge_variance = passes * (results - passes) / (results * (results - 1))
        weight = min(1.0, covariance / ((1 + n / unlabelled) * judge_variance))
        rate += weight * ((passes - table.judge_passes) / unlabelled - table.judge_passes / n)
        rate = min(1.0, max(0.0, rate))
        variance = _residual_variance(table, weight) / n + weight**2 * judge_variance / unlabelled
        worth = min(results, max(n, _residual_variance(table, 0) / variance))
    return rate, wilson(rate, 1 / (1 / worth + (design_effect - 1) / results))


def _residual_variance(table: Confusion, weight: float) -> float:
    """Of label - weight * verdict. The cells are padded: a few labels without a mistake prove little."""
    cells = [one + _ADDED_TO_EACH_CELL for one in attrs.astuple(table)]
    residuals = list(zip((1 - weight, -weight, 1, 0), cells, strict=True))
    mean = sum(value * times for value, times in residuals) / sum(cells)
    return float(sum((value - mean) ** 2 * times for value, times in residuals) / sum(cells))


def design_effect(passes: Mapping[str, int], results: Mapping[str, int]) -> float:
    """How many results of one case it takes to tell as much as one result of a new case."""
    passed, total = sum(passes.values()), sum(results.values())
    if passed in (0, total):
        return total / len(results)
    squares = sum((passes.get(case, 0) * total - passed * own) ** 2 for case, own in results.items())
    return max(1.0, squares / (total * passed * (total - passed)))

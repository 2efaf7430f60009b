"""Each formula against SciPy or statsmodels, and by simulation."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.contingency_tables import mcnemar
from statsmodels.stats.inter_rater import cohens_kappa
from statsmodels.stats.proportion import proportion_confint

from evalcore_compare._agreement import Confusion, corrected_rate, design_effect
from evalcore_compare._paired import paired_test


def of_pairs(pairs):
    return paired_test(Counter((tuple(map(int, pair)),) for pair in pairs))


def of_counts(up, down, same):
    return paired_test(+Counter({((0, 1, 1, 1),): up, ((1, 1, 0, 1),): down, ((1, 1, 1, 1),): same}))


@pytest.mark.parametrize(("up", "down"), [(0, 0), (1, 0), (6, 0), (4, 4), (3, 12), (200_000, 201_500)])
def test_mcnemar(up, down):
    found = of_counts(up, down, 9)
    assert found.method == "mcnemar"
    assert found.p_value == pytest.approx(mcnemar([[9, up], [down, 0]], exact=True).pvalue)


def test_interval_is_the_normal_one_with_two_cases_added():
    padded = np.array([1] * 31 + [-1] * 11 + [0] * 60)
    expected = stats.norm.interval(0.95, padded.mean(), stats.sem(padded, ddof=0))
    assert of_counts(30, 10, 60).interval == pytest.approx(expected)
    assert of_counts(0, 0, 20).interval == pytest.approx((-0.126, 0.126), abs=1e-3)


@pytest.mark.parametrize("changes", [[1, 2, 3, -1, 4, 2, 0, 1, -2, 3], [1] * 7, [2, 2], [1, -1, 3]])
def test_sign_flip(changes):
    expected = stats.permutation_test((np.array(changes),), np.sum, permutation_type="samples").pvalue
    assert of_pairs((max(-d, 0), 4, max(d, 0), 4) for d in changes).p_value == pytest.approx(expected)


def test_many_cases_agree_with_the_t_test():
    a, b = np.random.default_rng(1).binomial(4, [[0.5], [0.505]], (2, 8000))
    found = of_pairs((x, 4, y, 4) for x, y in zip(a, b, strict=True))
    expected = stats.ttest_rel(b / 4, a / 4)
    assert found.p_value == pytest.approx(expected.pvalue, abs=0.01)
    assert found.interval == pytest.approx(tuple(expected.confidence_interval()), abs=1e-4)


_SIDES = st.integers(1, 4).flatmap(lambda trials: st.tuples(st.integers(0, trials), st.just(trials)))


def assert_consistent(found):
    low, high = found.interval
    assert -1 <= low <= found.difference <= high <= 1
    assert low < high
    assert found.verdict == ("better" if low > 0 else "worse" if high < 0 else "inconclusive")


@given(st.lists(st.tuples(_SIDES, _SIDES, st.integers(1, 12)), min_size=1, max_size=5))
def test_figures_never_contradict_each_other(groups):
    assert_consistent(of_pairs(a + b for a, b, times in groups for _ in range(times)))


@pytest.mark.parametrize("same", [0, 3, 500])
def test_nor_in_close_calls(same):
    for up in range(1, 25):
        for down in range(12):
            assert_consistent(of_counts(up, down, same))


@pytest.mark.parametrize(
    ("cases", "trials", "shape", "drop"),
    [(30, 1, (2, 2), 0.2), (200, 1, (1, 1), 0.1), (50, 1, (9, 1), 0.05), (60, 3, (1, 1), 0.1)],
)
def test_the_difference_is_covered(cases, trials, shape, drop):
    random, truth, covered = np.random.default_rng(2), -drop * shape[0] / sum(shape), 0
    for chances in random.beta(*shape, (400, cases)):
        a, b = random.binomial(trials, [chances, chances * (1 - drop)]).tolist()
        low, high = of_pairs((x, trials, y, trials) for x, y in zip(a, b, strict=True)).interval
        covered += low <= truth <= high
    assert 0.93 <= covered / 400 <= 0.99


@pytest.mark.parametrize(("cases", "ta", "tb"), [(60, 1, 1), (4, 5, 5), (30, 4, 4), (12, 1, 10)])
def test_equal_agents_are_seldom_told_apart(cases, ta, tb):
    random, told = np.random.default_rng(3), 0
    for chances in random.beta(18, 2, (300, cases)):
        a, b = random.binomial([[ta], [tb]], chances).tolist()
        told += of_pairs((x, ta, y, tb) for x, y in zip(a, b, strict=True)).p_value < 0.05
    assert told / 300 <= 0.05


def test_kappa():
    assert Confusion(40, 7, 12, 30).kappa == pytest.approx(cohens_kappa([[40, 7], [12, 30]]).kappa)
    assert Confusion(8, 2, 0, 0).kappa == 0
    assert Confusion(8, 0, 0, 0).kappa is None


def test_ppi_as_defined_on_the_items():
    cells = (400, 70, 120, 300)
    judge, label = np.repeat([1, 1, 0, 0], cells), np.repeat([1, 0, 1, 0], cells)
    rest = np.repeat([1, 0], (4400, 3600))
    n, others = len(label), len(rest)
    weight = np.cov(label, judge, ddof=0)[0, 1] / ((1 + n / others) * np.r_[judge, rest].var(ddof=1))
    expected = label.mean() + weight * (rest.mean() - judge.mean())
    error = np.sqrt(weight**2 * rest.var() / others + (label - weight * judge).var() / n)
    rate, interval = corrected_rate(Confusion(*cells), 4870, n + others)
    assert rate == pytest.approx(expected)
    # The width only: a Wilson interval sits a little nearer one half than the normal one.
    assert interval[1] - interval[0] == pytest.approx(2 * stats.norm.ppf(0.975) * error, rel=0.02)


@pytest.mark.parametrize(
    ("cells", "passes", "results"),
    [((14, 6, 0, 0), 500, 500), ((12, 1, 2, 5), 13, 20), ((2, 5, 12, 1), 90, 500)],
    ids=["constant judge", "all labelled", "contrary judge"],
)
def test_labels_stand_alone_where_the_judge_adds_nothing(cells, passes, results):
    rate, interval = corrected_rate(Confusion(*cells), passes, results)
    assert (rate, *interval) == pytest.approx((0.7, *proportion_confint(14, 20, method="wilson")))


def test_trials_that_agree_count_as_one():
    assert design_effect({"a": 4, "b": 0}, {"a": 4, "b": 4}) == 4
    assert design_effect({"a": 1, "b": 0}, {"a": 1, "b": 1}) == 1
    _, interval = corrected_rate(Confusion(4, 0, 0, 4), 4, 8, 4)
    assert interval == pytest.approx(proportion_confint(1, 2, method="wilson"))


@pytest.mark.parametrize(("n", "others"), [(10, 500), (30, 500), (300, 5000), (50, 10)])
@pytest.mark.parametrize("chances", [(0.47, 0.05, 0.08, 0.4), (0.87, 0.04, 0.03, 0.06), (0.25,) * 4])
def test_the_corrected_rate_is_covered(chances, n, others):
    random, covered = np.random.default_rng(4), 0
    for cells in random.multinomial(n, chances, 1000).tolist():
        passes = cells[0] + cells[1] + int(random.binomial(others, chances[0] + chances[1]))
        _, (low, high) = corrected_rate(Confusion(*cells), passes, n + others)
        covered += low <= chances[0] + chances[2] <= high
    assert 0.93 <= covered / 1000 <= 0.99

"""The summary's figures, against statsmodels, brute force and simulation."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.proportion import proportion_confint

import evalcore
from evalcore import Case, Run
from evalcore._report.statistics import clustered_interval, percentile, rates_at_k
from invoking import write

TRIALS = [[1, 1, 1, 1], [1, 0, 1, 1], [0, 0, 0, 0], [0, 1, 0], [1, 1], [0, 0, 0, 0], [1]]


def outcomes(cases):
    return Counter((sum(trials), len(trials)) for trials in cases)


@pytest.mark.parametrize(("passed", "results"), [(0, 1), (10, 10), (0, 10), (7, 9), (333, 1000)])
def test_one_trial_a_case_is_wilson(passed, results):
    found = clustered_interval(outcomes([[n < passed] for n in range(results)]))
    assert found == pytest.approx(proportion_confint(passed, results, method="wilson"))


def test_trials_count_for_their_clustered_variance():
    passes, groups = np.concatenate(TRIALS), np.repeat(range(len(TRIALS)), list(map(len, TRIALS)))
    fit = OLS(passes, np.ones(len(passes))).fit(
        cov_type="cluster", cov_kwds={"groups": groups, "use_correction": False}
    )
    rate = passes.mean()
    n = rate * (1 - rate) / fit.bse[0] ** 2
    assert n < len(passes)
    assert clustered_interval(outcomes(TRIALS)) == pytest.approx(
        proportion_confint(rate * n, n, method="wilson")
    )


@pytest.mark.parametrize(
    ("cases", "passed", "n"),
    [([[1, 1, 1]] * 5, 5, 5), ([[1, 0]] * 4, 2, 4), ([[1, 0]] * 8 + [[1, 1], [0, 0]], 10, 20)],
    ids=["all pass: the cases", "no spread: the cases", "little spread: at most the results"],
)
def test_the_bounds_on_the_effective_size(cases, passed, n):
    assert clustered_interval(outcomes(cases)) == pytest.approx(
        proportion_confint(passed, n, method="wilson")
    )


@pytest.mark.parametrize(
    ("cases", "trials", "shape"), [(30, 1, (8, 2)), (50, 4, (0.5, 0.5)), (40, 5, (3, 1))]
)
def test_intervals_cover_about_95_percent(cases, trials, shape):
    rng, covered = random.Random(1), 0
    for _ in range(1500):
        chances = [rng.betavariate(*shape) for _ in range(cases)]
        low, high = clustered_interval(outcomes([[rng.random() < p for _ in range(trials)] for p in chances]))
        covered += low <= shape[0] / sum(shape) <= high
    assert 0.93 <= covered / 1500 <= 0.975


def test_rates_at_k_against_brute_force():
    any_passes, all_pass, counts = rates_at_k(outcomes(TRIALS))
    assert counts == {1: 7, 2: 6, 3: 5, 4: 4}
    for k in counts:
        draws = [list(combinations(trials, k)) for trials in TRIALS if len(trials) >= k]
        for rule, found in ((any, any_passes), (all, all_pass)):
            assert found[k] == pytest.approx(np.mean([np.mean(list(map(rule, case))) for case in draws]))


@pytest.mark.parametrize("values", [[5], [1, 2], [1, 2, 2, 7, 100]])
def test_percentiles(values):
    assert [percentile(values, share) for share in (0.5, 0.95)] == pytest.approx(
        np.percentile(values, [50, 95])
    )


def test_different_agents_are_never_trials_of_one():
    cases = [Case(id=name, expected=1, tags=(name, "all")) for name in "ab"]
    runs = [Run(case_id=name, model=model, answer=answer) for name in "ab" for model, answer in ("x0", "y1")]
    summary = evalcore.run(cases=cases, runs=runs, scorers="static_json")
    assert (summary.pass_at_k, summary.flaky_cases) == ({}, 0)
    assert [(name, one.pass_rate) for name, one in summary.by_agent.items()] == [("y", 1), ("x", 0)]
    assert {name: one.results for name, one in summary.by_tag.items()} == {"a": 2, "all": 4, "b": 2}
    assert str(summary).index("\ny ") < str(summary).index("\nx "), "the leaderboard is best first"


def test_errors_and_unknown_usage_stay_out_of_the_figures(cli):
    runs = [
        {"answer": 1, "usage": {"duration_ms": 100}},
        {"answer": 0, "usage": {"duration_ms": 300}},
        {"error": "x"},
    ]
    write("d.jsonl", [{"id": "a", "expected": 1, **run} for run in runs])
    done = cli("run", "d.jsonl", "--scorer", "static_json")
    assert [done.summary[key] for key in ("pass_rate", "errors", "flaky_cases")] == [0.5, 1, 1]
    assert done.summary["pass_at_k"] == {"1": 0.5, "2": 1}
    assert done.summary["usage"] == {"duration_ms": {"runs": 2, "total": 400, "p50": 200, "p95": 290}}
    assert cli("report").stdout == done.stdout

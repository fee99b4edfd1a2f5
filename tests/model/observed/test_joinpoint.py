"""Joinpoint regression, against a search of every placing and against statsmodels."""

from itertools import combinations

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from apcdash import DataError, SettingError, joinpoint
from apcdash.model.observed import permutation, placing
from apcdash.model.observed.joinpoint import annual_change


def series(seed, n, wave=0.3, noise=0.03):
    """Unevenly spaced years, and unequal errors."""
    rng = np.random.default_rng(seed)
    x = 1980 + np.cumsum(rng.choice([1, 1, 1, 2], n)).astype(float)
    error = noise * rng.uniform(0.4, 2.5, n)
    rate = 50 * np.exp(wave * np.sin(x / rng.uniform(2, 8)) + rng.normal(0, error))
    return x, rate, rate * error


def design(x, years):
    return np.column_stack([np.ones(len(x)), x - x[0], *(np.maximum(x - t, 0) for t in years)])


def searched(x, y, root, count):
    """The least sum of squares of each column of y, and the years that give it for the first."""
    found = {}
    for chosen in combinations(range(2, len(x) - 2), count):
        if (np.diff(chosen) >= 3).all():
            years = tuple(x[list(chosen)])
            found[years] = np.linalg.lstsq(root[:, None] * design(x, years), root[:, None] * y)[1]
    return np.min(list(found.values()), axis=0), list(min(found, key=lambda key: found[key][0]))


@pytest.mark.parametrize("seed", range(9))
def test_the_placing_is_the_best_of_all(seed):
    x, rate, se = series(seed, 22, wave=[0, 0.1, 2][seed % 3])
    models = joinpoint(x, rate, se, max_joinpoints=5).models
    for count in range(6):
        squares, years = searched(x, np.log(rate)[:, None], rate / se, count)
        assert models.joinpoints[count] == years
        assert models.sse[count] == pytest.approx(squares[0], rel=1e-8)
        bic = np.log(squares[0] / 22) + (2 * count + 2) * np.log(22) / 22
        assert models.bic[count] == pytest.approx(bic)


@pytest.mark.parametrize(("seed", "wave"), [(1, 0), (2, 0.05), (3, 0.5), (4, 5)])
def test_forgetting_ways_loses_nothing_in_a_long_series(seed, wave, monkeypatch):
    data = series(seed, 48, wave)
    pruned = joinpoint(*data, max_joinpoints=5).models
    monkeypatch.setattr(placing, "_contenders", lambda ways, ceiling: ways)
    assert pruned.equals(joinpoint(*data, max_joinpoints=5).models)


def test_one_segment_is_weighted_least_squares():
    x, rate, se = series(1, 15)
    theirs = sm.WLS(np.log(rate), design(x, []), (rate / se) ** 2).fit()
    expected = 100 * np.expm1([theirs.params[1], *theirs.conf_int(0.1)[1]])
    found = joinpoint(x, rate, se, 0, alpha=0.1)
    assert found.average == pytest.approx(expected)
    assert found.segments.iloc[0].tolist() == pytest.approx([x[0], x[-1], *expected])


def test_the_annual_change_is_ordinary_least_squares():
    x, rate, _ = series(2, 15)
    theirs = sm.OLS(np.log(rate), design(x, [])).fit()
    expected = 100 * np.expm1([theirs.params[1], *theirs.conf_int()[1]])
    assert annual_change(x, rate, 0.05) == pytest.approx(expected)
    assert joinpoint(x, rate, joinpoints=0).average == pytest.approx(expected)


def test_segments_have_the_joined_slopes_and_the_errors_of_separate_lines():
    x, rate, se = series(3, 25)
    y, weights, found = np.log(rate), (rate / se) ** 2, joinpoint(x, rate, se, 2)
    joined = sm.WLS(y, design(x, found.joinpoints), weights).fit()
    assert found.fitted.estimate.tolist() == pytest.approx(np.exp(joined.fittedvalues))
    parts = np.eye(3)[np.searchsorted(found.joinpoints, x)]
    keep = ~np.isin(x, found.joinpoints)
    apart = sm.WLS(y[keep], np.hstack([parts * x[:, None], parts])[keep], weights[keep]).fit()
    slopes, errors = np.cumsum(joined.params[1:]), apart.bse[:3]
    upper = slopes + stats.t.ppf(0.975, apart.df_resid) * errors
    assert found.segments.estimate.tolist() == pytest.approx(100 * np.expm1(slopes))
    assert found.segments.upper.tolist() == pytest.approx(100 * np.expm1(upper))
    shares = np.diff([x[0], *found.joinpoints, x[-1]]) / np.ptp(x)
    margin = stats.norm.ppf(0.975) * np.sqrt(shares**2 @ errors**2)
    assert found.average == pytest.approx(
        100 * np.expm1(shares @ slopes + margin * np.r_[0, -1, 1])
    )


@pytest.mark.parametrize("selection", ["bic", "permutation"])
@pytest.mark.parametrize("bends", [[], [2008], [2004, 2012]])
def test_exact_segments_get_no_more_joinpoints_than_they_have(selection, bends):
    x = np.arange(2000.0, 2020)
    logs = design(x, bends) @ [3, 0.02, -0.07, 0.1][: len(bends) + 2]
    assert joinpoint(x, np.exp(logs), selection=selection).joinpoints == bends


def test_a_constant_rate_has_no_change():
    found = joinpoint(range(12), [7] * 12)
    assert found.joinpoints == []
    assert found.average == pytest.approx([0, 0, 0], abs=1e-10)


def test_the_order_and_the_units_do_not_matter():
    x, rate, se = series(5, 20)
    found, other = joinpoint(x, rate, se), joinpoint(x[::-1], rate[::-1] / 1e5, se[::-1] / 1e5)
    assert found.joinpoints == other.joinpoints
    assert found.average == pytest.approx(other.average)


def test_a_permutation_test_is_that_of_refitting_every_permuted_series():
    x, rate, se = series(8, 14, wave=0.03)
    y, root = np.log(rate), rate / se
    first = joinpoint(x, rate, se, max_joinpoints=2, selection="permutation", seed=4).tests.iloc[0]
    line = sm.WLS(y, design(x, []), root**2).fit()
    tiled = np.tile(line.wresid, (permutation.PERMUTATIONS, 1))
    shuffled = np.random.default_rng(4).permuted(tiled, axis=1)
    columns = np.column_stack([y, (line.fittedvalues + shuffled / root).T])
    ratios = searched(x, columns, root, 0)[0] / searched(x, columns, root, 2)[0]
    assert 0.01 < first.p_value < 0.99
    assert first.tolist() == [0, 2, np.mean(ratios >= ratios[0]), 0.025]


def test_the_tests_close_in_from_both_sides():
    x = np.arange(21.0)
    noise = np.random.default_rng(1).normal(0, 0.01, 21)
    found = joinpoint(x, np.exp(0.05 * np.abs(x - 9) + noise), selection="permutation")
    assert found.joinpoints == [9]
    assert found.tests[["null", "alternative"]].to_numpy().tolist() == [[0, 3], [1, 3], [1, 2]]
    assert found.tests.level.tolist() == pytest.approx([0.05 / 3, 0.025, 0.025])


@pytest.mark.parametrize(("n", "most"), [(3, 0), (5, 0), (6, 1), (8, 1), (9, 2), (12, 3)])
def test_a_short_series_tries_only_what_leaves_limits(n, most):
    assert len(joinpoint(*series(1, n), selection="permutation").models) == most + 1
    assert np.isfinite(joinpoint(*series(1, n), most).segments.to_numpy()).all()


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"rate": [0] + [1] * 9}, DataError, "rate in 2000 is 0"),
        ({"rate": [np.nan] * 10}, DataError, "finite"),
        ({"rate": [1] * 9}, DataError, "9 rates for 10 years"),
        ({"se": [1] * 9 + [0]}, DataError, "standard error in 2009"),
        ({"se": [1] * 9 + [1e-9]}, DataError, "10,000-fold"),
        ({"year": [2000] * 10}, DataError, "2000 comes twice"),
        ({"year": [1, 2], "rate": [1, 2]}, DataError, "3 years"),
        ({"joinpoints": 3}, SettingError, "needs 12 periods.*at most 2"),
        ({"joinpoints": 1.5}, SettingError, "whole number"),
        ({"max_joinpoints": -1}, SettingError, "whole number"),
        ({"max_joinpoints": None}, SettingError, "whole number"),
        ({"selection": "aic"}, SettingError, "bic, permutation"),
        ({"alpha": 5}, SettingError, "alpha"),
        ({"seed": -1}, SettingError, "seed"),
        ({"year": range(400), "rate": [1] * 400}, SettingError, "at most 300"),
        (
            {"year": range(80), "rate": [1] * 80, "max_joinpoints": 5, "selection": "permutation"},
            SettingError,
            "at most 3, or choose by BIC",
        ),
    ],
)
def test_bad_input_is_named(change, error, words):
    with pytest.raises(error, match=words):
        joinpoint(**{"year": range(2000, 2010), "rate": range(1, 11)} | change)

"""Tests of equal drifts between independent groups."""

import numpy as np
import pytest

from apcdash import estimable
from apcdash.model.estimable.equality import equal_drifts
from tests.support import random_table


def test_two_net_drifts_give_the_square_of_the_usual_z():
    results = {name: estimable(random_table(seed)) for seed, name in enumerate("ab")}
    logs = np.log1p(np.array([each.net_drift for each in results.values()]) / 100)
    errors = (logs[:, 2] - logs[:, 0]) / 1.959963985
    test = equal_drifts(results).tests["net_drift"]
    assert test.df == 1
    assert test.chi2 == pytest.approx((logs[0, 0] - logs[1, 0]) ** 2 / (errors @ errors))


def test_local_drifts_of_factors_are_compared_as_the_fitted_rates_slopes_are():
    """Against the slopes of each age's fitted log rates, with statsmodels' covariance."""
    results = {name: estimable(random_table(seed)) for seed, name in enumerate("abc")}
    values, precisions = [], []
    for result in results.values():
        glm, cells = result.layout.fit.to_statsmodels(), result.layout.fit.cells
        lever = np.equal.outer(np.unique(cells.A), cells.A) * (cells.P - cells.P.mean())
        rows = lever / (lever**2).sum(axis=1, keepdims=True) @ glm.model.exog
        values.append(rows @ glm.params)
        precisions.append(np.linalg.inv(rows @ glm.cov_params() @ rows.T))
    pairs = list(zip(values, precisions, strict=True))
    mean = np.linalg.solve(sum(precisions), sum(p @ v for v, p in pairs))
    test = equal_drifts(results).tests["local_drifts"]
    assert test.df == 20
    assert test.chi2 == pytest.approx(sum((v - mean) @ p @ (v - mean) for v, p in pairs), rel=1e-5)


def test_splines_with_other_knots_do_not_make_a_difference():
    cells = random_table(1, periods=(1970, 2000, 1), size=2e4)
    cells["D"] = cells.Y * np.exp(
        -6 + 0.04 * (cells.A - 50) + 2e-4 * (cells.P - cells.A - 1930) ** 2
    )
    older = cells.assign(D=cells.D * np.exp(0.04 * (cells.A - 50)))
    results = {"a": estimable(cells), "b": estimable(older, knots=(5, 5, 6))}
    test = equal_drifts(results).tests["local_drifts"]
    assert test.df == 4
    assert test.p_value > 0.5


def test_a_total_is_left_out():
    men, women = random_table(1), random_table(2)
    both = men.assign(D=men.D + women.D, Y=men.Y + women.Y)
    parts = {"Male": estimable(men), "Female": estimable(women)}
    found = equal_drifts({"Both": estimable(both)} | parts)
    assert found.groups == ("Male", "Female")
    assert found.tests == equal_drifts(parts).tests
    assert "Both is the total" in found.notes[0]


def test_other_ages_and_years_are_noted():
    other = random_table(2, ages=(40, 90, 5), periods=(1970, 2000, 5))
    found = equal_drifts({"a": estimable(random_table(1)), "b": estimable(other)})
    assert found.tests["local_drifts"].df == 8
    assert "the 8 ages" in found.notes[0]
    assert "different years" in found.notes[1]


def test_one_group_has_no_tests():
    assert equal_drifts({"a": estimable(random_table(1))}).tests == {}


def test_smooth_fits_of_few_cases_are_compared_on_their_effective_degrees_of_freedom():
    results = {seed: estimable(random_table(seed, size=5e3), model="smooth") for seed in (1, 2)}
    own = [each.tests["local_drifts"].df for each in results.values()]
    df = equal_drifts(results).tests["local_drifts"].df
    assert min(own) < df < max(own) + 2 < len(results[1].x("local_drifts"))

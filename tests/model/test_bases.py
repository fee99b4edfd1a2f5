"""The bases against SciPy's splines."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline

import apcdash
from apcdash.model.bases import BENDS, Basis


@pytest.mark.parametrize("count", [2, 3, 4, 15])
def test_natural_splines_are_scipys_and_straight_beyond_the_knots(count):
    knots = np.sort(np.random.default_rng(count).uniform(1900, 1960, count))
    x = np.append(np.linspace(1880, 1980, 101), knots)
    spline = CubicSpline(knots, np.eye(count), bc_type="natural")
    inside = np.clip(x, knots[0], knots[-1])
    expected = spline(inside) + (x - inside)[:, None] * spline(inside, 1)
    assert_allclose(
        Basis("cohort", "ns", knots, knots).at(x)[:, BENDS:], expected[:, 1:-1], atol=1e-9
    )


def test_rows_that_a_basis_keeps_belong_to_their_points():
    kept = apcdash.fit(apcdash.example("lung-dk")).bases["age"]
    for step in [*range(9), *range(9)]:
        x = np.array([50.0, 60.0 + step])
        np.testing.assert_array_equal(kept.at(x), replace(kept).at(x))

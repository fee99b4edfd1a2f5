"""The guess at the log rates changes the way to the maximum, and not the maximum."""

import numpy as np
import pytest

import apcdash
from apcdash.model.solver import solve
from apcdash.model.terms import FULL, SUBMODELS, design_for
from tests.support import random_table


def from_observed_rates(fit):
    return solve(design_for(fit.cells, fit.bases, SUBMODELS[FULL]), fit.likelihood)


@pytest.mark.parametrize("model", ["ns", "factor"])
def test_small_counts_take_fewer_steps_to_the_same_rates(model):
    fit = apcdash.fit(apcdash.example("testis-dk"), model)
    plain = from_observed_rates(fit)
    assert fit.solution.iterations < plain.iterations
    np.testing.assert_allclose(fit.solution.eta, plain.eta, atol=1e-10)


def test_a_corner_far_above_its_age_and_period_does_not_throw_the_first_step():
    cells = random_table(1)
    cells.loc[(cells.P - cells.A).idxmax(), ["D", "Y"]] = 1, 1e-6
    fit = apcdash.fit(cells, "factor")
    np.testing.assert_allclose(fit.solution.eta, from_observed_rates(fit).eta, atol=1e-10)

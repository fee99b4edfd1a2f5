import numpy as np

import apcdash
from apcdash.model.trends import drift_of, drift_with, lines_by_q


def test_many_q_at_once_equal_one_at_a_time():
    fit = apcdash.fit(apcdash.example("lung-dk-triangles"))
    q = [0, 1e-5, 2e-3, 7.0, np.inf]
    one_by_one = [fit.parametrize(weights=value).drift.estimate for value in q]
    np.testing.assert_allclose(drift_of(lines_by_q(fit, np.array(q))), one_by_one, rtol=1e-12)


def test_the_drift_without_limits_is_that_of_the_parametrization():
    fit = apcdash.fit(apcdash.example("testis-dk"), "factor")
    for weights in ("1", "classes", {"P": (1950.5, 1980.5), "C": (1910, 1950)}):
        expected = fit.parametrize(weights=weights).drift.estimate
        np.testing.assert_allclose(drift_with(fit, weights), expected, rtol=1e-12)

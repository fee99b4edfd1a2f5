"""Wald tests that some linear functions of the coefficients are all zero."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from apcdash.arrays import Floats
from apcdash.model.deviance import tested_df
from apcdash.model.terms import Terms
from apcdash.model.threads import one_blas_thread

# Singular values below this share of the largest, or below the floor, are rounding.
_SHARE, _FLOOR = 1e-8, 1e-10


class Wald(NamedTuple):
    """With no degrees of freedom the model meets the hypothesis by its form, and there is no p."""

    chi2: float
    df: float
    p_value: float | None


@one_blas_thread()
def wald_test(terms: Terms, rows: Floats) -> Wald:
    """The degrees of freedom are the rank of the rows, which may well depend on each other.

    Under a penalty they are effective ones, and the test is approximate.
    """
    if not len(rows):
        return Wald(0.0, 0, None)
    _, sizes, directions = np.linalg.svd(rows, full_matrices=False)
    free = directions[sizes > max(_SHARE * sizes[0], _FLOOR)]
    if not len(free):
        return Wald(0.0, 0, None)
    return chi_square(*estimated(terms, free))


def estimated(terms: Terms, rows: Floats) -> tuple[Floats, Floats, Floats]:
    """The rows' values, their covariance, and the part of that which stands for smoothing bias."""
    across = terms.covariance @ rows.T
    spread = rows @ across
    bias = np.zeros_like(spread) if terms.taken is None else rows @ terms.taken @ across
    return rows @ terms.coefficients, spread, bias


def chi_square(value: Floats, spread: Floats, bias: Floats) -> Wald:
    """The test that some values, as `estimated` gives them, are all zero."""
    chi2, df = float(value @ np.linalg.solve(spread, value)), len(value)
    if not bias.any():
        return Wald(chi2, df, float(chdtrc(df, chi2)))
    share = np.linalg.solve(spread, bias)
    effective = tested_df(df - float(np.vdot(share, share.T)), penalized=True)
    return Wald(chi2, effective, float(chdtrc(effective, chi2)))

"""The two ways to fit the model, and the choice between factors and splines."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from apcdash.errors import HOW_TO_REGROUP, ConvergenceError, ModelError, SettingError
from apcdash.lexis.grid import grid_fault
from apcdash.lexis.notes import counted
from apcdash.lexis.table import Table
from apcdash.model import support
from apcdash.model.choosing_bases import bases_for
from apcdash.model.fitting import Fit, check_choices, fit
from apcdash.model.knots import Knots, by_scale
from apcdash.model.likelihoods import Poisson
from apcdash.model.powers import Powers
from apcdash.model.precision import check_precision
from apcdash.model.smoothing import Smoothing, check_smoothing
from apcdash.model.solver import Maximum
from apcdash.model.terms import FULL, SUBMODELS, design_for
from apcdash.model.threads import one_blas_thread

ESTIMATORS = {"poisson": "Poisson maximum likelihood", "wls": "weighted least squares"}

ZERO_COUNT = 0.1


def fit_by(
    estimator: str,
    table: Table,
    model: str | None,
    knots: Knots,
    smoothing: Smoothing | None = None,
    powers: Powers = None,
) -> Fit:
    """Without a `model`: factors on a full grid, and natural splines where those cannot be had."""
    if not isinstance(estimator, str) or estimator not in ESTIMATORS:
        raise SettingError(f"Unknown estimator {estimator!r}. Choose from {', '.join(ESTIMATORS)}.")
    check_smoothing(model or "factor", smoothing)
    if model == "smooth":
        if estimator != "poisson":
            raise SettingError(
                "Weighted least squares, as in the NCI tool, has no smooth model. Choose the "
                'estimator "poisson", or another model.'
            )
        return fit(table, model, knots, smoothing=smoothing, powers=powers)
    method = partial(fit if estimator == "poisson" else least_squares, powers=powers)
    if model is not None:
        return method(table, model, knots)
    support.check_table(table)
    if (fault := grid_fault(table)) is None:
        try:
            return method(table, "factor", knots)
        except ModelError as error:
            fault = factor_failure(error)
    splines = method(table, "ns", knots)
    return replace(splines, remarks=(splines_note(fault), *splines.remarks))


def factor_failure(error: ModelError) -> str:
    """Why factors failed on a full grid, in the form of `grid_fault`'s reasons."""
    if isinstance(error, ConvergenceError):
        return "its cases are too few for a parameter in every class"
    return "a parameter for every class cannot be estimated from it"


def splines_note(fault: str) -> str:
    return (
        f"Splines are in use, since factors, as in the NCI tool, do not suit this table: {fault}."
    )


def scatter(fitted: Fit, estimator: str) -> float:
    """Pearson's chi-square, or the weighted sum of squares, per degree of freedom."""
    if estimator == "poisson":
        return fitted.dispersion
    return fitted.deviance / fitted.df if fitted.df else 1.0


@one_blas_thread()
def least_squares(table: Table, model: str, knots: Knots, *, powers: Powers) -> Fit:
    """Regress the log rates, with the counts as weights. Only the full model is fitted.

    The solution's deviance is the weighted sum of squares, and its covariance is not yet scaled.
    """
    check_choices(model, "poisson")
    support.check_table(table)
    if model == "factor":
        support.check_factor_size(table)
    wanted = by_scale(5 if model == "factor" else knots)
    used, likelihood = np.ones(len(table), dtype=bool), Poisson(table.D, table.Y)
    bases = bases_for(table, model, wanted, powers, likelihood)
    design = design_for(table, bases, SUBMODELS[FULL])
    support.check_identifiable(table, bases, design)
    counts = np.where(table.D == 0, ZERO_COUNT, table.D)
    log_rates = np.log(counts / table.Y)
    try:
        factor = cho_factor(design.gram(counts))
    except ValueError:
        raise ModelError(
            "The counts differ too much in size for least squares to find every parameter. Use "
            f"fewer knots or wider classes. {HOW_TO_REGROUP}"
        ) from None
    coefficients = cho_solve(factor, design.transpose_apply(counts * log_rates))
    eta = design.apply(coefficients)
    squares = float(counts @ (log_rates - eta) ** 2)
    solution = Maximum(coefficients, cho_solve(factor, np.eye(design.width)), eta, squares, 1)
    fitted = Fit(table, model, "poisson", (), used, table, bases, likelihood, solution)
    zeros = int(np.sum(table.D == 0))
    filled = (f"Set {counted(zeros, 'zero count')} to {ZERO_COUNT}.",) if zeros else ()
    return replace(fitted, remarks=filled + check_precision(table, fitted.terms))

"""The sequential fits, with limits that carry each stage's error into the next."""

import numpy as np

from apcdash.arrays import Floats
from apcdash.model.design import Design
from apcdash.model.fitting import Fit
from apcdash.model.intervals import standard_errors
from apcdash.model.schemes import Scheme
from apcdash.model.solutions.classes import StackLayout
from apcdash.model.solutions.constraints import stacked_rows
from apcdash.model.solutions.estimate import Estimate
from apcdash.model.terms import SLOPED, STRAIGHT, WHOLE, Selection, bend_columns, design_for


def sequential(fit: Fit, classes: StackLayout, scheme: Scheme) -> Estimate:
    """A drift that the scheme keeps apart is drawn within the curve that carries it."""
    terms = fit.terms_for(scheme)
    rows = classes.report(stacked_rows(terms))
    errors = standard_errors(rows, _covariance(fit, scheme, terms.coefficients))
    return Estimate.of_fit(fit, classes, rows @ terms.coefficients, errors=errors)


def _covariance(fit: Fit, scheme: Scheme, coefficients: Floats) -> Floats:
    """The sandwich for all stages' score equations at once, with the full model's variances."""
    first: Selection = {"age": WHOLE, scheme.carrier: STRAIGHT if scheme.apart else SLOPED}
    later: list[Selection] = [{scale: WHOLE} for scale in scheme.later]
    bread = np.zeros((len(coefficients), len(coefficients)))
    so_far, penalty = Design([]), np.zeros_like(bread)
    for selection in (first, *later):
        stage = design_for(fit.cells, fit.bases, selection)
        start, so_far = so_far.width, Design(so_far.blocks + stage.blocks)
        variance = fit.likelihood.moments(so_far.apply(coefficients[: so_far.width]))[1]
        bread[start : so_far.width, : so_far.width] = so_far.gram(variance)[start:]
        if fit.smoothness is not None:
            own, bends = slice(start, so_far.width), bend_columns(fit.bases, selection)
            penalty[own, own] = fit.smoothness.penalty(stage.width, bends)
    bread += penalty
    meat = so_far.gram(fit.likelihood.moments(fit.solution.eta)[1]) + penalty
    return np.linalg.solve(bread, np.linalg.solve(bread, meat).T)

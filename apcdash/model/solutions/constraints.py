"""Methods that fix the slope by one linear constraint. Their limits follow by formula."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from apcdash.arrays import Floats, finite_vector
from apcdash.errors import SettingError
from apcdash.lexis.levels import SCALES, Scale
from apcdash.model.effects import MAX_ADDED_DRIFT
from apcdash.model.fitting import Fit
from apcdash.model.intervals import standard_errors
from apcdash.model.solutions.classes import StackLayout, slope_of
from apcdash.model.solutions.estimate import Estimate
from apcdash.model.terms import Terms
from apcdash.model.weights import NAMED, Weights

Equal = tuple[Scale, float, float]

CODINGS = {
    "last": "the last class of each scale left out",
    "first": "the first class of each scale left out",
    "all": "every class counted",
}


def stacked_rows(terms: Terms) -> Floats:
    return np.vstack([terms.rows(scale) for scale in SCALES])


def first_and_middle(x: Floats) -> tuple[float, float]:
    """Two classes to set equal by default. Neighbours in a fine table give a wild slope."""
    return float(x[0]), float(x[len(x) // 2])


def two_equal(fit: Fit, classes: StackLayout, equal: Equal | None) -> Estimate:
    default: Equal = ("period", *first_and_middle(classes.x("period")))
    chosen = default if equal is None else equal
    if not isinstance(chosen, Sequence) or len(chosen) != 3 or str(chosen[0]) not in SCALES:
        raise SettingError('Give a scale and two of its classes, as in ("cohort", 1900, 1920).')
    scale, *given = chosen
    basis = fit.bases[scale]
    first, second = (classes.position(scale, basis.usable_point(x, f"The {scale}")) for x in given)
    x = classes.x(scale)[np.array([first, second]) - classes.parts[scale].start]
    if first == second:
        raise SettingError(
            f"Both choices fall on {scale} {x[0]:g}, which fixes no slope. Choose two different "
            f"{scale} classes to set equal."
        )
    contrast = np.zeros(classes.size)
    contrast[[first, second]] = 1, -1
    choices = {"scale": scale, "points": f"{round(x[0], 2):g} and {round(x[1], 2):g}"}
    return replace(_constrained(fit, classes, contrast), choices=choices)


def alias_range(fit: Fit, classes: StackLayout, alias: float | Sequence[float]) -> Estimate:
    """The middle of a range of period slopes, or one such slope."""
    ends = finite_vector(alias, "alias")
    if len(ends) not in (1, 2) or np.abs(ends).max() > MAX_ADDED_DRIFT:
        raise SettingError(
            "alias is one slope or the two ends of a range, as fractions: 2% a year is 0.02."
        )
    contrast = np.zeros(classes.size)
    x = classes.x("period")
    contrast[classes.parts["period"]] = slope_of(x, np.eye(len(x)))
    low, high = (
        f"a {'fall' if end < 0 else 'rise'} of {100 * abs(end):g}%" if end else "0%"
        for end in (ends.min(), ends.max())
    )
    return replace(
        _constrained(fit, classes, contrast, float(ends.mean())),
        reach=float(np.ptp(ends)) / 2,
        choices={"range": low if low == high else f"between {low} and {high}"},
    )


def intrinsic(fit: Fit, classes: StackLayout, coding: str) -> Estimate:
    """The shortest vector of sum-to-zero effects is the one at right angles to the tilt."""
    if not isinstance(coding, str) or coding not in CODINGS:
        raise SettingError(f"Unknown coding {coding!r}. Choose from {', '.join(CODINGS)}.")
    counted = classes.centred(classes.tilt)
    if coding != "all":
        for part in classes.parts.values():
            counted[part.stop - 1 if coding == "last" else part.start] = 0
    found = _constrained(fit, classes, classes.centred(counted))
    return replace(found, choices={"coding": CODINGS[coding]})


def detrended(fit: Fit, classes: StackLayout, parm: str, weights: Weights) -> Estimate:
    """Carstensen's ACP or APC."""
    terms = fit.parametrize(parm, weights).terms
    words = NAMED[weights] if isinstance(weights, str) else "the given weights"
    found = _linear(fit, classes, classes.report(stacked_rows(terms)))
    return replace(found, choices={"weights": words})


def _constrained(fit: Fit, classes: StackLayout, contrast: Floats, value: float = 0.0) -> Estimate:
    """Tilt the curves until the contrast of their stack has this value."""
    rows, step = stacked_rows(fit.terms), classes.tilt / (contrast @ classes.tilt)
    found = _linear(fit, classes, classes.report(rows - np.outer(step, contrast @ rows)))
    return replace(found, values=found.values + value * classes.report(step))


def _linear(fit: Fit, classes: StackLayout, rows: Floats) -> Estimate:
    errors = standard_errors(rows, fit.terms.covariance)
    return Estimate.of_fit(fit, classes, rows @ fit.terms.coefficients, errors=errors)

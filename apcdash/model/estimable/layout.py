"""The parts of the estimable functions that depend on the cells and the bases alone."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from apcdash.arrays import Floats, evenly
from apcdash.lexis.levels import SCALES, Levels, Scale, nearest
from apcdash.lexis.overlay import SLACK
from apcdash.model.bases import Basis
from apcdash.model.fitting import Fit
from apcdash.model.schemes import Calendar
from apcdash.model.weights import trend_line

# A spline through more distinct values than this is reported at a selection of them.
_MOST_POINTS = 400


@dataclass(frozen=True, eq=False)
class Layout:
    """Each matrix here acts on the coefficients of one scale's basis.

    `lines` has the trend lines under equal weights for the cells ("1") and for the "classes".
    `bends` gives second differences, `steps` years apart, at `bend_points`. `local_slopes` gives
    each calendar curve's slope over the years in which each of `local_ages` was observed.
    `complete` says that every age class was fitted in every period.
    """

    fit: Fit
    points: Mapping[Scale, Floats]
    lines: Mapping[str, Mapping[Scale, Floats]]
    steps: Mapping[Scale, float]
    bend_points: Mapping[Scale, Floats]
    bends: Mapping[Scale, Floats]
    local_ages: Floats
    local_slopes: Mapping[Calendar, Floats]
    middle: Mapping[Scale, float]
    complete: bool

    @classmethod
    def of(cls, fit: Fit) -> "Layout":
        bases, steps = fit.bases, _steps(fit)
        points = {scale: _points(basis) for scale, basis in bases.items()}
        lines = {
            weights: {s: trend_line(fit.cells, fit.used, bases[s], weights) for s in SCALES}
            for weights in ("1", "classes")
        }
        inner = {s: _with_neighbours(bases[s], points[s], steps[s]) for s in SCALES}
        bends = {s: _second_differences(bases[s], inner[s], steps[s]) for s in SCALES}
        ages, periods = _classes(fit, "age"), _classes(fit, "period")
        middle: dict[Scale, float] = {"age": _middle(ages), "period": _middle(periods)}
        age, period = ages.index[fit.used], periods.index[fit.used]
        pairs = len(np.unique(age * len(periods) + period))
        complete = pairs == len(np.unique(age)) * len(np.unique(period))
        local = _local_slopes(fit, ages)
        return cls(fit, points, lines, steps, inner, bends, *local, middle, complete)


def _points(basis: Basis) -> Floats:
    x = basis.levels
    return x if basis.model == "factor" else x[evenly(len(x), _MOST_POINTS)]


def _steps(fit: Fit) -> dict[Scale, float]:
    """The spacing of a scale's values, or where that varies, the usual width of its classes."""
    steps: dict[Scale, float] = {}
    for scale in SCALES:
        gaps = np.diff(fit.table.levels[scale].values)
        if np.ptp(gaps) < SLACK:
            steps[scale] = float(gaps.mean())
        elif scale == "cohort":
            steps[scale] = min(steps.values())
        else:
            widths = np.sort(np.diff(fit.table.bounds.on(scale))[:, 0])
            steps[scale] = float(widths[(len(widths) - 1) // 2])
    return steps


def _with_neighbours(basis: Basis, x: Floats, step: float) -> Floats:
    """The x that have a value of the curve one step to either side, within the data."""
    levels = basis.levels
    x = x[(x - step > levels[0] - SLACK) & (x + step < levels[-1] + SLACK)]
    if basis.model != "factor":
        return x
    sides = np.array([x - step, x + step])
    return x[(np.abs(levels[nearest(levels, sides)] - sides) < SLACK).all(axis=0)]


def _second_differences(basis: Basis, x: Floats, step: float) -> Floats:
    if not len(x):
        return np.zeros((0, basis.width))
    return basis.at(x - step) - 2 * basis.at(x) + basis.at(x + step)


def _classes(fit: Fit, scale: Scale) -> Levels:
    """The table's classes, each at the mean of its cells. Two triangles share their square's."""
    levels = fit.table.levels[scale]
    if fit.model == "factor" or np.ptp(np.diff(levels.values)) < SLACK:
        return levels
    grouped = Levels.of(fit.table.bounds.on(scale).mean(axis=1))
    means = grouped.total(levels.values[levels.index]) / np.bincount(grouped.index)
    return Levels.of(means.round(10)[grouped.index])


def _middle(classes: Levels) -> float:
    return float(classes.values[(len(classes) - 1) // 2])


def _local_slopes(fit: Fit, ages: Levels) -> tuple[Floats, dict[Calendar, Floats]]:
    """An age that was observed in one period only has no slope, and is left out."""
    index, count, period = ages.index[fit.used], len(ages), fit.cells.P
    cells = np.maximum(np.bincount(index, minlength=count), 1)
    centred = period - (np.bincount(index, period, count) / cells)[index]
    spread = np.bincount(index, centred**2, count)
    sloped = spread > SLACK
    lever = centred / np.where(sloped, spread, np.inf)[index]
    along: dict[Calendar, Levels] = {
        "period": fit.cells.levels["period"],
        "cohort": Levels.of(period - ages.values[index]),
    }
    slopes = {}
    for scale, levels in along.items():
        sums = coo_array((lever, (index, levels.index)), shape=(count, len(levels)))
        slopes[scale] = np.asarray(sums @ fit.bases[scale].at(levels.values))[sloped]
    return ages.values[sloped], slopes

"""What no parametrization changes: the fitted rates, with the product of the curves over them."""

from typing import NamedTuple

import numpy as np

from apcdash.arrays import Floats, Integers
from apcdash.figures.curve_labels import Named, direct_labels, margin_for
from apcdash.figures.labels import rate_title
from apcdash.figures.palette import INK, faded, ordered
from apcdash.figures.parts import (
    Figure,
    PlotPart,
    axis,
    decades_of,
    figure,
    line,
    log_axis,
    points,
    with_fixed_margins,
)
from apcdash.lexis.levels import nearest
from apcdash.lexis.table import Table, once_per_table
from apcdash.model.effects import Effects

_LINES, _MOST_CELLS, _POOL_YEARS = 9, 120, 5


class _Cohort(NamedTuple):
    """What no fit changes: the age and period of each of its `cells`, and the observed rates."""

    born: str
    cells: Floats
    ages: Floats
    rates: Floats


@once_per_table
def cohort_lines(cells: Table) -> list[Integers]:
    """The cells of a few evenly spaced cohorts, each by rising age."""
    cohorts = cells.levels["cohort"]
    sizes = np.bincount(cohorts.index)
    long = np.flatnonzero(sizes >= min(sizes.max(), max(2, sizes.max() // 4)))
    born = cohorts.values[long]
    span = born[-1] - born[0]
    step = next((years for years in (5, 10, 20, 25) if span <= _LINES * years), span / _LINES)
    wanted = np.arange(np.ceil(born[0] / step) * step, born[-1] + 1e-6, step)
    lines = []
    for level in long[np.unique(nearest(born, wanted if len(wanted) > 1 else born[[0, -1]]))]:
        members = np.flatnonzero(cohorts.index == level)
        lines.append(members[np.argsort(cells.A[members])][:: -(-len(members) // _MOST_CELLS)])
    return lines


def invariance_figure(effects: Effects, picked: int | None, *, product: bool = True) -> Figure:
    """`picked` counts among the fitted cells. A point's customdata is age and period."""
    fit, cells = effects.fit, effects.fit.cells
    fitted = effects.scale * fit.fitted_rates()[fit.used]
    rebuilt = effects.fitted_rates()[fit.used]
    lines = cohort_lines(cells)
    shown = np.concatenate(lines)
    at = [] if picked is None else [picked]
    decades = decades_of(fitted[shown], rebuilt[shown], fitted[at], margin=0.06)
    observed, curves, names = [], [], []
    for members, seen, colour in zip(lines, _observed(cells), ordered(len(lines)), strict=True):
        age, born, rate = cells.A[members], seen.born, effects.scale * seen.rates
        dots = points(seen.ages, rate, f"Observed, born {born}", faded(colour, 0.6), size=4)
        observed.append(_silent(dots))
        curve = line(
            age, fitted[members], f"Fitted, born {born}", colour, width=3.5, customdata=seen.cells
        )
        if len(members) == 1:
            curve |= {"mode": "markers", "marker": {"color": colour, "size": 7}}
        curves.append(curve)
        names.append(Named(age, fitted[members], born, colour))
    # One trace for all the products, broken between cohorts.
    broken = np.concatenate([part for members in lines for part in (members, [-1])])
    x, y = (np.where(broken < 0, np.nan, values[broken]) for values in (cells.A, rebuilt))
    dotted = line(x, y, "Product of the curves", INK, width=1.2, dash="dot")
    ring = points(cells.A[at], fitted[at], "Picked cell", INK, symbol="circle-open", size=12)
    pad = 0.02 * float(np.ptp(cells.A))
    ages = float(cells.A.min()) - pad, float(cells.A.max()) + pad
    annotations, leaders = direct_labels(
        names, [], ages, decades, [Named(cells.A[at], fitted[at], "", INK)]
    )
    drawn = figure(
        [*observed, *curves, *map(_silent, [dotted] * product + [ring] * len(at))],
        xaxis=axis("Age", range=list(ages), nticks=8),
        yaxis=log_axis(rate_title(fit.table, effects.scale, fit.dist), decades),
        annotations=annotations,
        shapes=leaders,
    )
    return with_fixed_margins(drawn, margin_for([curve.name for curve in names]))


def _silent(trace: PlotPart) -> PlotPart:
    """Only the fitted lines answer the pointer, so that a click always picks a cell."""
    return trace | {"hoverinfo": "skip", "hovertemplate": "", "meta": {"tabled": True}}


@once_per_table
def _observed(cells: Table) -> list[_Cohort]:
    return [
        _Cohort(
            f"{cells.P[members[0]] - cells.A[members[0]]:.0f}",
            np.column_stack([cells.A[members], cells.P[members]]).round(4),
            *_observed_along(cells, members),
        )
        for members in cohort_lines(cells)
    ]


def _observed_along(cells: Table, members: Integers) -> tuple[Floats, Floats]:
    """A cohort's observed rates. Cells of a year or less are too noisy, and are pooled."""
    born, ages = cells.P - cells.A, cells.levels["age"].values
    if np.median(np.diff(cells.levels["cohort"].values)) > 1.01:
        group = np.arange(len(members))
    else:
        members = np.flatnonzero(np.abs(born - born[members[0]]) < _POOL_YEARS / 2)
        bands = (cells.A[members] - ages[0] + 1e-6) // _POOL_YEARS
        group = np.unique(bands, return_inverse=True)[1]
    D, Y, A = cells.D[members], cells.Y[members], cells.A[members]
    cases, time, age = (np.bincount(group, values) for values in (D, Y, A * Y))
    return (age / time)[cases > 0], (cases / time)[cases > 0]

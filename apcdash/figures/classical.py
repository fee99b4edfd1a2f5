"""The four classical plots of rates.

Each takes display cells, from `pooling.pooled(table)`, and optionally one fitted rate for each
row of the table. A curve's `meta["cells"]` numbers its display cells, the same way in all four.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from apcdash.arrays import Floats, Integers
from apcdash.figures.curve_labels import Named, direct_labels, margin_for
from apcdash.figures.labels import AXIS_TITLES, rate_title
from apcdash.figures.palette import faded, ordered
from apcdash.figures.parts import (
    Decades,
    Figure,
    PlotPart,
    axis,
    decades_of,
    figure,
    line,
    log_axis,
)
from apcdash.figures.pooling import Pooled
from apcdash.lexis.levels import Scale
from apcdash.lexis.table import display_scale

# With more cells than this, dots would hide the lines.
_MOST_DOTS = 700


def age_by_period(cells: Pooled, fitted: Floats | None = None, dist: str = "poisson") -> Figure:
    """Rates against age, one curve a period. They are parallel under the age-period model."""
    return classical(cells, "age", "period", fitted, dist)


def age_by_cohort(cells: Pooled, fitted: Floats | None = None, dist: str = "poisson") -> Figure:
    """Rates against age, one curve a cohort. They are parallel under the age-cohort model."""
    return classical(cells, "age", "cohort", fitted, dist)


def period_by_age(cells: Pooled, fitted: Floats | None = None, dist: str = "poisson") -> Figure:
    """Rates against period, one curve an age. They are parallel under the age-period model."""
    return classical(cells, "period", "age", fitted, dist)


def cohort_by_age(cells: Pooled, fitted: Floats | None = None, dist: str = "poisson") -> Figure:
    """Rates against cohort, one curve an age. They are parallel under the age-cohort model."""
    return classical(cells, "cohort", "age", fitted, dist)


# What runs along each plot's axis, and what each of its curves is.
PLOTS: tuple[tuple[Scale, Scale], ...] = (
    ("age", "period"),
    ("age", "cohort"),
    ("period", "age"),
    ("cohort", "age"),
)


def classical(
    cells: Pooled,
    along: Scale,
    per: Scale,
    fitted: Floats | None = None,
    dist: str = "poisson",
    *,
    low: bool = False,
    decades: Decades | None = None,
) -> Figure:
    """Rates against `along`, one curve for each class of `per`. Zero rates leave gaps."""
    observed = _plotted(cells)
    modelled = None if fitted is None else _plotted(cells, fitted)
    decades = decades or classical_decades(cells, fitted)
    x = cells.means[along].round(4)
    # The wider pad on the right is for the lines that lead to the labels.
    extent = float(np.ptp(x)) or 10.0
    span = (float(x.min()) - 0.03 * extent, float(x.max()) + 0.07 * extent)
    names = cells.curves[per].names
    traces, named, others = [], [], []
    for (name, on), colour in zip(_curves(cells, along, per), ordered(len(names)), strict=True):
        title = f"{per.capitalize()} {name}"
        meta = {"cells": on.tolist(), "curve": curve_key(per, name), "along": along}
        curve = Named(x[on], observed[on], name, colour)
        traces.append(_observed(cells, on, curve, title, along, dist, meta, modelled is not None))
        if modelled is not None:
            others.append(curve)
            curve = curve._replace(y=modelled[on])
            role = meta | {"role": "fitted"}
            traces.append(line(curve.x, curve.y, f"{title}, fitted", colour, width=1.8, meta=role))
        named.append(curve)
    annotations, leaders = direct_labels(named, others, span, decades)
    return figure(
        traces,
        xaxis=axis(AXIS_TITLES[along], range=list(span), showgrid=False, tickformat="~g"),
        yaxis=log_axis(rate_title(cells.table, dist=dist, two_lines=low), decades),
        annotations=annotations,
        shapes=leaders,
        margin={"l": 56, "r": margin_for(names), "t": 8, "b": 42},
        hoverdistance=8,
    )


def curve_key(scale: Scale, name: str) -> str:
    """A curve's name in a link, such as "age-40-44". Its traces have it in `meta["curve"]`."""
    return f"{scale}-{name}".replace("–", "-")


def decades_for(observed: Floats, modelled: Floats | None, margin: float = 0.05) -> Decades:
    """A range for both. Fitted rates where there is no case can be minute, and are cut off."""
    floor = observed[observed > 0].min(initial=np.inf) / 10
    fitted = observed if modelled is None else modelled[modelled > floor]
    return decades_of(observed, fitted, margin=margin)


def classical_decades(cells: Pooled, fitted: Floats | None) -> Decades:
    """The range of rates that the four plots take by themselves."""
    return decades_for(_plotted(cells), None if fitted is None else _plotted(cells, fitted))


def _plotted(cells: Pooled, per_row: Floats | None = None) -> Floats:
    rates = cells.rates(per_row) * display_scale(cells.table)
    return np.where(rates > 0, rates, np.nan)


def _curves(cells: Pooled, along: Scale, per: Scale) -> Iterator[tuple[str, Integers]]:
    curves = cells.curves[per]
    order = np.lexsort([cells.means[along], curves.index])
    ends = np.cumsum(np.bincount(curves.index))[:-1]
    return zip(curves.names, np.split(order, ends), strict=True)


def _observed(
    cells: Pooled,
    on: Integers,
    curve: Named,
    title: str,
    along: Scale,
    dist: str,
    meta: dict[str, Any],
    under_fit: bool,
) -> PlotPart:
    denominator = cells.denominator(dist)
    positions = cells.curves[along]
    trace = line(
        curve.x,
        curve.y,
        title,
        faded(curve.colour, 0.35) if under_fit else curve.colour,
        width=1 if under_fit or len(cells) > _MOST_DOTS else 1.6,
        text=[positions.names[i] for i in positions.index[on]],
        customdata=np.column_stack([cells.D[on], cells.Y[on]]).round(3),
        hovertemplate=(
            f"{title}, {along} %{{text}}<br><b>%{{y:,.4~r}}</b><br>Cases %{{customdata[0]:,.1~f}}"
            f"<br>{denominator} %{{customdata[1]:,.1~f}}<extra></extra>"
        ),
        meta=meta | {"role": "observed", "columns": ["Cases", denominator]},
    )
    drawn = np.pad(np.isfinite(curve.y), 1)
    alone = drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]
    if len(cells) <= _MOST_DOTS or alone.any():
        size = (4.5 if under_fit else 3.5) if len(cells) <= _MOST_DOTS else (3 * alone).tolist()
        marker = {"color": curve.colour, "size": size, "opacity": 1, "line": {"width": 0}}
        trace |= {"mode": "lines+markers", "marker": marker}
    return trace

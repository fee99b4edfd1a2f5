"""Observed rates over time, with their limits and their joinpoint lines."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np

from apcdash.arrays import Floats
from apcdash.figures.curve_labels import Named, direct_labels, margin_for
from apcdash.figures.labels import escaped, group_text, number_text, rate_title
from apcdash.figures.palette import DISTINCT, INK, MUTED, SCALE_COLOURS, faded
from apcdash.figures.parts import (
    Figure,
    PlotPart,
    axis,
    banded,
    decades_of,
    figure,
    label,
    line,
    log_axis,
    points,
)
from apcdash.model.intervals import LIMITS
from apcdash.model.observed.joinpoint import Joinpoint
from apcdash.model.observed.trend import Trend

_SYMBOLS = ("circle", "triangle-up", "square", "diamond", "triangle-down")
# A segment shorter than this share of the axis has no room for its label beside its neighbours'.
_NARROW = 0.15


def rates_figure(trends: Mapping[str, Trend], *, crude: bool = False) -> Figure:
    """The rates that were fitted, with their joinpoint lines, or the `crude` ones, joined."""
    grouped = "" not in trends
    colours = cycle(DISTINCT if grouped else [MUTED if crude else SCALE_COLOURS["period"]])
    traces, named, triples, years = [], [], [], []
    for (group, trend), colour, symbol in zip(trends.items(), colours, cycle(_SYMBOLS)):
        rates, fitted = (trend.crude, None) if crude else (trend.rates, trend.joinpoint)
        x, triple = rates["year"].to_numpy(), rates[LIMITS].to_numpy().T
        # A log axis has no place for a period without a case.
        triple = np.where(triple[0] > 0, triple, np.nan)
        name = escaped(group)
        traces.append(_observed(x, triple, name or "Observed", colour, symbol, joined=not fitted))
        if fitted:
            traces += _segments(fitted, name, colour if grouped else INK)
        y = fitted.fitted["estimate"].to_numpy() if fitted else triple[0]
        named.append(Named(x, y, group_text(group), colour))
        triples.append(np.vstack([triple, y]))
        years.append(x)
    values, first, last = np.hstack(triples), min(map(min, years)), max(map(max, years))
    low, high = decades_of(values[[0, 3]], margin=0)
    # Very wide limits may leave the plot.
    decades = decades_of(values.clip(10**low / 2, 10**high * 2))
    pad = max(0.025 * (last - first), 0.5)
    span, one = (float(first - pad), float(last + pad)), next(iter(trends.values()))
    words: list[PlotPart] = []
    shapes: list[PlotPart] = []
    if grouped:
        words, shapes = direct_labels(named, [], span, decades)
    elif one.joinpoint and not crude:
        words, shapes = _segment_labels(one.joinpoint)
    top = 12 + max((word.get("yshift", 0) + 8 for word in words if not grouped), default=0)
    right = margin_for([each.name for each in named]) if grouped else 16
    return figure(
        traces,
        xaxis=axis("Year", range=list(span), tickformat="~g", tickangle=0, **_whole_years(span)),
        yaxis=log_axis(rate_title(one.table, one.scale), decades),
        annotations=words,
        shapes=shapes,
        margin={"l": 56, "r": right, "t": top, "b": 42},
    )


def _observed(
    x: Floats, triple: Floats, name: str, colour: str, symbol: str, *, joined: bool
) -> PlotPart:
    arms = {"array": triple[2] - triple[0], "arrayminus": triple[0] - triple[1]}
    return banded(x, triple, name, colour, width=1)[1] | {
        "mode": "lines+markers" if joined else "markers",
        "marker": {"color": colour, "size": 6 if len(x) <= 40 else 4.5, "symbol": symbol},
        "error_y": {"color": faded(colour, 0.6), "thickness": 1, "width": 0, **arms},
    }


def _segments(fitted: Joinpoint, group: str, colour: str) -> list[PlotPart]:
    x, y = fitted.fitted.to_numpy().T
    at = np.isin(x, fitted.joinpoints)
    line_name, joints = (f"{group}, {w.lower()}" if group else w for w in ("Fitted", "Joinpoints"))
    rings = points(x[at], y[at], joints, colour, size=12, symbol="circle-open")
    return [line(x, y, line_name, colour, width=1.8), *[rings] * bool(at.any())]


def _segment_labels(fitted: Joinpoint) -> tuple[list[PlotPart], list[PlotPart]]:
    """Each segment's change above the plot, between upright lines at the joinpoints."""
    segments = fitted.segments[["start", "end", "estimate"]].to_numpy().tolist()
    whole, row = segments[-1][1] - segments[0][0], 0
    words: list[PlotPart] = []
    for start, end, change in segments:
        middle = (start + end) / 2
        row = (row + 1) % 3 if words and middle - words[-1]["x"] < _NARROW * whole else 0
        text = f"{number_text(change, '.2f', signed=True)}%{' a year' * (len(segments) == 1)}"
        place = {"yref": "paper", "yanchor": "bottom", "yshift": 13 * row}
        words.append(label(middle, 1, text, INK, size=11, **place))
    style = {"color": MUTED, "width": 1, "dash": "dot"}
    upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": style}
    return words, [upright | {"x0": year, "x1": year} for year in fitted.joinpoints]


def _whole_years(span: tuple[float, float]) -> PlotPart:
    """A short axis would get ticks at half years."""
    return {"dtick": 1} if span[1] - span[0] <= 6 else {}

"""Several methods' curves drawn together, and the methods marked on one axis of added drift."""

from collections.abc import Sequence

import numpy as np

from apcdash.arrays import Floats, evenly
from apcdash.features.solutions.results import Results
from apcdash.figures.curve_labels import Named, direct_labels, margin_for
from apcdash.figures.labels import AXIS_TITLES, number_text
from apcdash.figures.palette import DISTINCT, INK, MUTED, SCALE_COLOURS, faded
from apcdash.figures.parts import (
    Figure,
    PlotPart,
    axis,
    banded,
    decades_of,
    figure,
    label,
    level_line,
    line,
    log_axis,
    near_curve,
    points,
)
from apcdash.lexis.levels import Scale
from apcdash.model.schemes import CALENDAR
from apcdash.model.solutions.beliefs import DriftBounds
from apcdash.model.solutions.methods import METHODS
from apcdash.model.solutions.result import Solution

Span = tuple[float, float]

# Each method's name beside its curve, and its place in the palette.
_LOOKS = {
    "equal": ("Equal", 3),
    "holford": ("Holford", 9),
    "osmond-gardner": ("O–G", 5),
    "decarli-la-vecchia": ("D–LV, as printed", 0),
    "intrinsic": ("Intrinsic", 4),
    "ACP": ("ACP", 2),
    "APC": ("APC", 1),
    "AC-P": ("AC-P", 2),
    "AP-C": ("AP-C", 1),
    "Ad-C-P": ("Ad-C-P", 7),
    "Ad-P-C": ("Ad-P-C", 3),
    "lee-lin": ("Lee–Lin", 0),
    "robertson-boyle": ("R–B", 4),
}
_MOST_POINTS = 200


def curves_figure(found: Results, same_fit: bool, scale: Scale) -> Figure:
    """One family of methods. Only the one in focus has its limits drawn."""
    solutions, focus = found.family(same_fit), found.in_focus(same_fit).method
    traces: list[PlotPart] = []
    named, reach = [], []
    for end in found.holford_ends if same_fit else ():
        x, triple = _drawn(end, scale)
        name = f"{number_text(round(100 * end.added_drift.estimate, 6), signed=True)}%"
        shade = {"fill": "tonexty", "fillcolor": faded(MUTED, 0.08)} if traces else {}
        traces.append(line(x, triple[0], f"Holford, {name}", MUTED, width=1, dash="dot", **shade))
        named.append(Named(x, triple[0], name, MUTED))
    for each in sorted(solutions, key=lambda each: each.method == focus):
        (x, triple), title, colour = _drawn(each, scale), METHODS[each.method].title, _colour(each)
        if each.method == focus and np.isfinite(triple).all():
            traces += banded(x, triple, title, colour)
            reach.append(near_curve(triple, 1.5))
        elif each.method == "holford":
            continue
        else:
            traces.append(line(x, triple[0], title, colour, width=1.5 + (each.method == focus)))
        named.append(Named(x, triple[0], _LOOKS[each.method][0], colour))
    if found.truth:
        x, y = found.truth.curves[scale]
        traces.append(line(x, y, "Truth", INK, dash="dash"))
        named.append(Named(x, y, "Truth", INK))
    span = float(min(c.x[0] for c in named)), float(max(c.x[-1] for c in named))
    span = span[0], span[1] + 0.07 * (span[1] - span[0])
    decades = decades_of(*(curve.y for curve in named), *reach)
    names, leaders = direct_labels(named, [], span, decades)
    colours = {curve.name: curve.colour for curve in named}
    for part in names:
        part["font"] |= {"color": colours[part["text"]], "size": 11, "weight": 600}
    across = axis(
        AXIS_TITLES[scale],
        range=list(span),
        tickformat="~g",
        tickangle=0,
        nticks=6 if scale == "cohort" else 5,
    )
    across["title"]["font"] = {"size": 13, "color": SCALE_COLOURS[scale], "weight": 600}
    return figure(
        traces,
        xaxis=across,
        yaxis=log_axis(found.unit(scale), decades),
        annotations=names,
        shapes=leaders + ([] if scale == "age" else [level_line(1)]),
        margin={"l": 52, "r": margin_for(list(colours)) + 4, "t": 6, "b": 44},
    )


def _drift_span(solutions: Sequence[Solution], truth: float | None) -> Span:
    """In per cent a year: all the estimates, zero, and the limits unless they are far out."""
    triples = 100 * np.array([each.added_drift for each in solutions])
    held = np.append(triples[:, 0], [0, 100 * (truth or 0)])
    room = max(float(np.ptp(held)), 1.0)
    shown = np.append(triples[np.isfinite(triples)], held).clip(
        held.min() - room, held.max() + room
    )
    pad = 0.05 * max(float(np.ptp(shown)), 1.0)
    return float(shown.min()) - pad, float(shown.max()) + pad


def drift_axis_figure(found: Results, same_fit: bool) -> Figure:
    """A row for each method of a family. A point's customdata starts with the method's name."""
    solutions, focus = found.family(same_fit), found.in_focus(same_fit).method
    truth = found.truth.added_drift if found.truth else None
    span = _drift_span(list(found.solutions.values()), truth)
    traces, titles = [], [METHODS[each.method].title for each in solutions]
    for each, title in zip(solutions, titles, strict=True):
        drift = 100 * np.array(each.added_drift)
        colour, ranged, limited = _colour(each), each.method == "holford", np.isfinite(drift).all()
        if limited:
            shade, width = (faded(colour, 0.45), 9) if ranged else (colour, 2)
            bar = line(drift[1:], np.zeros(2), title, shade, width=width, hoverinfo="skip")
            del bar["hovertemplate"]
            traces.append(bar | {"y": [title, title]})
        dot = points(
            drift[:1],
            np.zeros(1),
            title,
            colour,
            size=11 if each.method == focus else 8,
            symbol="line-ns" if ranged else "circle" if limited else "circle-open",
            customdata=[[each.method, *drift[1:].tolist()]],
            meta={"columns": ["Name in Python", "Lower limit", "Upper limit"]},
            hovertemplate="%{x:.3f}% a year<extra>%{fullData.name}</extra>",
        )
        traces.append(dot | {"y": [title]})
    marks = [_mark(0, "No period trend", MUTED, "solid")]
    if truth is not None:
        marks.append(_mark(100 * truth, f"Truth {number_text(100 * truth, '.2f')}", INK, "dash"))
    # Names that would meet go on two lines.
    crowded = truth is not None and abs(100 * truth) < 0.35 * (span[1] - span[0])
    marks[-1][1]["yshift"] = 16 * crowded
    ticks = [
        f"<b>{title}</b>" if each.method == focus else title
        for each, title in zip(solutions, titles, strict=True)
    ]
    rows = {"type": "category", "categoryorder": "array", "categoryarray": titles}
    down = axis("", range=[len(titles) - 0.4, -0.6], tickvals=titles, ticktext=ticks, **rows)
    return figure(
        traces,
        xaxis=axis("Added drift, % a year", range=list(span)),
        yaxis=down | {"showline": False, "ticks": "", "ticklabelstandoff": 6},
        shapes=[*(shape for shape, _ in marks), *(_allowed(found, span) if same_fit else [])],
        annotations=[name for _, name in marks],
        margin={"l": 140, "r": 24, "t": 20 + 16 * crowded, "b": 42},
    )


def _allowed(found: Results, span: Span) -> list[PlotPart]:
    """The stretch of the axis that the user's beliefs leave."""
    if not isinstance(left := found.bounds, DriftBounds) or left.conflicts:
        return []
    x0, x1 = np.clip([100 * left.lower, 100 * left.upper], *span).tolist()
    look = {
        "fillcolor": faded(SCALE_COLOURS["cohort"], 0.15),
        "line": {"width": 0},
        "layer": "below",
    }
    return [{"type": "rect", "x0": x0, "x1": x1, "y0": 0, "y1": 1, "yref": "paper", **look}]


def bias_figure(bias: Solution, unit: str) -> Figure:
    """What Robertson and Boyle's model finds where both curves are truly flat."""
    curves = {scale: (bias.x(scale), bias.curve(scale)[0]) for scale in CALENDAR}
    traces, names = [], []
    for scale, (x, y) in curves.items():
        colour, name = SCALE_COLOURS[scale], f"Spurious {scale} effect"
        traces.append(line(x, y, name, colour, width=2.5))
        at = -1 if scale == "period" else 0
        sides = {"xanchor": "right" if at else "left", "yanchor": "bottom" if y[at] > 1 else "top"}
        names.append(label(float(x[at]), float(np.log10(y[at])), name, colour, **sides))
    born, ratios = curves["cohort"]
    clear = {"xanchor": "left", "yanchor": "top" if ratios[0] > 1 else "bottom"}
    names.append(label(float(born[0]), 0, "Truth: no effect", INK, **clear))
    return figure(
        traces,
        xaxis=axis("Calendar time", tickformat="~g"),
        yaxis=log_axis(unit, decades_of(*(y for _, y in curves.values()), margin=0.14)),
        annotations=names,
        shapes=[level_line(1, color=INK, dash="dash") | {"layer": "above"}],
    )


def _colour(solution: Solution) -> str:
    return DISTINCT[_LOOKS[solution.method][1]]


def _drawn(solution: Solution, scale: Scale) -> tuple[Floats, Floats]:
    """A curve and its limits with as many points and digits as a plot can show."""
    x = solution.x(scale)
    some = evenly(len(x), _MOST_POINTS)
    return x[some], solution.curve(scale)[:, some].clip(1e-30, 1e30).astype(np.float32)


def _mark(x: float, text: str, colour: str, dash: str) -> tuple[PlotPart, PlotPart]:
    """A line down the plot, and its name above."""
    style = {"color": colour, "width": 1.5, "dash": dash}
    shape = {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": style}
    name = label(x, 1, text, colour, yref="paper", size=11, yanchor="bottom")
    return shape | {"layer": "below"}, name

"""Figures that only the lessons need."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from apcdash.arrays import Floats
from apcdash.figures.labels import AXIS_TITLES, percent, ratio_title, year_text
from apcdash.figures.palette import INK, MUTED, PAPER, SCALE_COLOURS
from apcdash.figures.parts import (
    Decades,
    Figure,
    axis,
    banded,
    figure,
    label,
    level_line,
    line,
    log_axis,
    points,
    with_fixed_margins,
)
from apcdash.model.bases import PLAIN_SPLINES
from apcdash.model.effects import Effects
from apcdash.model.fitting import Fit
from apcdash.model.intervals import Interval
from apcdash.model.terms import FULL

_QUIET = {"hoverinfo": "skip", "hovertemplate": ""}


def with_dot(diagram: Figure, age: float, period: float, *, life_line: bool) -> Figure:
    """A Lexis diagram with a dot, and perhaps the diagonal of the people who pass through it."""
    ages, born = np.array(diagram["layout"]["yaxis"]["range"]), period - age
    x, y, name = np.array([period]), np.array([age]), f"Born {year_text(born)}"
    diagonal = [
        line(born + ages, ages, name, PAPER, width=7, **_QUIET),
        line(born + ages, ages, name, SCALE_COLOURS["cohort"], width=3, **_QUIET),
    ]
    dot = [
        points(x, y, name, PAPER, size=18, **_QUIET),
        points(x, y, name, INK, size=12, **_QUIET),
    ]
    return diagram | {"data": [*diagram["data"], *(diagonal if life_line else []), *dot]}


def around_dips(effects: Effects, dips: Sequence[float], reach: float) -> Floats:
    """The years of birth that the close-up shows."""
    x = effects.fit.bases["cohort"].levels
    return x[(x >= min(dips) - 2.5 * reach) & (x <= max(dips) + 2.5 * reach)]


def dips_figure(effects: Effects, dips: Sequence[float], reach: float, decades: Decades) -> Figure:
    """The cohort curve round some dips, each under its chord. It moves as the effects do."""
    basis, colour = effects.fit.bases["cohort"], SCALE_COLOURS["cohort"]
    x = around_dips(effects, dips, reach)
    triple, moving = effects.curve("cohort", x), {"meta": {"scale": "cohort"}}
    traces = banded(x, triple, "Cohort", colour, **moving)
    names = []
    for at in dips:
        ends = np.array([at - reach, at + reach])
        chord = np.exp(effects.log_curve("cohort", ends))
        traces += [
            line(ends, chord, f"Chord over {year_text(at)}", INK, dash="dash", **moving),
            points(ends, chord, "Ends of the chord", INK, **moving, **_QUIET),
        ]
        names.append(label(at, 1, year_text(at), yref="paper", yanchor="top", bgcolor=PAPER))
    uprights = [
        level_line(0, dash="dot") | {"xref": "x", "yref": "paper", "x0": at, "x1": at, "y1": 1}
        for at in dips
    ]
    knots = "".join(f"M{knot:.3f},0L{knot:.3f},0.035" for knot in basis.knots)
    ticks = {"type": "path", "path": knots, "yref": "paper", "line": {"color": colour, "width": 2}}
    knotted = basis.model in PLAIN_SPLINES
    drawn = figure(
        traces,
        xaxis=axis(AXIS_TITLES["cohort"], range=[x[0] - 1, x[-1] + 1], tickformat="~g"),
        yaxis=log_axis(ratio_title(effects.fit.dist), decades),
        shapes=[level_line(1), *uprights, *[ticks] * knotted],
        annotations=names,
    )
    return with_fixed_margins(drawn)


def drifts_figure(
    now: Mapping[str, Interval], before: Mapping[str, Interval], room_for: Sequence[Interval]
) -> Figure:
    """Drifts with their limits, one a row, with a ring where each stood before."""
    traces, names = [], []
    hover = {"hovertemplate": "%{x:.4f}% a year<extra>%{fullData.name}</extra>"}
    for row, (name, drift) in enumerate(now.items()):
        x, y = np.array([percent(ratio) for ratio in drift]), np.full(3, float(row))
        start = np.array([percent(before[name].estimate)])
        traces += [
            points(start, y[:1], f"{name}, at the start", MUTED, symbol="circle-open", size=16),
            line(x[1:], y[1:], f"{name}, limits", INK),
            points(x[:1], y[:1], name, INK, size=9),
        ]
        text = f"{name}: <b>{x[0]:.3f}</b>".replace(">-", ">−")
        names.append(label(x[0], row - 0.15, text, INK, yanchor="bottom", bgcolor=PAPER))
    # Whole per cents, so that the axis holds still while a point moves.
    reached = np.array([percent(ratio) for drift in room_for for ratio in drift])
    ends = [math.floor(reached.min() - 0.4), math.ceil(reached.max() + 0.4)]
    return figure(
        [trace | hover for trace in traces],
        xaxis=axis("Drift, % a year", range=ends),
        yaxis=axis("Row", range=[len(now) - 0.6, -0.7], visible=False),
        annotations=names,
        margin={"l": 12, "r": 12, "t": 4, "b": 42},
    )


def deviances_figure(now: Fit, before: Fit, room_for: Sequence[Fit]) -> Figure:
    """The five models' deviances for two fits. Equal differences make parallel lines."""
    models = {
        "Age": "A",
        "Age-drift": "A + drift",
        "Age-Period": "AP",
        "Age-Cohort": "AC",
        FULL: "APC",
    }
    style = {"mode": "lines+markers", "x": list(models.values())}
    style["hovertemplate"] = "%{x}: %{y:,.2f}<extra>%{fullData.name}</extra>"
    traces = []
    for name, fit, colour, dash in (
        ("At the start", before, MUTED, "dash"),
        ("Now", now, INK, "solid"),
    ):
        y = np.array([fit.solutions[model].deviance for model in models])
        traces.append(line(y, y, name, colour, dash=dash) | style)
    most = max(fit.solutions[model].deviance for fit in room_for for model in models)
    return figure(
        traces,
        xaxis=axis("Model", type="category", tickangle=0),
        yaxis=axis("Deviance", range=[0, 1.08 * most], tickformat=",~r"),
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
    )

"""The true curves of simulated data, and the rates of two truths laid over each other."""

import numpy as np

from apcdash.figures.frame import AXES
from apcdash.figures.labels import rate_title
from apcdash.figures.palette import INK, PAPER, SCALE_COLOURS, ordered
from apcdash.figures.parts import (
    Figure,
    PlotPart,
    axis,
    decades_of,
    figure,
    label,
    line,
    log_axis,
    points,
)
from apcdash.lexis.levels import SCALES
from apcdash.lexis.simulation import Truth
from apcdash.lexis.table import Table, display_scale
from apcdash.model.effects import Effects
from apcdash.model.recovery import LogEffects, levelled

KEY = label(
    0.02, 1, "Dashed: true<br>Solid: estimated", xref="x2 domain", yref="paper", align="left"
) | {"xanchor": "left", "yanchor": "top", "bgcolor": PAPER}

_AGES = [0, 20, -1]


def truth_traces(effects: Effects, truth: LogEffects) -> list[PlotPart]:
    """Dashed curves to go behind the estimates. They stay put while those are dragged."""
    curves, traces = levelled(effects, truth), []
    for scale in SCALES:
        x = effects.fit.cells.levels[scale].values
        y = np.exp(curves(scale, x)) * (effects.scale if scale == "age" else 1)
        traces.append(line(x, y, f"True {scale}", SCALE_COLOURS[scale], dash="dash", **AXES[scale]))
    return traces


def same_rates_figure(table: Table, first: Truth, second: Truth) -> Figure:
    """Each truth's curves multiplied together, at a few ages: lines, and rings on them."""
    per, traces, names = display_scale(table), [], []
    ages, period = table.levels["age"].values[_AGES], table.levels["period"].values
    for age, colour in zip(ages, ordered(len(ages) + 1), strict=False):
        rates, others = (per * t.rates(np.full_like(period, age), period) for t in (first, second))
        name = f"age {age:.1f}"
        traces += [
            line(period, rates, f"First truth, {name}", colour),
            points(period[::3], others[::3], f"Second truth, {name}", INK, symbol="circle-open"),
        ]
        place = {"xanchor": "left", "xref": "paper", "size": 11}
        names.append(label(1, float(np.log10(rates[-1])), name, colour, **place))
    return figure(
        traces,
        xaxis=axis("Period", range=[period[0] - 1, period[-1] + 1]),
        yaxis=log_axis(
            rate_title(table, two_lines=True),
            decades_of(*(trace["y"] for trace in traces), margin=0.1),
        ),
        annotations=names,
        margin={"l": 56, "r": 52, "t": 4, "b": 40},
    )

"""Bounds on the added drift from the user's beliefs: their settings, figures and tables."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from apcdash.arrays import Floats
from apcdash.export.document import TextTable
from apcdash.figures.labels import AXIS_TITLES, level_text, number_text
from apcdash.figures.palette import SCALE_COLOURS
from apcdash.figures.parts import Figure, axis, banded, decades_of, figure, level_line, log_axis
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.table import Table, cases_by
from apcdash.model.solutions.beliefs import SHAPES, Belief, DriftBounds
from apcdash.model.solutions.methods import METHODS
from apcdash.model.solutions.result import Solution
from apcdash.state import fitting
from apcdash.state.data import dataset
from apcdash.state.flags import Flag, numbers
from apcdash.state.params import Numbers, Switch
from apcdash.state.state import Setting, State

OFFERED = {
    Switch(f"sol-{belief.scale}-{belief.shape}", label): belief
    for belief, label in (
        (Belief("age", "rises"), "Risk rises with age"),
        (Belief("age", "falls"), "Risk falls with age"),
        (Belief("period", "trends-down"), "Periods did not make things worse"),
        (Belief("period", "trends-up"), "Periods did not make things better"),
        (Belief("cohort", "trends-down"), "Later cohorts are no worse off"),
        (Belief("cohort", "trends-up"), "Later cohorts are no better off"),
    )
}
# Where no belief closes a side, the band is drawn this far, in log rate a year.
REACH = 0.04


def span_param(state: State, switch: Switch) -> Numbers:
    belief = OFFERED[switch]
    first, last = fitting.levels(state, belief.scale)[[0, -1]]
    if belief.scale == "age":
        first, last = _longest_climb(dataset(state).table, 1 if belief.shape == "rises" else -1)
    usual = float(math.floor(first)), float(math.ceil(last))
    return Numbers(f"{switch.key}-span", "From, to", usual, fewest=2, most=2)


def _longest_climb(table: Table, sign: int) -> Floats:
    """The two ages between which the observed rates rise most, or with a `sign` of -1 fall most.

    A belief that took in the fall after infancy would call for an absurd drift.
    """
    ages = table.levels["age"]
    logs = sign * np.log((cases_by(table)["age"] + 0.5) / ages.total(table.Y))
    if not (end := int((logs - np.minimum.accumulate(logs)).argmax())):
        return ages.values[[0, -1]]
    return ages.values[[int(logs[:end].argmin()), end]]


def _belief(text: str) -> Belief:
    scale, shape, span = [*text.split(",", 2), "", ""][:3]
    ends = numbers(span) if span else ()
    for known in SCALES:
        if scale == known and shape in SHAPES and len(ends) in (0, 2):
            return Belief(known, shape, *ends)
    raise ValueError(f"a scale, one of {', '.join(SHAPES)}, and any range, as in age,rises,40,80")


def _ticked(state: State) -> list[Belief]:
    return [
        Belief(belief.scale, belief.shape, *sorted(state[span_param(state, switch)]))
        for switch, belief in OFFERED.items()
        if state[switch]
    ]


BELIEFS: Setting[Sequence[Belief]] = Setting(
    Flag(
        "--belief",
        "bound the added drift, as in age,rises,40,80 or period,trends-down; may be given again",
        _belief,
        "SCALE,SHAPE[,FROM,TO]",
        repeats=True,
    ),
    (),
    _ticked,
)


def finding(left: DriftBounds) -> str:
    if left.conflicts:
        pairs = "; ".join(f"“{one}” and “{other}”" for one, other in left.conflicts)
        chance = " Chance in the estimates could explain that." * (left.limits[0] <= left.limits[1])
        return f"These beliefs conflict, so no added drift meets them all: {pairs}.{chance}"
    return (
        f"The beliefs leave an added drift {_span_text(left.lower, left.upper)}. Allowing for "
        f"chance at {level_text(left.alpha)}, it is one {_span_text(*left.limits)}."
    )


def belief_rows(left: DriftBounds) -> TextTable:
    rows = [
        [said.capitalize(), _span_text(*ends).removeprefix("of ")]
        for said, *ends in left.beliefs.to_numpy()
    ]
    return TextTable("What each belief allows", ["Belief", "Added drift"], rows, 2)


def placed(left: DriftBounds, solutions: list[Solution]) -> pd.DataFrame:
    """Holford's method is a range that the user chose, and has no one place."""
    drifts = {
        each.method: each.added_drift.estimate for each in solutions if each.method != "holford"
    }
    rows = [(name, x, x in left, "; ".join(left.broken_by(x))) for name, x in drifts.items()]
    return pd.DataFrame(rows, columns=["method", "added_drift", "inside", "breaks"])


def placed_rows(left: DriftBounds, solutions: list[Solution]) -> TextTable:
    rows = [
        [
            METHODS[name].title,
            "Inside" if inside else f"Outside: it breaks “{breaks}”",
            number_text(100 * x, ".2f"),
        ]
        for name, x, inside, breaks in placed(left, solutions).to_numpy()
    ]
    return TextTable(
        "The published solutions",
        ["Method", "Against the beliefs", "Added drift, % a year"],
        rows,
        2,
    )


def drawn_ends(left: DriftBounds) -> tuple[float, float]:
    lower = left.lower if math.isfinite(left.lower) else min(-REACH, left.upper - REACH)
    return lower, left.upper if math.isfinite(left.upper) else max(REACH, left.lower + REACH)


def band_figure(left: DriftBounds, scale: Scale, unit: str, drift: float) -> Figure:
    """All the curves that the beliefs leave, and the one at this added drift."""
    x, curve = left.x(scale), left.curve(scale, drift)
    band = np.sort([left.curve(scale, end) for end in drawn_ends(left)], axis=0)
    name, colour = f"{scale.capitalize()} at this added drift", SCALE_COLOURS[scale]
    traces = banded(x, np.vstack([curve, band]), name, colour)
    return figure(
        traces,
        xaxis=axis(AXIS_TITLES[scale], range=[x[0], x[-1]], tickformat="~g", nticks=6),
        yaxis=log_axis(unit, decades_of(band, curve)),
        shapes=[] if scale == "age" else [level_line(1)],
    )


def _span_text(lower: float, upper: float) -> str:
    low, high = (number_text(100 * end, ".2f") for end in (lower, upper))
    if math.isinf(lower) or math.isinf(upper):
        return f"of at most {high}% a year" if math.isinf(lower) else f"of at least {low}% a year"
    return f"from {low} to {high}% a year"

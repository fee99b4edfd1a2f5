"""What the browser needs to shift and tilt the curves itself while a slider is dragged.

assets/scripts/moves.js turns these numbers into moves, as model/allocation.py does at rest.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from apcdash.arrays import Floats, Integers
from apcdash.figures.effects import DrawnPoints
from apcdash.lexis.levels import nearest
from apcdash.model.allocation import trend_lines
from apcdash.model.schemes import CALENDAR, Calendar
from apcdash.model.trends import lines_by_q
from apcdash.model.weights import trend_line
from apcdash.state import fitting, parametrizing
from apcdash.state.state import State, once_per_state

_MOST_STOPS = 400


def q_is_live(state: State) -> bool:
    return state[parametrizing.WEIGHTS] == "q" and not parametrizing.scheme(state).sequential


@once_per_state
def lines_at_q_stops(state: State) -> dict[Calendar, Floats]:
    return lines_by_q(fitting.fitted(state), parametrizing.q_stops(state))


def reference_stops(state: State, scale: Calendar) -> tuple[float, float, float]:
    """The first value, last value and step of a reference slider."""
    levels = fitting.levels(state, scale)
    first, last = float(levels[0]), float(levels[-1])
    if state[fitting.MODEL] == "factor" and 1 < len(levels) <= _MOST_STOPS:
        step = max(float(np.diff(levels).min()), (last - first) / _MOST_STOPS)
        return round(first, 4), round(last + 1e-3, 4), round(step, 6)
    if last - first < 2:
        return math.floor(first), math.ceil(last), 1
    return math.ceil(first), math.floor(last), math.ceil((last - first) / _MOST_STOPS)


def moves(state: State) -> dict[str, Any]:
    effects = parametrizing.effects(state)
    fit, scheme = effects.fit, effects.scheme
    base = fit.terms_for(scheme)
    if q_is_live(state):
        lines = lines_at_q_stops(state)
    else:
        operators = {
            s: trend_line(fit.cells, fit.used, fit.bases[s], effects.weights) for s in CALENDAR
        }
        rows = trend_lines(base, scheme, operators)
        lines = {s: (rows[s] @ base.coefficients)[None] for s in CALENDAR}
    scales, rest = {}, dict[str, float | str]()
    for scale in CALENDAR:
        first, last, step = reference_stops(state, scale)
        basis, reference = fit.bases[scale], effects.references[scale]
        stops = np.union1d(np.arange(first, last + 1e-6, step), effects.pivots[scale])
        stops = basis.levels if fit.model == "factor" else stops
        rest[f"ref-{scale}"] = "off" if reference is None else reference
        scales[scale] = {
            "centre": basis.centre,
            "median": fit.medians[scale],
            "detrends": scheme.detrends(scale),
            "usesReference": scheme.uses_reference(scale),
            "lines": lines[scale],
            "stops": stops,
            "heights": base.values(scale, stops),
        }
    rest[parametrizing.LOG_Q.key] = parametrizing.log_q(state)
    rest[parametrizing.ADDED_DRIFT.key] = state[parametrizing.ADDED_DRIFT]
    return {
        "rest": rest,
        "prefix": state.prefix,
        "scales": scales,
        "qStops": parametrizing.LOG_Q_STOPS if q_is_live(state) else [0],
        "carrier": scheme.carrier,
        "apart": scheme.apart,
        "binomial": fit.dist == "binomial",
        "per": effects.scale,
    }


def watched_cells(
    state: State, grid: DrawnPoints, cells: Sequence[int] | Integers
) -> dict[str, Any]:
    """Where some cells lie on the drawn curves, and the model's rate in each."""
    fit = fitting.fitted(state)
    places = {
        scale: nearest(grid[scale], levels.values[levels.index[cells]])
        for scale, levels in fit.cells.levels.items()
    }
    return {"places": places, "rates": fit.fitted_rates()[fit.used][cells]}

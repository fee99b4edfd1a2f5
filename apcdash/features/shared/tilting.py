"""Let any figure with a log axis follow the added drift in the browser."""

from collections.abc import Callable
from typing import Any

import numpy as np

from apcdash.features.shared.widgets import Node, plot
from apcdash.figures.parts import Figure, PlotPart
from apcdash.state import parametrizing
from apcdash.state.state import State

# In per cent a year: too small to move a label to another place, and far above rounding error.
_NUDGE = 0.01


def tilting_plot(
    state: State, id: str, draw: Callable[[State], Figure], title: str, **props: Any
) -> Node:
    """Each point gets a lever: by how much its logarithm follows the drift, found by a nudge.

    That is exact for curves and their ratios. A sum of rates is close until the drag ends.
    """
    param, drawn = parametrizing.ADDED_DRIFT, draw(state)
    nudge = _NUDGE if state[param] < 0 else -_NUDGE
    nudged = {
        _identity(t): t
        for t in draw(state.changed({param.key: repr(state[param] + nudge)}))["data"]
    }
    for at, trace in enumerate(drawn["data"]):
        other = nudged.get(_identity(trace))
        if other is None or not np.array_equal(other["x"], trace["x"]):
            continue
        with np.errstate(divide="ignore", invalid="ignore"):
            levers = np.nan_to_num(np.log(np.divide(other["y"], trace["y"], dtype=float)) / nudge)
        if np.abs(levers).max(initial=0) > 1e-4:
            meta = trace.get("meta", {}) | {"levers": levers.round(6)}
            drawn["data"][at] = trace | {"meta": meta}
    return plot(
        id, drawn, title, live={"rest": {param.key: state[param]}, "levered": True}, **props
    )


def _identity(trace: PlotPart) -> tuple[object, ...]:
    return (
        trace.get("name"),
        trace.get("xaxis"),
        trace["mode"],
        str(trace.get("text")),
        len(trace["x"]),
    )

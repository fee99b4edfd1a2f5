"""The three curves in a frame that the browser can move them in."""

from collections.abc import Mapping, Sequence

import numpy as np

from apcdash.arrays import Integers
from apcdash.errors import ApcError
from apcdash.features.shared import live
from apcdash.features.shared.widgets import Node, plot
from apcdash.figures.effects import effects_figure, grid_for, roomy_frame
from apcdash.figures.frame import Frame
from apcdash.figures.parts import PlotPart
from apcdash.lexis.table import display_scale
from apcdash.model.effects import Effects
from apcdash.model.schemes import CALENDAR
from apcdash.state import fitting, parametrizing
from apcdash.state.cache import cached
from apcdash.state.data import dataset
from apcdash.state.params import Switch
from apcdash.state.state import State

FAN = Switch("fan", "Show every tilt")
TIGHT = Switch("tight", "Zoom to fit")


def effects_plot(
    state: State,
    *,
    id: str = "effects-plot",
    extra: Sequence[PlotPart] = (),
    annotations: Sequence[PlotPart] = (),
    pinned: Mapping[str, Effects] | None = None,
    watched: Integers | None = None,
    frame: Frame | None = None,
) -> Node:
    """During a drag, the browser multiplies the curves in the cells that are `watched`.

    A `frame` takes the place of the data set's own.
    """
    effects = parametrizing.effects(state)
    cells, grid = effects.fit.cells, grid_for(effects.fit)
    motion = live.moves(state)
    if watched is not None:
        for scale, levels in cells.levels.items():
            grid[scale] = np.union1d(grid[scale], levels.values[levels.index[watched]])
        motion["cells"] = live.watched_cells(state, grid, watched)
    frame = None if state[TIGHT] else frame or _steady_frame(state)
    moved = state.has(
        parametrizing.ADDED_DRIFT, *(parametrizing.reference(state, s) for s in CALENDAR)
    )
    steady = moved and not (state[FAN] or pinned)
    figure = effects_figure(
        effects, frame=frame, grid=grid, fan=state[FAN], steady=steady, pinned=pinned, extra=extra
    )
    figure["layout"]["annotations"] = annotations
    return plot(id, figure, "Age, cohort and period effects", height=280, live=motion)


def _steady_frame(state: State) -> Frame:
    """Axes that no slider changes: they come from a fit with the data set's opening knots."""
    data, parm, dist = dataset(state), state[parametrizing.PARM], state[fitting.DIST]
    reference = parametrizing.reference(state, "cohort").default
    scale = display_scale(data.table)

    def from_opening_fit() -> Frame | None:
        opening = state.changed(dict.fromkeys(parametrizing.KEYS) | {fitting.DIST.key: dist})
        try:
            return roomy_frame(fitting.fitted(opening), parm, scale, reference)
        except ApcError:
            return None

    frame = cached(("frame", data.key, state.version, parm, dist), from_opening_fit)
    return frame or roomy_frame(fitting.fitted(state), parm, scale, None)

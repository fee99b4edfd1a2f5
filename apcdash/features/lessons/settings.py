"""What a lesson may set, and the controls that it may hand to the student."""

from collections.abc import Callable, Collection, Mapping
from functools import partial

import numpy as np

from apcdash.features.rates import cards as rates
from apcdash.features.shared import fit_controls
from apcdash.features.shared.controls import checkbox, control, select, slider
from apcdash.features.shared.effects_plot import FAN, TIGHT
from apcdash.features.shared.widgets import Node
from apcdash.lexis.levels import SCALES, Scale
from apcdash.model.schemes import CALENDAR
from apcdash.state import fitting, parametrizing
from apcdash.state.data import AGE_WIDTH, PERIOD_WIDTH, TABULATION
from apcdash.state.params import Choice, Count, Number, Numbers
from apcdash.state.sources import relaid, simulated
from apcdash.state.state import State

# A student's changes stand in the link under this, where the other pages do not look.
PREFIX = "try-"
# Values as they stand in a link.
Settings = Mapping[str, str]

# The version of links whose defaults a step has. A lesson may set it, and a student may not.
VERSION = "v"

CELL_WIDTH = Count("cell-width", "Width of the cells", 1, 1, 10)
DIPS = Numbers("dips", "The dips", most=2)
DIP_REACH = Number("dip-reach", "The reach of a dip's chord", 8, 1, 30)

# The keys that mean nothing to the other pages.
OWN_KEYS = (CELL_WIDTH.key, DIPS.key, DIP_REACH.key)

_SHARED = (
    *(*TABULATION, FAN, TIGHT, relaid.PARTS, relaid.SINCE, relaid.CODING),
    *(rates.WIDTH, rates.OVERLAY, rates.LEXIS_MODEL),
)
KEYS = (
    *("data", "cell-age", "cell-period"),
    *(*parametrizing.KEYS, *simulated.KEYS, *OWN_KEYS),
    *(param.key for param in _SHARED),
)


def state_for(*layers: Settings) -> State:
    """A state of these settings alone. Later layers win."""
    values = {key: value for layer in layers for key, value in layer.items()}
    state = State(values, prefix=PREFIX)
    if CELL_WIDTH.key in state.values:
        state.values |= dict.fromkeys((AGE_WIDTH.key, PERIOD_WIDTH.key), str(state[CELL_WIDTH]))
    return state


def cell_param(state: State, scale: Scale) -> Number:
    """The age or the period of the cell that a step talks about."""
    values = fitting.levels(state, scale)
    step = round(float(np.diff(values).min()), 6) if len(values) > 1 else 1
    first, middle, last = values[[0, len(values) // 2, -1]].tolist()
    return Number(f"cell-{scale}", scale.capitalize(), middle, first, last, step)


def _cell_slider(state: State, scale: Scale) -> Node:
    return slider(state, cell_param(state, scale), tone=scale)


def _slider(param: Number | Count, **options: object) -> Callable[[State], Node]:
    return lambda state: slider(state, param, marks=None, **options)


# The menus whose entries a step may narrow.
MENUS: dict[str, Choice] = {
    param.key: param
    for param in (
        *(fitting.MODEL, parametrizing.PARM, parametrizing.WEIGHTS),
        *(rates.WIDTH, rates.OVERLAY, rates.LEXIS_MODEL, relaid.CODING),
    )
}


def short_menu(state: State, name: str, wanted: Collection[str]) -> Node:
    """A menu of these entries, and of any other that a link has chosen."""
    param = MENUS[name]
    options = [(key, param.options[key]) for key in dict.fromkeys([*wanted, state[param]])]
    return control(state, "Select", param, value=state[param], options=options)


CONTROLS: dict[str, Callable[[State], Node]] = {
    "model": fit_controls.basis_select,
    **{f"knots-{scale}": partial(fit_controls.knot_slider, scale=scale) for scale in SCALES},
    "parm": fit_controls.parm_select,
    **{f"ref-{scale}": partial(fit_controls.reference_slider, scale=scale) for scale in CALENDAR},
    "weights": fit_controls.weights_select,
    "weight-q": fit_controls.q_slider,
    "added-drift": fit_controls.drift_slider,
    "play": fit_controls.play_button,
    "fan": partial(checkbox, param=FAN),
    "overdispersion": partial(
        checkbox, param=parametrizing.OVERDISPERSION, explain="overdispersion"
    ),
    "display-width": partial(select, param=rates.WIDTH),
    "overlay": partial(select, param=rates.OVERLAY),
    "lexis-model": partial(select, param=rates.LEXIS_MODEL),
    **{f"cell-{scale}": partial(_cell_slider, scale=scale) for scale in SCALES[:2]},
    "cell-width": _slider(CELL_WIDTH, texts=[f"{n} × {n} years" for n in range(1, 11)]),
    "split-parts": _slider(relaid.PARTS),
    "split-from": _slider(relaid.SINCE),
    "coding": partial(select, param=relaid.CODING),
    "sim-size": _slider(simulated.SIZE, texts=simulated.POPULATIONS),
    **{
        shape.slope.key: _slider(shape.slope, unit="% a year", signed=True, tone=scale)
        for scale, shape in simulated.SHAPES.items()
    },
}

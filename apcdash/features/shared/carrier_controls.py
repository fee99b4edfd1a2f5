"""The parametrization on pages that need the drift inside the period or the cohort curve."""

from apcdash.features.shared import fit_controls
from apcdash.features.shared.controls import control, field, folded, group, row
from apcdash.features.shared.widgets import Node, term
from apcdash.figures.labels import figure_text
from apcdash.model.groups.effects import PARMS
from apcdash.state import parametrizing
from apcdash.state.state import State


def carrier_controls(state: State, *references: Node) -> Node:
    """Explore's controls in Explore's order, with those that matter less here folded away."""
    options = [(parm, parametrizing.PARM.options[parm]) for parm in PARMS]
    where = control(
        state,
        "Select",
        parametrizing.PARM,
        value=parametrizing.joint_parm(state),
        options=options,
        explain="drift",
    )
    weights = None if parametrizing.scheme(state).sequential else state[parametrizing.WEIGHTS]
    points = [
        field(state, parametrizing.equal_points(state, scale)) for scale in ("period", "cohort")
    ]
    fixing = [
        where,
        *references,
        fit_controls.weights_select(state),
        row(*points) if weights == "points" else None,
        fit_controls.q_slider(state, live=False) if weights == "q" else None,
        fit_controls.limits_controls(state),
    ]
    changed = state.has(parametrizing.PARM, parametrizing.WEIGHTS, parametrizing.LOG_Q)
    return group(
        term("Tilt and shift", "parametrization"),
        "leaves the fit alone",
        fit_controls.drift_slider(state),
        folded(
            "Where the drift goes, and limits",
            *fixing,
            id="parametrization-details",
            start_open=changed,
        ),
        id="parametrization-controls",
    )


def change_text(change: float) -> str:
    """A largest relative change, to follow "by"."""
    if change < 1e-9:
        return f"only rounding error ({change:.0e})" if change else "exactly 0%"
    if change >= 999:
        return "a factor of more than 1,000"
    return f"up to {figure_text(100 * change, 2)}%"

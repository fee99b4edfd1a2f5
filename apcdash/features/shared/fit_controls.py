"""The controls for the model and for the parametrization, which several pages carry."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any

from apcdash.errors import ApcError, NotIdentifiableError
from apcdash.features.shared.controls import (
    checkbox,
    control,
    field,
    folded,
    group,
    row,
    select,
    slider,
)
from apcdash.features.shared.live import reference_stops
from apcdash.features.shared.regrouping import regrouping_offer
from apcdash.features.shared.widgets import Node, term, widget
from apcdash.figures.labels import figure_text
from apcdash.lexis.levels import SCALES, Scale, nearest
from apcdash.model.fitted import FittedModels
from apcdash.model.groups.fitted import JointModels
from apcdash.model.schemes import CALENDAR, Calendar
from apcdash.state import fitting, parametrizing
from apcdash.state.data import NO_CORNERS, dataset
from apcdash.state.state import State

_SLIDER_KNOTS = 30
_NO_KNOTS = {"factor": "Factors have no knots.", "fp": "Fractional polynomials have no knots."}

Fitter = Callable[[State], FittedModels | JointModels]


def model_controls(state: State, fitted: Fitter = fitting.fitted) -> Node:
    """`fitted` gives the page's own fit, whose smoothness the sliders show."""
    no_knots = _NO_KNOTS.get(state[fitting.MODEL])
    shapes = fitting.POWERS if state[fitting.MODEL] == "fp" else fitting.POSITIONS
    unused = no_knots if shapes is fitting.POSITIONS else None
    chosen = _chosen_powers(state, fitted)
    positions = [
        field(state, param, placeholder=chosen.get(scale, "automatic"), disabled=unused, quiet=True)
        for scale, param in shapes.items()
    ]
    kind = [
        row(basis_select(state), select(state, fitting.DIST, explain="likelihood")),
        spread_checkbox(state),
        *positions,
        checkbox(state, NO_CORNERS, explain="corners"),
    ]
    given = state.has(
        fitting.MODEL, fitting.DIST, fitting.spread(state), NO_CORNERS, *shapes.values()
    )
    name = fitting.MODEL.options[state[fitting.MODEL]].lower()
    return group(
        term("Bend the curves", "model"),
        "changes the fit",
        *(knot_slider(state, scale, fitted) for scale in SCALES),
        _squares_offer(state) if state[fitting.MODEL] == "factor" else None,
        folded(f"Kind of model: {name}", *kind, id="model-details", start_open=given),
        id="model-controls",
    )


def parametrization_controls(state: State, *beside_play: Node) -> Node:
    """For a page whose effects plot moves in the browser."""
    points = state[parametrizing.WEIGHTS] == "points" and not parametrizing.scheme(state).sequential
    rarer = [
        parm_select(state),
        weights_select(state),
        row(*(field(state, parametrizing.equal_points(state, s)) for s in CALENDAR))
        if points
        else None,
        limits_controls(state),
    ]
    given = state.has(
        parametrizing.PARM, parametrizing.WEIGHTS, parametrizing.LEVEL, parametrizing.OVERDISPERSION
    )
    return group(
        term("Tilt and shift", "parametrization"),
        "changes the fit" if parametrizing.scheme(state).sequential else "leaves the fit alone",
        drift_slider(state),
        row(play_button(state), *beside_play),
        *(reference_slider(state, scale) for scale in CALENDAR[::-1]),
        q_slider(state),
        folded(
            "Where the drift goes, and limits",
            *rarer,
            id="parametrization-details",
            start_open=given,
        ),
        id="parametrization-controls",
    )


def limits_controls(state: State) -> Node:
    level = field(state, parametrizing.LEVEL, label="Limits, %")
    scaled = checkbox(
        state, parametrizing.OVERDISPERSION, label="Overdispersion", explain="overdispersion"
    )
    return row(level, scaled)


def basis_select(state: State) -> Node:
    return select(state, fitting.MODEL, explain="basis")


def parm_select(state: State) -> Node:
    return select(state, parametrizing.PARM, explain="drift")


def knot_slider(state: State, scale: Scale, fitted: Fitter = fitting.fitted) -> Node:
    """How much one curve may bend: its knots, or in the smooth model its degrees of freedom."""
    if state[fitting.MODEL] == "smooth":
        return _smoothness_slider(state, scale, fitted)
    param = fitting.knot_count(state, scale)
    most = max(min(fitting.most_knots(state, scale), _SLIDER_KNOTS), param.low + 1, state[param])
    options: dict[str, Any] = {"max": most, "tone": scale}
    if no_knots := _NO_KNOTS.get(state[fitting.MODEL]):
        options |= {"disabled": no_knots, "quiet": scale != "cohort"}
    elif state[fitting.POSITIONS[scale]]:
        options["disabled"] = "The knot positions are given below."
    return slider(state, param, explain="knots" if scale == "age" else None, **options)


def _smoothness_slider(state: State, scale: Scale, fitted: Fitter) -> Node:
    param = fitting.EDF[scale]
    options: dict[str, Any] = {"value": state[param] or 1, "max": state[param] or 2}
    # Where the settings fail, the data's own choice still gives the slider its range and mark.
    for tried in (state, state.changed(dict.fromkeys(each.key for each in fitting.EDF.values()))):
        with suppress(ApcError):
            fit = fitted(tried)
            assert fit.smoothness
            edf, chosen = fit.smoothness.edf[scale], round(fit.smoothness.chosen_edf[scale], 1)
            options = {
                "value": round(edf, 1) if tried is state else state[param] or chosen,
                "max": max(len(fit.bases[scale].knots) - 1, 1.5),
                "marks": [(chosen, "auto", None)],
            }
            break
    return control(
        state,
        "Slider",
        param,
        **{"id": f"{state.prefix}knots-{scale}", "setting": state.key(param), **options},
        **{"min": 1, "step": 0.5, "unit": " edf", "tone": scale},
        explain="smoothness" if scale == "age" else None,
    )


def spread_checkbox(state: State) -> Node:
    if state[fitting.MODEL] == "smooth":
        return None
    unused = None
    if state[fitting.MODEL] != "ns":
        unused = "Only natural splines place their knots by the cases."
    elif state[fitting.POSITIONS["age"]]:
        unused = "The knot positions are given below."
    return checkbox(state, fitting.spread(state), explain="spread", disabled=unused, quiet=True)


def reference_slider(state: State, scale: Calendar) -> Node:
    param, scheme = parametrizing.reference(state, scale), parametrizing.scheme(state)
    first, last, step = reference_stops(state, scale)
    table, value = dataset(state).table, state[param]
    levels = table.levels[scale]
    if value is not None and state[fitting.MODEL] == "factor":
        value = float(levels.values[nearest(levels.values, value)])
    resting = first + step * round((levels.median(table.D) - first) / step)
    unused = f"In {scheme.name} this curve is a leftover, with no reference."
    return control(
        state,
        "Slider",
        param,
        **{"min": first, "max": last, "step": step, "value": value, "resting": min(resting, last)},
        live=True,
        tone=scale,
        explain="reference" if scale == "cohort" else None,
        disabled=None if scheme.uses_reference(scale) else unused,
    )


def weights_select(state: State) -> Node:
    return select(
        state, parametrizing.WEIGHTS, explain="weights", disabled=_no_drift(state), quiet=True
    )


def q_slider(state: State, *, live: bool = True) -> Node:
    other = (
        None
        if state[parametrizing.WEIGHTS] == "q"
        else "This slider is for the weights D + qY, and others are in use."
    )
    param = parametrizing.LOG_Q
    return slider(
        state,
        param,
        label="Weights in the trend",
        marks={param.low: "cases", 0: "both", param.high: "person-years"},
        texts=_q_texts(tuple(parametrizing.q_stops(state).tolist())),
        live=live,
        explain="q",
        disabled=_no_drift(state) or other,
    )


@lru_cache(maxsize=32)
def _q_texts(q: tuple[float, ...]) -> list[str]:
    texts = ["cases", *(f"q = {figure_text(value, 2)}" for value in q[1:-1]), "person-years"]
    texts[len(texts) // 2] = "both alike"
    return texts


def drift_slider(state: State) -> Node:
    marks = {-4.0: "−4", -2.0: "−2", 0.0: "0", 2.0: "+2", 4.0: "+4"}
    options = {"unit": "% a year", "signed": True, "live": True, "explain": "added drift"}
    return slider(state, parametrizing.ADDED_DRIFT, marks=marks, **options)


def play_button(state: State) -> Node:
    """Sweeps the added drift. It needs a live effects plot on the page."""
    param = parametrizing.ADDED_DRIFT
    return widget("Play", id="play", setting=state.key(param), value=state[param], reach=param.high)


def _chosen_powers(state: State, fitted: Fitter) -> dict[Scale, str]:
    if state[fitting.MODEL] == "fp":
        with suppress(ApcError):
            return {
                scale: f"automatic: {', '.join(map('{:g}'.format, basis.polynomial.powers))}"
                for scale, basis in fitted(state).bases.items()
                if basis.polynomial and basis.polynomial.powers
            }
    return {}


def _squares_offer(state: State) -> Node:
    """The way to a factor model from a table that allows none."""
    try:
        fitting.fitted(state)
    except NotIdentifiableError:
        return regrouping_offer(state, "Factors need a grid of squares.", id="factor-offer")
    except ApcError:
        pass
    return None


def _no_drift(state: State) -> str | None:
    return "A sequential fit extracts no drift." if parametrizing.scheme(state).sequential else None

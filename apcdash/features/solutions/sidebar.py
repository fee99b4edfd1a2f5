"""The Solutions page's sidebar."""

from typing import Any

import numpy as np

from apcdash.arrays import evenly
from apcdash.features.shared import fit_controls, html
from apcdash.features.shared.controls import checkbox, control, field, group, row, select, slider
from apcdash.features.shared.widgets import Node, term
from apcdash.features.solutions import estimates, opening, settings, slices
from apcdash.figures.labels import year_text
from apcdash.lexis.levels import nearest
from apcdash.model.schemes import CALENDAR
from apcdash.state import fitting, parametrizing
from apcdash.state.params import Number
from apcdash.state.state import State

_MOST_OPTIONS = 150

_ALIAS = (
    "Holford's alias is the unknown slope of the period curve. You give the range that you find "
    "credible, and see the curves that go with it."
)
_CODING = (
    "The effects of each scale sum to zero, so one is left out of the vector that is made "
    "shortest. The answer changes with which one."
)
_BOOTSTRAP = (
    "Tables are simulated from the fitted model and the method is applied to each. The spread of "
    "its errors gives the limits. The same seed gives the same limits."
)
_REFERENCES = (
    "Every method's curves are 1 at the class nearest to these, so that they can be compared. "
    "One left empty is the median among cases."
)


def choice_controls(state: State) -> Node:
    first, last = settings.ALIASES
    slope: dict[str, Any] = {"unit": "% a year", "signed": True, "tone": "period"}
    unused = _unused(state, "The intrinsic estimator does", "intrinsic")
    return group(
        "Choices",
        "leave the fit alone",
        select(state, settings.EQUAL_SCALE),
        row(*(_class_select(state, param) for param in settings.equal_classes(state))),
        slider(state, first, meaning=_ALIAS, **slope),
        slider(state, last, **slope),
        select(state, settings.CODING, meaning=_CODING, disabled=unused),
        select(state, settings.WEIGHTS, explain="weights"),
        row(
            *(
                field(
                    state,
                    parametrizing.reference(state, scale),
                    placeholder="median",
                    meaning=_REFERENCES if scale == "cohort" else None,
                )
                for scale in CALENDAR[::-1]
            )
        ),
        id="solution-choices",
    )


def limits_controls(state: State) -> Node:
    unused = _unused(state, "The methods with a bootstrap do", *slices.BOOTSTRAPPED)
    return group(
        "Limits",
        "by formula or bootstrap",
        fit_controls.limits_controls(state),
        row(
            field(state, settings.REPLICATES, meaning=_BOOTSTRAP, disabled=unused, quiet=True),
            field(state, settings.SEED, disabled=unused, quiet=True),
        ),
        html.P(unused, className="why", **{"aria-hidden": "true"}) if unused else None,
        id="solution-limits",
    )


def model_controls(state: State) -> list[Node]:
    forced = (
        "A factor model cannot be fitted to this table."
        if estimates.factor_obstacle(state)
        else None
    )
    splines = estimates.uses_splines(state)
    regroups = opening.is_regrouped(state) or opening.allows_squares(state)
    basis = group(
        term("Basis"),
        "splines" if splines else "factors, as published",
        control(state, "Checkbox", opening.SPLINES, value=splines, disabled=forced),
        checkbox(state, opening.SQUARES) if regroups and not splines else None,
        None if splines else select(state, fitting.DIST, explain="likelihood"),
        id="solution-basis",
    )
    shown = state.changed({fitting.MODEL.key: fitting.spline_settings(state).model})
    return [basis, fit_controls.model_controls(shown) if splines else None]


def _class_select(state: State, param: Number) -> Node:
    scale = settings.equal_scale(state)
    x = estimates.fitted_levels(state, scale)
    chosen = int(nearest(x, state[param]))
    some = evenly(len(x), _MOST_OPTIONS)
    options = [(f"{value:.8g}", year_text(value)) for value in x[np.union1d(some, chosen)]]
    return control(state, "Select", param, value=f"{x[chosen]:.8g}", options=options)


def _unused(state: State, subject: str, *names: str) -> str | None:
    idle = all(estimates.need_of(state, name) for name in names)
    return f"{subject} not apply here." if idle else None

"""The controls and cards of the Groups page."""

import math
from typing import Any

import numpy as np

from apcdash.errors import ApcError
from apcdash.features.groups import results
from apcdash.features.groups.document import drift_rows, model_rows, tests_kind
from apcdash.features.groups.figures import curves_figure, identification, ratios_figure, reading
from apcdash.features.shared import html
from apcdash.features.shared.carrier_controls import carrier_controls, change_text
from apcdash.features.shared.controls import checkbox, control, folded, group, row
from apcdash.features.shared.strata_controls import among_control, column_control
from apcdash.features.shared.tilting import tilting_plot
from apcdash.features.shared.widgets import (
    Node,
    card,
    small,
    term,
    text_table,
)
from apcdash.figures.captions import weights_text
from apcdash.lexis.levels import SCALES
from apcdash.model.groups.effects import GroupEffects
from apcdash.model.groups.tables import MOST_GROUPS, common_range
from apcdash.model.schemes import Calendar
from apcdash.state import parametrizing
from apcdash.state.state import State

_SHARING = (
    "A shared effect is the same curve in every group. Each group keeps a level of its own, so a "
    "shared age effect means proportional age curves."
)
_IDENTIFIED = "Fixed by the data and the model, whichever parametrization is chosen."
_MOST_LISTED = 200
_PROBE = 0.01


def group_controls(state: State) -> Node:
    names, chosen = results.labels(state), results.tables(state)
    baseline = control(
        state,
        "Select",
        results.baseline_param(state),
        value=str(names.index(results.baseline(state)) + 1),
        options=[(str(at + 1), name) for at, name in enumerate(names) if name in chosen],
    )
    boxes = [checkbox(state, flag) for flag in results.included(state)[:_MOST_LISTED]]
    summary = f"Groups in use: {len(chosen)} of {len(names)}"
    picker = folded(summary, *boxes, id="groups-in-use", start_open=len(names) > MOST_GROUPS)
    return group(
        term("Shared effects", meaning=_SHARING),
        "change the fit",
        row(*(checkbox(state, flag, tone=scale) for scale, flag in results.SHARED.items())),
        baseline,
        column_control(state),
        among_control(state),
        picker if len(names) > 2 or len(chosen) < 2 else None,
        id="sharing-controls",
    )


def constraint_controls(state: State) -> Node:
    return carrier_controls(state, *(_reference_slider(state, s) for s in ("cohort", "period")))


def curves_card(state: State) -> Node:
    effects = results.effects(state)
    shared = effects.comparison.shared
    return card(
        f"Joint fit, sharing {', '.join(shared)}" if shared else "Separate fits",
        tilting_plot(
            state,
            "groups-plot",
            lambda each: curves_figure(results.effects(each)),
            "Each group's age, period and cohort curves",
            height=250,
        ),
        id="groups-card",
        aside=small("Same knots and constraints in every group"),
    )


def ratios_card(state: State) -> Node:
    effects, baseline = results.effects(state), results.baseline(state)
    change = _largest_change(effects, baseline)
    whom = "every group alike" if effects.comparison.identified else f"all but “{baseline}”"
    dotted = " Dotted: without added drift." if any(effects.added.values()) else ""
    return card(
        "Ratios between the groups",
        tilting_plot(
            state,
            "ratios-plot",
            lambda each: ratios_figure(results.effects(each), baseline),
            "Ratios between the groups by age, period and cohort",
            height=190,
        ),
        html.P([html.B(identification(effects))], id="groups-identification"),
        html.P(
            f"The added-drift slider tilts {whom}. Moving it by {100 * _PROBE:g}% a year changes "
            f"these ratios by {change_text(change)}.{dotted}",
            id="groups-invariance",
            **{"data-max-change": change},
        ),
        small(reading(effects), " ", html.I(" ".join(effects.comparison.remarks))),
        id="ratios-card",
        aside=small(
            f"{state[parametrizing.LEVEL]:g}% limits. What is ",
            term("identified", meaning=_IDENTIFIED),
            "?",
        ),
    )


def models_card(state: State) -> Node:
    comparison = results.with_all_models(state)
    problems = dict.fromkeys(model.problem for model in comparison.model_rows.values())
    effects = results.effects(state)
    narrow = " These p-values ignore overdispersion, and so are too small."
    return card(
        ["Analysis of ", term("deviance")],
        text_table(model_rows(effects), id="groups-tests"),
        small(
            "A small p speaks against the model that shares more.",
            narrow if effects.verdict.too_narrow else "",
            *(f" {problem}" for problem in problems if problem),
        ),
        id="groups-tests-card",
        aside=small(f"tests against the model in use{tests_kind(effects)}"),
    )


def drifts_card(state: State) -> Node:
    effects = results.effects(state)
    return card(
        [term("Drift"), " by group"],
        text_table(drift_rows(effects, results.baseline(state)), id="groups-drifts"),
        small(
            f"Extracted {weights_text(effects.weights)}. The drift is the sum of the period and "
            "cohort slopes, so added drift leaves it alone. The net drift on Estimable and in the "
            "report has other weights, and there each group is smoothed by itself."
        ),
        id="groups-drifts-card",
    )


def _largest_change(effects: GroupEffects, baseline: str) -> float:
    moved = effects.with_added_drift(_PROBE, baseline)
    changes = [
        moved.ratio(label, baseline, scale)[1][0] / effects.ratio(label, baseline, scale)[1][0] - 1
        for label in effects.terms
        if label != baseline
        for scale in SCALES
    ]
    return float(np.abs(np.concatenate(changes)).max())


def _reference_slider(state: State, scale: Calendar) -> Node:
    try:
        value = results.effects(state).references[scale]
    except ApcError:
        return None
    first, last = common_range(results.tables(state), scale)
    ends: dict[str, Any] = {"min": math.floor(first), "max": math.ceil(last), "step": 0.5}
    return control(state, "Slider", results.reference_param(scale), value=value, tone=scale, **ends)

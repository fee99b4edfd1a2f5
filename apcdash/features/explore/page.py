"""The landing page: move the sliders, and see what swings and what stays."""

from apcdash.features.explore.alternatives import choice, lee_carter, reference
from apcdash.features.explore.alternatives.shown import cards_of
from apcdash.features.explore.curves import effects_card, invariance_card
from apcdash.features.explore.numbers import deviance_card, drift_card, meaning_card
from apcdash.features.shared import fit_controls, html
from apcdash.features.shared.carrier_controls import carrier_controls
from apcdash.features.shared.controls import checkbox
from apcdash.features.shared.effects_plot import FAN
from apcdash.features.shared.source import source_line
from apcdash.features.shared.widgets import Node, button, widget
from apcdash.model.schemes import CALENDAR
from apcdash.state.state import State


def invitation(state: State) -> list[Node]:
    start = {"lesson": "start", "step": None}
    ways = [
        button(
            "Start here",
            start,
            page="lessons",
            id="start",
            className="button primary",
        ),
        widget("OwnFile", id="own-file"),
    ]
    what = [
        "apcdash splits disease rates by ",
        html.B("age", className="age"),
        ", ",
        html.B("period", className="period"),
        " (the times) and ",
        html.B("cohort", className="cohort"),
        " (the generations). Drag a curve: do the fitted rates move?",
    ]
    return [
        None if choice.chosen(state) else html.P(what, id="what"),
        html.Div(ways, className="buttons"),
    ]


def sidebar_of(state: State) -> list[Node]:
    other = choice.chosen(state)
    if other is None:
        tilting = fit_controls.parametrization_controls(state, checkbox(state, FAN))
        groups = [tilting, fit_controls.model_controls(state)]
    elif other is lee_carter.ANALYSIS:
        groups = [None, lee_carter.controls(state)]
    else:
        state = reference.with_model(state)
        references = (fit_controls.reference_slider(state, scale) for scale in CALENDAR[::-1])
        bending = fit_controls.model_controls(state, reference.fitted)
        groups = [carrier_controls(state, *references), bending]
    return [*groups, html.Div(choice.choice_controls(state), className="controls")]


def main_of(state: State) -> list[Node]:
    if other := choice.chosen(state):
        return [*cards_of(other.title, other.compute(state)), source_line(state)]
    parts = [
        html.Div([effects_card(state), invariance_card(state)], className="swing"),
        meaning_card(state),
        html.Div([drift_card(state), deviance_card(state)], className="numbers"),
        source_line(state),
    ]
    return [html.Div(parts, id="explore")]

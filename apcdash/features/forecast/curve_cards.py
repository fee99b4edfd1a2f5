"""The cards of the rules that carry on a fit's curves: what their forecasts depend on."""

from dataclasses import replace

import numpy as np

from apcdash.features.forecast import curves, figures, settings
from apcdash.features.forecast.figures import COLOURS, NAMES
from apcdash.features.shared import html
from apcdash.features.shared.carrier_controls import change_text
from apcdash.features.shared.tilting import tilting_plot
from apcdash.features.shared.widgets import Node, card, plot, small, term
from apcdash.figures.labels import tilt_text
from apcdash.figures.palette import ordered
from apcdash.figures.parts import Figure
from apcdash.model.forecasts.projection import CurveForecast
from apcdash.model.knots import DEGREE
from apcdash.state import fitting
from apcdash.state.standard import standard
from apcdash.state.state import State

_DRIFTS = (-0.04, -0.02, 0.0, 0.02, 0.04)


def drift_card(state: State, result: CurveForecast) -> Node:
    steady, flat = _steady(state, result), curves.by_rule(state, result, "flat")
    fans = {}
    for drift in _DRIFTS:
        name = tilt_text(drift)
        effects = replace(steady.effects, added_drift=drift)
        fans[f"Flat, {name}"] = replace(flat, effects=effects), COLOURS["flat"]
        fans[name] = replace(steady, effects=effects), COLOURS[steady.rule.name]
    changes = [
        max(replace(each, effects=fans["0"][0].effects).largest_change(d) for d in _DRIFTS[::4])
        for each in (steady, flat)
    ]
    name = NAMES[steady.rule.name]
    figure = figures.spread_figure(
        steady, result.weights(standard(state)), fans, together=f"{name}, all five"
    )
    return card(
        [term("Added drift"), " moves only the flat rule"],
        html.P(
            f"Adding ±4% a year changes the future rates by {change_text(changes[0])} under "
            f"“{name}”, and by {change_text(changes[1])} under “{NAMES['flat']}”.",
            id="forecast-invariance",
            **{"data-max-change": changes[0], "data-flat-change": changes[1]},
        ),
        plot(
            "drift-fan-plot", figure, "Standardized forecasts under five added drifts", height=290
        ),
        id="drift-fan-card",
    )


def knots_card(state: State, result: CurveForecast) -> Node:
    steady = _steady(state, result)
    others = curves.by_knots(state, steady.rule.name)
    colours = ordered(len(curves.OTHER_KNOTS) + 1)
    unit = "parameters" if state[fitting.MODEL] in DEGREE else "knots"
    fans = {f"{k} {unit}": (each, colours[at + 1]) for at, (k, each) in enumerate(others.items())}
    fans["In use"] = steady, COLOURS[steady.rule.name]
    present = steady.estimates[0] > 0
    ratios = [each.estimates[:, present] / steady.estimates[:, present] for each in others.values()]
    change = max((float(np.abs(ratio - 1).max()) for ratio in ratios), default=0.0)
    figure = figures.spread_figure(steady, result.weights(standard(state)), fans)
    return card(
        ["The ", term("knots"), " move every rule"],
        html.P(
            f"Other period and cohort knots are other models. They change the future rates by "
            f"{change_text(change)} under “{NAMES[steady.rule.name]}”."
            if others
            else "This table is too small to be fitted with other numbers of knots.",
            id="forecast-knots",
            **{"data-max-change": change},
        ),
        plot("knots-fan-plot", figure, "Standardized forecasts under other knots", height=290),
        id="knots-fan-card",
    )


def curves_card(state: State, result: CurveForecast) -> Node:
    def draw(each: State) -> Figure:
        return figures.extended_figure(curves.projected(each, fitting.fitted(each), result.name))

    return card(
        "The curves, carried on",
        tilting_plot(
            state, "extended-plot", draw, "The three curves and their extensions", height=240
        ),
        small("Dotted: the extensions, before any damping. Add drift, and see them swing."),
        id="extended-card",
    )


def _steady(state: State, result: CurveForecast) -> CurveForecast:
    """The forecast in use, or, if that is the flat one, the default that does not move."""
    default = settings.curve_rules(state)[0]
    return curves.by_rule(state, result, default) if result.name == "flat" else result

"""The Forecast page: future rates, what they depend on, and how the rules did in the past."""

from apcdash.features.forecast import cards, controls, curve_cards, settings
from apcdash.features.forecast.cases import cases_card
from apcdash.features.forecast.groups import cards_of
from apcdash.features.forecast.results import ForecastResult
from apcdash.features.overlay import Grouped
from apcdash.features.shared import fit_controls, html
from apcdash.features.shared.carrier_controls import carrier_controls
from apcdash.features.shared.source import source_line
from apcdash.features.shared.strata_controls import overlay_controls
from apcdash.features.shared.widgets import Node
from apcdash.model.forecasts.forecasting import TABLE_RULES
from apcdash.model.forecasts.projection import CurveForecast
from apcdash.model.threads import one_blas_thread
from apcdash.state.comparing import overlaid
from apcdash.state.state import State


def sidebar_of(state: State) -> list[Node]:
    name = settings.rule_name(state)
    groups = [overlay_controls(state), controls.rule_controls(state)]
    if name == "nordpred":
        groups.append(controls.nordpred_controls(state))
    if name not in TABLE_RULES:
        groups += [fit_controls.model_controls(state), carrier_controls(state)]
    return groups


@one_blas_thread()
def main_of(groups: Grouped[ForecastResult]) -> list[Node]:
    def side_by_side(*cards: Node) -> Node:
        return html.Div(list(cards), className="cards")

    state, found = groups.state, groups.first
    if overlaid(state):
        return [html.Div([*cards_of(groups), source_line(state)], id="forecast")]
    if isinstance(result := found.forecast, CurveForecast):
        compared = [
            side_by_side(
                curve_cards.drift_card(state, result), curve_cards.knots_card(state, result)
            ),
            curve_cards.curves_card(state, result),
        ]
    else:
        compared = [cards.rules_card(found)]
    parts = [
        side_by_side(cards.standardized_card(found, cards.own_figure), cards.by_age_card(found)),
        cards.method_card(found),
        *compared,
        cards.backtest_card(found),
        cases_card(found),
        cards.rates_card(found),
        source_line(state),
    ]
    return [html.Div(parts, id="forecast")]

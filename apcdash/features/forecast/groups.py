"""The forecasts of several groups together, on the page and on paper."""

from collections.abc import Mapping

import numpy as np

from apcdash.arrays import evenly
from apcdash.export.document import TextTable
from apcdash.export.printed import PrintedFigure
from apcdash.features.forecast import cards, descriptions, figures, rows
from apcdash.features.forecast.results import ForecastResult
from apcdash.features.forecast.settings import HELD
from apcdash.features.overlay import Grouped
from apcdash.features.shared import html
from apcdash.features.shared.controls import checkbox
from apcdash.features.shared.equal_drifts import equality_card
from apcdash.features.shared.widgets import Node, card, note, plot, small, text_table
from apcdash.figures.labels import level_text
from apcdash.figures.parts import Figure
from apcdash.model.forecasts.projection import CurveForecast

Forecasts = Mapping[str, ForecastResult]

_PANELS = 6


def standardized(found: Forecasts) -> PrintedFigure:
    return PrintedFigure.of(_standardized(found), 320, f"The standardized rate. {_key(found)}")


def by_age(found: Forecasts) -> PrintedFigure:
    first = next(iter(found.values())).forecast
    names = figures.class_names(first.grid.ages)
    shown = evenly(len(names), _PANELS)
    panels = {f"Age {names[at]}": _at_age(found, names[at]) for at in shown}
    return PrintedFigure.lettered(panels, 2, 230, f"The rates at a few ages. {_key(found)}")


def cards_of(groups: Grouped[ForecastResult]) -> list[Node]:
    found, first = groups.results, groups.first
    age, picker = cards.age_picker(groups.state, first.forecast, several=False)
    name = figures.class_names(first.forecast.grid.ages)[age or 0]
    plots = [
        cards.standardized_card(first, lambda state: _standardized(found)),
        card(
            "Rates by age",
            plot("by-age-plot", _at_age(found, name), f"Age {name}, by group", height=290),
            id="by-age-card",
            aside=picker,
        ),
    ]
    covered = descriptions.COVERED * figures.has_limits(first.forecast)
    covered = "" if isinstance(first.forecast, CurveForecast) else covered
    said = [html.P([_key(found), " ", html.B(covered)])]
    said += [note(each, kind="warning") for each in groups.notes]
    rates = {g: rows.rate_rows(each.forecast, each.weights) for g, each in found.items()}
    cases = {
        group: rows.case_rows(each.forecast, each.cases, each.change)
        for group, each in found.items()
        if each.cases is not None and each.change is not None
    }
    return [
        html.Div(plots, className="cards"),
        html.Section(said, id="forecast-method", className="card"),
        equality_card(groups.state),
        card(
            "Expected cases",
            checkbox(groups.state, HELD),
            text_table(TextTable.of_groups(cases), id="cases-table") if cases else None,
            id="cases-card",
        ),
        card(
            "Future rates",
            *(
                [text_table(TextTable.of_groups(rates), id="forecast-table")]
                if len({tuple(each.columns) for each in rates.values()}) == 1
                else [
                    small("The groups are forecast for different years. The exports have them all.")
                ]
            ),
            small("For the other rules and the back-test, take the groups one at a time."),
            id="forecast-rates-card",
            aside=small(figures.unit_text(first.forecast)),
        ),
    ]


def _standardized(found: Forecasts) -> Figure:
    return figures.groups_figure({g: (each.forecast, each.weights) for g, each in found.items()})


def _at_age(found: Forecasts, name: str) -> Figure:
    """The groups that have the age class of this name."""
    picks = {
        group: (each.forecast, np.array(figures.class_names(each.forecast.grid.ages)) == name)
        for group, each in found.items()
    }
    return figures.groups_figure({g: (f, 1.0 * at) for g, (f, at) in picks.items() if at.any()})


def _key(found: Forecasts) -> str:
    first = next(iter(found.values())).forecast
    bands = f", with {level_text(first.alpha)} limits" * figures.has_limits(first)
    return f"Points are observed, and lines in the shaded years are forecast{bands}."

"""The Trends page: the observed rates, their joinpoints, and the tables behind them."""

import numpy as np

from apcdash.features.overlay import Grouped
from apcdash.features.shared import html
from apcdash.features.shared.controls import checkbox, control, field, folded, group, row, select
from apcdash.features.shared.equal_drifts import equality_card
from apcdash.features.shared.source import source_line
from apcdash.features.shared.standard_controls import STANDARDIZED, standard_controls
from apcdash.features.shared.strata_controls import overlay_controls
from apcdash.features.shared.widgets import Node, button, card, note, plot, small, term, text_table
from apcdash.features.shared.windows import window_controls
from apcdash.features.trends import descriptions, document, results, settings, tables
from apcdash.features.trends.figures import rates_figure
from apcdash.features.trends.results import TrendsResult
from apcdash.model.observed.placing import most_joinpoints
from apcdash.model.observed.trend import usual_most
from apcdash.state import parametrizing
from apcdash.state.data import PERIOD_WIDTH, dataset
from apcdash.state.params import Choice
from apcdash.state.state import State

_JOINPOINT = (
    "A year in which the trend changes its slope. The log rate is fitted by straight segments that "
    "meet in the years where they fit best."
)
_SELECTION = (
    "BIC is quick, and tends to find more joinpoints. Permutation tests add one only on good "
    "evidence, as NCI's Joinpoint program does with that choice."
)
_CRUDE = "All cases over all person-years. It also moves when the population grows older."


def sidebar_of(state: State) -> list[Node]:
    ratio = "These data have expected cases." if dataset(state).table.measure == "ratio" else None
    unused = ratio or ("The crude rate has none." if state[settings.CRUDE] else None)
    usual = usual_most(results.periods(state), state[settings.SELECTION])
    choosing = row(
        select(state, settings.SELECTION, meaning=_SELECTION),
        _count_select(state, settings.MOST, f"{usual} (usual)"),
    )
    return [
        overlay_controls(state),
        group(
            "Rates",
            "as observed",
            *standard_controls(state, unused),
            None if ratio else checkbox(state, settings.CRUDE),
            *window_controls(state),
            small("The ages and years hold on every page. 40 up to 45 is the class 40–44."),
            field(state, parametrizing.LEVEL, label="Limits, %"),
            id="trends-rates",
        ),
        group(
            term("Joinpoints", meaning=_JOINPOINT),
            "where the trend turns",
            _count_select(state, settings.NUMBER, "From the data"),
            choosing if state[settings.JOINPOINTS] is None else None,
            id="trends-joinpoint-controls",
        ),
    ]


def main_of(groups: Grouped[TrendsResult]) -> list[Node]:
    results.check_work(groups.state, len(groups.each))
    state, found = groups.state, results.joined(groups.results)
    rates = tables.rate_rows(found)
    assert rates
    parts = [
        *(note(text, kind="warning") for text in groups.notes + descriptions.unlike_ages(found)),
        html.Div([_trend_card(found), _change_card(state, found)], className="cards"),
        equality_card(state),
        html.Div(
            [
                _crude_card(found),
                card(rates.caption, text_table(rates, id="trends-table"), id="trends-table-card"),
            ],
            className="cards",
        ),
        source_line(state),
    ]
    return [html.Div(parts, id="trends")]


def _count_select(state: State, param: Choice, automatic: str) -> Node:
    """Only as many as the periods have room for."""
    room = max(0, most_joinpoints(results.periods(state)))
    counts = [text for text in list(param.options)[1:] if int(text) <= room or text == state[param]]
    options = [(settings.AUTOMATIC, automatic), *zip(counts, counts, strict=True)]
    return control(state, "Select", param, value=state[param], options=options)


def _trend_card(found: TrendsResult) -> Node:
    trend = found.first
    title = descriptions.rate_name(trend).capitalize()
    crude = trend.standard is None
    about = f"Ages {descriptions.ages_text(trend)}"
    return card(
        title if crude else term(title, meaning=STANDARDIZED),
        plot("trend-plot", rates_figure(found.trends), f"{title} by year", height=360),
        id="trend-card",
        aside=small(about if crude else f"{about}, {descriptions.standard_name(trend)}"),
    )


def _change_card(state: State, found: TrendsResult) -> Node:
    said = html.Div([html.P(text) for text in document.findings(found)], id="trend-finding")
    if not (changes := tables.change_rows(found)):
        merge = button("Merge into five-year periods", {PERIOD_WIDTH.key: "5"}, id="trends-merge")
        periods = dataset(state).table.bounds.period
        helps = np.diff(periods).max() < 5 and np.ptp(periods) >= 15
        return card("Yearly change", said, html.P(merge) if helps else None, id="change-card")
    tried = {
        "trends-models": tables.model_rows(found),
        "trends-tests": tables.permutation_rows(found),
    }
    shown = [text_table(each, id=id) for id, each in tried.items() if each]
    drift = button("See the net drift", page="estimable", className="link")
    return card(
        "Yearly change",
        said if "" in found.trends else None,
        text_table(changes, id="trends-changes"),
        html.P([descriptions.NOT_NET_DRIFT, " ", drift], id="not-net-drift", className="small"),
        folded("How the number was chosen", *shown, id="trends-choice") if shown else None,
        id="change-card",
    )


def _crude_card(found: TrendsResult) -> Node:
    if found.first.standard is None:
        return None
    drawn = rates_figure(found.trends, crude=True)
    return card(
        term("Crude rate", meaning=_CRUDE),
        plot("crude-plot", drawn, "Crude rate by year", height=280),
        id="crude-card",
    )

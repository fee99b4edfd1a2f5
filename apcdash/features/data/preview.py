"""A first look at a table: its totals, its Lexis diagram and a fitted model."""

from apcdash.errors import ApcError
from apcdash.features.declaration import provenance_of
from apcdash.features.shared import html
from apcdash.features.shared.lexis_plot import lexis_plot
from apcdash.features.shared.verdicts import verdict_note
from apcdash.features.shared.widgets import Node, button, card, note, plot, small, term
from apcdash.figures.captions import weights_text
from apcdash.figures.effects import effects_figure
from apcdash.figures.labels import drift_text, figure_text, year_text
from apcdash.figures.lexis import lexis_cells, lexis_rates
from apcdash.lexis.notes import span_text
from apcdash.lexis.table import Table
from apcdash.state import fitting, parametrizing
from apcdash.state.cache import cached
from apcdash.state.data import dataset
from apcdash.state.state import State


def totals_card(state: State, *more: Node) -> Node:
    data = dataset(state)
    table, facts = data.table, cached(("totals", data.key), lambda: _facts(data.table))
    items = [html.Div([html.Dt(name), html.Dd(value)]) for name, value in facts.items()]
    return card(
        provenance_of(state).name,
        html.Dl(items, className="facts", id="totals"),
        *more,
        id="data-summary",
        aside=small(f"Source: {table.source}") if table.source else None,
    )


def previews(state: State) -> Node:
    data, dist = dataset(state), state[fitting.DIST]
    figure, pooling = cached(
        ("lexis preview", data.key, dist),
        lambda: (lexis_rates(data.table, dist), lexis_cells(data.table).note),
    )
    diagram = card(
        term("Lexis diagram"),
        lexis_plot("lexis-preview", figure, "Lexis diagram of the observed rates"),
        small(pooling) if pooling else None,
        id="lexis-card",
        aside=small("grey: no case, or no data"),
    )
    return html.Div([_model_card(state), diagram], id="data-previews", className="cards")


def _facts(table: Table) -> dict[str, str]:
    denominator = "Expected cases" if table.measure == "ratio" else "Person-years"
    ages, years = (
        span_text(ends.min(), ends.max()) for ends in (table.bounds.age, table.bounds.period)
    )
    from_age = f"{year_text(table.bounds.age.min())} and over"
    return {
        "Cases": figure_text(table.D.sum(), 1),
        denominator: figure_text(table.Y.sum(), 1),
        "Triangles" if table.bounds.triangles().all() else "Cells": f"{len(table):,}",
        "Without a case": f"{(table.D == 0).sum():,}",
        "Ages": from_age if table.open_cells.any() else ages,
        "Years": years,
    }


def _model_card(state: State) -> Node:
    ways = [
        button("Explore it", page="explore", id="to-explore", className="button primary"),
        button("Write the report", page="report", id="to-report"),
    ]
    onward = html.Div(ways, className="buttons")
    try:
        effects = parametrizing.effects(state)
        figure = effects_figure(effects)
    except ApcError as error:
        reset = button("Reset the settings", dict.fromkeys(parametrizing.KEYS))
        changed = any(key in state.values for key in parametrizing.KEYS)
        why = note(html.Span(str(error)), reset if changed else None, kind="warning")
        return card("No model fits yet", why, id="model-card")
    drift = []
    if effects.drift:
        extracted = f"extracted {weights_text(effects.weights)}"
        drift = [term("Drift"), f" {drift_text(effects.drift)}, {extracted}. "]
    return card(
        "Fitted model",
        plot("effects-preview", figure, "Age, cohort and period effects", height=240),
        small(*drift, f"{effects.scheme.name} parametrization. ", " ".join(effects.fit.remarks)),
        verdict_note(state, effects.verdict),
        id="model-card",
        aside=onward,
    )

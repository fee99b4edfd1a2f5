"""The numbers beside the curves: the drifts, and the analysis of deviance."""

from apcdash.features.explore.document import deviance_rows
from apcdash.features.explore.drift_figure import drift_figure
from apcdash.features.shared import html, live
from apcdash.features.shared.descriptions import tests_text
from apcdash.features.shared.meaning import meaning_line
from apcdash.features.shared.widgets import Node, card, plot, small, term, text_table
from apcdash.figures.labels import drift_text, widening_text
from apcdash.state import parametrizing
from apcdash.state.state import State


def meaning_card(state: State) -> Node:
    effects = parametrizing.effects(state)
    drift, simple = effects.drift, html.B(drift_text(effects.age_drift), id="age-drift")
    said = ["In the simpler ", term("age-drift model"), " it is ", simple]
    if drift:
        said[:0] = [
            "Over all ages the rates change by ",
            html.B(drift_text(drift), id="drift"),
            ". The data cannot say whether this ",
            term("drift"),
            " belongs to period or to cohort. ",
        ]
    else:
        said[:3] = ["In the ", term("age-drift model"), " the rates change by "]
    limits = f". {state[parametrizing.LEVEL]:g}% limits"
    if state[parametrizing.OVERDISPERSION]:
        wider = effects.dispersion > 1
        limits += (
            f", {widening_text(effects.dispersion)}"
            if wider
            else ", not widened: no overdispersion"
        )
    return html.Section(
        [
            html.P([*said, f"{limits}. ", html.I(" ".join(effects.fit.remarks))]),
            meaning_line(state),
        ],
        id="meaning-card",
        className="card",
    )


def drift_card(state: State) -> Node:
    current = parametrizing.log_q(state) if live.q_is_live(state) else None
    figure = drift_figure(
        parametrizing.effects(state),
        parametrizing.LOG_Q_STOPS,
        live.lines_at_q_stops(state),
        current,
    )
    motion = None if current is None else {"rest": {state.key(parametrizing.LOG_Q): current}}
    drawn = plot("drift-plot", figure, "Extracted drift against q", height=140, live=motion)
    return card(["The drift under other ", term("weights", "q")], drawn, id="drift-card")


def deviance_card(state: State) -> Node:
    effects = parametrizing.effects(state)
    kind = tests_text(effects.dispersion > 1, effects.fit.smoothness)
    return card(
        ["Analysis of ", term("deviance")],
        text_table(deviance_rows(effects), id="deviance-table"),
        id="deviance-card",
        aside=small(f"each model against the one above{kind}"),
    )

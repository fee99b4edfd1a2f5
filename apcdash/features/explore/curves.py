"""The heart of the product: the curves that swing, and the rates that do not."""

import numpy as np

from apcdash.arrays import Integers
from apcdash.features.explore.invariance_figure import cohort_lines, invariance_figure
from apcdash.features.explore.pins import pin_button, pin_list, pinned
from apcdash.features.shared import html
from apcdash.features.shared.controls import checkbox, field
from apcdash.features.shared.effects_plot import TIGHT, effects_plot
from apcdash.features.shared.widgets import Node, card, note, plot, small, term, widget
from apcdash.figures.effects import cell_marks
from apcdash.figures.frame import Frame
from apcdash.figures.labels import year_text
from apcdash.lexis.levels import SCALES
from apcdash.state import fitting, parametrizing
from apcdash.state.params import Number
from apcdash.state.state import State, once_per_state


def effects_card(state: State) -> Node:
    return card(
        "What depends on your choices",
        ringed_effects_plot(state),
        pin_list(state),
        id="effects-card",
        aside=html.Div([pin_button(state), checkbox(state, TIGHT)], className="asides"),
    )


def invariance_card(state: State) -> Node:
    effects, picked = parametrizing.effects(state), _picked(state)
    cells, sequential = effects.fit.cells, effects.scheme.sequential
    age, period = _cell_params(state)
    pickers = [
        field(state, age, value=year_text(cells.A[picked])),
        field(state, period, value=year_text(cells.P[picked])),
        html.Span(f"born {year_text(cells.P[picked] - cells.A[picked])}"),
    ]
    why = note(
        "A ",
        term("sequential"),
        " fit is another model, so its curves do not multiply to the maximum-likelihood rates.",
        kind="warning",
    )
    return card(
        "What a sequential fit changes" if sequential else "What does not: the fitted rates",
        invariance_plot(state),
        small("By year of birth. Dotted: the curves multiplied. Points: data."),
        why if sequential else None,
        html.Div(pickers, className="cell-picker"),
        cell_sum(state),
        id="invariance-card",
        aside=widget("Invariance", id="invariance", difference=effects.largest_difference()),
    )


def ringed_effects_plot(state: State, frame: Frame | None = None) -> Node:
    """The three curves, with a ring on each at the picked cell."""
    watched = np.concatenate([[_picked(state)], *_lines(state)])
    marks = cell_marks(parametrizing.effects(state), _picked(state))
    return effects_plot(state, extra=marks, pinned=pinned(state), watched=watched, frame=frame)


def invariance_plot(state: State) -> Node:
    return plot(
        "invariance-plot",
        invariance_figure(parametrizing.effects(state), _picked(state)),
        "Fitted rates by age, one line a cohort",
        height=170,
        click=[state.key(param) for param in _cell_params(state)],
    )


def cell_sum(state: State) -> Node:
    """The three curves at the picked cell, multiplied."""
    effects = parametrizing.effects(state)
    logs = {name: float(values[_picked(state)]) for name, values in effects.log_factors().items()}
    return widget(
        "CellSum",
        id="cell-sum",
        logs={name: logs[name] for name in (*SCALES, "drift") if name in logs},
        per=effects.scale,
        level="odds" if effects.fit.dist == "binomial" else effects.fit.cells.measure,
        sequential=effects.scheme.sequential,
    )


def _lines(state: State) -> list[Integers]:
    return cohort_lines(fitting.fitted(state).cells)


def _cell_params(state: State) -> tuple[Number, Number]:
    cells, lines = fitting.fitted(state).cells, _lines(state)
    line = lines[len(lines) // 2]
    cell = line[2 * len(line) // 3]
    return (
        Number("cell-age", "The rings: age", float(cells.A[cell]), -1e6, 1e6),
        Number("cell-period", "in", float(cells.P[cell]), -1e6, 1e6),
    )


@once_per_state
def _picked(state: State) -> int:
    cells = fitting.fitted(state).cells
    age, period = (state[param] for param in _cell_params(state))
    return int(((cells.A - age) ** 2 + (cells.P - period) ** 2).argmin())

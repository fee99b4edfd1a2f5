"""The Rates page: the data as they are, before any parametrization."""

from apcdash.errors import ApcError
from apcdash.features.rates import cards
from apcdash.features.shared import controls, fit_controls
from apcdash.features.shared.source import source_line
from apcdash.features.shared.verdicts import verdict_note
from apcdash.features.shared.widgets import Node, small
from apcdash.state import parametrizing
from apcdash.state.params import Switch
from apcdash.state.state import State

# For a link that leads to the diagram.
LEXIS_FIRST = Switch("lexis-first", "The Lexis diagram comes first")


def sidebar_of(state: State) -> list[Node]:
    display = controls.group(
        "Display",
        "leaves the fit alone",
        controls.select(state, cards.WIDTH),
        controls.select(state, cards.OVERLAY),
        cards.highlight_picker(state),
        small("Point at a line to light its cells in all four plots, and click to keep them lit."),
        small(
            "Lines that run parallel in the plots with period speak for an age-period model, and "
            "in those with cohort for an age-cohort model. A steady drift gives both."
        ),
        id="display-controls",
    )
    return [display, fit_controls.model_controls(state)]


def main_of(state: State) -> list[Node]:
    panels = [cards.classical_panels(state), [cards.lexis_panel(state)]]
    first, second = panels[::-1] if state[LEXIS_FIRST] else panels
    return [_verdict(state), *first, *second, source_line(state)]


def _verdict(state: State) -> Node:
    """Only where a model is on show. One that fails is explained there."""
    if state[cards.LEXIS] == "rates" and state[cards.OVERLAY] == "none":
        return None
    try:
        return verdict_note(state, parametrizing.effects(state).verdict)
    except ApcError:
        return None

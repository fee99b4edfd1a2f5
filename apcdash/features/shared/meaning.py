"""The sentence on what the curves mean, kept true while the browser tilts them."""

from dataclasses import replace

from apcdash.features.shared.widgets import Node, widget
from apcdash.figures.captions import meaning
from apcdash.figures.effects import SWEEP
from apcdash.state import parametrizing
from apcdash.state.state import State


def meaning_line(state: State) -> Node:
    effects = parametrizing.effects(state)
    level, tilted = (meaning(replace(effects, added_drift=drift)) for drift in (0.0, SWEEP))
    text, other = (tilted, level) if effects.added_drift else (level, tilted)
    param = parametrizing.ADDED_DRIFT
    return widget(
        "Meaning", id="meaning", text=text, other=other, setting=state.key(param), rest=state[param]
    )

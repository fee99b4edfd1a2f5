"""The text of a lesson file whose one step shows what a page is showing."""

import json
import re
from collections.abc import Sequence

from apcdash.errors import DataError
from apcdash.features.declaration import Download
from apcdash.features.lessons.lesson import FORMAT
from apcdash.features.lessons.prose import NOW
from apcdash.features.lessons.settings import KEYS, VERSION
from apcdash.features.lessons.visit import visit
from apcdash.features.rates import cards as rates
from apcdash.figures.classical import PLOTS
from apcdash.state import parametrizing
from apcdash.state.data import DEFAULT, dataset
from apcdash.state.params import Choice
from apcdash.state.sources import simulated
from apcdash.state.state import State

# Each page's panels, and the controls that suit them.
_VIEWS = {
    "explore": (["rings", "fitted-rates", "product"], ["added-drift", "play"]),
    "rates": ([f"{along}-by-{per}" for along, per in PLOTS], ["overlay"]),
    "simulate": (["truth"], ["sim-size", "added-drift"]),
}
VIEW = Choice("view", "The page", "explore", {name: name for name in (*_VIEWS, "lessons")})

_TEXT = """\
format = {format}
title = "My lesson"

[[steps]]
title = "A title that gives nothing away"
settings = {{ {settings} }}
panels = {panels}
text = "What the student sees."
question = "What will happen?"
choices = [
  "The right prediction",
  {{ text = "A wrong one", reply = "Why it is wrong." }},
]
correct = 1
task = "What to try."
controls = {controls}
answer = "Why it happens."
"""


def step_file(state: State) -> Download:
    view = state[VIEW]
    panels: Sequence[str]
    controls: Sequence[str]
    if view == "lessons":
        here = visit(state)
        shown, panels, controls = here.states[NOW], here.step.panels, here.step.controls
        if not panels:
            raise DataError("A recap has no picture to save.")
    else:
        shown, (panels, controls) = state, _VIEWS[view]
    if view == "simulate":
        parm = {parametrizing.PARM.key: parametrizing.joint_parm(shown)}
        if shown.values.get("data") != simulated.NAME:
            # Until it is touched, that page keeps none of the settings of other data.
            kept = {key: value for key, value in shown.values.items() if key in simulated.KEYS}
            shown = State({VERSION: str(shown.version), **kept})
        shown = shown.changed({"data": simulated.NAME, **parm})
    if shown.values.get("data") == "upload":
        raise DataError(
            "A lesson cannot use uploaded data, which stay with the browser that sent them. "
            "Choose an example or simulated data."
        )
    # A view that cannot be drawn would make a step that cannot.
    dataset(shown)
    rates.rate_decades(shown) if view == "rates" else parametrizing.effects(shown)
    shown.check()
    settings = {"data": DEFAULT, VERSION: str(shown.version)}
    settings |= {key: shown.values[key] for key in KEYS if key in shown.values}
    text = _TEXT.format(
        format=FORMAT,
        settings=", ".join(f"{key} = {_value(value)}" for key, value in settings.items()),
        panels=json.dumps(list(panels)),
        controls=json.dumps(list(controls)),
    )
    return Download("my-lesson.toml", text)


def _value(text: str) -> str:
    """A link's value in TOML, whose strings are JSON's but for the character DEL."""
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,8})(\.[0-9]{1,6})?", text):
        return text
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")

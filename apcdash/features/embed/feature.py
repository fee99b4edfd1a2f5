"""/embed, which other sites may frame: the bare demonstration, or one lesson step."""

from apcdash.errors import DataError
from apcdash.features.declaration import Feature
from apcdash.features.explore.curves import cell_sum, invariance_plot, ringed_effects_plot
from apcdash.features.lessons import page
from apcdash.features.lessons.scene import Scene, reachable
from apcdash.features.lessons.visit import LESSON_KEY
from apcdash.features.shared import fit_controls, html
from apcdash.features.shared.source import source_line
from apcdash.features.shared.widgets import Node, card, small, widget
from apcdash.state import parametrizing
from apcdash.state.state import State


def _main(state: State) -> list[Node]:
    if LESSON_KEY in state.values:
        return page.main_of(state, alone=True)
    if state.values.get("data") == "upload":
        raise DataError(
            "Uploaded data cannot be embedded: they stay with the browser that sent them. Embed "
            "an example or simulated data instead."
        )
    ends = [state.changed(each) for each in reachable(state, [parametrizing.ADDED_DRIFT.key], {})]
    frame = Scene(state, ends[0], ends[1:], opened=True).frame()
    sweep = [fit_controls.drift_slider(state), fit_controls.play_button(state)]
    plots = [
        card("The curves tilt", ringed_effects_plot(state, frame), id="effects-card"),
        card(
            "The fitted rates do not",
            invariance_plot(state),
            id="invariance-card",
            aside=small("by year of birth"),
        ),
    ]
    parts = [
        html.Div(sweep, className="sweep"),
        html.Div(plots, className="plots"),
        cell_sum(state),
        html.Div([source_line(state), widget("WayOut", page="explore")], id="lesson-footer"),
    ]
    return [html.Div(parts, id="demonstration")]


FEATURE = Feature(
    "embed", "Demonstration", lambda state: [], _main, own_data=True, purpose=None, framed=True
)

"""The controls that say which groups are compared."""

from apcdash.features.shared import html
from apcdash.features.shared.controls import checkbox, control, group
from apcdash.features.shared.widgets import Node, button
from apcdash.model.groups.tables import MOST_GROUPS
from apcdash.state.comparing import OVERLAY, compared
from apcdash.state.data import strata
from apcdash.state.params import Switch
from apcdash.state.state import State


def group_views(state: State, current: str) -> Node:
    """The two pages of the Groups tab."""
    count = len(strata(state).places)
    views = {"groups": "Compare a few in one model", "summary": f"List every stratum ({count:,})"}
    links = [button(text, page=page, current=page == current) for page, text in views.items()]
    return html.Nav(links, className="buttons", **{"aria-label": "Views"}) if count > 1 else None


def overlay_controls(state: State, switch: Switch = OVERLAY) -> Node:
    if not (way := compared(state)):
        return None
    chosen = [column_control(state), among_control(state)] if state[switch] else []
    box = checkbox(state, switch, label=f"Overlay by {way.by.options[way.by.default]}")
    return group("Groups", "side by side", box, *chosen, id="overlay-controls")


def column_control(state: State) -> Node:
    way = compared(state)
    if not way or len(way.by.options) < 2:
        return None
    return control(state, "Select", way.by, value=way.by.default, options=[*way.by.options.items()])


def among_control(state: State) -> Node:
    way = compared(state)
    if not way or len(way.candidates) < 3:
        return None
    values = strata(state).columns[way.column].values
    return control(
        state,
        "Among",
        way.among,
        label=f"Groups to compare, 2 to {MOST_GROUPS}",
        value=way.among.default,
        options=[(place, values[place]) for place in way.candidates],
        most=MOST_GROUPS,
    )

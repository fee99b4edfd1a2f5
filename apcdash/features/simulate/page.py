"""The Simulate page: choose the truth, draw data from it, and see what a fit gets back."""

from dataclasses import replace

from apcdash.features.shared import fit_controls, html
from apcdash.features.shared.controls import field, folded, group, row, select, slider
from apcdash.features.shared.source import source_line
from apcdash.features.shared.widgets import Node, button, note, term, widget
from apcdash.features.simulate import cards
from apcdash.lexis.levels import SCALES, Scale
from apcdash.state import parametrizing
from apcdash.state.data import KEPT_ACROSS_DATA, data_choice
from apcdash.state.sources import simulated
from apcdash.state.sources.simulated import CHALLENGE, SEED, SIZE
from apcdash.state.state import State, once_per_state

# The parametrizations whose three curves can be the true ones, with no fourth factor or refit.
_PARM = replace(
    parametrizing.PARM, options={key: parametrizing.PARM.options[key] for key in ("ACP", "APC")}
)


def _is_chosen(state: State) -> bool:
    return state.values.get("data") == simulated.NAME


@once_per_state
def on_show(state: State) -> State:
    """The simulation, whichever data the other pages have, under settings that suit a truth."""
    kept = {
        key: value
        for key, value in state.values.items()
        if _is_chosen(state) or key == "v" or key.startswith(KEPT_ACROSS_DATA)
    }
    unsuited = []
    if state[CHALLENGE]:
        # A guess is an added drift, which means one thing only under one parametrization.
        unsuited += [_PARM.key, parametrizing.WEIGHTS.key, parametrizing.LOG_Q.key]
    elif state[parametrizing.PARM] not in _PARM.options:
        unsuited.append(_PARM.key)
    shown = State(kept | dict.fromkeys(unsuited) | {"data": simulated.NAME})
    shown.problems = state.problems
    return shown


def sidebar_of(outer: State) -> list[Node]:
    state = on_show(outer)
    fixed = "The challenge starts from ACP." if state[CHALLENGE] else None
    estimates = group(
        "Estimates",
        "tilt them onto the truth",
        fit_controls.drift_slider(state),
        select(state, _PARM, explain="drift", disabled=fixed),
        id="estimate-controls",
    )
    return [estimates, _truth_controls(state), _sample(state), fit_controls.model_controls(state)]


def _truth_controls(state: State) -> Node:
    if state[CHALLENGE]:
        why = html.P("The challenge sets the slopes. End it to choose your own.", className="why")
        return group("Truth", "draws new data", why, id="truth-controls")
    meaning = (
        "The second truth is the first with this slope added to period and taken from age and "
        "cohort."
    )
    return group(
        term("Truth", meaning="Three curves, each a line with a bell-shaped bump and a step."),
        "draws new data",
        *(part for scale in SCALES for part in _curve_controls(state, scale)),
        slider(state, cards.TWIN, unit="% a year", signed=True, meaning=meaning),
        id="truth-controls",
    )


def _curve_controls(state: State, scale: Scale) -> list[Node]:
    shape = simulated.SHAPES[scale]
    no_bump = None if state[shape.bump] else "There is no bump."
    no_step = None if state[shape.step] else "There is no step."
    bends = [
        slider(state, shape.bump, unit="%", signed=True, tone=scale),
        slider(state, shape.bump_at, tone=scale, disabled=no_bump, quiet=True),
        slider(state, shape.bump_width, unit=" years", tone=scale, disabled=no_bump),
        slider(state, shape.step, unit="%", signed=True, tone=scale),
        slider(state, shape.step_at, tone=scale, disabled=no_step),
    ]
    return [
        slider(state, shape.slope, unit="% a year", signed=True, tone=scale),
        folded(f"{scale.capitalize()} bump and step", *bends, id=f"{scale}-bends"),
    ]


def _sample(state: State) -> Node:
    again = button("Draw again", {SEED.key: str((state[SEED] + 1) % (SEED.high + 1))}, id="redraw")
    return group(
        "Sample",
        "draws new data",
        slider(state, SIZE, texts=simulated.POPULATIONS),
        row(field(state, SEED), again),
        id="sample-controls",
    )


def main_of(outer: State) -> list[Node]:
    state = on_show(outer)
    if simulated.is_hidden(state):
        shown = [cards.truth_card(state), cards.challenge_card(state)]
    else:
        shown = [cards.truth_card(state), cards.twin_card(state)]
        shown += [cards.challenge_card(state), cards.same_rates_card(state)]
    layout = "hidden-truth" if simulated.is_hidden(state) else ""
    return [*_notes(outer), html.Div(shown, id="simulate", className=layout), source_line(state)]


def _notes(outer: State) -> list[Node]:
    notes = []
    if not _is_chosen(outer):
        choice, changes = data_choice(outer), {"data": simulated.NAME}
        text = f"The other pages show “{choice.options[outer[choice]]}” until you change a setting."
        use = button(
            "Use these data everywhere", changes, keep=KEPT_ACROSS_DATA, id="use-simulated"
        )
        watched = ["sim-", *parametrizing.KEYS]
        adopt = widget("Adopt", changes=changes, keep=KEPT_ACROSS_DATA, watched=watched)
        notes.append(note(html.Span(text), use, adopt))
    if (parm := outer[parametrizing.PARM]) not in _PARM.options:
        notes.append(note(f"ACP is on show here: the curves of {parm} cannot be the true ones."))
    return notes

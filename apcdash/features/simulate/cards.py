"""The estimates over the truth, a second truth beside it, and the challenge."""

import secrets

import numpy as np

from apcdash.features.shared import html
from apcdash.features.shared.carrier_controls import change_text
from apcdash.features.shared.effects_plot import effects_plot
from apcdash.features.shared.widgets import Node, button, card, plot, small, table, widget
from apcdash.features.simulate.figures import KEY, same_rates_figure, truth_traces
from apcdash.figures.frame import Frame
from apcdash.figures.labels import figure_text, number_text
from apcdash.lexis.levels import SCALES
from apcdash.lexis.simulation import Truth
from apcdash.model.recovery import LogEffects, matching_drift, trend
from apcdash.state import fitting, parametrizing
from apcdash.state.data import dataset, whole_dataset
from apcdash.state.params import Number
from apcdash.state.sources import simulated
from apcdash.state.sources.simulated import CHALLENGE, GUESS
from apcdash.state.state import State, once_per_state

TWIN = Number("sim-twin", "Second truth's tilt", -4, -6, 6, 0.1)

# In per cent a year. A guess that misses by less would give a second truth much like the first.
_NEAR = 0.5


def slope_text(slope: float) -> str:
    """A slope on the log scale, in per cent to the sliders' precision."""
    return number_text(slope, ".1%", signed=bool(round(slope, 3)))


def truth_card(state: State, frame: Frame | None = None) -> Node:
    truth = dataset(state).truth
    if truth is None:
        return card("The estimates; the truth is hidden", effects_plot(state), id="truth-card")
    return _over(state, truth, "The estimates over the truth", "truth-card", "effects-plot", frame)


def twin_card(state: State) -> Node:
    title = "A truth that fits your guess" if _miss(state) else "The same, over a second truth"
    return _over(state, _twin(state).log_effect, title, "twin-card", "twin-plot")


def same_rates_card(state: State) -> Node:
    """The second truth's rates and cases are worked out afresh, from its own curves."""
    first, second, data = simulated.truth(state), _twin(state), whole_dataset(state).table
    difference = float(np.abs(second.rates() / first.rates() - 1).max())
    people = simulated.population(state[simulated.SIZE])
    same = int(np.sum(second.draw(people, state[simulated.SEED]).D == data.D))
    figure = same_rates_figure(data, first, second)
    return card(
        "Two truths, one set of rates",
        plot("same-rates-plot", figure, "Rates by period under both truths", height=150),
        html.P(
            f"The rates differ by {change_text(difference)}. Drawn with the same "
            f"seed, the cases agree in {same:,} of {len(data):,} cells.",
            id="same-rates",
        ),
        id="same-rates-card",
        aside=small("lines: the first; rings: the second"),
    )


def challenge_card(state: State) -> Node:
    fresh = {CHALLENGE.key: str(1 + secrets.randbelow(999_999)), GUESS.key: None}
    fresh[parametrizing.ADDED_DRIFT.key] = None
    leave = button("End the challenge", dict.fromkeys(fresh), id="end-challenge")
    if not state[CHALLENGE]:
        start = button("Hide the truth: a challenge", fresh, id="challenge")
        body, buttons = _trends(state), [_match_button(state), start]
        title = "Trends, a year"
    elif simulated.is_hidden(state):
        task = (
            "The true curves now have a secret slope. Set the added drift so that the estimates "
            "lie where you think the truth does. Use any page and any test that you like."
        )
        reveal = widget(
            "Reveal", id="reveal", guess=GUESS.key, setting=parametrizing.ADDED_DRIFT.key
        )
        title, body, buttons = "Find the truth", [html.P(task)], [reveal, leave]
    else:
        title, body = "Your guess", _verdict(state)
        buttons = [_match_button(state), button("Another", fresh, id="challenge"), leave]
    return card(title, *body, html.Div(buttons, className="buttons"), id="challenge-card")


def _over(
    state: State, truth: LogEffects, title: str, id: str, plot_id: str, frame: Frame | None = None
) -> Node:
    traces = truth_traces(parametrizing.effects(state), truth)
    drawn = effects_plot(state, id=plot_id, extra=traces, annotations=[KEY], frame=frame)
    return card(title, drawn, id=id)


@once_per_state
def _answer(state: State) -> float:
    """In per cent a year, to the slider's precision."""
    truth = simulated.truth(state).log_effect
    return round(100 * matching_drift(parametrizing.effects(state), truth), 1) + 0.0


def _miss(state: State) -> float:
    """How far a guess lies above the answer; 0 without a guess, or for a near one."""
    guess = state[GUESS]
    if guess is None or not state[CHALLENGE] or abs(guess - _answer(state)) < _NEAR:
        return 0.0
    return guess - _answer(state)


def _twin(state: State) -> Truth:
    return simulated.truth(state).tilted((_miss(state) or state[TWIN]) / 100)


def _match_button(state: State) -> Node:
    param, answer = parametrizing.ADDED_DRIFT, _answer(state)
    within = param.low <= answer <= param.high
    return button(
        f"Add a drift of {slope_text(answer / 100)}",
        {param.key: f"{answer:g}"},
        id="match",
        disabled=not within,
        title="Lays the estimates on the truth" if within else "Beyond the slider's reach",
    )


def _trends(state: State) -> list[Node]:
    effects = parametrizing.effects(state)
    sets = {
        "First truth": simulated.truth(state).log_effect,
        "Second truth": _twin(state).log_effect,
        "Estimates": effects.log_curve,
    }
    rows = []
    for name, curves in sets.items():
        age, period, cohort = (trend(effects, scale, curves) for scale in SCALES)
        rows.append([name, *map(slope_text, (age, period, cohort, period + cohort))])
    columns = ["Curves", "Age", "Period", "Cohort", "Period + cohort"]
    caption = "Slopes of the curves, weighted by person-years"
    moral = (
        "More people narrow the limits and pin down the last column. They do nothing for the "
        "other three, which follow the added drift."
    )
    return [table(caption, columns, rows, id="trends"), html.P(moral)]


def _verdict(state: State) -> list[Node]:
    guess, answer = state[GUESS] or 0.0, _answer(state)
    gap = round(abs(guess - answer), 1)
    result = f"You missed by {gap:.1f} points." if gap else "A hit, and pure luck."
    second = "made your guess right" if _miss(state) else "made your guess wrong"
    deviance = figure_text(fitting.fitted(state).deviance, 6)
    return [
        html.P(
            [
                f"You guessed {slope_text(guess / 100)} a year, and the true curves need "
                f"{slope_text(answer / 100)}. ",
                html.B(result),
            ],
            id="verdict",
        ),
        html.P(
            f"No data could have told you. The second truth would have {second}, and it gives "
            "the same rate in every cell, so the same cases from a population of any size. "
            f"Every added drift has the deviance {deviance}."
        ),
    ]

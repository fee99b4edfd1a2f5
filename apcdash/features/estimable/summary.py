"""Beside every view of the Estimable page: the curves that tilt, and the numbers that do not."""

from contextlib import suppress

from apcdash.errors import SettingError
from apcdash.features.estimable import results
from apcdash.features.estimable.captions import method_text
from apcdash.features.estimable.figures import tilted_figure
from apcdash.features.shared import html
from apcdash.features.shared.regrouping import regrouping_offer
from apcdash.features.shared.tilting import tilting_plot
from apcdash.features.shared.widgets import Node, card, small, table, term
from apcdash.figures.labels import interval_cells, number_text
from apcdash.figures.parts import Figure
from apcdash.state import estimating, fitting, parametrizing
from apcdash.state.state import State

_MEANINGS = {
    "Net drift": (
        "The period slope plus the cohort slope, with every cell counting alike: the average "
        "change in the rates from one year to the next, at a fixed age."
    ),
    "Holford's slopes": (
        "No single slope can be estimated, but these two sums can: the rise with age within a "
        "cohort, and the drift. Every class counts alike."
    ),
}


def limits_heading(state: State) -> str:
    return f"{state[parametrizing.LEVEL]:g}% limits"


def tilted_card(state: State) -> Node:
    def draw(each: State) -> Figure:
        return tilted_figure(results.tilted(each))

    moved = bool(state[parametrizing.ADDED_DRIFT])
    return card(
        "What the added drift moves",
        tilting_plot(state, "estimable-tilted", draw, "Age, cohort and period effects", height=262),
        id="estimable-tilted-card",
        aside=small("dotted: no added drift" if moved else "every tilt fits the data equally well"),
    )


def steady_card(state: State) -> Node:
    result, before = results.tilted(state), estimating.untilted(state)
    slopes = result.holford_slopes.to_numpy()
    rows = [
        ["Net drift, % a year", *interval_cells(result.net_drift, ",.2f")],
        ["Age + period slope", *interval_cells(slopes[0], ",.4f")],
        ["Period + cohort slope", *interval_cells(slopes[1], ",.4f")],
    ]
    change = result.largest_change(before)
    with suppress(SettingError):  # The contrast's own view explains.
        now, then = (results.contrast(state, each) for each in (result, before))
        change = max(change, abs(now.estimate - then.estimate))
        cells = interval_cells((now.estimate, now.lower, now.upper), ",.4f")
        rows.append([f"Change of {now.scale} slope", *cells])
    said: list[Node]
    if state[parametrizing.ADDED_DRIFT]:
        size = html.B(number_text(change, ".0e") if change else "0")
        said = [
            "Every result is computed afresh from the tilted curves. Largest change: ",
            size,
            ".",
        ]
    else:
        said = ["Drag ", html.B("Added drift"), ": the curves swing, and all else here stays put."]
    attributes: dict[str, Node] = {"data-max-difference": repr(change)}
    net, holford = (term(text, meaning=meaning) for text, meaning in _MEANINGS.items())
    return card(
        "What the added drift does not move",
        html.P(said, id="estimable-invariance", **attributes),
        table("Slopes", ["Trend", "Estimate", limits_heading(state)], rows, id="estimable-slopes"),
        small(
            net,
            " weights all cells alike, and so differs from Explore's drift. ",
            holford,
            " weight all classes alike, and are in log rate a year.",
        ),
        html.P(_method(state), id="estimable-method", className="small"),
        id="estimable-steady-card",
    )


def splines_offer(state: State) -> Node:
    """Why the table gets no factors, with a way to them; or nothing."""
    if not (estimating.wants_factors(state) and (fault := estimating.fitted(state).fault)):
        return None
    reason = f"Splines are in use. The NCI tool's factors do not suit this table: {fault}."
    # On a grid that is full already, only wider classes can help.
    step = results.tilted(state).curvature_steps["age"]
    width = None if estimating.table_fault(state) else step * (5 if step < 2 else 2)
    also = {estimating.FORM.key: "factor"}
    return regrouping_offer(state, reason, id="estimable-offer", width=width, also=also)


def _method(state: State) -> str:
    result = results.tilted(state)
    sentences = [*method_text(result), *result.remarks]
    if state[fitting.DIST] != "poisson":
        sentences.append("Here Y counts as person-years: the binomial likelihood does not apply.")
    return " ".join(sentences)

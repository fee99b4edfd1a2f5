"""The two families of methods: their curves, their places on the axis, and what they assume."""

from collections import defaultdict

import numpy as np

from apcdash.features.shared import html
from apcdash.features.shared.controls import control
from apcdash.features.shared.regrouping import regrouping_offer
from apcdash.features.shared.widgets import (
    Node,
    button,
    card,
    note,
    plot,
    small,
    term,
    text_table,
    widget,
)
from apcdash.features.solutions import estimates, slices
from apcdash.features.solutions.document import method_rows
from apcdash.features.solutions.figures import curves_figure, drift_axis_figure
from apcdash.features.solutions.opening import SPLINES, USUAL_WIDTH, allows_squares, regrouping_note
from apcdash.features.solutions.results import compute
from apcdash.features.solutions.settings import OTHER_FIT, REPLICATES, SAME_FIT
from apcdash.figures.labels import df_text, figure_text, year_text
from apcdash.lexis.levels import SCALES
from apcdash.lexis.notes import listed
from apcdash.model.bases import MODELS
from apcdash.model.solutions.methods import METHODS
from apcdash.model.solutions.result import Solution
from apcdash.state.params import Choice
from apcdash.state.state import State

_ADDED_DRIFT = (
    "The slope of the log period curve, by least squares with each period counting alike. Raising "
    "it lowers the slopes of the age and cohort curves by as much, and changes no fitted rate."
)
_NOISY = "These methods were made for five-year classes. With single years the curves are noisy."
_LAPLACE = (
    "Maximizing over the cohort effects and their variance together drives the variance to zero. "
    "Here the effects are integrated out first, by Laplace's approximation."
)


def same_fit_card(state: State) -> Node:
    fit, shown = estimates.full_fit(state), compute(state).family(True)
    rates = np.array([each.fitted_rates()[fit.used] / each.scale for each in shown])
    difference = float(np.abs(rates / fit.fitted_rates()[fit.used] - 1).max())
    proof = html.P(
        f"All have deviance {fit.deviance:,.3f} on {df_text(fit.df)} df ({MODELS[fit.model]}). "
        "Their fitted rates differ by rounding only: the largest relative gap is "
        f"{difference:.0e}.",
        id="same-fit-proof",
        **{"data-max-difference": difference},
    )
    return card(
        "Same fitted rates: every fix is a choice of slope",
        *map(small, regrouping_note(state)),
        *_comparison(state, SAME_FIT, "same", proof),
        _offer(state, _NOISY, "fine-offer")
        if fit.model == "factor" and allows_squares(state)
        else None,
        id="same-card",
        aside=_bootstrap(state),
    )


def other_fit_card(state: State) -> Node:
    full = estimates.full_fit(state)
    remark = html.P(
        f"These are other models, with other fitted rates. The full model's deviance is "
        f"{full.deviance:,.2f} on {df_text(full.df)} df."
    )
    title = "Methods that change the fit"
    return card(title, *_comparison(state, OTHER_FIT, "other", remark), id="other-card")


def _comparison(state: State, param: Choice, id: str, remark: Node) -> list[Node]:
    found, same_fit = compute(state), param is SAME_FIT
    if not (shown := found.family(same_fit)):
        return _refusals(state, param, id)
    focus = found.in_focus(same_fit)
    curves = [
        plot(
            f"{id}-{scale}",
            curves_figure(found, same_fit, scale),
            f"{scale.capitalize()} effect by each method {_WHICH[id]}",
            height=340,
        )
        for scale in SCALES
    ]
    marked = plot(
        f"{id}-drift",
        drift_axis_figure(found, same_fit),
        f"Added drift of each method {_WHICH[id]}",
        height=75 + 22 * len(shown),
        click=[param.key],
    )
    options = [(each.method, METHODS[each.method].title) for each in shown]
    beside = [
        control(state, "Select", param, value=focus.method, options=options),
        html.P([html.B("Assumes: "), focus.assumption], id=f"{id}-assumption"),
        _process(focus),
        html.P(
            [
                "An ",
                term("added drift", meaning=_ADDED_DRIFT),
                " of zero means that the period curve has no trend, so that the cohorts carry it "
                "all. To the right of zero the period curve rises, and to the left it falls.",
            ]
        )
        if param is SAME_FIT
        else None,
        remark,
    ]
    references = " and ".join(f"{s} {year_text(x)}" for s, x in focus.references.items())
    notes = dict.fromkeys(text for each in shown for text in each.remarks)
    return [
        html.Div(curves, className="solution-curves"),
        html.Div([marked, html.Div(beside, className="beside")], className="solution-axis"),
        *_refusals(state, param, id),
        text_table(method_rows(found, same_fit), id=f"{id}-table"),
        small(f"The ratios are 1 at {references}. ", " ".join(notes)),
    ]


_WHICH = {"same": "with the same fit", "other": "that changes the fit"}


def _process(solution: Solution) -> Node:
    if solution.variance is None or solution.autocorrelation is None:
        return None
    return html.P(
        [
            f"Autocorrelation {solution.autocorrelation:.3f} and variance of the shocks "
            f"{figure_text(solution.variance)}, from the ",
            term("marginal likelihood", meaning=_LAPLACE),
            ".",
        ],
        id="lee-lin-process",
    )


def _refusals(state: State, param: Choice, id: str) -> list[Node]:
    """Methods that lack the same thing share one note. Robertson and Boyle's has its own card."""
    lacking, notes = defaultdict(list), []
    for name, reason in compute(state).refusals.items():
        if name not in param.options or name == "robertson-boyle":
            continue
        if need := estimates.need_of(state, name):
            lacking[need].append(METHODS[name].title)
        else:
            notes.append(note(f"{METHODS[name].title}: {reason}", kind="warning"))
    for need, titles in lacking.items():
        reason = f"{listed(titles)} {'need' if len(titles) > 1 else 'needs'} {need}"
        factors = {SPLINES.key: "0"}
        if estimates.factor_obstacle(state):
            notes.append(_offer(state, reason, f"{id}-offer"))
        else:
            notes.append(note(html.Span(reason), button("Use factors", factors), id=f"{id}-offer"))
    large = (slices.size_obstacle(each) for each in compute(state).waiting.values())
    if param is SAME_FIT and (too_large := next(filter(None, large), None)):
        notes.append(_offer(state, too_large, "bootstrap-offer"))
    return notes


def _offer(state: State, reason: str, id: str) -> Node:
    width = USUAL_WIDTH if allows_squares(state) else None
    return regrouping_offer(state, reason, id=id, width=width, also={SPLINES.key: "0"})


def _bootstrap(state: State) -> Node:
    waiting = {n: e for n, e in compute(state).waiting.items() if not slices.size_obstacle(e)}
    return widget(
        "Bootstrap",
        id="bootstrap",
        stamp=slices.stamp(state),
        query={key: value for key, value in state.values.items() if not key.startswith("_")},
        jobs=[{"key": slices.key_of(name), "ask": {slices.RUN.key: name}} for name in waiting],
        startKey=slices.START,
        replicates=state[REPLICATES],
        unasked=all(each.classes.size <= slices.FEW_CLASSES for each in waiting.values()),
    )

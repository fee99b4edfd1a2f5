"""The sidebar of the Estimable page."""

from apcdash.features.shared import fit_controls
from apcdash.features.shared.controls import control, field, folded, group, row, select
from apcdash.features.shared.regrouping import regrouping_changes, suggested
from apcdash.features.shared.widgets import Node, small, term, widget
from apcdash.lexis.levels import SCALES
from apcdash.model.fitting import Fit
from apcdash.state import estimating, fitting, parametrizing
from apcdash.state.state import State

_ESTIMATORS = (
    "Least squares regresses the log rates with the counts as weights, sets zero counts to 0.1, "
    "and scales the variance by the residual mean square where that exceeds 1. It gives the NCI "
    "web tool's own numbers. Maximum likelihood is the safer with small counts."
)
_NCI = (
    "The NCI web tool's own numbers: a value for every class, by weighted least squares. A table "
    "whose ages and periods differ in width is regrouped into squares, as that tool requires."
)
_CURVES = (
    "Factors give every class a value of its own, and need a full grid of equally wide age "
    "classes and periods. Splines work on any table, and smooth the results."
)


def drift_controls(state: State) -> Node:
    return group(
        term("Tilt the curves", "parametrization"),
        "changes no result here",
        fit_controls.drift_slider(state),
        id="estimable-drift-controls",
    )


def model_controls(state: State, *, splines: bool) -> Node:
    """`splines` says that the shared model is in use, whatever was asked for."""
    shared = []
    if splines or state[estimating.FORM] == "shared":
        shown = estimating.shared_model(state)
        positions = [param for param in fitting.POSITIONS.values() if param.key in state.values]
        shared = [
            fit_controls.basis_select(shown),
            *(fit_controls.knot_slider(shown, scale, _fit) for scale in SCALES),
            fit_controls.spread_checkbox(shown),
            *(field(state, param, placeholder="automatic") for param in positions),
        ]
    apart = (state[estimating.ESTIMATOR] == "wls") != (state[estimating.FORM] == "factor")
    return group(
        term("Model"),
        "changes the fit",
        _nci_switch(state),
        *shared,
        folded(
            "Estimator and curves",
            select(state, estimating.ESTIMATOR, meaning=_ESTIMATORS),
            select(state, estimating.FORM, meaning=_CURVES),
            id="estimable-details",
            start_open=apart,
        ),
        id="estimable-model-controls",
    )


def _fit(state: State) -> Fit:
    return estimating.fitted(state).layout.fit


def _nci_switch(state: State) -> Node:
    """Least squares and factors at once, on the grid of squares that they need."""
    on = {estimating.ESTIMATOR.key: "wls", estimating.FORM.key: "factor"}
    if estimating.table_fault(state) and (offer := suggested(state)):
        on |= regrouping_changes(offer)
    off = {estimating.ESTIMATOR.key: None, estimating.FORM.key: "shared"}
    value = state[estimating.ESTIMATOR] == "wls" and estimating.wants_factors(state)
    options = {"id": "est-nci", "label": "As the NCI tool", "meaning": _NCI}
    return widget("Checkbox", value=value, on=on, off=off, **options)


def report_controls(state: State, placeholders: dict[str, str]) -> Node:
    references = [
        field(
            state,
            estimating.reference(state, scale),
            label=f"Ref. {scale}",
            placeholder=placeholders.get(scale),
        )
        for scale in SCALES
    ]
    limits = fit_controls.limits_controls(state)
    if state[estimating.ESTIMATOR] == "wls":
        always = control(
            state,
            "Checkbox",
            parametrizing.OVERDISPERSION,
            label="Overdispersion",
            explain="overdispersion",
            value=True,
            disabled="Least squares always allows for overdispersion.",
            quiet=True,
        )
        limits = row(field(state, parametrizing.LEVEL, label="Limits, %"), always)
    return group(
        "Reporting",
        "leaves the fit alone",
        row(*references),
        small("Left empty: the middle age and period, and their cohort."),
        limits,
        id="estimable-report-controls",
    )

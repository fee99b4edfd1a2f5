"""The settings of the estimable functions, and the results that they lead to."""

from dataclasses import dataclass, replace
from functools import partial

from apcdash.errors import ModelError
from apcdash.lexis.grid import grid_fault
from apcdash.lexis.levels import SCALES, Scale
from apcdash.model.estimable.estimators import ESTIMATORS, factor_failure, fit_by
from apcdash.model.estimable.layout import Layout
from apcdash.model.estimable.references import reach
from apcdash.model.estimable.result import Estimable, from_layout
from apcdash.model.settings import ModelSettings
from apcdash.state import fitting, parametrizing
from apcdash.state.cache import cached
from apcdash.state.data import dataset
from apcdash.state.flags import Flag, number
from apcdash.state.params import Choice, OptionalNumber
from apcdash.state.state import Setting, State, once_per_state

ESTIMATOR = Choice(
    "est-estimator",
    "Estimator",
    "poisson",
    {"poisson": "Poisson maximum likelihood", "wls": "Least squares, as the NCI tool"},
    flag=Flag(
        "--estimator", "maximum likelihood, or the NCI tool's least squares", choices=ESTIMATORS
    ),
)
FORM = Choice(
    "est-curves",
    "Curves",
    "factor",
    {"factor": "Factors, as the NCI tool", "shared": "The model of the other pages"},
    varies=lambda state: "shared" if state.version > 1 and state[ESTIMATOR] != "wls" else "factor",
)


def reference(state: State, scale: Scale) -> OptionalNumber:
    ends = reach(dataset(state).table, scale)
    return OptionalNumber(f"est-ref-{scale}", f"Reference {scale}", None, *ends)


def _linked_reference(scale: Scale, state: State) -> float | None:
    return state[reference(state, scale)]


REFERENCES = {
    scale: Setting(
        Flag(f"--ref-{scale}", f"the reference (default: {usual})", number),
        None,
        partial(_linked_reference, scale),
    )
    for scale, usual in zip(SCALES, ("the middle one",) * 2 + ("period - age",), strict=True)
}


@dataclass(frozen=True)
class Fitted:
    """`fault` says why the table gets no factors, where they were tried or ruled out."""

    layout: Layout
    settings: ModelSettings
    fault: str | None


@once_per_state
def table_fault(state: State) -> str | None:
    return grid_fault(dataset(state).table)


@once_per_state
def fitted(state: State) -> Fitted:
    """Factors where they are wanted and can be had, and otherwise the shared splines."""
    fault, factors = table_fault(state), ModelSettings("factor")
    if state[fitting.MODEL] == "factor" and state.flagged(fitting.MODEL):
        return Fitted(_layout(state, factors), factors, None)
    if state[fitting.MODEL] == "factor" or (wants_factors(state) and not fault):
        outcome = _factors(state)
        if isinstance(outcome, Layout):
            return Fitted(outcome, factors, None)
        fault = fault or outcome
    settings = replace(fitting.spline_settings(shared_model(state)), dist="poisson")
    key = "estimable", dataset(state).key, state[ESTIMATOR], settings
    return Fitted(cached(key, lambda: _layout(state, settings)), settings, fault)


def shared_model(state: State) -> State:
    """Least squares has no smooth model, so natural splines stand in for it."""
    stand_in = state[ESTIMATOR] == "wls" and state[fitting.MODEL] == "smooth"
    return state.changed({fitting.MODEL.key: "ns"}) if stand_in else state


def wants_factors(state: State) -> bool:
    linked = state[FORM] != "factor" and state[fitting.MODEL] != "factor"
    return not fitting.wants_splines(state, linked)


@once_per_state
def untilted(state: State) -> Estimable:
    wanted = {scale: state[setting] for scale, setting in REFERENCES.items()}
    scaled = state[parametrizing.OVERDISPERSION]
    layout = fitted(state).layout
    return from_layout(
        layout,
        state[ESTIMATOR],
        wanted,
        state[parametrizing.ALPHA],
        state[parametrizing.RATE_SCALE],
        scaled,
    )


def _factors(state: State) -> Layout | str:
    """A failure is remembered too, since it takes longer than a fit."""

    def attempt() -> Layout | str:
        try:
            return _layout(state, ModelSettings("factor"))
        except ModelError as error:
            return factor_failure(error)

    return cached(("estimable", dataset(state).key, state[ESTIMATOR], "factor"), attempt)


def _layout(state: State, settings: ModelSettings) -> Layout:
    table, estimator = dataset(state).table, state[ESTIMATOR]
    if estimator == "poisson":
        return Layout.of(fitting.fitted_with(state, settings))
    return Layout.of(
        fit_by(
            estimator, table, settings.model, settings.knots, settings.smoothing, settings.powers
        )
    )

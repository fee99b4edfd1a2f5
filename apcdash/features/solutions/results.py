"""All the methods' results for one state, with such limits as there are so far."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from apcdash.arrays import Floats
from apcdash.errors import ModelError, SettingError
from apcdash.features.solutions import estimates, opening, slices
from apcdash.features.solutions.bounds import BELIEFS
from apcdash.features.solutions.settings import (
    ALIAS_RANGE,
    ONLY,
    OTHER_FIT,
    REPLICATES,
    SAME_FIT,
    SEED,
    choices,
)
from apcdash.figures.labels import rate_title, ratio_title
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.table import display_scale
from apcdash.model.fitting import Fit
from apcdash.model.settings import ModelSettings
from apcdash.model.solutions.beliefs import Belief, DriftBounds, bounds_of
from apcdash.model.solutions.classes import StackLayout
from apcdash.model.solutions.estimate import Estimate
from apcdash.model.solutions.methods import METHODS
from apcdash.model.solutions.result import Solution
from apcdash.model.solutions.solving import MethodOptions, finished
from apcdash.state import parametrizing
from apcdash.state.data import dataset
from apcdash.state.state import State, once_per_state


@dataclass(frozen=True)
class TrueCurves:
    """Simulated data's true curves at the same references, and their added drift."""

    curves: dict[Scale, tuple[Floats, Floats]]
    added_drift: float


@dataclass(frozen=True, kw_only=True)
class Results:
    """`refusals` holds the reason for each method without a solution.

    `waiting` has the estimates whose bootstrap is still to be run. `focus` names the methods that
    are drawn with limits, and `holford_ends` are the solutions at the ends of his range.
    `bounds` are what any `beliefs` leave, or the reason why they cannot be applied.
    """

    full: Fit
    model: ModelSettings
    choices: MethodOptions
    solutions: dict[str, Solution]
    refusals: dict[str, str]
    waiting: dict[str, Estimate]
    focus: tuple[str, str]
    holford_ends: list[Solution]
    truth: TrueCurves | None
    overdispersion: bool
    replicates: int
    seed: int
    notes: list[str]
    beliefs: list[Belief]
    bounds: DriftBounds | str | None

    def family(self, same_fit: bool) -> list[Solution]:
        return [each for each in self.solutions.values() if each.same_fit == same_fit]

    def in_focus(self, same_fit: bool) -> Solution:
        shown = self.family(same_fit)
        return next((each for each in shown if each.method in self.focus), shown[-1])

    def unit(self, scale: Scale) -> str:
        per, dist = next(iter(self.solutions.values())).scale, self.full.dist
        return rate_title(self.full.table, per, dist) if scale == "age" else ratio_title(dist)


@once_per_state
def compute(state: State) -> Results:
    full = estimates.full_fit(state)  # Its failure is the whole page's, not one method's.
    solutions, refusals, waiting = {}, {}, {}
    only = state[ONLY]
    for name in only or METHODS:
        method, estimate = METHODS[name], estimates.estimate_of(state, name)
        if isinstance(estimate, str):
            refusals[name] = estimate
            continue
        gathered = slices.gathered(state, name, estimate) if method.bootstrapped else None
        if method.bootstrapped and gathered is None:
            waiting[name] = estimate
        if gathered and gathered.errors is None:
            few = f"{method.title} has no limits: only {gathered.count} replicates could be fitted."
            estimate, gathered = replace(estimate, notes=(*estimate.notes, few)), None
        solutions[name] = _finished(state, name, estimate, gathered)
    if refusals and (only or not solutions):
        raise ModelError(next(iter(refusals.values())))
    if records := solutions.get("robertson-boyle"):
        tested, biased = estimates.interactions_of(state), bias(state)
        solutions[records.method] = replace(
            records,
            interactions=None if isinstance(tested, str) else pd.DataFrame(tested),
            bias=None if isinstance(biased, str) else biased,
        )
    aliases = sorted(set(state[ALIAS_RANGE])) if "holford" in solutions else []
    ends = (estimates.estimate_of(state, "holford", MethodOptions(alias=end)) for end in aliases)
    return Results(
        full=full,
        model=estimates.model_settings(state),
        choices=choices(state),
        solutions=solutions,
        refusals=refusals,
        waiting=waiting,
        focus=(state[SAME_FIT], state[OTHER_FIT]),
        holford_ends=[_finished(state, "holford", e) for e in ends if isinstance(e, Estimate)],
        truth=_truth(state),
        overdispersion=state[parametrizing.OVERDISPERSION],
        replicates=state[REPLICATES],
        seed=state[SEED],
        notes=opening.regrouping_note(state),
        beliefs=list(state[BELIEFS]),
        bounds=_bounds(state, full),
    )


def bias(state: State, slope: float | None = None) -> Solution | str:
    found = estimates.bias_of(state, slope)
    return found if isinstance(found, str) else _finished(state, "robertson-boyle", found)


def _bounds(state: State, full: Fit) -> DriftBounds | str | None:
    if not (beliefs := state[BELIEFS]):
        return None
    shown = (
        state[parametrizing.ALPHA],
        parametrizing.rate_scale(state),
        state[parametrizing.OVERDISPERSION],
    )
    try:
        return bounds_of(full, beliefs, estimates.references(state), *shown)
    except SettingError as error:
        if state.flagged(BELIEFS):
            raise
        return str(error)


def _truth(state: State) -> TrueCurves | None:
    data = dataset(state)
    if data.truth is None:
        return None
    classes = StackLayout(estimates.full_fit(state).cells.levels, estimates.references(state))
    report = classes.report(np.concatenate([data.truth(s, classes.x(s)) for s in SCALES]))
    units = {scale: display_scale(data.table) if scale == "age" else 1 for scale in SCALES}
    curves = {s: (classes.x(s), units[s] * np.exp(report[classes.parts[s]])) for s in SCALES}
    return TrueCurves(curves, float(report[-1]))


def _finished(
    state: State, name: str, estimate: Estimate, gathered: slices.Gathered | None = None
) -> Solution:
    scale, wider = parametrizing.rate_scale(state), state[parametrizing.OVERDISPERSION]
    errors, count = (gathered.errors, gathered.count) if gathered else (None, 0)
    return finished(name, estimate, state[parametrizing.ALPHA], scale, wider, errors, count)

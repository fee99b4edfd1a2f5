"""A table and every choice made about it: all that an export needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from apcdash.lazy import cached_property
from apcdash.lexis.table import Table
from apcdash.model.effects import Effects
from apcdash.model.fitting import Fit
from apcdash.model.settings import ModelSettings, ParmSettings
from apcdash.model.verdict import Verdict
from apcdash.model.weights import Weights
from apcdash.state import fitting, parametrizing
from apcdash.state.data import dataset
from apcdash.state.state import State


@dataclass(frozen=True, eq=False)
class Exploration:
    """The model is fitted on first use, since the figures of the observed rates need none."""

    table: Table
    model: ModelSettings
    parm: ParmSettings
    fitter: Callable[[], Fit]

    @cached_property
    def fit(self) -> Fit:
        return self.fitter()

    @cached_property
    def effects(self) -> Effects:
        return self.parm.effects(self.fit)


def compute(state: State) -> Exploration:
    parm = parametrizing.parm_settings(state)
    if (command := state.command) and not (command.drawn or command.saved):
        parm = parm if state.flagged(parametrizing.RATE_SCALE) else replace(parm, scale=1.0)
    table, model = dataset(state).table, fitting.model_settings(state)
    return Exploration(table, model, parm, partial(fitting.fitted, state))


def verdict(result: Exploration) -> Verdict:
    return result.fit.verdict_at(result.fit.widening(result.parm.overdispersion))


def notes(result: Exploration) -> tuple[str, ...]:
    """What the fit left out or merged, and which references had no effect."""
    wanted = {"period": result.parm.ref_period, "cohort": result.parm.ref_cohort}
    return result.fit.remarks + tuple(
        f"The reference {scale} has no effect under {result.parm.parm}, which fits the {scale} "
        "curve to what the earlier steps left over."
        for scale, used in result.effects.references.items()
        if used is None and wanted[scale] is not None
    )


def finite_weights(weights: Weights) -> Weights:
    """D + qY with an infinite q is Y, which every format can write."""
    return "Y" if isinstance(weights, float) and math.isinf(weights) else weights

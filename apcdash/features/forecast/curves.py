"""Forecasts that carry on the curves of the state's fit."""

import math
from dataclasses import replace

from apcdash.errors import ApcError
from apcdash.features.forecast.settings import (
    CONTINUOUS,
    DRIFT_LOST,
    HOLDOUT,
    HORIZON,
    LAST,
    OSMOND,
)
from apcdash.lexis.table import Table
from apcdash.model.bases import PLAIN_SPLINES
from apcdash.model.fitting import Fit
from apcdash.model.forecasts.backtest import Backtest, hold_out, refit, score
from apcdash.model.forecasts.projection import CurveForecast
from apcdash.model.forecasts.rules import Rule
from apcdash.model.schemes import CALENDAR
from apcdash.model.settings import ParmSettings
from apcdash.state import fitting, parametrizing
from apcdash.state.cache import cached
from apcdash.state.data import dataset
from apcdash.state.state import State

# The period and cohort knots of the other fits that the page shows.
OTHER_KNOTS = (3, 5, 8, 12)


def parm_settings(state: State) -> ParmSettings:
    return replace(parametrizing.parm_settings(state), parm=parametrizing.joint_parm(state))


def projected(state: State, fit: Fit, name: str, horizon: float | None = None) -> CurveForecast:
    """The forecast from any fit of the state's table, by any rule, under the state's settings."""
    periods, cohorts = (
        last if last is None or state.flagged(LAST[s]) else min(last, len(fit.bases[s].levels))
        for s in CALENDAR
        for last in [state[LAST[s]]]
    )
    damping = 0.0 if name == "flat" and not state.flagged(DRIFT_LOST) else state[DRIFT_LOST]
    rule = Rule(name, periods, cohorts, state[CONTINUOUS], damping)
    rule.check(fit)
    return CurveForecast.of(parm_settings(state).effects(fit), rule, horizon or state[HORIZON])


def by_rule(state: State, current: CurveForecast, name: str) -> CurveForecast:
    damping = 0.0 if name == "flat" else state[DRIFT_LOST]
    return replace(current, rule=replace(current.rule, name=name, damping=damping))


def by_knots(state: State, name: str) -> dict[int, CurveForecast]:
    """Forecasts from splines with other numbers of period and cohort knots, where those fit."""
    results = {}
    for knots in OTHER_KNOTS:
        changes: dict[str, str | None] = {fitting.POSITIONS[s].key: None for s in CALENDAR}
        if state[fitting.MODEL] not in PLAIN_SPLINES:
            changes[fitting.MODEL.key] = "ns"
        most = {s: fitting.most_knots(state, s) for s in CALENDAR}
        changes |= {f"knots-{s}": str(min(knots, most[s])) for s in CALENDAR}
        try:
            other = projected(state, fitting.fitted(state.changed(changes)), name)
            if knots <= max(most.values()) and math.isfinite(other.estimates.sum()):
                results[knots] = other
        except ApcError:
            continue
    return results


def backtest(state: State, current: CurveForecast) -> Backtest:
    settings = fitting.model_settings(state)
    periods = state[HOLDOUT]
    knots = None if settings.model == "factor" else settings.knots
    key = ("holdout", dataset(state).key, settings, periods)
    holdout = cached(key, lambda: hold_out(current.effects.fit, periods, knots))
    return score(holdout, current.effects, replace(current.rule, damping=state[DRIFT_LOST]))


def options(state: State) -> tuple[object, ...]:
    """The settings of the rules, for the key of a cache."""
    return tuple(state[each] for each in (*OSMOND, DRIFT_LOST))


def refitted(state: State, name: str, earlier: Table, horizon: float) -> CurveForecast:
    """The forecast from the state's model, fitted to the earlier years of its table."""
    model = fitting.model_settings(state)
    knots = None if model.model == "factor" else model.knots
    fit = cached(
        ("refit", dataset(state).key, model, len(earlier)),
        lambda: refit(fitting.fitted(state), earlier, knots),
    )
    return projected(state, fit, name, horizon)

"""A forecast as flat tables, and as the members of the JSON."""

from dataclasses import asdict

import pandas as pd

from apcdash.errors import ModelError, SettingError
from apcdash.export.encoding import long_frame
from apcdash.features.forecast.results import ForecastResult
from apcdash.model.forecasts.backtest import Backtest
from apcdash.model.forecasts.origins import RollingBacktest
from apcdash.model.forecasts.projection import CurveForecast
from apcdash.model.schemes import CALENDAR


def rates_table(found: ForecastResult) -> pd.DataFrame:
    """Rates by age, then standardized rates, then any expected cases."""
    result = found.forecast
    parts = {"rate": result.rates, "standardized rate": result.standardized(found.standard)}
    if found.cases is not None:
        parts["expected cases"] = found.cases
    return long_frame(parts, "quantity")


def change_table(found: ForecastResult) -> pd.DataFrame:
    """Without a future population, that of the last one held constant."""
    if found.cases_problem:
        raise SettingError(found.cases_problem)
    return found.forecast.change_in_cases() if found.change is None else found.change


def rules_table(found: ForecastResult) -> pd.DataFrame:
    made = found.rivals[0]
    return long_frame({name: made[name].standardized(found.standard) for name in made}, "rule")


def backtest_table(found: ForecastResult) -> pd.DataFrame:
    return tested(found).errors


def tested(found: ForecastResult) -> Backtest | RollingBacktest:
    if found.backtest is None:
        raise ModelError(f"No back-test: {found.backtest_problem}")
    return found.backtest


def record(found: ForecastResult) -> dict[str, object]:
    result, standard, test = found.forecast, found.standard, found.backtest
    ages = result.grid.ages
    members: dict[str, object] = {
        "settings": {
            **(_curve_settings(result) if isinstance(result, CurveForecast) else _settings(found)),
            **{"alpha": result.alpha, "scale": result.scale},
            "standard": standard if isinstance(standard, str) else "own",
        },
        "rates": result.rates,
        "standardized": result.standardized(standard),
        "age_weights": {"start": ages.start, "end": ages.reach, "weight": found.weights},
    }
    if not isinstance(result, CurveForecast):
        members |= {"chosen": result.chosen, "rules": rules_table(found)}
    if found.cases is not None:
        members |= {"expected_cases": found.cases, "change_in_cases": found.change}
    if test is None:
        return members | {"backtest_problem": found.backtest_problem}
    if isinstance(test, RollingBacktest):
        members |= {"backtest_by_origin": test.by_origin, "backtest_notes": test.notes}
    return members | {"backtest": test.errors}


def _settings(found: ForecastResult) -> dict[str, object]:
    name = found.forecast.name
    return {"rule": {"name": name, **(asdict(found.nordpred) if name == "nordpred" else {})}}


def _curve_settings(result: CurveForecast) -> dict[str, object]:
    effects, fit = result.effects, result.effects.fit
    rule = asdict(result.rule) | {f"last_{s}s": result.rule.last(fit.bases[s]) for s in CALENDAR}
    return {
        **{"model": fit.model, "knots": fit.knots, "dist": fit.dist, "rule": rule},
        **{"parm": effects.scheme.name, "weights": effects.weights},
        **{"dispersion": effects.dispersion, "added_drift": effects.added_drift},
    }

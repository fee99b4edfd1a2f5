"""The numbers that a lesson's text and readouts may name. The names are the lesson format."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from apcdash.errors import SettingError
from apcdash.features.lessons.settings import DIP_REACH, DIPS, cell_param
from apcdash.figures.captions import meaning
from apcdash.figures.labels import (
    df_text,
    drift_text,
    figure_text,
    number_text,
    p_text,
    percent,
    year_text,
)
from apcdash.lexis.levels import SCALES, Scale
from apcdash.model.deviance import DevianceRow
from apcdash.model.dips import dip
from apcdash.model.intervals import Interval
from apcdash.model.recovery import trend
from apcdash.model.terms import FULL
from apcdash.model.weights import balance
from apcdash.state import fitting, parametrizing
from apcdash.state.data import dataset
from apcdash.state.state import State, once_per_state


class LessonQuantity(NamedTuple):
    """`tilts` is by how much a slope changes with each unit of added drift."""

    label: str
    text: Callable[[State], str]
    tilts: int = 0


MODELS = {
    "age": "Age",
    "drift": "Age-drift",
    "ac": "Age-Cohort",
    "ap": "Age-Period",
    "apc": FULL,
}
TESTS = {"drift": "drift", "cohort": "cohort, given period", "period": "period, given cohort"}
DRIFTS = {
    "equal": "Equal weights",
    "cases": "Weights D",
    "balanced": "Weights D + KY",
    "years": "Weights Y",
    "model": "Age-drift model",
}


@once_per_state
def drifts(state: State) -> dict[str, Interval]:
    """The drift under each of DRIFTS, whatever the state's own weights are."""
    fit, found = fitting.fitted(state), {}
    options = {"equal": "1", "cases": "D", "balanced": balance(fit.table), "years": "Y"}
    for name, weights in options.items():
        effects = fit.parametrize(
            weights=weights,  # type: ignore[arg-type]
            alpha=state[parametrizing.ALPHA],
            overdispersion=state[parametrizing.OVERDISPERSION],
        )
        assert effects.drift is not None
        found[name] = effects.drift
    return found | {"model": effects.age_drift}


@once_per_state
def cell(state: State) -> int:
    """The row of the table that is nearest to the chosen age and period."""
    table = dataset(state).table
    age, period = (state[cell_param(state, scale)] for scale in SCALES[:2])
    return int(np.argmin(np.hypot(table.A - age, table.P - period)))


def dips(state: State) -> tuple[float, ...]:
    first, last = fitting.levels(state, "cohort")[[0, -1]]
    reach = state[DIP_REACH]
    if not state[DIPS] or not all(first + reach <= at <= last - reach for at in state[DIPS]):
        raise SettingError(
            f"Set `dips` to one or two years of birth from {first + reach:g} to {last - reach:g}."
        )
    return state[DIPS]


def ladder_row(state: State, test: str) -> DevianceRow:
    return next(row for row in fitting.fitted(state).deviance_rows if row.test == test)


def _fixed(value: float, decimals: int) -> str:
    return number_text(value, f",.{decimals}f")


def _place(state: State, scale: Scale) -> float:
    levels = dataset(state).table.levels[scale]
    return float(levels.values[levels.index[cell(state)]])


def _place_text(state: State, scale: Scale) -> str:
    return year_text(_place(state, scale))


def _effect(state: State, scale: Scale) -> str:
    return figure_text(
        parametrizing.effects(state).curve(scale, np.array([_place(state, scale)]))[0, 0]
    )


def _observed(state: State) -> str:
    table, row = dataset(state).table, cell(state)
    return figure_text(parametrizing.parm_settings(state).scale * table.D[row] / table.Y[row])


def _product(state: State) -> str:
    return figure_text(parametrizing.effects(state).fitted_rates()[cell(state)])


def _slope(state: State, scale: Scale) -> str:
    effects = parametrizing.effects(state)
    return f"{_fixed(100 * trend(effects, scale, effects.log_curve), 2)}%"


def _slope_sum(state: State) -> str:
    effects = parametrizing.effects(state)
    return f"{_fixed(100 * sum(trend(effects, s, effects.log_curve) for s in SCALES[1:]), 2)}%"


def _drift(state: State) -> str:
    drift = parametrizing.effects(state).drift
    return "none (a sequential fit)" if drift is None else drift_text(drift)


def _named_drift(state: State, name: str) -> str:
    return f"{_fixed(percent(drifts(state)[name].estimate), 3)}%"


def _deviance(state: State, model: str) -> str:
    return _fixed(fitting.fitted(state).solutions[model].deviance, 2)


def _gain(state: State, test: str) -> str:
    row = ladder_row(state, test)
    return f"{_fixed(row.test_deviance or 0, 2)} on {df_text(row.test_df or 0)} df"


def _p_value(state: State, test: str) -> str:
    return p_text(ladder_row(state, test).p_value, named=True)


def _dip(state: State, which: int) -> str:
    ratio = dip(parametrizing.effects(state), "cohort", dips(state)[which], state[DIP_REACH])
    depth, most, least = (_fixed(-percent(each), 1) for each in ratio)
    return f"{depth}% ({least} to {most})"


def _range(state: State, scale: Scale) -> str:
    ratios = np.exp(parametrizing.effects(state).log_curve(scale))
    return f"{figure_text(ratios.min())} to {figure_text(ratios.max())}"


def _table() -> dict[str, LessonQuantity]:
    return {
        "cases": LessonQuantity("Cases", lambda state: _fixed(dataset(state).table.D.sum(), 0)),
        "rows": LessonQuantity("Rows", lambda state: _fixed(len(dataset(state).table), 0)),
        "age": LessonQuantity("Age", partial(_place_text, scale="age")),
        "period": LessonQuantity("Period", partial(_place_text, scale="period")),
        "cohort": LessonQuantity("Born", partial(_place_text, scale="cohort")),
        "observed_rate": LessonQuantity("Observed rate", _observed),
    }


def _model() -> dict[str, LessonQuantity]:
    found = {
        "deviance": LessonQuantity("Deviance", partial(_deviance, model=FULL)),
        "df": LessonQuantity(
            "Degrees of freedom", lambda state: _fixed(fitting.fitted(state).df, 0)
        ),
        "dispersion": LessonQuantity(
            "Dispersion", lambda s: _fixed(fitting.fitted(s).dispersion, 2)
        ),
    }
    for name, model in MODELS.items():
        found[f"deviance_{name}"] = LessonQuantity(
            f"{model} deviance", partial(_deviance, model=model)
        )
    for name, test in TESTS.items():
        found[f"gain_{name}"] = LessonQuantity(f"Gain from {test}", partial(_gain, test=test))
        found[f"p_{name}"] = LessonQuantity(f"Test of {test}", partial(_p_value, test=test))
    return found


def _curves() -> dict[str, LessonQuantity]:
    found = {
        "age_rate": LessonQuantity("Age curve", partial(_effect, scale="age")),
        "period_ratio": LessonQuantity("Period ratio", partial(_effect, scale="period")),
        "cohort_ratio": LessonQuantity("Cohort ratio", partial(_effect, scale="cohort")),
        "fitted_rate": LessonQuantity("Fitted rate", _product),
        "largest_difference": LessonQuantity(
            "Largest change in a rate",
            lambda s: f"{parametrizing.effects(s).largest_difference():.0e}",
        ),
        "slope_sum": LessonQuantity("Period + cohort, a year", _slope_sum),
        "period_range": LessonQuantity("Period ratios", partial(_range, scale="period")),
        "cohort_range": LessonQuantity("Cohort ratios", partial(_range, scale="cohort")),
        "drift": LessonQuantity("Drift", _drift),
        "age_drift": LessonQuantity("Age-drift model", lambda s: drift_text(drifts(s)["model"])),
        "first_dip": LessonQuantity("Depth of the first dip", partial(_dip, which=0)),
        "last_dip": LessonQuantity("Depth of the last dip", partial(_dip, which=-1)),
        "meaning": LessonQuantity(
            "Parametrization", lambda state: meaning(parametrizing.effects(state))
        ),
    }
    for scale in SCALES:
        label, tilts = f"{scale.capitalize()} slope, a year", 1 if scale == "period" else -1
        found[f"{scale}_slope"] = LessonQuantity(label, partial(_slope, scale=scale), tilts)
    for name, label in DRIFTS.items():
        found[f"drift_{name}"] = LessonQuantity(label, partial(_named_drift, name=name))
    return found


QUANTITIES = _table() | _model() | _curves()

"""The forecast that a state asks for, and all that follows from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import pandas as pd

from apcdash.arrays import Floats
from apcdash.errors import ApcError
from apcdash.features.forecast import curves, settings
from apcdash.lazy import cached_property
from apcdash.lexis.table import Table
from apcdash.model.forecasts.backtest import Backtest, holdout_count
from apcdash.model.forecasts.forecasting import TABLE_RULES, from_table
from apcdash.model.forecasts.from_table import TableForecast
from apcdash.model.forecasts.nordpred import Nordpred
from apcdash.model.forecasts.origins import RollingBacktest, rolling_backtest
from apcdash.model.forecasts.projection import CurveForecast
from apcdash.model.forecasts.result import Forecast
from apcdash.model.settings import ModelSettings, ParmSettings
from apcdash.model.standards import Standard
from apcdash.model.verdict import Verdict
from apcdash.state import fitting, parametrizing
from apcdash.state.cache import cached
from apcdash.state.data import dataset
from apcdash.state.population import FILE, future_population
from apcdash.state.standard import standard
from apcdash.state.state import AnySetting, State, once_per_state

# The settings that only the curves of a fit answer to.
_OF_CURVES = (
    *(settings.DRIFT_LOST, parametrizing.JOINT_PARM, parametrizing.OVERDISPERSION),
    *fitting.MODEL_SETTINGS,
    *parametrizing.DRIFT_SETTINGS,
)


@dataclass(frozen=True, eq=False)
class ForecastResult:
    """The slow parts are computed on first use, so that a file pays only for what it holds.

    A part that the table cannot give is None, or is left out, and the reason is kept.
    """

    state: State
    forecast: TableForecast | CurveForecast
    standard: Standard
    population: Table | None
    cases: pd.DataFrame | None
    cases_problem: str

    @property
    def model(self) -> ModelSettings:
        return fitting.model_settings(self.state)

    @property
    def parm(self) -> ParmSettings:
        return curves.parm_settings(self.state)

    @property
    def nordpred(self) -> Nordpred:
        return settings.nordpred(self.state)

    @property
    def verdict(self) -> Verdict | None:
        """That of the fit whose curves are carried on. The other rules have their back-test."""
        return self.forecast.effects.verdict if isinstance(self.forecast, CurveForecast) else None

    @cached_property
    def weights(self) -> Floats:
        return self.forecast.weights(self.standard)

    @cached_property
    def change(self) -> pd.DataFrame | None:
        return None if self.cases is None else self.forecast.change_in_cases(self.population)

    @property
    def cases_notes(self) -> list[str]:
        if self.cases is None:
            return [f"No expected cases: {self.cases_problem}"] * bool(self.cases_problem)
        return [*(self.population.notes if self.population else ()), *self.cases.attrs["notes"]]

    @property
    def unused(self) -> list[str]:
        """Notes on what was asked for and does not enter this rule."""
        name, said = self.forecast.name, []
        others: list[AnySetting] = [*settings.NORDPRED] if name != "nordpred" else []
        if name in TABLE_RULES:
            others += [*settings.OSMOND, *_OF_CURVES]
            if self.state[fitting.DIST] == "binomial":
                said.append("This rule is a Poisson model, and takes Y as person-years.")
        flags = [each.flag.name for each in others if each.flag and self.state.flagged(each)]
        if flags:
            said.append(f"The rule {name} is not affected by {', '.join(flags)}.")
        return said

    @cached_property
    def rivals(self) -> tuple[Mapping[str, Forecast], list[str]]:
        """The forecast by each rule, and why any rule gave none."""
        made: dict[str, Forecast] = {}
        problems = []
        for name in (*TABLE_RULES, *settings.curve_rules(self.state)):
            try:
                made[name] = self.forecast if name == self.forecast.name else _by(self.state, name)
            except ApcError as error:
                problems.append(f"No forecast by “{name}”. {error}")
        return made, problems

    @cached_property
    def _tested(self) -> Backtest | RollingBacktest | str:
        try:
            if isinstance(self.forecast, CurveForecast):
                return curves.backtest(self.state, self.forecast)
            return _rolling(self.state, self.forecast)
        except ApcError as error:
            return str(error)

    @property
    def backtest(self) -> Backtest | RollingBacktest | None:
        return None if isinstance(self._tested, str) else self._tested

    @property
    def backtest_problem(self) -> str:
        return self._tested if isinstance(self._tested, str) else ""


@once_per_state
def compute(state: State) -> ForecastResult:
    """A part that a flag asked for must succeed. For a link, a file has the rest."""
    current, holdout = _by(state, settings.rule_name(state)), state[settings.HOLDOUT]
    if state.flagged(settings.HOLDOUT):
        holdout_count(settings.grid(state), holdout)
    population, cases, problem = None, None, ""
    try:
        population = future_population(state)
        if population or state[settings.HELD]:
            cases = current.expected_cases(population)
    except ApcError as error:
        if state.flagged(FILE, settings.HELD):
            raise
        problem = str(error)
    return ForecastResult(state, current, _standard(state), population, cases, problem)


def _standard(state: State) -> Standard:
    """Bare weights get the ages of their classes, since Nordpred may regroup those."""
    given = standard(state)
    if isinstance(given, list):
        return dict(zip(settings.grid(state).ages.start.tolist(), given, strict=True))
    return given


def _by(state: State, name: str) -> TableForecast | CurveForecast:
    if name not in TABLE_RULES:
        return curves.projected(state, fitting.fitted(state), name)
    data, horizon = dataset(state), state[settings.HORIZON]
    rule = settings.nordpred(state) if name == "nordpred" else name
    alpha, scale = state[parametrizing.ALPHA], parametrizing.rate_scale(state)
    return cached(
        ("forecast", data.key, horizon, rule, alpha, scale),
        lambda: from_table(data.table, horizon, rule=rule, alpha=alpha, scale=scale),
    )


def _rolling(state: State, current: TableForecast) -> RollingBacktest:
    """All rules. Those on curves refit the state's model to each shorter table."""
    model, periods = fitting.model_settings(state), state[settings.HOLDOUT]
    rules = dict(current.rivals)
    for name in settings.curve_rules(state):
        rules[name] = partial(curves.refitted, state, name)
    key = "origins", dataset(state).key, periods, settings.nordpred(state), model
    return cached(
        (*key, repr([curves.parm_settings(state), curves.options(state)])),
        lambda: rolling_backtest(current.given, rules, periods),
    )

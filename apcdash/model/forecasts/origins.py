"""A back-test from several origins: cut the table short, forecast, and compare with what came."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from apcdash.arrays import Floats, Integers
from apcdash.errors import ApcError
from apcdash.lexis.notes import counted, listed
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.table import Table
from apcdash.model.forecasts.backtest import CARRIED, holdout_count, holdout_range
from apcdash.model.forecasts.nordpred import WIDTH, five_year_ages
from apcdash.model.forecasts.result import Forecast, latest
from apcdash.model.grid import AgePeriodGrid, ScaleClasses

# From a table and a horizon to a forecast.
Forecaster = Callable[[Table, float], Forecast]

_ORIGINS, _USUAL_YEARS = 3, 15
_MEASURES = ["total_error", "cell_error", "cells_held", "totals_held", "interval_score"]


@dataclass(frozen=True, eq=False, repr=False)
class RollingBacktest:
    """How each rule did on the table's last years, from each origin.

    `by_origin` has a row for each rule and origin, with the `years` left out, the `observed` and
    `forecast` cases, and the measures that `errors` averages. `forecasts` has the forecasts by rule
    and origin, and `refusals` the reasons for those that could not be made. The rule "carried" is
    the last observed rate at each age.

    Examples
    --------
    >>> import apcdash
    >>> tried = apcdash.forecast(apcdash.example("lung-dk"), 15).backtest()
    >>> tried.errors["rule"].tolist()
    ['auto', 'bayesian', 'nordpred', 'carried']
    >>> tried.by_origin["origin"].unique().tolist()
    [1983.0, 1988.0, 1993.0]
    """

    by_origin: pd.DataFrame
    forecasts: Mapping[tuple[str, float], Forecast]
    refusals: Mapping[tuple[str, float], str]

    def __repr__(self) -> str:
        return f"<Backtest from {counted(self.by_origin['origin'].nunique(), 'origin')}>"

    @property
    def notes(self) -> tuple[str, ...]:
        """Where each rule could not be tried, with the reason at the latest such origin."""
        notes = []
        for rule in dict.fromkeys(rule for rule, _ in self.refusals):
            origins = sorted(origin for name, origin in self.refusals if name == rule)
            # The error's advice does not apply to a table that was cut on purpose.
            why = self.refusals[rule, origins[-1]].split(". ")[0].rstrip(".")
            starts = listed(f"{origin:g}" for origin in origins)
            notes.append(f'"{rule}" could not be tried from {starts}. {why}.')
        return tuple(notes)

    @property
    def errors(self) -> pd.DataFrame:
        """For each rule, its number of `origins`, and its means over them.

        `total_error` is the error in all cases left out, and `cell_error` the absolute errors
        summed over five-by-five-year cells, both as shares of the observed cases. `cells_held` and
        `totals_held` are the shares of the cells and of the periods' totals that lay within the
        limits, with chance in the counts included. `interval_score` is the width of the totals'
        limits on the log scale, plus 2 / alpha times any miss.
        """
        rules = self.by_origin.groupby("rule", sort=False)
        return rules.size().rename("origins").to_frame().join(rules[_MEASURES].mean()).reset_index()


def usual_holdout(grid: AgePeriodGrid) -> int:
    """Fifteen years if the table can spare them, and if possible a multiple of five."""
    most, in_five = holdout_range(grid)[1], _periods_in_five(grid)
    count = min(most, max(round(_USUAL_YEARS / grid.periods.step), 1))
    return count - count % in_five or count


def rolling_backtest(
    table: Table, rules: Mapping[str, Forecaster], periods: int | None = None
) -> RollingBacktest:
    """Leave out the last `periods`, and about two thirds and one third of them."""
    grid = AgePeriodGrid.of(table)
    most = holdout_count(grid, usual_holdout(grid) if periods is None else periods)
    in_five = _periods_in_five(grid)
    unit = in_five if most > in_five and not most % in_five else 1
    counts = {unit * round(most / unit * (k + 1) / _ORIGINS) for k in range(_ORIGINS)} - {0}
    tried = [try_rules(table, rules, count) for count in sorted(counts, reverse=True)]
    order = {name: at for at, name in enumerate([*rules, CARRIED])}
    rows = pd.concat([each.by_origin for each in tried])
    return RollingBacktest(
        rows.sort_values("rule", key=lambda r: r.map(order), kind="stable", ignore_index=True),
        {key: made for each in tried for key, made in each.forecasts.items()},
        {key: why for each in tried for key, why in each.refusals.items()},
    )


def try_rules(table: Table, rules: Mapping[str, Forecaster], periods: int) -> RollingBacktest:
    """The back-test from one origin."""
    grid = AgePeriodGrid.of(table)
    kept = grid.period_index < len(grid.periods) - periods
    origin, end = float(grid.periods.end[-periods - 1]), float(grid.periods.end[-1])
    tested = ~kept & np.isin(grid.age_index, grid.age_index[kept])
    age, period = grid.age_index[tested], grid.period_index[tested]
    hidden = _HiddenCells(
        table.D[tested],
        table.Y[tested],
        grid.ages.point[age],
        grid.periods.point[period],
        five_year_ages(grid.ages)[age],
        ((grid.periods.start[period] - origin + SLACK) // WIDTH).astype(np.intp),
    )
    where, rows, forecasts, refusals = {"origin": origin, "years": end - origin}, [], {}, {}
    for name, rule in rules.items():
        try:
            forecasts[name, origin] = made = rule(table.take(kept), end - origin)
            rows.append({"rule": name, **where, **hidden.scores(made)})
        except ApcError as error:
            refusals[name, origin] = str(error)
    last = latest(grid.rates(table.D * kept, table.Y * kept))
    rows.append({"rule": CARRIED, **where, **hidden.errors(last[age] * hidden.Y)})
    columns = ["rule", *where, "observed", "forecast", *_MEASURES]
    return RollingBacktest(pd.DataFrame(rows, columns=columns), forecasts, refusals)


@dataclass(frozen=True, eq=False)
class _HiddenCells:
    """The rows left out, with the points of their classes and the five-year classes they lie in."""

    D: Floats
    Y: Floats
    age: Floats
    period: Floats
    age_block: Integers
    period_block: Integers

    def errors(self, cases: Floats) -> dict[str, float]:
        block = self.period_block * (self.age_block.max() + 1) + self.age_block
        total = self.D.sum() or np.nan
        return {
            "observed": self.D.sum(),
            "forecast": cases.sum(),
            "total_error": cases.sum() / total - 1,
            "cell_error": np.abs(np.bincount(block, cases - self.D)).sum() / total,
        }

    def scores(self, made: Forecast) -> dict[str, float]:
        at = _position(made.future, self.period), _position(made.grid.ages, self.age)
        errors = self.errors(made.estimates[at] * self.Y)
        if np.isnan(made.triples).any():
            return errors
        D, Y = np.zeros((2, *made.estimates.shape))
        np.add.at(D, at, self.D)
        np.add.at(Y, at, self.Y)
        cells = made.counts((made.triples * Y / made.scale)[:, Y > 0])
        totals = made.counts(made.weighted_sum(Y)[:, Y.any(axis=1)])
        low, high = np.log(totals.limits(made.alpha) + 0.5)
        seen = np.log(D.sum(axis=1)[Y.any(axis=1)] + 0.5)
        miss = np.maximum(low - seen, 0) + np.maximum(seen - high, 0)
        return errors | {
            "cells_held": cells.hold(D[Y > 0], made.alpha).mean(),
            "totals_held": np.mean(miss == 0),
            "interval_score": np.mean(high - low + 2 / made.alpha * miss),
        }


def _position(classes: ScaleClasses, x: Floats) -> Integers:
    return (np.searchsorted(classes.start, x) - 1).clip(0)


def _periods_in_five(grid: AgePeriodGrid) -> int:
    return max(round(WIDTH / grid.periods.step), 1)

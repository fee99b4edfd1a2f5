"""A forecast that carries on the curves of a fit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from apcdash.arrays import Floats, Mask
from apcdash.errors import ModelError, SettingError
from apcdash.lazy import cached_property
from apcdash.lexis.overlay import SLACK
from apcdash.model.effects import Effects
from apcdash.model.forecasts.backtest import Backtest, hold_out, score
from apcdash.model.forecasts.outlook import future_periods
from apcdash.model.forecasts.result import Forecast
from apcdash.model.forecasts.rules import STRAIGHT_ENDED, Extension, Rule
from apcdash.model.grid import AgePeriodGrid
from apcdash.model.intervals import limits
from apcdash.model.knots import Knots
from apcdash.model.support import listed

# Limits further than this factor from a rate are noted. A log rate this large is refused.
_WIDE, _ABSURD = 100, 100

# A misfit is noted if it exceeds this share of the cases, and this many standard deviations.
_MISFIT, _CHANCE = 0.25, 5


@dataclass(frozen=True, eq=False, repr=False)
class CurveForecast(Forecast):
    """Its limits cover the error in estimating the model only.

    They leave out the chance that trends change, and the chance variation in future counts.
    """

    effects: Effects
    rule: Rule

    @classmethod
    def of(cls, effects: Effects, rule: Rule, horizon: float | None) -> "CurveForecast":
        table = effects.fit.table
        grid = AgePeriodGrid.of(table)
        future = future_periods(grid, horizon)
        return cls(table, grid, future, effects.alpha, effects.scale, effects, rule)

    @property
    def name(self) -> str:
        return self.rule.name

    def backtest(self, periods: int | None = None, *, knots: Knots | None = None) -> Backtest:
        return score(hold_out(self.effects.fit, periods, knots), self.effects, self.rule)

    def largest_change(self, drift: float) -> float:
        moved = replace(self, effects=self.effects.with_added_drift(drift))
        present = self._with_cases
        return float(np.abs(moved.estimates[:, present] / self.estimates[:, present] - 1).max())

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes, present = [], self._with_cases
        if not present.all():
            notes.append("Ages without a case are forecast to have none.")
        fit = self.effects.fit
        if fit.bases["cohort"].levels[-1] < fit.table.levels["cohort"].values[-1] - SLACK:
            notes.append(
                "The youngest cohorts had no cases and were left out, so the cohort curve goes on "
                "from older ones, which may overstate their rates."
            )
        if (missed := self._missed_ages()).size:
            notes.append(
                f"In the last periods the model is more than {100 * _MISFIT:g}% off the observed "
                f"rates at age {listed(missed, most=5)}, and the forecast inherits that. Try more "
                "knots, or place them yourself."
            )
        estimate, _, upper = self.triples[:, :, present]
        if (upper > _WIDE * estimate).any():
            notes.append(
                f"Some limits are more than {_WIDE} times the estimate, because the end of a curve "
                "rests on few cases. Use fewer knots, more values to regress on, or fewer years."
            )
        return tuple(notes)

    @property
    def extension(self) -> Extension:
        return Extension(self.effects, self.rule)

    @cached_property
    def estimates(self) -> Floats:
        return self.effects.fit.likelihood.rate(self._eta) * self._with_cases

    @cached_property
    def triples(self) -> Floats:
        errors = np.array([self._error(rows) for rows in self._rows()])
        rates = limits(self._eta, errors, self.alpha, self.effects.fit.likelihood.rate)
        return self.scale * rates * self._with_cases

    def weighted_sum(self, weights: Floats) -> Floats:
        parts = weights * self.estimates
        slopes = parts * (1 - self.estimates) if self.effects.fit.dist == "binomial" else parts
        total = parts.sum(axis=1)
        positive = np.where(total > 0, total, 1.0)
        gradients = np.array([each @ rows for each, rows in zip(slopes, self._rows(), strict=True)])
        error = self._error(gradients / positive[:, None])
        return limits(np.log(positive), error, self.alpha) * (total > 0)

    @cached_property
    def fitted(self) -> Floats:
        """The model's rates, laid out as `observed`."""
        return self.grid.rates(self.effects.fit.fitted_rates() * self.table.Y, self.table.Y)

    def _missed_ages(self) -> Floats:
        """Where the last quarter of the periods is fitted worse than chance can explain."""
        fit, recent = self.effects.fit, max(1, len(self.grid.periods) // 4)
        observed, fitted = (
            self.grid.total(cases)[-recent:].sum(axis=0)
            for cases in (fit.table.D, fit.fitted_rates() * fit.table.Y)
        )
        allowed = np.maximum(_MISFIT * observed, _CHANCE * np.sqrt(fitted + 1))
        return self.grid.ages.point[np.abs(fitted - observed) > allowed]

    @cached_property
    def _with_cases(self) -> Mask:
        """The ages that the model has a rate for."""
        return np.asarray(self.grid.total(self.effects.fit.used.astype(float)).any(axis=0))

    @cached_property
    def _eta(self) -> Floats:
        eta = self.extension.log_rates(self.grid.ages.point, self.future.point[:, None])
        eta[:, ~self._with_cases] = 0
        if np.abs(eta).max() > _ABSURD:
            raise ModelError(
                "The forecast runs off to zero or infinity, because a curve ends very steeply. "
                "Use fewer knots, more values to regress on, or a shorter horizon."
            )
        return eta

    def _rows(self) -> Iterator[Floats]:
        """For one period at a time, each age's log rate as a function of the coefficients."""
        extension, ages, periods = self.extension, self.grid.ages.point, self.future.point
        born = periods[:, None] - ages
        cohorts, index = np.unique(born.round(9), return_inverse=True)
        by_age, by_cohort = extension.rows("age", ages), extension.rows("cohort", cohorts)
        years = extension.drift_years(ages, periods[:, None])
        for at, by_period in enumerate(extension.rows("period", periods)):
            drift = np.outer(years[at], self.effects.drift_row)
            yield by_age + by_period + by_cohort[index.reshape(born.shape)[at]] + drift

    def _error(self, rows: Floats) -> Floats:
        return self.effects.terms.estimate(rows)[1] * math.sqrt(self.effects.dispersion)


def from_curves(
    effects: Effects,
    horizon: float | None,
    rule: str | None,
    last_periods: int | None,
    last_cohorts: int | None,
    continuous: bool,
    damping: float,
) -> CurveForecast:
    if effects.scheme.sequential:
        raise SettingError(
            f"{effects.scheme.name} is a sequential fit, not the age-period-cohort model. "
            "Forecast from ACP, APC, AdCP or AdPC."
        )
    if rule is None:
        regressed = continuous or last_periods is not None or last_cohorts is not None
        rule = "spline" if effects.fit.model in STRAIGHT_ENDED and not regressed else "osmond"
    chosen = Rule(rule, last_periods, last_cohorts, continuous, damping)
    chosen.check(effects.fit)
    return CurveForecast.of(effects, chosen, horizon)

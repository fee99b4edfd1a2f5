"""Three curves under one parametrization."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from apcdash.arrays import Floats, finite_number
from apcdash.errors import SettingError
from apcdash.lazy import cached_property
from apcdash.lexis.levels import SCALES, Scale
from apcdash.model.allocation import allocate, trend_lines
from apcdash.model.deviance import DevianceRow, tests_frame
from apcdash.model.fitted import FittedModels
from apcdash.model.intervals import Interval, limits, limits_frame, ratio_interval
from apcdash.model.schemes import CALENDAR, Calendar, Scheme
from apcdash.model.terms import Terms
from apcdash.model.verdict import Verdict
from apcdash.model.weights import Weights, trend_line

MAX_ADDED_DRIFT = 1.0


def check_added_drift(drift: float) -> None:
    if abs(finite_number(drift, "The added drift")) > MAX_ADDED_DRIFT:
        raise SettingError(
            f"An added drift of {drift:g} is too large: it is a fraction, so 2% a year is 0.02."
        )


@dataclass(frozen=True, eq=False, repr=False)
class Effects:
    """Rates by age, and rate ratios by period and cohort, that multiply to the fitted rates.

    Under a binomial likelihood the age curve is a probability and the others are odds ratios.
    Against a reference population the age curve is a ratio to its rates. In the excess-risk model
    all three curves and the drift are differences of rates, times `scale`, and they add up.
    `references` holds None where a reference is off; `pivots` then has the median among cases.
    """

    fit: FittedModels
    scheme: Scheme
    weights: Weights
    references: Mapping[Calendar, float | None]
    pivots: Mapping[Calendar, float]
    alpha: float
    scale: float
    dispersion: float
    terms: Terms
    drift_row: Floats
    added_drift: float = 0.0

    def __repr__(self) -> str:
        return f"<Effects {self.scheme.name} of {self.fit!r}>"

    @cached_property
    def age(self) -> pd.DataFrame:
        return self._frame("age")

    @cached_property
    def period(self) -> pd.DataFrame:
        return self._frame("period")

    @cached_property
    def cohort(self) -> pd.DataFrame:
        return self._frame("cohort")

    @cached_property
    def drift(self) -> Interval | None:
        """The extracted drift as a rate ratio a year. A sequential fit extracts none."""
        return None if self.scheme.sequential else self._ratio(self.terms, self.drift_row)

    @cached_property
    def age_drift(self) -> Interval:
        """The drift of the age-drift model, as a rate ratio a year."""
        terms = self.fit.terms_of("Age-drift")
        return self._ratio(terms, np.eye(len(terms.coefficients))[-1])

    @property
    def reference_coefficient(self) -> Interval | None:
        """The power θ, or the factor ξ, of a reference population's rate that is a covariate."""
        if self.fit.reference is None or self.fit.reference.covariate is None:
            return None
        found = self.fit.solution
        error = np.sqrt(self.dispersion * found.covariance[-1, -1])
        return Interval(*limits(1 + found.coefficients[-1], error, self.alpha, np.asarray).tolist())

    @property
    def verdict(self) -> Verdict:
        """Whether the model fits, and whether these limits can be trusted."""
        return self.fit.verdict_at(self.dispersion)

    @property
    def notes(self) -> tuple[str, ...]:
        """The fit's notes, with the verdict on these limits."""
        return self.fit.remarks + self.verdict.notes

    @cached_property
    def deviance_rows(self) -> list[DevianceRow]:
        return self.fit.deviance_rows_at(self.dispersion)

    @property
    def test_table(self) -> pd.DataFrame:
        """The fit's five tests, scaled by the dispersion if these limits are."""
        return tests_frame(self.deviance_rows)

    def with_added_drift(self, drift: float) -> "Effects":
        """Tilt the period curve, and the other two to cancel it. The fitted rates stay.

        Parameters
        ----------
        drift
            The tilt a year on the log scale: 0.02 is about 2% a year.

        Examples
        --------
        >>> import apcdash
        >>> effects = apcdash.fit(apcdash.example("lung-dk")).parametrize()
        >>> effects.with_added_drift(0.02).largest_difference() < 1e-9
        True
        """
        check_added_drift(drift)
        return replace(self, added_drift=self.added_drift + drift)

    def fitted_rates(self) -> Floats:
        """The curves multiplied together, with the drift where it stands apart: a rate a cell.

        Cells that a factor model left out for lack of cases get zero.

        Examples
        --------
        >>> import apcdash
        >>> effects = apcdash.fit(apcdash.example("lung-dk")).parametrize()
        >>> effects.fitted_rates().shape
        (110,)
        """
        return self.scale * self._rates

    def largest_difference(self) -> float:
        """The largest relative difference between the rebuilt rates and the full model's.

        Examples
        --------
        >>> import apcdash
        >>> fit = apcdash.fit(apcdash.example("lung-dk"))
        >>> fit.parametrize("APC").largest_difference() < 1e-9
        True
        >>> fit.parametrize("AC-P").largest_difference() < 1e-9
        False
        """
        used = self.fit.used
        return float(np.abs(self._rates[used] / self.fit.fitted_rates()[used] - 1).max())

    def log_factors(self) -> dict[str, Floats]:
        """The terms that add up to each fitted cell's log rate."""
        levels = self.fit.cells.levels
        factors: dict[str, Floats] = {s: self.log_curve(s)[levels[s].index] for s in SCALES}
        if self.scheme.apart:
            carrier = levels[self.scheme.carrier]
            since = carrier.values[carrier.index] - self.pivots[self.scheme.carrier]
            factors["drift"] = float(self.drift_row @ self.terms.coefficients) * since
        if self.fit.reference and (covariate := self.fit.reference.covariate) is not None:
            factors["reference"] = self.fit.solution.coefficients[-1] * covariate
        return factors

    def log_curve(self, scale: Scale, x: Floats | None = None) -> Floats:
        """One effect on the log scale, at x or else at the table's levels."""
        return self.terms.values(scale, x) + self._tilt(scale, x)

    def curve(self, scale: Scale, x: Floats | None = None) -> Floats:
        """One effect as three rows: estimate, lower limit, upper limit."""
        value, error = self.terms.estimate(self.terms.rows(scale, x))
        value, error = value + self._tilt(scale, x), error * np.sqrt(self.dispersion)
        if scale == "age" or self.fit.additive:
            return self.scale * limits(value, error, self.alpha, self.fit.likelihood.rate)
        return limits(value, error, self.alpha)

    @cached_property
    def _rates(self) -> Floats:
        return self.fit.rates_from(sum(self.log_factors().values(), np.zeros(len(self.fit.cells))))

    def _tilt(self, scale: Scale, x: Floats | None) -> Floats:
        x = self.terms.bases[scale].levels if x is None else x
        if scale == "age":
            return -self.added_drift * (x - self.pivots["period"] + self.pivots["cohort"])
        return (1 if scale == "period" else -1) * self.added_drift * (x - self.pivots[scale])

    def _frame(self, scale: Scale) -> pd.DataFrame:
        return limits_frame(self.curve(scale), self.terms.bases[scale].levels)

    def _ratio(self, terms: Terms, row: Floats) -> Interval:
        value, error = terms.estimate(row)
        error = error * self.dispersion**0.5
        if self.fit.additive:
            rates = limits(value, error, self.alpha, self.fit.likelihood.rate)
            return Interval(*(self.scale * rates).tolist())
        return ratio_interval(float(value), float(error), self.alpha)


def parametrize(
    fit: FittedModels,
    scheme: Scheme,
    weights: Weights,
    wanted: Mapping[Calendar, float | None],
    alpha: float,
    scale: float,
    dispersion: float,
) -> Effects:
    references, pivots = {}, {}
    for s in CALENDAR:
        given = wanted[s]
        point = None if given is None else fit.bases[s].usable_point(given, f"A reference {s}")
        references[s] = point if scheme.uses_reference(s) else None
        pivots[s] = fit.medians[s] if (chosen := references[s]) is None else chosen
    base = fit.terms_for(scheme)
    # Where no stage uses the weights, empty cells are no reason to refuse "R".
    needed = not scheme.sequential or (not scheme.apart and references[scheme.carrier] is None)
    idle = not needed and isinstance(weights, str) and weights == "R"
    applied = "1" if idle else weights
    operators = {s: trend_line(fit.cells, fit.used, fit.bases[s], applied) for s in CALENDAR}
    lines = trend_lines(base, scheme, operators)
    terms, drift = allocate(base, scheme, lines, references, pivots[scheme.carrier])
    return Effects(fit, scheme, weights, references, pivots, alpha, scale, dispersion, terms, drift)

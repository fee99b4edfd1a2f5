"""Rules that carry the period and cohort curves beyond the data.

Each rule is linear in the curve, so it acts alike on a curve's values and on its rows of
coefficients, and the limits follow from the fit's covariance.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from apcdash.arrays import Floats, finite_number
from apcdash.errors import SettingError
from apcdash.lexis.levels import TOLERANCE, Scale
from apcdash.model.bases import MODELS, Basis
from apcdash.model.effects import Effects
from apcdash.model.fitted import FittedModels
from apcdash.model.weights import line_operator

RULES = {
    "spline": "Splines extended linearly",
    "osmond": "Osmond's regression",
    "flat": "Last effects held flat",
}

# The bases that are straight beyond their last knot.
STRAIGHT_ENDED = ("ns", "ls", "smooth")

# Unless told otherwise, Osmond's regressions go this many years back, over three values or more.
_LOOK_BACK = {"period": 10, "cohort": 20}


@dataclass(frozen=True)
class Rule:
    """`last_periods`, `last_cohorts` and `continuous` belong to Osmond's regression."""

    name: str
    last_periods: int | None = None
    last_cohorts: int | None = None
    continuous: bool = False
    damping: float = 0.0

    def check(self, fit: FittedModels) -> None:
        if not isinstance(self.name, str) or self.name not in RULES:
            raise SettingError(f"Unknown rule {self.name!r}. Choose from {', '.join(RULES)}.")
        if self.name == "spline" and fit.model not in STRAIGHT_ENDED:
            raise SettingError(
                f"{MODELS[fit.model].capitalize()} do not go on in a straight line beyond the "
                'data. Use natural splines, or the rule "osmond".'
            )
        if not 0 <= finite_number(self.damping, "The damping") <= 1:
            raise SettingError(
                f"The damping is the share of the drift that is lost each year, from 0 to 1, "
                f"not {self.damping:g}."
            )
        if self.damping and self.name == "flat":
            raise SettingError('Damping goes with the rules "spline" and "osmond", not "flat".')
        for scale, count in self._given().items():
            most = len(fit.bases[scale].levels)
            allowed = range(2, most + 1)
            if count is not None and finite_number(count, f"last_{scale}s") not in allowed:
                raise SettingError(
                    f"The regression needs the last 2 to {most} {scale} values, not {count}."
                )

    def last(self, basis: Basis) -> int:
        """How many values Osmond's regression uses on a scale."""
        given = self._given()[basis.scale]
        return usual_count(basis.scale, basis.levels) if given is None else int(given)

    def _given(self) -> dict[Scale, int | None]:
        return {"period": self.last_periods, "cohort": self.last_cohorts}


def usual_count(scale: Scale, levels: Floats) -> int:
    recent = int(np.sum(levels > levels[-1] - _LOOK_BACK[scale] + TOLERANCE))
    return min(max(recent, 3), len(levels))


@dataclass(frozen=True, eq=False)
class Extension:
    """The curves of `effects`, added drift and all, carried on by a rule."""

    effects: Effects
    rule: Rule

    def values(self, scale: Scale, x: Floats) -> Floats:
        """One effect on the log scale, within the data or beyond them."""
        return self._extended(scale, x, lambda at: self.effects.log_curve(scale, at)[:, None])[:, 0]

    def rows(self, scale: Scale, x: Floats) -> Floats:
        """The same as linear functions of the coefficients, less the added drift, a constant."""
        return self._extended(scale, x, lambda at: self.effects.terms.rows(scale, at))

    def drift_years(self, age: Floats, period: Floats) -> Floats:
        """How many years of the extracted drift are to be added to the three curves."""
        years, scheme = np.zeros(np.broadcast(age, period).shape), self.effects.scheme
        if scheme.apart:
            along = period if scheme.carrier == "period" else period - age
            years += along - self.effects.pivots[scheme.carrier]
        if self.rule.damping:
            ahead = np.maximum(period - self.effects.fit.bases["period"].levels[-1], 0)
            decay = -math.log1p(-self.rule.damping) if self.rule.damping < 1 else 1e300
            years -= ahead + np.expm1(-decay * ahead) / decay
        return years

    def log_rates(self, age: Floats, period: Floats) -> Floats:
        """For arrays that broadcast. Under a binomial likelihood these are log odds."""
        drift = float(self.effects.drift_row @ self.effects.terms.coefficients)
        total = drift * self.drift_years(age, period)
        where: dict[Scale, Floats] = {"age": age, "period": period, "cohort": period - age}
        for scale, x in where.items():
            distinct, index = np.unique(x, return_inverse=True)
            total += self.values(scale, distinct)[index.reshape(x.shape)]
        return total

    def _extended(self, scale: Scale, x: Floats, curve: Callable[[Floats], Floats]) -> Floats:
        basis = self.effects.fit.bases[scale]
        levels = basis.levels
        if self.rule.name == "spline":
            return curve(x)
        beyond = (x > levels[-1] + 1e-4) & (scale != "age")
        inside = np.where(beyond, levels[-1], x)
        result = (
            _joined(levels, curve(levels), inside) if basis.model == "factor" else curve(inside)
        )
        if self.rule.name == "osmond" and beyond.any():
            last = levels[-self.rule.last(basis) :]
            known = curve(last)
            height, slope = line_operator(last - last[-1], np.ones(len(last))) @ known
            start = known[-1] if self.rule.continuous else height
            result[beyond] = start + np.outer(x[beyond] - last[-1], slope)
        return result


def _joined(levels: Floats, known: Floats, x: Floats) -> Floats:
    """A factor's values joined by straight lines, which bridge the levels that were left out."""
    left = (np.searchsorted(levels, x) - 1).clip(0, len(levels) - 2)
    share = ((x - levels[left]) / (levels[left + 1] - levels[left]))[:, None]
    return (1 - share) * known[left] + share * known[left + 1]

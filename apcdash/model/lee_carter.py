"""Lee and Carter's model, in which one trend over time acts more at some ages than at others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import null_space, pinvh
from scipy.sparse import coo_array

from apcdash.arrays import Floats, paired_points
from apcdash.errors import HOW_TO_REGROUP, ConvergenceError, SettingError
from apcdash.lazy import cached_property
from apcdash.lexis.levels import Scale
from apcdash.lexis.table import Table, as_table, cases_by
from apcdash.model import support
from apcdash.model.bases import Basis
from apcdash.model.design import Block, Design
from apcdash.model.intervals import limits, limits_frame, normal_quantile, standard_errors
from apcdash.model.knots import LETTERS, is_count, spread_ages
from apcdash.model.likelihoods import Poisson
from apcdash.model.schemes import CALENDAR, Calendar
from apcdash.model.solver import Maximum, solve
from apcdash.model.threads import one_blas_thread
from apcdash.model.verdict import Verdict, judge, worst_misfit

CurveKnots = Mapping[str, int | Sequence[float] | None]

_MOST_STEPS, _SETTLED, _USUAL, _MOST_KNOTS = 300, 1e-10, 6, 100


@dataclass(frozen=True, eq=False)
class _Bilinear:
    """The three curves' bases at the table's levels. The coefficients stand in their order."""

    table: Table
    scale: Calendar
    bases: tuple[Basis, Basis, Basis]
    reference: float

    def rows(self, age: Floats, time: Floats) -> list[Floats]:
        level, response, trend = self.bases
        since = trend.at(time) - trend.at(np.array([self.reference]))
        return [level.at(age), response.at(age), since[:, 1:]]

    @cached_property
    def at_levels(self) -> list[Floats]:
        return self.rows(*(self.table.levels[scale].values for scale in ("age", self.scale)))

    @cached_property
    def indices(self) -> list[np.ndarray]:
        return [self.table.levels[scale].index for scale in ("age", "age", self.scale)]

    def split(self, coefficients: Floats) -> list[Floats]:
        return np.split(coefficients, np.cumsum([rows.shape[1] for rows in self.at_levels])[:-1])

    def curves(self, coefficients: Floats) -> list[Floats]:
        """f, b and k in each cell."""
        parts = zip(self.at_levels, self.split(coefficients), self.indices, strict=True)
        return [(rows @ part)[index] for rows, part, index in parts]

    def log_rates(self, coefficients: Floats) -> Floats:
        f, b, k = self.curves(coefficients)
        return f + b * k

    def score_and_information(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """From sums over pairs of levels, so that memory stays linear in the cells."""
        f, b, k = self.curves(coefficients)
        mean = self.table.Y * np.exp(f + b * k)
        parts = list(zip(self.at_levels, self.indices, [np.ones_like(k), k, b], strict=True))
        residual = self.table.D - mean
        score = [rows.T @ np.bincount(index, residual * times) for rows, index, times in parts]
        information = [
            [rows.T @ (coo_array((mean * u * v, (i, j))) @ others) for others, j, v in parts]
            for rows, i, u in parts
        ]
        return np.concatenate(score), np.block(information)

    @cached_property
    def mean_response(self) -> Floats:
        """The row that gives the mean of b among the cases. That is held at 1, to size b and k."""
        shares = cases_by(self.table)["age"] / self.table.D.sum()
        level, response, trend = self.at_levels
        return np.concatenate([0 * level[0], shares @ response, 0 * trend[0]])


@dataclass(frozen=True, eq=False, repr=False)
class LeeCarter:
    """log rate = f(age) + b(age) k(time), where time is the period or the cohort.

    `age` has the rates exp f at the `reference`, `response` has b, and `trend` has the rate ratios
    exp k. Each has the columns x, estimate, lower and upper. b is 1 on average among the cases.
    `parallel_deviance` and `parallel_df` are those of the model in which b is 1 at every age.
    """

    alpha: float
    overdispersion: bool
    _model: _Bilinear
    _found: Maximum
    _parallel: Maximum

    def __repr__(self) -> str:
        return f"<LeeCarter by {self.scale}: deviance {self.deviance:.4f} on {self.df} df>"

    @property
    def table(self) -> Table:
        return self._model.table

    @property
    def scale(self) -> Calendar:
        return self._model.scale

    @property
    def reference(self) -> float:
        return self._model.reference

    @property
    def knots(self) -> dict[str, list[float]]:
        letters = "A", "B", LETTERS[self.scale]
        return {k: b.knots.tolist() for k, b in zip(letters, self._model.bases, strict=True)}

    @property
    def deviance(self) -> float:
        return self._found.deviance

    @property
    def df(self) -> int:
        return len(self.table) - len(self._found.coefficients) + 1

    @property
    def parallel_deviance(self) -> float:
        return self._parallel.deviance

    @property
    def parallel_df(self) -> int:
        return round(self._parallel.df)

    @cached_property
    def dispersion(self) -> float:
        """The counts' variance about the model, over what chance would give."""
        return self._likelihood.scatter(self._found.eta, len(self.table) - self.df).dispersion

    @property
    def widening(self) -> float:
        """What the variances are multiplied by."""
        return max(1.0, self.dispersion) if self.overdispersion else 1.0

    @cached_property
    def verdict(self) -> Verdict:
        eta, edf = self._found.eta, len(self.table) - self.df
        misfit = worst_misfit(self.table, *self._likelihood.moments(eta), edf)
        scatter = self._likelihood.scatter(eta, edf)
        return judge("lee-carter", misfit, scatter, self.dispersion, self.widening, None)

    @property
    def age(self) -> pd.DataFrame:
        return self._curve(0)

    @property
    def response(self) -> pd.DataFrame:
        return self._curve(1)

    @property
    def trend(self) -> pd.DataFrame:
        return self._curve(2)

    def predict(self, age: ArrayLike, period: ArrayLike) -> pd.DataFrame:
        """Rates per unit of Y at any ages and periods: columns estimate, lower and upper.

        Parameters
        ----------
        age, period
            Pairs of points, in years. A single value goes with all of the other's.

        Examples
        --------
        >>> import apcdash
        >>> fitted = apcdash.lee_carter(apcdash.example("lung-dk"))
        >>> round(1e5 * float(fitted.predict(age=60, period=1980).estimate[0]), -1)
        230.0
        """
        ages, periods = paired_points(age, period)
        rows = self._model.rows(ages, periods - ages * (self.scale == "cohort"))
        parts = self._model.split(self._found.coefficients)
        f, b, k = (each @ part for each, part in zip(rows, parts, strict=True))
        gradient = np.hstack([rows[0], rows[1] * k[:, None], rows[2] * b[:, None]])
        return limits_frame(limits(f + b * k, self._errors(gradient), self.alpha))

    @cached_property
    def _likelihood(self) -> Poisson:
        return Poisson(self.table.D, self.table.Y)

    def _errors(self, rows: Floats) -> Floats:
        return self.widening**0.5 * standard_errors(rows, self._found.covariance)

    def _curve(self, which: int) -> pd.DataFrame:
        own, every = self._model.at_levels[which], self._model.at_levels
        rows = np.hstack(
            [
                own if n == which else np.zeros((len(own), each.shape[1]))
                for n, each in enumerate(every)
            ]
        )
        value, back = rows @ self._found.coefficients, np.asarray if which == 1 else np.exp
        triple = limits(value, self._errors(rows), self.alpha, back)
        return limits_frame(triple, self._model.bases[which].levels)


@one_blas_thread()
def lee_carter(
    table: Table | pd.DataFrame,
    scale: Calendar = "period",
    knots: CurveKnots | None = None,
    reference: float | None = None,
    *,
    alpha: float = 0.05,
    overdispersion: bool = True,
) -> LeeCarter:
    """Fit log rate = f(age) + b(age) k(time) with natural splines, by Poisson maximum likelihood.

    Parameters
    ----------
    table
        A `Table`, or a DataFrame with A, P, D and Y.
    scale
        What time is: "period" or "cohort".
    knots
        Positions or counts: "A" for f, "B" for b, and "P" or "C" for k. Left out, b and k get up
        to 6, and f gets the more the more cases there are.
    reference
        The period or cohort at which k is 0. Left out, the median among cases.
    alpha
        The limits are at the level 1 - alpha.
    overdispersion
        Whether to widen the limits by `dispersion`, where that exceeds 1.

    Examples
    --------
    >>> import apcdash
    >>> fitted = apcdash.lee_carter(apcdash.example("lung-dk"), "period", reference=1970)
    >>> bool(fitted.response.estimate.iloc[0] < 1 < fitted.response.estimate.iloc[-1])
    True
    """
    if scale not in CALENDAR:
        raise SettingError(f'Unknown scale {scale!r}. Choose "period" or "cohort".')
    normal_quantile(alpha)
    table = as_table(table)
    support.check_table(table)
    bases = _bases(table, scale, {} if knots is None else knots)
    middle = table.levels[scale].median(table.D)
    at = bases[2].usable_point(middle if reference is None else reference, f"A reference {scale}")
    model = _Bilinear(table, scale, bases, at)
    (level, response, trend), (ages, _, times) = model.at_levels, model.indices
    parallel = solve(Design([Block(ages, level), Block(times, trend)]), Poisson(table.D, table.Y))
    start = np.insert(parallel.coefficients, level.shape[1], np.eye(response.shape[1])[0])
    return LeeCarter(alpha, overdispersion, model, _maximum(model, start), parallel)


def usual_knots(table: Table, scale: Calendar) -> dict[str, int]:
    """All-cause mortality needs a knot at every age, and a rare disease can afford only a few."""
    ages, times = len(table.levels["age"]), len(table.levels[scale])
    afforded = int(np.clip(np.sqrt(table.D.sum()) / 10, _USUAL, _MOST_KNOTS))
    return {"A": min(ages, afforded), "B": min(ages, _USUAL), LETTERS[scale]: min(times, _USUAL)}


def _bases(table: Table, scale: Calendar, given: CurveKnots) -> tuple[Basis, Basis, Basis]:
    usual = usual_knots(table, scale)
    if not isinstance(given, Mapping) or set(given) - set(usual):
        raise SettingError(f"The knots go in by the keys {', '.join(map(repr, usual))}.")

    def basis(letter: str, on: Scale) -> Basis:
        wanted = usual[letter] if given.get(letter) is None else given[letter]
        found = Basis.for_table(table, on, "smooth", wanted)
        # Few knots at even ages would leave none for the fall in infancy.
        sparse = is_count(wanted) and on == "age" and len(found.knots) < len(found.levels) / 2
        knots = spread_ages(table, len(found.knots)) if sparse else found.knots
        return Basis(on, "ns", np.array(knots), found.levels)

    return basis("A", "age"), basis("B", "age"), basis(LETTERS[scale], scale)


def _maximum(model: _Bilinear, coefficients: Floats) -> Maximum:
    """Fisher scoring with step halving, in the directions that keep the mean of b."""
    likelihood = Poisson(model.table.D, model.table.Y)
    free = null_space([model.mean_response])
    deviance = likelihood.deviance(model.log_rates(coefficients))
    for steps in range(_MOST_STEPS):
        score, information = model.score_and_information(coefficients)
        reduced = free.T @ information @ free
        units = np.outer(*[reduced.diagonal() ** -0.5] * 2)
        covariance = free @ (units * pinvh(units * reduced)) @ free.T
        step = covariance @ score
        if score @ step < _SETTLED * (1 + deviance / 1000):
            eta = model.log_rates(coefficients)
            return Maximum(coefficients, covariance, eta, deviance, steps)
        for share in 0.5 ** np.arange(30):
            with np.errstate(over="ignore", invalid="ignore"):
                tried = likelihood.deviance(model.log_rates(coefficients + share * step))
            if tried <= deviance * (1 + 1e-12):
                coefficients, deviance = coefficients + share * step, tried
                break
        else:
            break
    raise ConvergenceError(
        "The Lee-Carter model did not converge. That happens where the rates hardly change over "
        "time, or where the young and the old move equally far in opposite directions. Use fewer "
        f"knots, fewer ages or wider classes. {HOW_TO_REGROUP}"
    )

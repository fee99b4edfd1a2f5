"""A Poisson model whose log rate is a sum of Gaussian random effects and noise in each cell.

Each effect is written as a basis times independent standard normal coefficients, which makes it a
ridge penalty for the solver. The standard deviations have priors of their own, and their posterior
comes from Laplace's approximation.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import groupby

import numpy as np
from scipy.special import ndtri, softmax, wrightomega

from apcdash.arrays import Floats, Integers, evenly
from apcdash.lazy import cached_property
from apcdash.model.design import Block, Design
from apcdash.model.likelihoods import Poisson
from apcdash.model.solver import Maximum, solve

_MOST_KNOTS, _ROUNDING = 200, 1e-13
_MOST_STEPS, _SETTLED = 60, 2e-3

# The integral over the standard deviations: how many points, and how far they are spread beyond
# the normal approximation, whose tails are too thin.
_POINTS, _WIDER = 32, 1.3

# The covariance of a curve's values at two arrays that broadcast.
Kernel = Callable[[Floats, Floats], Floats]

# At a log standard deviation: the log density of its prior, the slope, and minus the curvature.
Prior = Callable[[float], tuple[float, float, float]]


@dataclass(frozen=True, eq=False)
class RandomCurve:
    """A random function of `position`, which has a row for each period and a column for each age.

    The first `known` rows are the past. The basis is made from those alone, so that a forecast
    does not depend on its horizon, and leaves out directions below `tolerance` of the largest.
    """

    position: Floats
    known: int
    kernel: Kernel
    tolerance: float

    def rows(self, x: Floats) -> Floats:
        knots, weights = self._basis
        return self.kernel(x[:, None], knots) @ weights

    @cached_property
    def _basis(self) -> tuple[Floats, Floats]:
        knots = np.unique(self.position[: self.known].round(9))
        knots = knots[evenly(len(knots), _MOST_KNOTS)]
        sizes, directions = np.linalg.eigh(self.kernel(knots[:, None], knots))
        kept = sizes > max(self.tolerance, _ROUNDING) * sizes[-1]
        return knots, directions[:, kept] / np.sqrt(sizes[kept])


@dataclass(frozen=True, eq=False)
class RandomEffect:
    """`sd` times the product of the curves. With a `prior`, `sd` is only where its search starts.

    An effect without curves is independent in each cell.
    """

    name: str
    curves: Sequence[RandomCurve]
    sd: float
    prior: Prior | None = None

    def block(self, cells: tuple[Integers, Integers]) -> Block:
        if len(self.curves) > 1:
            return Block(np.arange(len(cells[0])), self.rows(cells))
        levels, index = np.unique(self.curves[0].position[cells], return_inverse=True)
        return Block(index, self.curves[0].rows(levels))

    def rows(self, cells: tuple[Integers, Integers] | int) -> Floats:
        each = [curve.rows(curve.position[cells]) for curve in self.curves]
        return reduce(lambda a, b: (a[:, :, None] * b[:, None]).reshape(len(a), -1), each)

    def covariance(self, period: int) -> Floats:
        """Between the ages in one period, if `sd` were 1."""
        at = [curve.position[period] for curve in self.curves]
        return np.prod([c.kernel(x[:, None], x) for c, x in zip(self.curves, at, strict=True)], 0)


@dataclass(frozen=True, eq=False)
class FutureLogRates:
    """The posterior's mean by period and age, and its covariance between the ages of a period.

    `sds` are the standard deviations at their posterior mode.
    """

    mean: Floats
    covariance: Floats
    sds: dict[str, float]


class _NoisyPoisson(Poisson):
    """The likelihood of eta when each cell's normal noise is put at its most likely value."""

    def __init__(self, cases: Floats, denominator: Floats, sd: float) -> None:
        super().__init__(cases, denominator)
        self.variance = sd**2

    def moments(self, eta: Floats) -> tuple[Floats, Floats]:
        # The noise z solves z = variance (D - Y exp(eta + z)), which Wright's function inverts.
        v = self.variance
        scaled = wrightomega(np.log(v * self.Y) + eta + v * self.D)
        return scaled / v, scaled / v / (1 + scaled)

    def cell_deviances(self, eta: Floats) -> Floats:
        noise = self.variance * (self.D - self.moments(eta)[0])
        return super().cell_deviances(eta + noise) + noise**2 / self.variance


class LatentModel:
    """`cases` and `person_years` have a row for each past period; a missing cell has neither."""

    def __init__(
        self,
        cases: Floats,
        person_years: Floats,
        effects: Sequence[RandomEffect],
        noise: RandomEffect,
    ) -> None:
        periods, ages = np.nonzero(person_years)
        self._level = float(np.log(cases.sum() / person_years.sum()))
        self._cells = cases[periods, ages], person_years[periods, ages] * np.exp(self._level)
        self._effects, self._all = effects, [*effects, noise]
        self._apart = Design([effect.block((periods, ages)) for effect in effects])
        self._widths = [block.rows.shape[1] for block in self._apart.blocks]
        # Neighbours on the same scale make one block, since X'WX is summed over pairs of blocks.
        runs = (list(run) for _, run in groupby(self._apart.blocks, lambda b: b.index.tobytes()))
        self._design = Design([Block(r[0].index, np.hstack([b.rows for b in r])) for r in runs])
        self._free = np.flatnonzero([effect.prior is not None for effect in self._all])

    def future(self, integrate: bool) -> FutureLogRates:
        """With `integrate`, averaged over the standard deviations; otherwise at their mode."""
        mode, information, best = self._mode()
        coefficients, covariance, variances = best.coefficients, best.covariance, np.exp(2 * mode)
        if integrate:
            coefficients, covariance, variances = self._averaged(mode, information, best)
        curve, means, covariances = self._effects[0].curves[0], [], []
        for period in range(curve.known, len(curve.position)):
            each = [effect.rows(period) for effect in self._effects]
            rows = np.hstack(each)
            total = rows @ covariance @ rows.T + variances[-1] * np.eye(len(rows))
            # What the future adds to an effect, and no coefficient of the past foretells.
            for effect, own, variance in zip(self._effects, each, variances[:-1], strict=True):
                total += variance * (effect.covariance(period) - own @ own.T)
            means.append(self._level + rows @ coefficients)
            covariances.append(total)
        sds = {self._all[at].name: float(np.exp(mode[at])) for at in self._free}
        return FutureLogRates(np.array(means), np.array(covariances), sds)

    def _fit(self, log_sds: Floats, near: Maximum | None) -> tuple[Maximum, _NoisyPoisson]:
        likelihood = _NoisyPoisson(*self._cells, float(np.exp(log_sds[-1])))
        penalty = np.diag(np.repeat(np.exp(-2 * log_sds[:-1]), self._widths))
        start = None if near is None else near.eta
        return solve(self._design, likelihood, start=start, penalty=penalty), likelihood

    def _priors(self, log_sds: Floats) -> Floats:
        pairs = zip(self._all, log_sds, strict=True)
        return np.array([effect.prior(x) for effect, x in pairs if effect.prior]).T

    def _mode(self) -> tuple[Floats, Floats, Maximum]:
        """Scoring with the average information, as in REML, at a shorter pace after overshoots."""
        log_sds, fit = np.log([effect.sd for effect in self._all]), None
        pace, last = 1.0, np.zeros(len(self._free))
        for remaining in reversed(range(_MOST_STEPS)):
            fit, likelihood = self._fit(log_sds, fit)
            score, information = self._score(log_sds, fit, likelihood)
            pace = pace / 2 if score @ last < -0.5 * last @ information @ last else pace
            step = np.linalg.solve(information, score)
            if np.abs(step).max() * pace < _SETTLED or not remaining:
                break
            last = pace * step / max(1, np.abs(step).max())
            log_sds[self._free] += last
        assert fit is not None
        return log_sds, information, fit

    def _score(
        self, log_sds: Floats, fit: Maximum, likelihood: _NoisyPoisson
    ) -> tuple[Floats, Floats]:
        """The slope of the log posterior in the free log standard deviations, and its curvature."""
        design, parts, variances = self._design, self._apart.slices, np.exp(2 * log_sds)
        mean, weights = likelihood.moments(fit.eta)
        residuals, squares = likelihood.D - mean, fit.coefficients**2 + fit.covariance.diagonal()
        slopes = [
            squares[part].sum() / variance - width
            for part, variance, width in zip(parts, variances[:-1], self._widths, strict=True)
        ]
        unexplained = weights.sum() - np.vdot(fit.covariance, design.gram(weights**2))
        slopes.append(variances[-1] * (residuals @ residuals - unexplained))
        pairs = zip(self._apart.blocks, parts, strict=True)
        values = [(block.rows @ fit.coefficients[part])[block.index] for block, part in pairs]
        shares = np.array([*values, variances[-1] * residuals])[self._free]
        crossed = np.array([design.transpose_apply(weights * share) for share in shares])
        # Written as sums of squares, since the shorter difference cancels when counts are large.
        taken = crossed @ fit.covariance
        left = shares - np.array([design.apply(each) for each in taken])
        precisions = np.repeat(1 / variances[:-1], self._widths)
        information = 2 * ((left * weights) @ left.T + (taken * precisions) @ taken.T)
        _, prior_slopes, prior_curvatures = self._priors(log_sds)
        return np.array(slopes)[self._free] + prior_slopes, information + np.diag(prior_curvatures)

    def _averaged(
        self, mode: Floats, information: Floats, best: Maximum
    ) -> tuple[Floats, Floats, Floats]:
        """The coefficients' mean and covariance, and the mean variances, by importance weights."""
        normal = _spread_points(len(self._free))
        points = np.tile(mode, (len(normal), 1))
        root = np.linalg.cholesky(np.linalg.inv(information))
        points[:, self._free] += (_WIDER * normal @ root.T).clip(-4, 4)
        log_weights, coefficients, within = [], [], np.zeros_like(best.covariance)
        for log_sds, z in zip(points, normal, strict=True):
            fit, likelihood = self._fit(log_sds, best)
            noise = np.log1p(likelihood.variance * likelihood.moments(fit.eta)[0]).sum()
            deviance = fit.laplace_deviance + noise + 2 * log_sds[:-1] @ self._widths
            log_weights.append(self._priors(log_sds)[0].sum() + (z @ z - deviance) / 2)
            coefficients.append(fit.coefficients)
            # A running mean, since all the covariances together would take much memory.
            within += softmax(log_weights)[-1] * (fit.covariance - within)
        weights = softmax(log_weights)
        mean = weights @ np.array(coefficients)
        apart = np.array(coefficients) - mean
        return mean, within + (apart.T * weights) @ apart, weights @ np.exp(2 * points)


def _spread_points(dimensions: int) -> Floats:
    """Fixed points that fill a standard normal evenly: multiples of roots of primes, mirrored."""
    steps = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19][:dimensions])
    half = ndtri((np.arange(1, _POINTS // 2 + 1)[:, None] * steps) % 1)
    return np.vstack([half, -half])

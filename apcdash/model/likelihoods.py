"""The two likelihoods, as functions of the log rate or the log odds in each cell."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy.special import expit, gammaln, xlogy

from apcdash.arrays import Floats, Integers
from apcdash.errors import DataError
from apcdash.lazy import cached_property
from apcdash.lexis.table import Table, once_per_table


class Scatter(NamedTuple):
    """The counts' variance about a model over what chance would give, and its degrees of freedom.

    It is Pearson's estimate with each cell weighted by its precision, v / (v + 1/2) for a variance
    of v. So cells that expect almost no case neither dilute it nor, with one case, blow it up.
    """

    dispersion: float
    df: float

    @classmethod
    def of(cls, cases: Floats, mean: Floats, variance: Floats, edf: float) -> "Scatter":
        weights = variance / (variance + 0.5)
        df = float(weights.sum() - edf * (weights @ weights) / weights.sum())
        if df < 0.5:
            return cls(1.0, 0.0)
        return cls(float(np.sum((cases - mean) ** 2 / (variance + 0.5))) / df, df)


class Likelihood(ABC):
    """Cases D against denominators Y. `eta` is the linear predictor, with no offset for Y."""

    def __init__(self, cases: Floats, denominator: Floats) -> None:
        self.D, self.Y = cases, denominator

    @staticmethod
    @abstractmethod
    def rate(eta: Floats) -> Floats:
        """The inverse link: cases per unit of Y."""

    @abstractmethod
    def start(self) -> Floats:
        """A finite eta close to the observations."""

    @abstractmethod
    def moments(self, eta: Floats) -> tuple[Floats, Floats]:
        """Mean and variance of the cases."""

    @abstractmethod
    def third_cumulant(self, eta: Floats) -> Floats:
        """The slope of the variance in eta."""

    @abstractmethod
    def cell_deviances(self, eta: Floats) -> Floats: ...

    @abstractmethod
    def saturated(self) -> float:
        """The log-likelihood of a perfect fit, which turns a deviance into an AIC."""

    def deviance(self, eta: Floats) -> float:
        return float(self.cell_deviances(eta).sum())

    def pearson(self, eta: Floats) -> float:
        mean, variance = self.moments(eta)
        return float(np.sum((self.D - mean) ** 2 / np.maximum(variance, 1e-300)))

    def scatter(self, eta: Floats, edf: float) -> Scatter:
        return Scatter.of(self.D, *self.moments(eta), edf)

    def residuals(self, eta: Floats) -> Floats:
        """Deviance residuals."""
        size = np.sqrt(np.maximum(self.cell_deviances(eta), 0))
        return np.sign(self.D - self.moments(eta)[0]) * size

    @cached_property
    def _cases_log_rate(self) -> Floats:
        return np.asarray(xlogy(self.D, self.D / self.Y), dtype=float)


class Poisson(Likelihood):
    @staticmethod
    def rate(eta: Floats) -> Floats:
        return np.exp(eta)

    def start(self) -> Floats:
        return np.log((self.D + 0.5 * min(1.0, float(self.D.mean()))) / self.Y)

    def moments(self, eta: Floats) -> tuple[Floats, Floats]:
        mean = self.Y * np.exp(eta)
        return mean, mean

    def third_cumulant(self, eta: Floats) -> Floats:
        return self.Y * np.exp(eta)

    def cell_deviances(self, eta: Floats) -> Floats:
        return 2 * (self._cases_log_rate - self.D * eta - self.D + self.Y * np.exp(eta))

    def saturated(self) -> float:
        counts, cells = self._tally
        return float(cells @ (xlogy(counts, counts) - counts - gammaln(counts + 1)))

    @cached_property
    def _tally(self) -> tuple[Floats, Integers]:
        return np.unique(self.D, return_counts=True)


class Binomial(Likelihood):
    def __init__(self, cases: Floats, denominator: Floats) -> None:
        super().__init__(cases, denominator)
        if np.any(cases > denominator):
            row = int(np.argmax(cases > denominator))
            raise DataError(
                f"A binomial model needs no more cases than people at risk, but one cell has "
                f"D = {cases[row]:g} and Y = {denominator[row]:g}. Use the Poisson likelihood."
            )
        spared = denominator - cases
        self._perfect = self._cases_log_rate + xlogy(spared, spared / denominator)

    @staticmethod
    def rate(eta: Floats) -> Floats:
        return expit(eta)

    def start(self) -> Floats:
        return np.log((self.D + 0.5) / (self.Y - self.D + 0.5))

    def moments(self, eta: Floats) -> tuple[Floats, Floats]:
        mean = self.Y * expit(eta)
        return mean, mean * expit(-eta)

    def third_cumulant(self, eta: Floats) -> Floats:
        return self.moments(eta)[1] * (1 - 2 * expit(eta))

    def cell_deviances(self, eta: Floats) -> Floats:
        return 2 * (self._perfect - self.D * eta + self.Y * np.logaddexp(0, eta))

    def saturated(self) -> float:
        ways = gammaln(self.Y + 1) - gammaln(self.D + 1) - gammaln(self.Y - self.D + 1)
        return float(np.sum(ways + self._perfect))


LIKELIHOODS: dict[str, type[Likelihood]] = {"poisson": Poisson, "binomial": Binomial}


@once_per_table
def likelihood_of(table: Table, dist: str) -> Likelihood:
    """All fits of a table share it, and with it the terms that no fit changes."""
    return LIKELIHOODS[dist](table.D, table.Y)

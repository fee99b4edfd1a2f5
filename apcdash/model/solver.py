"""Maximum likelihood, with or without a quadratic penalty, by Newton's method with step halving."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri, dpotrs

from apcdash.arrays import Floats
from apcdash.errors import HOW_TO_REGROUP, ConvergenceError
from apcdash.lazy import cached_property
from apcdash.model.design import Products
from apcdash.model.likelihoods import Binomial, Poisson

MAX_ITERATIONS = 80
_MAX_HALVINGS = 30

# The test is on the log rates, not the deviance: where the likelihood has no maximum the deviance
# settles while some rates go on falling. Newton's error is about the square of its last step.
_SMALL_STEP = 1e-6
# The covariance is that of before the last step. Where none is wanted, this leaves eta within 1e-8.
_ROUGH_STEP = 1e-4

# Under the log or logit link, a Newton step that moves no eta by more than this cannot raise the
# deviance: the curvature changes by less than a factor of e along it.
_SAFE_STEP = 1.0


class Objective(Protocol):
    """All that the solver needs of a likelihood.

    Half the deviance has the gradient mean - D and the curvature `variance` in each cell's eta.
    """

    D: Floats

    def start(self) -> Floats: ...

    def moments(self, eta: Floats) -> tuple[Floats, Floats]: ...

    def deviance(self, eta: Floats) -> float: ...


@dataclass(frozen=True, eq=False)
class Maximum:
    """A converged fit. `eta` is the linear predictor in each cell, offset included.

    With a penalty S, `covariance` is the inverse of X'WX + S, `log_determinant` is that matrix's,
    `roughness` is b'Sb, and `shrinkage` is the number of parameters that the penalty takes away.
    """

    coefficients: Floats
    covariance: Floats
    eta: Floats
    deviance: float
    iterations: int
    log_determinant: float = 0.0
    roughness: float = 0.0
    shrinkage: float = 0
    penalty: Floats | None = None

    @property
    def edf(self) -> float:
        """The effective number of parameters: without a penalty, their count."""
        return len(self.coefficients) - self.shrinkage

    @property
    def df(self) -> float:
        return len(self.eta) - self.edf

    @cached_property
    def taken(self) -> Floats | None:
        """The share of the true coefficients that the penalty takes away: V S."""
        return None if self.penalty is None else self.covariance @ self.penalty

    @property
    def test_edf(self) -> float:
        """The fall in deviance to expect from fitting noise, which exceeds a penalized `edf`."""
        width = len(self.coefficients)
        return width if self.taken is None else width - float(np.vdot(self.taken, self.taken.T))

    @property
    def laplace_deviance(self) -> float:
        """-2 log marginal likelihood by Laplace's approximation, before subtracting log |S|."""
        return self.deviance + self.roughness + self.log_determinant


def solve(
    design: Products,
    likelihood: Objective,
    *,
    offset: Floats | float = 0.0,
    start: Floats | None = None,
    penalty: Floats | None = None,
    rough: bool = False,
) -> Maximum:
    """Minimize deviance + b'Sb, where S is `penalty`. X'X + S must have full rank.

    `start` is any guess at eta; it need not lie in the model. A `rough` covariance has only four
    good digits, which saves a step.
    """

    def roughness(coefficients: Floats) -> float:
        return 0.0 if penalty is None else float(coefficients @ (penalty @ coefficients))

    def loss(coefficients: Floats, eta: Floats) -> float:
        return likelihood.deviance(eta) + roughness(coefficients)

    eta = likelihood.start() if start is None else start
    safe = _SAFE_STEP if type(likelihood) in (Poisson, Binomial) else 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        # The first step is a weighted regression of the guess, which lands inside the model.
        mean, variance = likelihood.moments(eta)
        target = design.transpose_apply(variance * (eta - offset) + likelihood.D - mean)
        coefficients = dpotrs(_factor(design, variance, penalty), target)[0]
        eta = design.apply(coefficients) + offset
        for iteration in range(2, MAX_ITERATIONS + 1):
            mean, variance = likelihood.moments(eta)
            factor = _factor(design, variance, penalty)
            score = design.transpose_apply(likelihood.D - mean)
            step = dpotrs(factor, score if penalty is None else score - penalty @ coefficients)[0]
            change = design.apply(step)
            if (size := np.abs(change).max()) < (_ROUGH_STEP if rough else _SMALL_STEP):
                coefficients, eta, covariance = coefficients + step, eta + change, inverse(factor)
                return Maximum(
                    coefficients,
                    covariance,
                    eta,
                    max(likelihood.deviance(eta), 0.0),
                    iteration,
                    2 * float(np.log(factor.diagonal()).sum()),
                    roughness(coefficients),
                    0 if penalty is None else float(np.vdot(covariance, penalty)),
                    penalty,
                )
            if not size < safe:
                # Take the largest of 1, 1/2, 1/4, ... of the step that does not make the fit worse.
                reached = loss(coefficients, eta)
                allowed = reached + 1e-12 * (abs(reached) + float(likelihood.D.sum()))
                for _ in range(_MAX_HALVINGS):
                    if loss(coefficients + step, eta + change) <= allowed:
                        break
                    step, change = step / 2, change / 2
                else:
                    break
            coefficients, eta = coefficients + step, eta + change
    raise _not_converged()


def inverse(factor: Floats) -> Floats:
    """The inverse of a matrix, from its upper Cholesky factor with zeros below the diagonal."""
    upper = dpotri(factor)[0]
    whole = upper + upper.T
    whole.flat[:: len(whole) + 1] = upper.diagonal()
    return whole


def _factor(design: Products, weights: Floats, penalty: Floats | None) -> Floats:
    gram = design.gram(weights)
    # It is symmetric, and its transpose is in the order that LAPACK takes without a copy.
    factor, failed = dpotrf((gram if penalty is None else gram + penalty).T, overwrite_a=True)
    if failed or not math.isfinite(factor.trace()):
        raise _not_converged()
    return factor


def _not_converged() -> ConvergenceError:
    return ConvergenceError(
        "The fit did not converge: some fitted rates run off to a limit, which happens when part "
        "of a curve rests on cells without cases. Use fewer knots, wider classes, or leave out the "
        f"ages or years without cases. {HOW_TO_REGROUP}"
    )

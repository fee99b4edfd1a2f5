"""Floated variances: one for each level of a factor, whichever level is the reference."""

import numpy as np

from apcdash.arrays import Floats
from apcdash.lexis.levels import Scale
from apcdash.lexis.table import Table, cases_by
from apcdash.model.design import Block, Design
from apcdash.model.likelihoods import Poisson
from apcdash.model.solver import solve
from apcdash.model.threads import one_blas_thread

_MOST_STEPS, _CLOSE = 500, 1e-10


@one_blas_thread()
def floated_variances(table: Table, scale: Scale) -> Floats:
    """Those of the period or cohort factor in the Poisson model of age and that scale.

    In the full model no contrast of two levels is estimable, so it has no variances to float.
    """
    ages, levels = table.levels["age"], table.levels[scale]
    others = np.eye(len(levels))[:, 1:]
    design = Design([Block(ages.index, np.eye(len(ages))), Block(levels.index, others)])
    part = design.slices[1]
    covariance = others @ solve(design, Poisson(table.D, table.Y)).covariance[part, part] @ others.T
    # Plummer (2004): the independent errors that are nearest to this covariance in Kullback-Leibler
    # divergence. Each is a level's variance about their weighted mean, plus that of the mean.
    variances = 1 / cases_by(table)[scale]
    for _ in range(_MOST_STEPS):
        of_mean = 1 / np.sum(1 / variances)
        shares = of_mean / variances
        with_mean = covariance @ shares
        better = covariance.diagonal() - 2 * with_mean + shares @ with_mean + of_mean
        variances, change = better, np.abs(better / variances - 1).max()
        if change < _CLOSE:
            break
    return variances

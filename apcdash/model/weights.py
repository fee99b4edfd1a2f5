"""What "no trend" means: the weights under which a line is taken out of an effect."""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np

from apcdash.arrays import Floats, Mask, finite_vector
from apcdash.errors import HOW_TO_REGROUP, SettingError
from apcdash.lexis.notes import counted
from apcdash.lexis.table import Table
from apcdash.model.bases import Basis
from apcdash.model.floated import floated_variances
from apcdash.model.knots import LETTERS

Weights = str | float | Sequence[float] | Floats | Mapping[str, Sequence[float]]

NAMED = {
    "1": "equal weights for the cells",
    "D": "the cases as weights",
    "Y": "the person-years as weights",
    "R": "weights Y²/D",
    "classes": "equal weights for the classes",
    "floated": "the inverse floated variances as weights",
}


def balance(table: Table) -> float:
    """K = mean(D)/mean(Y): the q at which cases and person-years count equally in D + qY."""
    return float(table.D.sum() / table.Y.sum())


def line_operator(x: Floats, weights: Floats) -> Floats:
    """The matrix that takes values at x to their weighted line: its height at 0, and its slope."""
    share = weights / weights.sum()
    mean = share @ x
    lever = share * (x - mean)
    slope = lever / (lever @ (x - mean))
    return np.array([share - mean * slope, slope])


def trend_line(table: Table, used: Mask, basis: Basis, weights: Weights) -> Floats:
    """The line in each basis function: its height at the basis's centre, and its slope.

    `table` holds the fitted cells, and `used` marks them among the rows that the caller gave.
    """
    if isinstance(weights, Mapping):
        points = _two_points(basis, weights)
        return line_operator(points - basis.centre, np.ones(2)) @ basis.at(points)
    by_level = _level_weights(table, used, basis, weights)
    if np.count_nonzero(by_level) < 2:
        raise SettingError(
            f"These weights are positive at fewer than two {basis.scale} values, so they define "
            "no slope. Choose other weights."
        )
    return line_operator(basis.levels - basis.centre, by_level / by_level.max()) @ basis.at_levels


def _level_weights(table: Table, used: Mask, basis: Basis, weights: Weights) -> Floats:
    levels = table.levels[basis.scale]
    if isinstance(weights, str):
        if weights == "classes":
            return np.ones(len(levels))
        if weights == "floated":
            if basis.model != "factor":
                raise SettingError(
                    "Floated variances belong to the levels of a factor. Choose factors as the "
                    "basis, or other weights."
                )
            return 1 / floated_variances(table, basis.scale)
        return levels.total(_named(table, weights))
    if isinstance(weights, int | float | np.integer | np.floating):
        if not weights >= 0:
            raise SettingError(f"q in the weights D + qY must be 0 or more, not {weights}.")
        return levels.total(
            table.D / weights + table.Y if weights > 1 else table.D + weights * table.Y
        )
    vector = finite_vector(cast(Floats, weights), "The weights")
    if len(vector) != len(used) or vector.min() < 0:
        raise SettingError(
            f"A vector of weights needs one number of 0 or more for each of the {len(used)} cells."
        )
    return levels.total(vector[used])


def _named(table: Table, name: str) -> Floats:
    if name not in NAMED:
        raise SettingError(
            f"Unknown weights {name!r}. Choose from {', '.join(NAMED)}, or give a number q."
        )
    if name != "R":
        return {"1": np.ones(len(table)), "D": table.D, "Y": table.Y}[name]
    if empty := int(np.sum(table.D == 0)):
        raise SettingError(
            f'The weights "R" (Y²/D) are infinite where there is no case, as in '
            f'{counted(empty, "empty cell")}. Use "Y" or "D", or regroup into wider classes. '
            f"{HOW_TO_REGROUP}"
        )
    return table.Y**2 / table.D


def _two_points(basis: Basis, weights: Mapping[str, Sequence[float]]) -> Floats:
    if set(weights) != {"P", "C"}:
        raise SettingError('Two points on each scale go in as {"P": (p1, p2), "C": (c1, c2)}.')
    given = finite_vector(weights[LETTERS[basis.scale]], f"The two {basis.scale} points")
    points = np.array([basis.usable_point(x, f"A {basis.scale} point") for x in given])
    if len(points) != 2 or abs(points[0] - points[1]) < 1e-6:
        raise SettingError(f"Choose two different {basis.scale} values to make equal.")
    return points

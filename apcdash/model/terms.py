"""The three effects of a fitted model, as linear maps of one coefficient vector."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from apcdash.arrays import Floats, Integers
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.table import Table
from apcdash.model.bases import BENDS, CONSTANT, LINE, Basis
from apcdash.model.design import Block, Design
from apcdash.model.intervals import standard_errors
from apcdash.model.solver import Maximum

Bases = Mapping[Scale, Basis]

# Which columns of each basis a model uses.
Selection = Mapping[Scale, slice]

WHOLE, SLOPED, STRAIGHT, BENT = (
    slice(CONSTANT, None),
    slice(LINE, None),
    slice(LINE, BENDS),
    slice(BENDS, None),
)

FULL = "Age-Period-Cohort"
SUBMODELS: dict[str, Selection] = {
    "Age": {"age": WHOLE},
    "Age-drift": {"age": WHOLE, "period": STRAIGHT},
    "Age-Cohort": {"age": WHOLE, "cohort": SLOPED},
    FULL: {"age": WHOLE, "period": SLOPED, "cohort": BENT},
    "Age-Period": {"age": WHOLE, "period": SLOPED},
}


def design_for(table: Table, bases: Bases, selection: Selection) -> Design:
    return Design(
        [
            Block(
                table.levels[scale].index,
                np.ascontiguousarray(bases[scale].at_levels[:, part]),
                factor=bases[scale].model == "factor" and part.stop is None,
            )
            for scale, part in selection.items()
        ]
    )


def bend_columns(bases: Bases, selection: Selection) -> dict[Scale, Integers]:
    """Where each scale's bends are among the model's coefficients."""
    columns, start = dict.fromkeys(SCALES, np.arange(0)), 0
    for scale, part in selection.items():
        taken = np.arange(bases[scale].width)[part]
        columns[scale], start = start + np.flatnonzero(taken >= BENDS), start + len(taken)
    return columns


def maps_for(bases: Bases, selection: Selection) -> dict[Scale, Floats]:
    """For each scale, the matrix that takes the model's coefficients to its basis's."""
    widths = {scale: len(range(bases[scale].width)[part]) for scale, part in selection.items()}
    maps = {scale: np.zeros((bases[scale].width, sum(widths.values()))) for scale in SCALES}
    start = 0
    for scale, part in selection.items():
        np.fill_diagonal(maps[scale][part, start : start + widths[scale]], 1)
        start += widths[scale]
    return maps


@dataclass(frozen=True, eq=False)
class Terms:
    """f, g and h with their levels and slope wherever the solver happened to leave them.

    A "row" is a linear function of the coefficients: a point on a curve, a slope, a contrast.
    `taken` is the matrix by which a penalty shrinks the coefficients, if there is one.
    """

    bases: Bases
    maps: Mapping[Scale, Floats]
    coefficients: Floats
    covariance: Floats
    taken: Floats | None = None

    def rows(self, scale: Scale, x: Floats | None = None) -> Floats:
        """One row for each x; by default, for each level in the table."""
        basis = self.bases[scale]
        return (basis.at_levels if x is None else basis.at(x)) @ self.maps[scale]

    def rate_rows(self, age: Floats, period: Floats) -> Floats:
        """Rows for the log rate, which no parametrization changes."""
        cohort = period - age
        return self.rows("age", age) + self.rows("period", period) + self.rows("cohort", cohort)

    def values(self, scale: Scale, x: Floats | None = None) -> Floats:
        basis = self.bases[scale]
        columns = basis.at_levels if x is None else basis.at(x)
        return columns.dot(self.maps[scale].dot(self.coefficients))

    def estimate(self, rows: Floats) -> tuple[Floats, Floats]:
        """The rows' estimates and standard errors."""
        return rows @ self.coefficients, standard_errors(rows, self.covariance)


def terms_from(bases: Bases, selection: Selection, found: Maximum) -> Terms:
    """The curves of a fitted model. A covariate's coefficient, which comes last, is left out."""
    maps = maps_for(bases, selection)
    own = slice(maps["age"].shape[1])
    taken = None if found.taken is None else found.taken[own, own]
    return Terms(bases, maps, found.coefficients[own], found.covariance[own, own], taken)

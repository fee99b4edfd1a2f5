"""The three time scales, and the distinct values that a table takes on each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from apcdash.arrays import Floats, Integers, Mask, without_repeats

Scale = Literal["age", "period", "cohort"]
SCALES: tuple[Scale, ...] = ("age", "period", "cohort")

# About a minute, in years. It absorbs the rounding in P - A when thirds were written out
# with six decimals or more.
TOLERANCE = 3e-6


@dataclass(frozen=True, eq=False)
class Levels:
    """The distinct values of one scale, rising, and each cell's position among them."""

    values: Floats
    index: Integers

    @classmethod
    def of(cls, x: Floats) -> "Levels":
        # Levels keep an unrounded value, so that cohort = period - age stays true to the last bit.
        distinct = without_repeats(np.sort(x), TOLERANCE)
        return cls(distinct, distinct[1:].searchsorted(x, side="right"))

    def __len__(self) -> int:
        return len(self.values)

    def total(self, per_cell: Floats) -> Floats:
        """Sum a quantity over the cells of each level."""
        return np.bincount(self.index, per_cell, len(self.values)).astype(float, copy=False)

    def median(self, per_cell: Floats) -> float:
        """The first level at which more than half of the quantity has been seen."""
        seen = np.cumsum(self.total(per_cell))
        return float(self.values[np.argmax(seen > seen[-1] * (0.5 + 1e-12))])


def nearest(values: Floats, x: Floats | float) -> Integers:
    """Position of the closest of the rising `values` to each x; the lower one on a tie."""
    return np.asarray(np.searchsorted((values[1:] + values[:-1]) / 2, x))


def corner_cells(levels: Mapping[Scale, Levels]) -> Mask:
    """The rows of the oldest and of the youngest cohort, if that cohort is seen at one age only."""
    ages, cohorts = levels["age"], levels["cohort"]
    ends = [end for end in (0, len(cohorts) - 1) if not np.ptp(ages.index[cohorts.index == end])]
    return np.isin(cohorts.index, ends)

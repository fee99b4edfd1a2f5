"""The age classes and periods on which rates are standardized and forecast."""

from dataclasses import dataclass

import numpy as np

from apcdash.arrays import Floats, Integers
from apcdash.lexis.levels import Levels, Scale
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.regroup import clean_cuts
from apcdash.lexis.table import Table


@dataclass(frozen=True, eq=False)
class ScaleClasses:
    """Classes that do not overlap, rising. A rate is computed at each one's `point`.

    If they are `open_ended`, the last is a class such as 85+, and its `end` is only nominal.
    """

    start: Floats
    end: Floats
    point: Floats
    open_ended: bool = False

    def __len__(self) -> int:
        return len(self.point)

    @property
    def span(self) -> float:
        return float(self.end[-1] - self.start[0])

    @property
    def step(self) -> float:
        """The usual width."""
        return round(float(np.sort(self.end - self.start)[len(self) // 2]), 6)

    @property
    def reach(self) -> Floats:
        """The true ends: infinite for an open class."""
        return np.append(self.end[:-1], np.inf) if self.open_ended else self.end

    def following(self, count: int) -> "ScaleClasses":
        start = self.end[-1] + self.step * np.arange(count)
        off_centre = self.point[-1] - (self.start[-1] + self.end[-1]) / 2
        return ScaleClasses(start, start + self.step, start + self.step / 2 + off_centre)

    def overlap(self, start: Floats, end: Floats) -> Floats:
        """The years that each class (a row) has in common with each interval (a column)."""
        years = np.minimum(self.reach[:, None], end) - np.maximum(self.start[:, None], start)
        return np.where(years > SLACK, years, 0.0)

    def shares_from(self, start: float, sizes: Floats) -> Floats:
        """Each class's share in all that lies beyond `start`; zeros if nothing does."""
        years = self.overlap(np.array([start]), np.array([np.inf]))[:, 0]
        beyond = sizes * np.minimum(years / (self.end - self.start), 1)
        return beyond / (beyond.sum() or 1)


@dataclass(frozen=True, eq=False)
class AgePeriodGrid:
    """A table's cells, gathered into age-by-period rectangles."""

    ages: ScaleClasses
    periods: ScaleClasses
    age_index: Integers
    period_index: Integers

    @classmethod
    def of(cls, table: Table) -> "AgePeriodGrid":
        (ages, age_index), (periods, period_index) = (_classes(table, s) for s in ("age", "period"))
        return cls(ages, periods, age_index, period_index)

    def total(self, per_cell: Floats) -> Floats:
        """Sums with a row for each period and a column for each age."""
        shape = len(self.periods), len(self.ages)
        index = self.period_index * shape[1] + self.age_index
        return np.bincount(index, per_cell, shape[0] * shape[1]).reshape(shape).astype(float)

    def rates(self, cases: Floats, denominator: Floats) -> Floats:
        """NaN where the table has no cell."""
        below = self.total(denominator)
        return self.total(cases) / np.where(below > 0, below, np.nan)


def _classes(table: Table, scale: Scale) -> tuple[ScaleClasses, Integers]:
    bounds = table.bounds.on(scale).round(6)
    starts, ends = Levels.of(bounds[:, 0]), Levels.of(bounds[:, 1])
    middles = Levels.of(bounds.mean(axis=1))
    cuts = clean_cuts(table, scale)
    if len(cuts) == 2 and min(len(starts), len(ends)) > 1:
        # Parallelograms overlap their neighbours on one scale: cut halfway between their middles.
        x, index = middles.values, middles.index
        edges = np.concatenate([[2 * x[0] - x[1]], x, [2 * x[-1] - x[-2]]])
        edges = (edges[1:] + edges[:-1]) / 2
        start, end = edges[:-1], edges[1:]
    else:
        filled, index = np.unique(np.searchsorted(cuts, bounds[:, 0] + SLACK), return_inverse=True)
        start, end = cuts[filled - 1], cuts[filled]
    # A class with one mean keeps it, since a factor has no value anywhere else.
    levels = table.levels[scale]
    low, high = np.full(len(start), np.inf), np.full(len(start), -np.inf)
    np.minimum.at(low, index, levels.values[levels.index])
    np.maximum.at(high, index, levels.values[levels.index])
    point = np.where(low == high, low, (start + end) / 2)
    open_ended = scale == "age" and bool(table.open_cells.any())
    return ScaleClasses(start, end, point, open_ended), index

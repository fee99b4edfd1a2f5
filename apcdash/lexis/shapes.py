"""The region of the Lexis diagram that each cell covers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from apcdash.arrays import Floats, Integers, Mask, without_repeats
from apcdash.errors import DataError
from apcdash.lexis.levels import SCALES, Levels, Scale

# Means of triangles are often written with one or two decimals, so classes are matched loosely.
_LOOSE = 0.06

# Cells that fill less than this share of every grid of two scales were not made on such a grid.
_FEWEST_FILLED = 0.25
_ROUND_WIDTHS = np.array([0.01, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 20])


@dataclass(frozen=True, eq=False)
class Bounds:
    """Each cell as the overlap of an age, a period and a cohort class.

    Every array has one (start, end) row a cell. A scale that does not cut the cell has the widest
    class that the other two allow, so squares, parallelograms and triangles are all covered.
    """

    age: Floats
    period: Floats
    cohort: Floats

    @classmethod
    def of(
        cls, age: Floats | None = None, period: Floats | None = None, cohort: Floats | None = None
    ) -> "Bounds":
        """Bounds from the classes on two or three scales."""
        if age is not None and period is not None:
            return cls(age, period, period - age[:, ::-1] if cohort is None else cohort)
        if age is not None and cohort is not None:
            return cls(age, age + cohort, cohort)
        if period is not None and cohort is not None:
            return cls(period - cohort[:, ::-1], period, cohort)
        raise TypeError("Bounds need the classes on at least two scales.")

    def on(self, scale: Scale) -> Floats:
        return getattr(self, scale)

    def take(self, cells: Mask | Integers) -> "Bounds":
        rows = np.arange(len(self.age))[cells]
        return Bounds(*(self.on(scale).take(rows, 0) for scale in SCALES))

    def corners(self) -> tuple[Floats, Floats]:
        """Period and age of six points round each cell, some of which may coincide."""
        (a0, a1), (p0, p1), (c0, c1) = self.age.T, self.period.T, self.cohort.T
        low, high = np.maximum, np.minimum
        # A class may be stated wider than the other two let the cell reach.
        a0, a1 = low(a0, p0 - c1), high(a1, p1 - c0)
        p0, p1 = low(p0, a0 + c0), high(p1, a1 + c1)
        period = [low(p0, a0 + c0), high(p1, a0 + c1), p1, high(p1, a1 + c1), low(p0, a1 + c0), p0]
        age = [a0, a0, low(a0, p1 - c1), a1, a1, high(a1, p0 - c0)]
        return np.column_stack(period), np.column_stack(age)

    def areas(self) -> Floats:
        period, age = self.corners()
        period, age = period - period[:, :1], age - age[:, :1]
        return np.abs((period * np.roll(age, -1, 1) - np.roll(period, -1, 1) * age).sum(1)) / 2

    def triangles(self) -> Mask:
        """Which cells are half of an age-by-period square."""
        widths = np.column_stack([np.diff(b)[:, 0] for b in (self.age, self.period, self.cohort)])
        return (np.ptp(widths, axis=1) < 1e-6) & np.isclose(self.areas(), widths[:, 0] ** 2 / 2)


def checked_bounds(stated: Mapping[Scale, ArrayLike], A: Floats, P: Floats) -> Bounds:
    """A caller's classes on two or three scales, for cells with these means."""
    if not isinstance(stated, Mapping) or len(stated) < 2 or not set(stated) <= set(SCALES):
        raise DataError(
            'stated_bounds must map two or three of "age", "period" and "cohort" to classes.'
        )
    found = {}
    for scale, means in zip(SCALES, (A, P, P - A), strict=True):
        if scale not in stated:
            continue
        try:
            classes = np.array(stated[scale], dtype=float)
        except (TypeError, ValueError):
            classes = np.empty(0)
        if classes.shape != (len(means), 2):
            raise DataError(
                f"The {scale} classes must be {len(means):,} pairs of numbers: a start and an end "
                "for each cell."
            )
        start, end = classes.T
        if not (holds := (start < end) & (start - _LOOSE < means) & (means < end + _LOOSE)).all():
            row = int(np.argmin(holds))
            raise DataError(
                f"In row {row + 1} the {scale} class {start[row]:g} to {end[row]:g} does not hold "
                f"the cell's mean, {means[row]:g}. Correct one of them."
            )
        found[scale] = classes
    return Bounds.of(found.get("age"), found.get("period"), found.get("cohort"))


def infer_bounds(age: Levels, period: Levels, cohort: Levels) -> Bounds:
    """The classes that most plausibly gave these cell means."""
    triangles = _as_triangles(age, period)
    if triangles is not None:
        return triangles
    # The table was made on the two scales whose grid it fills best.
    by_period, by_cohort = len(age) * len(period), len(age) * len(cohort)
    smallest = min(by_period, by_cohort, len(period) * len(cohort))
    cells = len(without_repeats(np.sort(age.index * float(len(period)) + period.index), 0))
    if cells < _FEWEST_FILLED * smallest:
        return Bounds.of(age=_covering(age, cells), period=_covering(period, cells))
    if by_period == smallest:
        return Bounds.of(age=_classes(age, often_uneven=True), period=_classes(period))
    if by_cohort == smallest:
        return Bounds.of(age=_classes(age, often_uneven=True), cohort=_classes(cohort))
    return Bounds.of(period=_classes(period), cohort=_classes(cohort))


def _as_triangles(age: Levels, period: Levels) -> Bounds | None:
    """Triangles have their means at one and two thirds of the square, opposite on the two axes."""
    spans = np.concatenate([levels.values[2:] - levels.values[:-2] for levels in (age, period)])
    if not len(spans):
        return None
    width = float(np.median(spans))
    width = round(width) if abs(width - round(width)) < _LOOSE < width else width
    starts, thirds = [], []
    for levels in (age, period):
        for first in (1, 2):
            origin = levels.values[0] - first * width / 3
            origin = round(origin) if abs(origin - round(origin)) < _LOOSE * width else origin
            position = (levels.values - origin) * 3 / width
            whole = np.round(position)
            if np.abs(position - whole).max() < 0.15 and set(whole % 3) == {1, 2}:
                starts.append((origin + whole // 3 * width)[levels.index])
                thirds.append((whole % 3)[levels.index])
                break
    if len(starts) < 2 or np.any(thirds[0] == thirds[1]):
        return None
    born = starts[1] - starts[0] - width * (thirds[0] == 2)
    span = np.array([0, width])
    return Bounds(starts[0][:, None] + span, starts[1][:, None] + span, born[:, None] + span)


def _covering(levels: Levels, cells: int) -> Floats:
    """For means on no grid: the class of a round grid that each one falls in."""
    means = levels.values
    gaps = np.diff(means)
    breaks = np.flatnonzero(gaps > gaps.max() / 3)
    firsts, lasts = means[np.append(0, breaks + 1)], means[np.append(breaks, -1)]
    if (lasts - firsts).max() < gaps[breaks].min():
        # Exact means of the risk time: they huddle round the middles of their classes.
        middles = (firsts + lasts) / 2
        width = float(np.median(np.diff(middles)))
        width = round(width) or width
        origin = middles[0] - width / 2
        origin = round(origin) if abs(origin - round(origin)) < width / 4 else origin
    else:
        wanted = np.ptp(means) / np.sqrt(cells)
        width, origin = _ROUND_WIDTHS[np.argmin(np.abs(np.log(_ROUND_WIDTHS / wanted)))], 0
    starts = origin + np.floor((means - origin) / width) * width
    return np.column_stack([starts, starts + width]).take(levels.index, 0)


def _classes(levels: Levels, often_uneven: bool = False) -> Floats:
    """One (start, end) row a cell, with each mean in the middle of its class.

    Some means fit both even classes with holes and uneven ones without. Ages are `often_uneven`;
    on the calendar scales a hole is likelier.
    """
    means = levels.values
    gaps = np.diff(means) if len(means) > 1 else np.ones(1)
    steps = gaps / gaps.min()
    half = np.full_like(means, gaps.min() / 2)
    if steps.max() > 1.001:
        uneven = _uneven_half_widths(means, gaps)
        gapless = _whole(means - uneven) and bool(_adjoining(uneven, gaps).all())
        if not _whole(steps) or (gapless and (often_uneven or np.median(steps) > 1.6)):
            half = uneven
    return np.column_stack([means - half, means + half]).take(levels.index, 0)


def _uneven_half_widths(means: Floats, gaps: Floats) -> Floats:
    """The first width fixes those of adjoining classes, so the likely first widths are tried."""
    sign = (-1.0) ** np.arange(len(means))
    fixed = sign * np.append(0, np.cumsum(sign[1:] * gaps))
    # Each trial starts the first class at zero, or makes one pair of neighbours equally wide.
    trials = np.append(means[0], sign[:-1] * (gaps / 2 - fixed[:-1]))[:50].round(6)

    def plausibility(half: Floats) -> tuple[bool, int]:
        alike = np.abs(np.diff(half)) < 1e-4
        return _whole(means - half), int(2 * _adjoining(half, gaps).sum() + alike.sum())

    firsts = np.unique(trials[(trials > 0) & (trials < gaps[0])])
    return max((_laid_end_to_end(first, gaps) for first in firsts), key=plausibility)


def _laid_end_to_end(first: float, gaps: Floats) -> Floats:
    """Half widths of classes that adjoin, except where one would then swallow the next mean."""
    half = [first]
    for before, after in zip(gaps, np.append(gaps[1:], np.inf), strict=True):
        room = before - half[-1]
        half.append(room if room < after - 1e-6 else after / 2)
    return np.array(half)


def _adjoining(half: Floats, gaps: Floats) -> Mask:
    return np.abs(half[1:] + half[:-1] - gaps) < 1e-4


def _whole(values: Floats) -> bool:
    return bool(np.abs(values - np.round(values)).max() < 1e-3)

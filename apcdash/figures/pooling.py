"""Pool a table's cells for display. Unlike regrouping for a fit, this never refuses a table."""

import math
from dataclasses import dataclass

import numpy as np

from apcdash.arrays import Floats, Integers, finite_number
from apcdash.errors import SettingError
from apcdash.figures.labels import year_text
from apcdash.lazy import cached_property
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.shapes import Bounds
from apcdash.lexis.table import Table

# More curves than this in one plot cannot be told apart, and more cells make a browser slow.
READABLE_CURVES = 22
MOST_CELLS = 6000


@dataclass(frozen=True, eq=False)
class Curves:
    """The curves of one scale, in rising order, and the one that each display cell lies on."""

    names: list[str]
    index: Integers


@dataclass(frozen=True, eq=False)
class Pooled:
    """Display cells. `index` gives the one that each row of `table` went into, whole.

    They form a grid on the two scales in `grid`. `width` is None if no classes were merged.
    """

    table: Table
    index: Integers
    bounds: Bounds
    grid: tuple[Scale, Scale]
    width: float | None = None

    def __len__(self) -> int:
        return len(self.bounds.age)

    def total(self, per_row: Floats) -> Floats:
        return np.asarray(np.bincount(self.index, per_row, len(self)), dtype=float)

    @cached_property
    def D(self) -> Floats:
        return self.total(self.table.D)

    @cached_property
    def Y(self) -> Floats:
        return self.total(self.table.Y)

    def denominator(self, dist: str) -> str:
        """What Y is called."""
        if self.table.measure == "ratio":
            return "Expected cases"
        return "At risk" if dist == "binomial" else "Person-years"

    def rates(self, per_row: Floats | None = None) -> Floats:
        """The observed rates, or the given ones pooled as expected cases over the denominator."""
        return (self.D if per_row is None else self.total(per_row * self.table.Y)) / self.Y

    @cached_property
    def means(self) -> dict[Scale, Floats]:
        """The centre of what each cell holds, which is off its middle if it is only part full."""
        area = np.maximum(self.table.bounds.areas(), 1e-12)
        age, period = (
            self.total(x * area) / self.total(area) for x in (self.table.A, self.table.P)
        )
        return {"age": age, "period": period, "cohort": period - age}

    @cached_property
    def curves(self) -> dict[Scale, Curves]:
        return {s: self.classes(s) if s in self.grid else self._diagonals(s) for s in SCALES}

    @property
    def note(self) -> str:
        """A sentence on the pooling; empty if the cells are the table's own."""
        if len(self) == len(self.table):
            return ""
        first, second = (f"{year_text(_usual_width(self.bounds, s))}-year {s}" for s in self.grid)
        return (
            f"For display only, the {len(self.table):,} cells are pooled into {len(self):,}: "
            f"{first} classes by {second} classes. Models are fitted to the table's own cells."
        )

    def classes(self, scale: Scale) -> Curves:
        classes, index = distinct_rows(self.bounds.on(scale))
        open_age = self.table.open_age if scale == "age" else None
        names = [
            class_text(start, end) if open_age is None or end <= open_age else f"{start:g}+"
            for start, end in classes.tolist()
        ]
        return Curves(names, index)

    def _diagonals(self, scale: Scale) -> Curves:
        """A cell of an odd width lies between the grid's diagonals, and joins the nearest."""
        middles = self.bounds.on(scale).mean(axis=1).round(4)
        step = min(_usual_width(self.bounds, other) for other in self.grid)
        values, counts = np.unique(middles, return_counts=True)
        origin = values[np.argmax(counts)]
        steps, index = np.unique(np.floor((middles - origin) / step + 0.499), return_inverse=True)
        return Curves([year_text(origin + k * step) for k in steps], index)


def pooled(table: Table, width: float | None = None) -> Pooled:
    """Display cells `width` years wide: None picks a readable width, and 0 the table's own.

    Wider classes stay as they are. The width is raised to a multiple of the table's own, and
    further if it gives too many cells to draw.
    """
    if width is None:
        return _readable(table)
    if finite_number(width, "The display width") < 0:
        raise SettingError(f"The display width cannot be negative, as {width:g} is.")
    return _at_most(table, width, MOST_CELLS)


def distinct_cells(table: Table, most: int) -> Pooled:
    """The table's own shapes, triangles included, unless there are more than `most` of them."""
    classes, index = distinct_rows(np.hstack([table.bounds.on(scale) for scale in SCALES]))
    if len(classes) > most:
        return _at_most(table, 0, most)
    return Pooled(table, index, Bounds(*np.hsplit(classes, 3)), _grid_of(table))


def class_text(start: float, end: float) -> str:
    """A class as registries write it: ages 40 up to 45 are 40–44, and years are 1943–47."""
    if max(abs(start - round(start)), abs(end - round(end))) > SLACK:
        return f"{year_text(start)}–{year_text(end)}"
    first, last = round(start), round(end) - 1
    if first == last:
        return str(first)
    same_century = first >= 1000 and first // 100 == last // 100
    return f"{first}–{last % 100:02d}" if same_century else f"{first}–{last}"


def distinct_rows(rows: Floats) -> tuple[Floats, Integers]:
    """Like np.unique along axis 0, which is ten times as slow on a large table."""
    rows = rows.round(6)
    order = np.lexsort(rows.T[::-1])
    fresh = np.append(True, np.diff(rows[order], axis=0).any(axis=1))
    index = np.empty(len(rows), dtype=np.intp)
    index[order] = np.cumsum(fresh) - 1
    return rows[order[fresh]], index


def _readable(table: Table) -> Pooled:
    best = own = _at_most(table, 0, MOST_CELLS)
    for width in _wider(max(_usual_width(table.bounds, scale) for scale in own.grid)):
        if width <= (own.width or 0):
            continue
        counts = [len(best.curves[scale].names) for scale in own.grid]
        diagonals = max(len(curves.names) for curves in best.curves.values())
        if max(counts) <= READABLE_CURVES and diagonals <= 2 * READABLE_CURVES:
            break
        wider = _merged(table, width)
        # A trend needs three points, so a short series keeps its classes however many curves.
        left = [len(wider.curves[scale].names) for scale in own.grid]
        if any(now < min(3, before) for now, before in zip(left, counts, strict=True)):
            break
        best = wider
    return best


def _wider(width: float) -> list[float]:
    """Multiples of a class width: the customary ones if there are any."""
    customary = [w for w in (1, 5, 10, 20, 50, 100) if abs(w / width - round(w / width)) < 0.01]
    customary = [w for w in customary if w > width - SLACK]
    return [*customary] if customary and customary[0] <= 10 else [width * 2**k for k in range(6)]


def _at_most(table: Table, width: float, most: int) -> Pooled:
    cells = _merged(table, width)
    while len(cells) > most:
        finest = max(width, min(_usual_width(cells.bounds, scale) for scale in cells.grid))
        ladder = np.outer(10.0 ** (np.floor(np.log10(finest)) + np.arange(2)), (1, 2, 5)).ravel()
        width = float(ladder[ladder > finest * 1.01][0])
        cells = _merged(table, width)
    return cells


def _merged(table: Table, width: float) -> Pooled:
    grid = _grid_of(table)
    classes = [_merged_classes(table.bounds, scale, width) for scale in grid]
    cells, index = distinct_rows(np.hstack(classes))
    bounds = Bounds.of(**dict(zip(grid, np.hsplit(cells, 2), strict=True)))
    return Pooled(table, index, bounds, grid, width or None)


def _merged_classes(bounds: Bounds, scale: Scale, width: float) -> Floats:
    classes, usual = bounds.on(scale), _usual_width(bounds, scale)
    if width / usual % 1 > 0.01 and width > usual:
        # Between two multiples, the classes would come out wide and narrow by turns.
        width = math.ceil(width / usual) * usual
    narrow = np.diff(classes)[:, 0] < width + SLACK
    if not width or not narrow.any():
        return classes
    start, end = classes[narrow].T
    bins = np.unique(((start + end) / 2 - classes.min()) // width, return_inverse=True)[1]
    first, last = np.full(bins.max() + 1, np.inf), np.full(bins.max() + 1, -np.inf)
    np.minimum.at(first, bins, start)
    np.maximum.at(last, bins, end)
    merged = classes.copy()
    merged[narrow] = np.column_stack([first, last])[bins]
    return merged


def _grid_of(table: Table) -> tuple[Scale, Scale]:
    """The two scales that the table was made on: the third's classes are as wide as both."""
    age, period, cohort = (_usual_width(table.bounds, scale) for scale in SCALES)
    if cohort > max(age, period) - SLACK:
        return "age", "period"
    return ("age", "cohort") if period >= age else ("period", "cohort")


def _usual_width(bounds: Bounds, scale: Scale) -> float:
    widths = np.diff(bounds.on(scale))[:, 0]
    return max(float(np.quantile(widths, 0.5, method="higher")), SLACK)

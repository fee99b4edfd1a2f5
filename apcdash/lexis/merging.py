"""Which cells lie in a window, and which wider class each cell joins. No cell is ever split."""

from typing import Any

import numpy as np

from apcdash.arrays import Floats, Mask, finite_number
from apcdash.errors import DataError, SettingError
from apcdash.lexis.levels import Scale
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.shapes import Bounds

# The start and the end, in exact years.
Window = tuple[float, float]


def cuts_between(classes: Floats) -> Floats:
    """The boundaries that pass through none of these (start, end) classes."""
    classes = np.unique(classes.round(6), axis=0)
    edges = np.unique(classes)
    started = np.searchsorted(np.sort(classes[:, 0]), edges - SLACK)
    ended = np.searchsorted(np.sort(classes[:, 1]), edges + SLACK)
    return edges[started == ended]


def checked_window(ends: Any, name: str) -> Window | None:
    """A caller's window. An end that is None or infinite sets no limit."""
    if ends is None:
        return None
    listed = isinstance(ends, tuple | list | np.ndarray)
    if not listed or np.array(ends, dtype=object).shape != (2,):
        raise SettingError(f"The window of {name} needs a start and an end, not {ends!r}.")
    start, end = (
        limit if given is None or given == limit else finite_number(given, f"An end of the {name}")
        for given, limit in zip(ends, (-np.inf, np.inf), strict=True)
    )
    if start >= end:
        raise SettingError(
            f"The window of {name} must start before it ends, and {start:g} to {end:g} does not. "
            "The end is excluded: 40 to 45 is the class 40–44."
        )
    return start, end


def cells_inside(bounds: Bounds, ages: Window | None, years: Window | None) -> Mask:
    """The cells that lie wholly inside the windows. There must be one."""
    inside = np.ones(len(bounds.age), dtype=bool)
    for window, classes in ((ages, bounds.age), (years, bounds.period)):
        if window is not None:
            inside &= (classes[:, 0] >= window[0] - SLACK) & (classes[:, 1] <= window[1] + SLACK)
    if not inside.any():
        raise DataError("No cell lies wholly inside the chosen ages and years. Widen the window.")
    return inside


def first_year_kept(periods: Floats, width: float | None) -> float:
    """Where periods of this width must start if the last is to be whole.

    It is the first year of all if starting later would split a cell.
    """
    first, last = float(periods.min()), float(periods.max())
    if width is None:
        return first
    count = np.floor((last - first) / _checked_width(width, "period") + SLACK)
    if not count:
        raise SettingError(
            f"The table covers {last - first:g} years, too few for a period of {width:g}. "
            "Choose a narrower width."
        )
    start = last - count * width
    positions = (periods - start) / width
    return first if start < first + SLACK or _straddling(positions).any() else float(start)


def merged_bounds(
    bounds: Bounds,
    open_cells: Mask,
    age: float | None,
    period: float | None,
    first_year: float | None = None,
) -> Bounds:
    """The age-by-period rectangle that each cell joins, with these widths.

    They are counted from the first age and from `first_year`, by default the first there is. A
    width of None keeps that scale's classes. Classes that are already wider stay as they are, and
    the last one may come out short.
    """
    return Bounds.of(
        age=_merged_classes(bounds.age, "age", age, None, open_cells),
        period=_merged_classes(
            bounds.period, "period", period, first_year, np.zeros_like(open_cells)
        ),
    )


def _merged_classes(
    classes: Floats, scale: Scale, width: float | None, origin: float | None, is_open: Mask
) -> Floats:
    classes = classes.round(6)
    cuts = cuts_between(classes)
    # Wide classes in some years may hold the narrow ones of others; staggered classes cannot merge.
    starts, ends = np.unique(classes, axis=0).T
    if np.any((np.diff(starts) > 0) & (np.diff(ends) > 0) & (starts[1:] < ends[:-1] - SLACK)):
        raise DataError(
            f"The cells overlap in {scale}, as in a table by birth cohort, so they cannot be "
            "merged into age-by-period classes without splitting some."
        )
    if width is not None:
        origin = cuts[0] if origin is None else origin
        cuts = _cuts_on_grid(classes, scale, _checked_width(width, scale), origin, is_open)
    position = np.searchsorted(cuts, classes[:, 0] + SLACK) - 1
    # A merged class reaches only as far as its cells do, which matters next to a gap.
    start, end = np.full(len(cuts), np.inf), np.full(len(cuts), -np.inf)
    np.minimum.at(start, position, classes[:, 0])
    np.maximum.at(end, position, classes[:, 1])
    return np.column_stack([start[position], end[position]])


def _checked_width(width: float, scale: Scale) -> float:
    if finite_number(width, f"The {scale} width") <= 0:
        raise SettingError(f"The {scale} width must be positive, not {width:g}.")
    return width


def _cuts_on_grid(
    classes: Floats, scale: Scale, width: float, origin: float, is_open: Mask
) -> Floats:
    positions = (classes - origin) / width
    (start, end), straddles = positions.T, _straddling(positions)
    # An open class has no true end, so it is kept whole wherever a boundary would cut it.
    wide = (end - start > 1 + SLACK) | (straddles & is_open)
    off_grid = np.abs(end - np.round(end)) >= SLACK
    if (split := straddles & ~wide).any() or (wide.all() and off_grid.any()):
        low, high = classes[np.argmax(split if split.any() else off_grid)]
        raise SettingError(
            f"Classes of {width:g} years would split the {scale} class {low:g} to {high:g}. "
            f"Choose a multiple of {high - low:g}."
        )
    firsts = np.unique(np.floor(start + SLACK), return_inverse=True)[1]
    lowest = np.full(firsts.max() + 1, np.inf)
    np.minimum.at(lowest, firsts, classes[:, 0])
    return np.unique(np.concatenate([lowest, classes[wide].ravel(), [classes.max()]]))


def _straddling(positions: Floats) -> Mask:
    """Which (start, end) rows have a whole number strictly inside."""
    return np.floor(positions[:, 0] + SLACK) != np.ceil(positions[:, 1] - SLACK) - 1

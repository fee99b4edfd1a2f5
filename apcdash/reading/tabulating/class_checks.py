"""Look at the classes of a finished table, whatever layout it came from."""

import numpy as np

from apcdash.arrays import Floats, Integers
from apcdash.lexis.levels import Levels, Scale
from apcdash.lexis.notes import counted, listed
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.table import Table
from apcdash.reading.account import Account
from apcdash.reading.columns.records import OPEN_END, Records, span
from apcdash.reading.tabulating.cells import Cells
from apcdash.reading.tabulating.overlaps import any_overlap, distinct, slip

# Means that fill less than this share of their grid were not made on one.
_FEWEST_FILLED = 0.25


def refuse_stray_classes(cells: Cells, records: Records) -> None:
    """One mistyped year would move the drift, and one mistyped age the age curve."""
    scales = [scale for scale in cells.edges if scale in records.axes][:2]
    levels = [Levels.of(cells.edges[scale][:, 0]) for scale in scales]
    for n, (scale, own) in enumerate(zip(scales, levels, strict=True)):
        counts = np.bincount(own.index)
        if len(own) < 4:
            continue
        far = _far(own.values, counts) if scale != "age" else []
        rest = np.delete(own.values, far)
        what = f"is far from the others, which start from {rest[0]:g} to {rest[-1]:g}"
        strays = [(at, what) for at in far]
        if len(cells.edges) == len(scales) == 2:
            what = f"appears only on this line, and the table lacks one cell at another {scale}"
            strays += [(at, what) for at in _lone(own, levels[1 - n], counts)]
        for at, what in strays:
            if error := slip(records, cells, int(np.argmax(own.index == at)), scale, what):
                raise error


def _far(starts: Floats, counts: Integers) -> list[int]:
    """The one or two classes beyond the widest gap, if that gap can hardly be meant."""
    gaps = np.diff(starts)
    step, at = float(np.median(gaps)), int(np.argmax(gaps)) + 1
    places = np.arange(len(starts))
    apart = places[:at] if 2 * at < len(starts) else places[at:]
    if len(apart) > min(2, len(starts) / 4) or gaps.max() < 2.5 * step:
        return []
    rest = np.delete(starts, apart)
    thin = counts[apart].max() <= np.median(counts) / 3
    # A whole column with a mistyped heading leaves a hole where it belongs.
    holes = np.diff(rest) / step
    hole = (abs(holes - 2) < 0.01).sum() == 1 and (abs(holes - 1) < 0.01).sum() == len(holes) - 1
    return apart.tolist() * bool(thin or hole or gaps.max() > max(np.ptp(rest), 30, 5 * step))


def _lone(own: Levels, other: Levels, counts: Integers) -> list[int]:
    """A class with one cell, in a grid that the cell would make complete."""
    lone = np.flatnonzero(counts == 1)
    complete = len(own.index) == (len(own) - 1) * len(other)
    even = (np.bincount(other.index) == len(own) - 1).all()
    return lone.tolist() * bool(len(lone) == 1 and len(other) > 2 and complete and even)


def warn_of_absent_cells(cells: Cells, account: Account) -> None:
    """Many programs write no line for a cell without cases."""
    bounds, means = cells.bounds(), cells.has_means()
    pairs: list[tuple[Scale, ...]] = [tuple(cells.edges)[:2]]
    if means:
        pairs += [("age", "cohort"), ("period", "cohort")]
    pair = next((x for x in pairs if not any(any_overlap(bounds.on(scale)) for scale in x)), None)
    halved = (len(cells.edges) == 3 or means) and bounds.triangles().all()
    if pair is None or (len(cells.edges) == 3 and not halved):
        return
    first, second = (Levels.of(bounds.on(scale)[:, 0]) for scale in pair)
    size = len(first) * len(second) * (2 if halved else 1)
    # A table by cohort lacks two corners, which lie outside the years of the data.
    least = 0.5 if "cohort" in pair else _FEWEST_FILLED if means else 0
    if not least * size <= len(cells) < size or size > 100 * len(cells) + 10_000:
        return
    lines = np.bincount(first.index * len(second) + second.index, minlength=size // (1 + halved))
    row, column = divmod(int(np.argmax(lines < 1 + halved)), len(second))
    account.warn(
        f"The file has no line for {counted(size - len(cells), 'cell')} of its grid (the first at "
        f"{pair[0]} {first.values[row]:g}, {pair[1]} {second.values[column]:g}). They were not "
        "taken as zeros. If they have no cases, or few, leaving them out biases the rates upward."
    )


def warn_of_uneven_cover(table: Table, scales: list[Scale], account: Account) -> None:
    """Of whole classes that are absent, classes that overlap, and ages that cannot be."""
    if (table.A < 0).any() or (table.A > OPEN_END).any():
        account.warn("Some mean ages are impossible. Check which column is which scale.")
    for scale in scales:
        classes = distinct(table.bounds.on(scale))
        reached, starts = np.maximum.accumulate(classes[:-1, 1]), classes[1:, 0]
        gaps = starts > reached + 0.1
        # Single years at even intervals, as from censuses, are meant.
        sampled = len(gaps) > 1 and gaps.all() and np.ptp(np.diff(classes[:, 0])) < SLACK
        if gaps.any() and not sampled:
            absent = listed(span(*pair) for pair in zip(reached[gaps], starts[gaps], strict=True))
            account.warn(
                f"The table has no cell for the {scale} {absent}. Check that no line or column "
                "is missing or mislabelled."
            )
        if table.stated_bounds is not None and (overlaps := starts < reached - SLACK).any():
            at = int(np.argmax(overlaps))
            account.warn(
                f"The {scale} classes are not the same throughout: {span(*classes[at + 1])} "
                f"overlaps {span(*classes[np.argmax(classes[: at + 1, 1])])}."
            )

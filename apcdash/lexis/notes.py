"""Words for counts and classes, and for what a window or a regrouping did to a table."""

import re
from collections.abc import Iterable

import numpy as np

from apcdash.arrays import Floats, Integers, Mask
from apcdash.lexis.overlay import SLACK, numbered, sums
from apcdash.lexis.shapes import Bounds

_MOST_NAMED = 4


def span_text(start: float, end: float) -> str:
    """Whole years by the first and the last one covered: from 40 up to 45 is "40–44"."""
    start, end = round(start, 2), round(end, 2)
    if np.isinf(end):
        return f"{start:g}+"
    if start % 1 or end % 1:
        return f"{start:g} to {end:g}"
    return f"{start:g}" if end - start == 1 else f"{start:g}–{end - 1:g}"


def listed(items: Iterable[str], most: int = 8) -> str:
    """Such as "a, b and c", or "a, b and 5 more"."""
    words = list(items)
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{amount(count)} {noun if count == 1 else plural or noun + 's'}"


def group_name(label: str) -> str:
    """A group's label where it stands alone: a bare code, such as 2, would pass for a number."""
    return f"Group {label}" if label.isdecimal() else label


def amount(number: float) -> str:
    """With thousands marks, and with up to two decimals."""
    return f"{number:,.2f}".rstrip("0").removesuffix(".")


def window_note(bounds: Bounds, open_cells: Mask, cases: Floats, kept: Mask) -> str:
    ages, years = bounds.age[kept], bounds.period[kept]
    oldest = np.inf if open_cells[kept].any() else ages.max()
    extent = f"ages {span_text(ages.min(), oldest)} in {_extent(years)}"
    if kept.all():
        return f"The window has no effect: it holds the whole table, which has {extent}."
    return f"Restricted to {extent}, which leaves out {_share(cases, ~kept)}."


def corners_note(bounds: Bounds, open_cells: Mask, cases: Floats, corners: Mask) -> str:
    if not corners.any():
        return "No corner cell was left out: the oldest and the youngest cohort have several cells."
    ages = (bounds.age + np.where(open_cells[:, None], [0, np.inf], 0))[corners]
    pairs = zip(ages, bounds.period[corners], strict=True)
    named = dict.fromkeys(f"age {span_text(*age)} in {span_text(*years)}" for age, years in pairs)
    return f"Left out the corner cells, {' and '.join(named)}: {_share(cases, corners)}."


def oldest_years_note(periods: Floats, cases: Floats, kept: Mask, width: float) -> str:
    return (
        f"The years {_extent(periods)} do not divide evenly into {width:g}-year periods. Kept the "
        f"newest and left out {_extent(periods[~kept])}: {_share(cases, ~kept)}."
    )


def regrouping_notes(
    before: Bounds, after: Bounds, open_cells: Mask, age: float | None, period: float | None
) -> list[str]:
    """`after` has the rectangle that each cell of `before` joins."""
    joined = numbered(*after.age.T, *after.period.T)
    count = int(joined.max()) + 1
    made, remarks = [], []
    for name, width, old, new, is_open in (
        ("age classes", age, before.age, after.age, open_cells),
        ("periods", period, before.period, after.period, np.zeros_like(open_cells)),
    ):
        if width is None:
            continue
        if np.allclose(old, new, rtol=0, atol=SLACK):
            remarks.append(f"A width of {width:g} has no effect on the {name}: none can be merged.")
            continue
        made.append(f"{width:g}-year {name}")
        classes = np.unique(new[~is_open], axis=0)
        if len(odd := classes[np.abs(np.diff(classes)[:, 0] - width) > SLACK]):
            remarks.append(f"Not all {name} are {width:g} years wide: {_named(odd)}.")
    if count == len(joined):
        return remarks or ["The regrouping has no effect: there are no cells to merge."]
    if partial := len(set(joined[sums(joined, before.areas())[joined] < 0.999 * after.areas()])):
        remarks.append(f"The table covers only a part of {partial:,} of the merged cells.")
    into = " and ".join(made) or "whole age classes and periods"
    return [f"Regrouped into {into}: {len(joined):,} cells became {count:,}.", *remarks]


def _extent(classes: Floats) -> str:
    return span_text(classes.min(), classes.max())


def _named(classes: Floats) -> str:
    more = f" and {len(classes) - _MOST_NAMED} more" if len(classes) > _MOST_NAMED else ""
    return ", ".join(span_text(*each) for each in classes[:_MOST_NAMED]) + more


def _share(cases: Floats, chosen: Mask) -> str:
    return (
        f"{chosen.sum():,} of {len(cases):,} cells and "
        f"{cases[chosen].sum():,.0f} of {cases.sum():,.0f} cases"
    )


def on_lines(lines: Integers) -> str:
    """Such as " (lines 4, 9 and 12 to 30)". Line 0 stands for none."""
    distinct = np.unique(lines[lines > 0])
    if not len(distinct):
        return ""
    breaks = np.flatnonzero(np.diff(distinct) > 1)[:6]
    ends = np.append(breaks, len(distinct) - 1)[:6]
    words: list[str] = []
    for first, last in zip(distinct[np.append(0, breaks + 1)], distinct[ends], strict=False):
        words += [f"{first} to {last}"] if last > first + 1 else map(str, range(first, last + 1))
    rest = len(distinct) - 1 - ends[-1]
    words += [f"{rest:,} more"] * bool(rest)
    return f" (line{'s' * (len(distinct) > 1)} {listed(words, len(words))})"


def without_lines(note: str) -> str:
    """A note without what `on_lines` put in, for readers who do not have the file."""
    return re.sub(r" \(lines? \d(?:[\d, ]|to|and|more)*\)", "", note)

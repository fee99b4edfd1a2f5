"""Estimates as a journal prints them, and tables with several groups."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from apcdash.export.document import TextTable
from apcdash.figures.labels import figure_text, level_text, number_text, year_text
from apcdash.lexis.levels import Scale
from apcdash.lexis.notes import group_name, span_text
from apcdash.lexis.table import Table

# So many estimates with their limits fit across a page.
_MOST_ACROSS = 4
_MOST_ROWS = 30
_NO_VALUE = "–"


def estimate_text(interval: Iterable[float], decimals: int | None = None) -> str:
    """Estimate (lower, upper), all with the decimals of the estimate to three figures."""
    estimate, *limits = interval
    if not math.isfinite(estimate):
        return _NO_VALUE
    if decimals is None:
        decimals = max(0, 2 - math.floor(math.log10(abs(estimate)))) if estimate else 2

    def shown(value: float) -> str:
        if math.isinf(value):
            return "∞" if value > 0 else "−∞"
        plain = abs(value) < 1e9 and decimals < 8
        return number_text(value, f",.{decimals}f") if plain else figure_text(value)

    if any(map(math.isnan, limits)):
        return shown(estimate)
    return f"{shown(estimate)} ({', '.join(map(shown, limits))})"


def ratio_text(interval: Iterable[float]) -> str:
    estimate, lower, upper = interval
    if math.isclose(lower, upper) and math.isclose(estimate, 1):
        return "1.00 (reference)"
    return estimate_text((estimate, lower, upper), 2 if 0.1 <= estimate < 10 else None)


def limits_note(alpha: float) -> str:
    return f"In brackets, {level_text(alpha)} confidence limits."


def class_names(table: Table, scale: Scale, points: Iterable[float]) -> list[str]:
    """Ages and periods by their classes, such as 40–44, where each point has one of its own."""
    ends = table.bounds.on(scale).copy()
    ends[table.open_cells & (scale == "age"), 1] = np.inf
    levels = table.levels[scale]
    classes = dict(zip(levels.values[levels.index].round(6), ends.tolist(), strict=True))
    at = np.round(list(points), 6).tolist()
    names = [span_text(*classes[x]) for x in at if x in classes]
    return names if scale != "cohort" and len(set(names)) == len(at) else list(map(year_text, at))


def groups_down(
    caption: str,
    columns: Sequence[str],
    rows: Mapping[str, Sequence[Sequence[str]]],
    words: int = 1,
    note: str = "",
) -> list[TextTable]:
    """A first column names each group at its first row. Without rows there is no table."""
    each = {label: TextTable(caption, columns, own, words, note) for label, own in rows.items()}
    return [TextTable.of_groups(each)] * any(rows.values())


def groups_across(
    caption: str, heading: str, unit: str, cells: Mapping[str, Mapping[str, str]], note: str
) -> list[TextTable]:
    """A column for each group, whose cells are named by their rows. Many take several tables."""
    labels, tables = list(cells), list[TextTable]()
    count = math.ceil(len(labels) / _MOST_ACROSS)
    for part in np.array_split(range(len(labels)), count):
        shown = [labels[at] for at in part]
        names = _merged([list(cells[label]) for label in shown])
        rows = [[name, *(cells[label].get(name, _NO_VALUE) for label in shown)] for name in names]
        title = f"{caption}, continued" if tables else caption
        tables.append(
            TextTable(title, [heading, *(group_name(g) or unit for g in shown)], rows, 1, note)
        )
    return [table for table in tables if table.rows]


def thinning(points: Iterable[float], kept: float) -> tuple[set[float], str]:
    """Of many points, evenly spaced ones among which is `kept`, and a note that says so."""
    values = np.unique(np.round(list(points), 6))
    if len(values) <= _MOST_ROWS:
        return set(values.tolist()), ""
    step = 5 * math.ceil(len(values) / _MOST_ROWS / 5)
    shown = values[int(np.argmin(abs(values - kept))) % step :: step]
    return set(shown.tolist()), f" One in {step} of the {len(values):,} values is shown."


def _merged(orders: Sequence[Sequence[str]]) -> list[str]:
    """All the names, each after the one that it follows in its own list."""
    merged: list[str] = []
    for names in orders:
        at = 0
        for name in names:
            if name not in merged:
                merged.insert(at, name)
            at = merged.index(name) + 1
    return merged

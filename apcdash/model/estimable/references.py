"""The reference age, period and cohort."""

from collections.abc import Mapping

import numpy as np

from apcdash.arrays import finite_number
from apcdash.errors import SettingError
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.table import Table
from apcdash.model.estimable.layout import Layout


def reach(table: Table, scale: Scale) -> tuple[float, float]:
    """The first and last year that the table's cells cover."""
    classes = table.bounds.on(scale)
    return round(float(classes.min()), 6), round(float(classes.max()), 6)


def choose_references(
    layout: Layout, wanted: Mapping[Scale, float | None]
) -> tuple[dict[Scale, float], tuple[str, ...]]:
    """Defaults are the middle age, the middle period and their cohort. Notes tell of any move."""
    chosen: dict[Scale, float] = {}
    notes = []
    for scale in SCALES:
        basis, given = layout.fit.bases[scale], wanted[scale]
        if given is not None:
            point = _within(layout.fit.table, scale, given)
        elif scale == "cohort":
            point = chosen["period"] - chosen["age"]
        else:
            point = layout.middle[scale]
        inside = float(np.clip(point, basis.levels[0], basis.levels[-1]))
        # A class holds its lower limit, so 60 stands for the ages 60-64 and not for 55-59.
        chosen[scale] = basis.snap(inside + SLACK) if basis.model == "factor" else inside
        if abs(chosen[scale] - point) > SLACK:
            notes.append(
                f"The reference {scale} is {chosen[scale]:g}, the nearest to {point:g} that has "
                "an estimate."
            )
    return chosen, tuple(notes)


def _within(table: Table, scale: Scale, given: object) -> float:
    point, (first, last) = finite_number(given, f"The reference {scale}"), reach(table, scale)
    if not first <= point <= last:
        raise SettingError(
            f"The reference {scale} {point:g} is outside the data. "
            f"Choose one from {first:g} to {last:g}."
        )
    return point

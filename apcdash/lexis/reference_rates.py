"""A reference population's rate in each cell of a table."""

import numpy as np

from apcdash.arrays import Floats, Mask
from apcdash.errors import HOW_TO_REGROUP, DataError
from apcdash.lexis.notes import counted, span_text
from apcdash.lexis.overlay import lying_in, sums
from apcdash.lexis.shapes import Bounds
from apcdash.lexis.table import Table

_OLDEST, _MOST_NAMED = 200.0, 3


def rates_in_cells(table: Table, reference: Table) -> tuple[Floats, float]:
    """From the reference's cells that fill a cell, or else from the one that holds it.

    Also the person-years that these rates rest on.
    """
    if reference.measure != "rate":
        raise DataError("The reference population needs person-years, but has expected cases.")
    own, theirs = _reach(table), _reach(reference)
    # Rows of the same cell are added up first, so that its area counts once.
    ends, cell = np.unique(
        np.hstack([theirs.age, theirs.period, theirs.cohort]).round(6), axis=0, return_inverse=True
    )
    theirs = Bounds(ends[:, :2], ends[:, 2:4], ends[:, 4:])
    D, Y = (sums(cell.ravel(), column) for column in (reference.D, reference.Y))
    rates = np.full(len(table), np.nan)
    inside, holder = lying_in(own, theirs)
    rates[inside] = (D / Y)[holder]
    part, whole = lying_in(theirs, own)
    cases, years, area = (sums(whole, x[part], len(table)) for x in (D, Y, theirs.areas()))
    filled = np.abs(area / own.areas() - 1) < 1e-4
    rates[filled] = cases[filled] / years[filled]
    if (missing := np.isnan(rates)).any():
        raise DataError(
            f"The reference population has no rate for {cells_text(table, missing)}. Its cells "
            "must fill or hold each of the table's. Keep to the ages and years that it covers, or "
            f"to classes that it shares. {HOW_TO_REGROUP}"
        )
    return rates, float(Y[np.union1d(holder, part)].sum())


def cells_text(table: Table, chosen: Mask) -> str:
    """The first few of some cells, by age and period."""
    ages = np.where(table.open_cells[:, None], [0, np.inf], 0) + table.bounds.age
    first = zip(ages[chosen][:_MOST_NAMED], table.bounds.period[chosen], strict=False)
    named = dict.fromkeys(f"age {span_text(*age)} in {span_text(*years)}" for age, years in first)
    more = int(chosen.sum()) - _MOST_NAMED
    return ", ".join(named) + (f" and {counted(more, 'more cell')}" if more > 0 else "")


def _reach(table: Table) -> Bounds:
    """The cells' classes, in which an open one holds all higher ages."""
    bounds, is_open = table.bounds, table.open_cells
    age, cohort = bounds.age.copy(), bounds.cohort.copy()
    age[is_open, 1], cohort[is_open, 0] = _OLDEST, bounds.period[is_open, 0] - _OLDEST
    return Bounds(age, bounds.period, cohort)

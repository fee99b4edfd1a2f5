"""From cells to a table: leave out what cannot be used, say so, and look at what is left."""

from dataclasses import replace

import numpy as np

from apcdash.arrays import Floats, Mask
from apcdash.lexis.notes import counted, listed, on_lines
from apcdash.lexis.overlay import SLACK, centres, reachable
from apcdash.lexis.shapes import Bounds
from apcdash.lexis.table import Table
from apcdash.reading import limits
from apcdash.reading.account import Account
from apcdash.reading.columns.records import MISSING, OPEN_END, SUPPRESSED, Records, span
from apcdash.reading.results import ReadingError
from apcdash.reading.tabulating import class_checks, rate_checks
from apcdash.reading.tabulating.cells import Cells
from apcdash.reading.tabulating.ledger import MOST_LOST

# Many sources give no population by class from this age on, as if the class were open.
_OLD_AGE = 75


def as_table(cells: Cells, records: Records, kind: str, account: Account) -> Table:
    """The table, by age and then period. It has no notes yet."""
    limits.check(len(cells), limits.MOST_CELLS, f"The table in {records.title}", "cells")
    has_open_class = "age" in cells.edges and (cells.edges["age"][:, 1] == OPEN_END).any()
    cells = _in_window(_closed(cells, records, account), account)
    if len(cells) and not records.of_individuals:
        class_checks.refuse_stray_classes(cells, records)
        class_checks.warn_of_absent_cells(cells, account)
    usable = _usable(cells, records, kind, account)
    if not usable.any():
        reasons = " ".join(each.reason for each in account.left_out[-3:])
        raise ReadingError(
            f"{records.title} has no cell with both cases and person-years. {reasons}"
        )
    cells = cells.take(usable)
    if len(cells.edges) == 3:
        A, P = _centres(cells, records)
    else:
        A, P = cells.middles()
    # A table of means stays exactly as it came.
    only_means = all((np.diff(edges) == 0).all() for edges in cells.edges.values())
    order = np.arange(len(A)) if only_means else np.lexsort((P.round(6), A.round(6)))
    cells, A, P = cells.take(order), A[order], P[order]
    table = Table(
        A=A,
        P=P,
        D=cells.D,
        Y=cells.Y,
        measure="ratio" if kind == "expected" else "rate",
        open_age=account.options.open_age if has_open_class else None,
        stated_bounds=None if only_means else cells.bounds(),
    )
    class_checks.warn_of_uneven_cover(table, list(cells.edges)[:2], account)
    rate_checks.warn_of_odd_counts(table, cells, records, account)
    return table


def _warn_if_many(lost: float, cases: float, start: float, account: Account) -> None:
    if 100 * lost > MOST_LOST * cases:
        # Roughly the mean age of those above `start` in an ageing population: 82 for 75+.
        usual = round(max(0.7 * start + 29.5, start + 3))
        account.warn(
            f"The ages {start:g}+ have {lost / cases:.0%} of the cases, and are left out. To keep "
            f"them, give their mean age, such as {usual}."
        )


def _closed(cells: Cells, records: Records, account: Account) -> Cells:
    """An open age class is left out, unless it was given a mean age."""
    if "age" not in cells.edges or not (is_open := cells.edges["age"][:, 1] == OPEN_END).any():
        return cells
    edges = cells.edges["age"]
    starts = np.unique(edges[is_open, 0])
    labels = records.axes["age"].names(edges[is_open]) if "age" in records.axes else []
    plain = [f'"{start:g}+"' for start in starts]
    names = listed(plain) + (
        f" ({listed(labels)} in the file)" if labels and labels != plain else ""
    )
    mean = account.decide("open_age", f"Mean age in {listed(f'{x:g}+' for x in starts)}", None)
    if mean is None:
        account.leave_out(
            f"Left out the open age class {names}, with {counted(is_open.sum(), 'cell')}"
            f"{on_lines(cells.lines[is_open])}, since no mean age was given for it.",
            cells.D[is_open].sum(),
        )
        _warn_if_many(np.nansum(cells.D[is_open]), np.nansum(cells.D), starts.max(), account)
        return cells.take(~is_open)
    if mean <= starts.max():
        raise ReadingError(f"The mean age in {names} must be above {starts.max():g}.", "open_age")
    account.assume(f"The open age class {names} has the mean age {mean:g}.")
    closed = np.column_stack([edges[:, 0], np.where(is_open, 2 * mean - edges[:, 0], edges[:, 1])])
    changed = dict(cells.edges)
    changed["age"] = closed
    if len(changed) == 3:
        whole = Bounds.of(age=closed, period=changed["period"]).cohort
        changed["cohort"] = np.where(is_open[:, None], whole, changed["cohort"])
    return replace(cells, edges=changed)


def outside_window(cells: Cells, account: Account) -> Mask:
    options, outside = account.options, np.zeros(len(cells), dtype=bool)
    windows = (options.age_from, options.age_to), (options.period_from, options.period_to)
    if not len(cells) or all(limit is None for window in windows for limit in window):
        return outside
    bounds = cells.bounds()
    for edges, (start, end) in zip((bounds.age, bounds.period), windows, strict=True):
        outside |= edges[:, 0] < (-np.inf if start is None else start) - SLACK
        outside |= edges[:, 1] > (np.inf if end is None else end) + SLACK
    return outside


def _in_window(cells: Cells, account: Account) -> Cells:
    if not (outside := outside_window(cells, account)).any():
        return cells
    reason = f"Left out {cells.described(outside)} not wholly inside the window."
    account.leave_out(reason, cells.D[outside].sum())
    return cells.take(~outside)


def among_the_oldest(ages: Floats, covered: Floats) -> Mask:
    """Which age classes lie beyond those `covered`, where those reach into old age."""
    top = covered.max(initial=0)
    return (ages[:, 1] > top + SLACK) & (top >= _OLD_AGE)


def _usable(cells: Cells, records: Records, kind: str, account: Account) -> Mask:
    from_rates = records.denominator is None and records.rate is not None
    keep, missing = np.ones(len(cells), dtype=bool), np.isnan(cells.Y)
    oldest = at_the_end = np.zeros(len(cells), dtype=bool)
    reach = ""
    if missing.any() and not missing.all():
        bounds = cells.bounds()
        ages, years = bounds.age[~missing], bounds.period[~missing]
        oldest = among_the_oldest(bounds.age, ages)
        # The last count at the turn of the year only closes the year before it.
        if kind in ("january", "december"):
            side, edge = (0, years.max()) if kind == "january" else (1, years.min())
            at_the_end = abs(bounds.period[:, side] - edge) < SLACK
        if np.ptp(ages) < np.ptp(bounds.age) or np.ptp(years) < np.ptp(bounds.period):
            reach = (
                f": there are denominators for ages {span(ages.min(), ages.max())} in "
                f"{span(years.min(), years.max())}"
            )
    for faulty, what, lost in (
        (cells.states == SUPPRESSED, "whose count is suppressed", True),
        (cells.states == MISSING, "whose count is missing", True),
        (
            missing & (cells.D == 0) & from_rates,
            "whose denominator is missing, since no cases at a rate of zero give none",
            True,
        ),
        (missing & oldest, "at the oldest ages, whose denominator is missing", False),
        (missing & at_the_end, "whose denominator is missing: it needs a count at each end", False),
        (missing, f"whose denominator is missing{reach}", True),
        ((cells.Y == 0) & (cells.D > 0), "with cases but no risk time", True),
        (cells.Y == 0, "with neither cases nor risk time", True),
    ):
        drop = faulty & keep
        keep &= ~drop
        if drop.any():
            reason = f"Left out {cells.described(drop)} {what}."
            account.leave_out(reason, cells.D[drop].sum(), lost * cells.D.sum())
    for biased, cells_left in (
        (cells.states == SUPPRESSED, "Suppressed cells"),
        (missing & (cells.D == 0) & from_rates & (cells.states == 0), "Cells without cases"),
    ):
        if biased.any():
            account.warn(
                f"{cells_left} have the lowest counts, so leaving them out biases the rates "
                "upward. Export wider classes from the source, or use a window without them."
            )
    return keep


def _centres(cells: Cells, records: Records) -> tuple[Floats, Floats]:
    bounds = cells.bounds()
    if (apart := ~reachable(bounds)).any():
        raise ReadingError(
            f"{records.title}: in {cells.described(apart)} the cohort does not fit the age and "
            "the period. Correct it, or check the widths of the classes."
        )
    return centres(bounds)

"""One group's records as cells: without totals, unknown classes or repeats."""

from dataclasses import replace

import numpy as np

from apcdash.arrays import Floats, Integers, Mask
from apcdash.lexis.levels import Scale
from apcdash.lexis.notes import counted, listed, on_lines
from apcdash.lexis.overlay import firsts, numbered, sums
from apcdash.reading.account import Account, question, quoted
from apcdash.reading.columns.records import Records
from apcdash.reading.tabulating.cells import Cells, added
from apcdash.reading.tabulating.groups import Selection
from apcdash.reading.tabulating.overlaps import check_totals, finest

_REASONS = {
    "total": "for a total or a summary",
    "skip": "as asked",
    "unknown": "of unknown {}",
    "open": "of an open {}",
}


def gather(records: Records, selection: Selection, account: Account) -> Cells:
    selection = selection.take(_in_classes(records, selection.rows, account))
    rows = selection.rows
    cells = Cells(
        {scale: axis.edges[records.codes[scale][rows]] for scale, axis in records.axes.items()},
        _cases(records, rows),
        np.full(len(rows), np.nan) if records.Y is None else records.Y[rows],
        records.states[rows],
        records.lines[rows],
    )
    if not len(cells):
        return cells
    if records.of_individuals:
        return added(cells, cells.ids())
    cells.Y[selection.no_people] = 0
    keep = finest(cells, records, account)
    return _without_repeats(cells.take(keep), selection.take(keep), records, account)


def _cases(records: Records, rows: Integers) -> Floats:
    return np.zeros(len(rows)) if records.D is None else np.nan_to_num(records.D[rows])


def _in_classes(records: Records, rows: Integers, account: Account) -> Mask:
    keep, cases = np.ones(len(rows), dtype=bool), _cases(records, rows)
    for kind, reason in _REASONS.items():
        for scale, axis in records.axes.items():
            if kind not in axis.kinds or (kind, scale) == ("open", "age"):
                continue
            codes = records.codes[scale][rows]
            drop = keep & axis.of_kind(kind)[codes]
            if not drop.any():
                continue
            if kind == "total":
                _check_totals(records, rows[keep], scale, account)
            labels = [axis.labels[code] for code in np.unique(codes[drop])]
            # A line with a denominator and no label is a subtotal.
            subtotal = (
                labels == [""] and records.Y is not None and (records.Y[rows][drop] > 0).all()
            )
            lost = kind == "unknown" and records.context.agency.has_unknown_ages and not subtotal
            account.leave_out(
                f"Left out {counted(drop.sum(), 'entry', 'entries')} {reason.format(scale)}: "
                f"{listed(map(quoted, labels))}{on_lines(records.lines[rows][drop])}.",
                cases[drop].sum(),
                cases[keep].sum() if lost and not axis.answered.issuperset(labels) else 0,
            )
            keep &= ~drop
    return keep


def _check_totals(records: Records, rows: Integers, scale: Scale, account: Account) -> None:
    if records.D is None or len(records.axes) != 2:
        return
    codes = records.codes[scale][rows]
    others = numbered(*(each[rows] for other, each in records.codes.items() if other != scale))
    totals, D = records.axes[scale].of_kind("total")[codes], records.D[rows]
    parts = sums(others, np.where(totals, 0, D))
    for code in np.unique(codes[totals])[:5]:
        own = codes == code
        whole = sums(others[own], D[own], len(parts))[others[own]]
        check_totals(whole, parts[others[own]], records.lines[rows][own], account)


def _without_repeats(
    cells: Cells, selection: Selection, records: Records, account: Account
) -> Cells:
    _, group, people, no_people = selection
    ids = cells.ids()
    if ids.max() + 1 == len(ids):
        return cells
    within = numbered(ids, group)
    if within.max() + 1 < len(within):
        cells = _added_repeats(cells, within, records, account)
        first = firsts(within)
        ids, people, no_people = ids[first], people[first], no_people[first]
    if len(np.unique(np.bincount(ids, ~no_people))) > 1:
        account.warn("Some cells are absent from some of the groups that were added up.")
    same = numbered(ids, people)
    known = np.isfinite(cells.Y)
    with np.errstate(invalid="ignore"):
        once = np.bincount(same, np.where(known, cells.Y, 0)) / np.bincount(same, known)
    return replace(added(cells, ids), Y=sums(ids[firsts(same)], once))


def _added_repeats(cells: Cells, ids: Integers, records: Records, account: Account) -> Cells:
    first = firsts(ids)
    again = np.ones(len(ids), dtype=bool)
    again[first] = False
    if account.decide("repeats", "Repeated cells", "refuse") != "sum":
        row = int(np.argmax(again))
        classes = ", ".join(
            f"{scale} {records.axes[scale].names(edges[[row]])[0]}"
            for scale, edges in cells.edges.items()
        )
        raise question(
            f"{records.title}: line {cells.lines[row]} repeats the cell of line "
            f"{cells.lines[first[ids[row]]]} ({classes}), and nothing tells them apart. There "
            f"{'is 1 repeat' if again.sum() == 1 else f'are {again.sum():,} repeats'}. Remove "
            "them, give a column the role of group, or have them added up.",
            "repeats",
            {"sum": "Add them up"},
        )
    account.assume(
        f"Added {counted(again.sum(), 'entry', 'entries')} to the cells that they repeat, as asked."
    )
    total = added(cells, ids)
    twins = first[ids[again]]
    if (
        (cells.Y[again] == cells.Y[twins]).all()
        and (cells.D[again] != cells.D[twins]).any()
        and records.D is not None
    ):
        account.warn("Repeated cells all have the same denominator, so it was counted only once.")
        return replace(total, Y=cells.Y[first])
    return total

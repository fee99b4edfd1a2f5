"""Classes that overlap: keep the narrowest, and tell a subtotal from a mistyped label."""

import numpy as np

from apcdash.arrays import Floats, Integers, Mask
from apcdash.lexis.levels import Scale
from apcdash.lexis.notes import amount, counted, listed, on_lines
from apcdash.lexis.overlay import SLACK, firsts, numbered
from apcdash.reading import limits
from apcdash.reading.account import Account, doubt, quoted
from apcdash.reading.columns.records import OPEN_END, Records
from apcdash.reading.results import LeftOut, ReadingError
from apcdash.reading.sums import agree
from apcdash.reading.tabulating.cells import Cells

_MOST_OVERLAPPING = 1000


def finest(cells: Cells, records: Records, account: Account) -> Mask:
    """Which cells to keep. Ages may be finer in some years than in others."""
    keep = np.ones(len(cells), dtype=bool)
    scales = list(cells.edges)[:2]
    mixed = [s for s in scales if not records.axes[s].means and any_overlap(cells.edges[s])]
    for scale, other in (scales[::-1], scales):
        if scale in mixed:
            keep[keep] = _narrowest(cells.take(keep), scale, other, records, account)
    if len(mixed) == 2:
        keep[keep] = _without_blocks(cells.take(keep), records, account)
    return keep


def distinct(edges: Floats) -> Floats:
    """The classes that some cells have, in rising order."""
    classes = np.unique(edges[:, 0] + 1j * edges[:, 1])
    return np.column_stack([classes.real, classes.imag])


def any_overlap(edges: Floats) -> bool:
    classes = distinct(edges)
    return bool((classes[1:, 0] < classes[:-1, 1] - SLACK).any())


def shared_years(some: Floats, others: Floats) -> Floats:
    """How far each of some classes overlaps each of the others."""
    years = np.minimum(some[:, 1:], others[:, 1]) - np.maximum(some[:, :1], others[:, 0])
    return np.where(years > SLACK, years, 0)


def slip(records: Records, cells: Cells, row: int, scale: Scale, what: str) -> ReadingError | None:
    """The error for a cell's class that looks mistyped, unless the user has said what it means."""
    axis, line = records.axes[scale], cells.lines[row]
    label = axis.label(*cells.edges[scale][row])
    if label in axis.answered:
        return None
    unclear = doubt(label, axis.column, scale, line)
    place = "the headings" if axis.column == "headings" else f"line {line}"
    return ReadingError(
        f"{records.title}, {place}: the {scale} {quoted(label)} {what}. Correct it, or say what "
        "it means: the right label, skip, or the same label if it is right.",
        unclear.key,
        (unclear,),
    )


def _narrowest(
    cells: Cells, scale: Scale, other: Scale, records: Records, account: Account
) -> Mask:
    edges = cells.edges[scale]
    ids, strata = numbered(*edges.T), numbered(*cells.edges[other].T)
    classes = edges[firsts(ids)]
    limits.check(max(len(classes), strata.max()), _MOST_OVERLAPPING, records.title, "classes")
    present = np.zeros((strata.max() + 1, len(classes)), dtype=bool)
    present[strata, ids] = True
    shared, widths = shared_years(classes, classes), np.diff(classes)[:, 0]
    kept = np.zeros_like(present)
    # The first year of life is kept whole, if it is there, in place of its weeks and months.
    for at in np.lexsort((classes[:, 1], classes[:, 0], np.where(widths < 1 - SLACK, 1.5, widths))):
        kept[:, at] = present[:, at] & ~kept[:, shared[at] > 0].any(axis=1)
    drop = ~kept[strata, ids]

    cases = np.zeros(present.shape)
    np.add.at(cases, (strata, ids), cells.D)
    inside = (shared > widths[:, None] - SLACK) & (shared > 0)
    within = ((cases * kept) @ inside)[strata, ids]
    covered = (kept @ shared > widths - SLACK)[strata, ids]
    whole = cases[strata, ids]
    if records.context.side == "file" and not records.per_person_year:
        tiled = drop & (kept @ (shared * inside) > widths - SLACK)[strata, ids]
        check_totals(whole[tiled], within[tiled], cells.lines[tiled], account)
        # An agency's labels were not typed.
        if not records.context.agency.name:
            suspect = _misfits(classes, present, kept)[strata, ids]
            no_total = (whole < within - 1) | ~(kept @ inside)[strata, ids]
            suspect |= drop & ~covered & no_total & (cells.states == 0)
            for row in np.flatnonzero(suspect & (edges[:, 1] < OPEN_END))[:100].tolist():
                others = classes[(shared[ids[row]] > 0) & (np.arange(len(classes)) != ids[row])]
                what = (
                    f"overlaps {listed(records.axes[scale].names(others), 4)}, and is not a total"
                )
                if error := slip(records, cells, row, scale, what):
                    raise error
    if drop.any():
        # What a dropped class has beyond the kept ones is lost, if it lies between them.
        between = (edges[:, 0] >= edges[~drop, 0].min()) & (edges[:, 1] <= edges[~drop, 1].max())
        beyond = np.where(
            drop & between & ~covered, whole - (cases * kept @ (shared > 0))[strata, ids], 0
        )
        lost = max(np.bincount(ids, beyond.clip(0)).max(), 0)
        reason = (
            f"Left out {counted(drop.sum(), 'entry', 'entries')} whose {scale} class overlaps "
            f"others that were kept: {listed(records.axes[scale].names(edges[drop]))}"
            f"{on_lines(cells.lines[drop])}."
        )
        share = lost and lost / (lost + cells.D[~drop].sum())
        account.left_out.append(LeftOut(reason, float(cells.D[drop].sum()), float(share)))
    return ~drop


def _misfits(classes: Floats, present: Mask, kept: Mask) -> Mask:
    """Rare classes that stand in for usual ones, and do not cover the same years."""
    found = np.zeros_like(present)
    usual = kept.sum(axis=0) >= max(3, len(kept) / 2)
    rare = present.sum(axis=0) <= max(1, len(kept) / 10)
    for at in np.flatnonzero(rare & ~usual):
        rivals = usual & (shared_years(classes[[at]], classes)[0] > 0)
        if rivals.any() and classes[rivals, 1].max() < OPEN_END:
            around = np.vstack([classes[rivals], classes[at]])
            years = shared_years(np.array([[around.min(), around.max()]]), classes)[0]
            found[:, at] = present[:, at] & (abs(kept @ years - usual @ years) > SLACK)
    return found


def _without_blocks(cells: Cells, records: Records, account: Account) -> Mask:
    """Without the totals over both scales at once, such as ages 45-84 in 1978-2007."""
    keep = np.ones(len(cells), dtype=bool)
    (scale, first), (_, second) = list(cells.edges.items())[:2]
    if not (any_overlap(first) and any_overlap(second)):
        return keep
    areas = (np.diff(first) * np.diff(second))[:, 0]
    for row in np.argsort(-areas, kind="stable")[:_MOST_OVERLAPPING].tolist():
        common = shared_years(first[[row]], first)[0] * shared_years(second[[row]], second)[0]
        itself = (first == first[row]).all(axis=1) & (second == second[row]).all(axis=1)
        others = keep & (common > 0) & ~itself
        if others.any():
            holds = (common[others] > areas[others] - SLACK).all()
            if not holds and (error := slip(records, cells, row, scale, "overlaps other cells")):
                raise error
            keep[row] = False
    if not keep.all():
        names = listed(records.axes[scale].names(first[~keep]))
        reason = f"Left out {cells.described(~keep)} for a total over other cells: {names}."
        account.leave_out(reason, cells.D[~keep].sum())
    return keep


def check_totals(whole: Floats, parts: Floats, lines: Integers, account: Account) -> None:
    """Where most totals are the sums of their classes, one that is not points at a slip."""
    known = np.isfinite(whole + parts)
    whole, parts, lines = whole[known], parts[known], lines[known]
    if len(whole) < 3 or (whole % 1).any():
        return
    wrong = ~agree(whole, parts)
    if 0 < wrong.mean() <= 1 / 3:
        at = np.argmax(wrong)
        account.warn(
            f"The total on line {lines[at]} is {amount(whole[at])}, but its classes add up to "
            f"{amount(parts[at])}. Most other totals agree. Check those counts."
        )

"""Check that a table can support a model, and say why when it cannot."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from apcdash.arrays import Floats, Integers, Mask
from apcdash.errors import HOW_TO_REGROUP, ModelError, NotIdentifiableError
from apcdash.lexis.levels import SCALES
from apcdash.lexis.notes import counted
from apcdash.lexis.table import Table, cases_by
from apcdash.model.design import Design, Products, redundancy
from apcdash.model.terms import Bases

MAX_PARAMETERS = 1500


def check_table(table: Table) -> None:
    if not table.D.any():
        raise ModelError("The table has no cases, so there are no rates to model.")
    for scale in SCALES:
        count = len(table.levels[scale])
        if count < 2:
            raise ModelError(
                f"Too few levels: the table has only one {scale} value, so the three effects "
                f"cannot be told apart. Use a table with more {scale} classes."
            )


def check_factor_size(table: Table) -> None:
    count = sum(len(levels) for levels in table.levels.values()) - 3
    if count > MAX_PARAMETERS:
        raise ModelError(
            f"A factor model would have {count:,} parameters, and the limit is "
            f"{MAX_PARAMETERS:,}. Use splines, or regroup into wider classes. "
            f"{HOW_TO_REGROUP}"
        )


def cells_in_levels_with_cases(table: Table) -> tuple[Mask, tuple[str, ...]]:
    """A factor level without a case has a rate of zero and no finite effect: find the others."""
    keep, notes = np.ones(len(table), dtype=bool), []
    for scale, levels in table.levels.items():
        empty = cases_by(table)[scale] == 0
        keep &= ~empty[levels.index]
        if empty.any():
            notes.append(f"Left out for having no cases: {scale} {listed(levels.values[empty])}.")
    return keep, tuple(notes)


def check_identifiable(table: Table, bases: Bases, design: Design) -> None:
    """Refuse a model that leaves more free than two levels and a slope."""
    extra = redundancy(design.gram(np.ones(len(table))))
    if not extra:
        return
    if bases["age"].model == "factor":
        raise NotIdentifiableError(_factor_fault(table, extra))
    for scale, basis in bases.items():
        if basis.rank < basis.width:
            raise ModelError(
                f"The {scale} curve has too many knots for these data: its {basis.width} "
                f"parameters cannot all be found from {len(basis.levels)} distinct {scale} values "
                f"between {basis.levels[0]:g} and {basis.levels[-1]:g}. Use fewer {scale} knots, "
                "or move them to where the data are."
            )
    raise ModelError(
        f"Together the three curves have too many knots for these data: {design.width} parameters, "
        f"of which these {len(table)} cells fix only {design.width - extra}. Use fewer knots."
    )


def check_unpenalized(design: Products, bends: Sequence[Integers], cells: int) -> None:
    """A penalty settles every bend, but the cells must fix the levels and the straight lines."""
    free = np.setdiff1d(np.arange(design.width), np.concatenate(bends))
    if redundancy(design.gram(np.ones(cells))[np.ix_(free, free)]):
        raise NotIdentifiableError(
            "The cells lie along one line of the Lexis diagram, so a trend with age cannot be "
            "told from a trend with time. Use a table with several ages in each period."
        )


def _factor_fault(table: Table, extra: int) -> str:
    if _separate_parts(table) > 1 and table.bounds.triangles().any():
        return (
            "On Lexis triangles a factor model falls into two separate halves: upper and lower "
            "triangles share no age, period or cohort, so nothing ties their effects together. "
            f"Use splines, or regroup the triangles into squares. {HOW_TO_REGROUP}"
        )
    widths = [float(np.median(np.diff(table.levels[s].values))) for s in ("age", "period")]
    spans = [float(np.median(np.diff(ends))) for ends in (table.bounds.age, table.bounds.period)]
    # Missing classes make the steps unequal, and cells by cohort the spans. Neither is the cause.
    if not np.isclose(widths[0], widths[1]) and not np.isclose(spans[0], spans[1]):
        return (
            f"With unequal widths (ages by {widths[0]:g} years, periods by {widths[1]:g}) the "
            "effects of a factor model can trade cyclic, saw-tooth patterns without changing "
            f"the fit. Use splines, or regroup to equal widths. {HOW_TO_REGROUP}"
        )
    return (
        f"Besides the drift, a factor model leaves {counted(extra, 'parameter')} undetermined "
        "here, because uneven or missing classes give too few cells a shared cohort. "
        f"Use splines, or regroup to equal widths. {HOW_TO_REGROUP}"
    )


def _separate_parts(table: Table) -> int:
    """How many groups of cells there are that share no age and no period with the others."""
    age, period = table.levels["age"], table.levels["period"]
    size = len(age) + len(period)
    links = coo_array((np.ones(len(table)), (age.index, len(age) + period.index)), (size, size))
    return int(connected_components(links, directed=False)[0])


def listed(values: Floats, most: int = 20) -> str:
    more = f" and {len(values) - most} more" if len(values) > most else ""
    return ", ".join(f"{value:g}" for value in values[:most]) + more

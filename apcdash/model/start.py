"""A first guess at a table's log rates, from which Newton's method needs few steps."""

import numpy as np

from apcdash.arrays import Floats
from apcdash.lexis.levels import SCALES
from apcdash.lexis.table import Table, cases_by, once_per_table

# The age and the period count for as much as this many cases in the cell itself.
_PRIOR_CASES = 10


@once_per_table
def guessed_log_rates(table: Table, factors: bool) -> Floats:
    """The observed rates, drawn towards those of their age and period where cases are few.

    Only `factors` can follow single cohorts, so only for them do those count too.
    """
    expected = table.Y
    for scale in SCALES if factors else SCALES[:2]:
        levels, cases = table.levels[scale], cases_by(table)[scale]
        ratios = (cases + 0.5 * min(1.0, float(cases.mean()))) / levels.total(expected)
        expected = expected * ratios.take(levels.index)
    guess = expected * (table.D + _PRIOR_CASES) / (expected + _PRIOR_CASES)
    # From far below a count, the first step would overshoot.
    return np.log(np.maximum(guess, table.D / 4) / table.Y)

"""Turn a number of knots, or their positions, into the knots of one scale."""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np

from apcdash.arrays import Floats, finite_vector, without_repeats
from apcdash.errors import ModelError, SettingError
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.table import Table, cases_by

# None leaves the knots to the model.
ScaleKnots = int | Sequence[float] | None
Knots = int | Sequence[ScaleKnots] | Mapping[str, ScaleKnots] | None

LETTERS: dict[Scale, str] = {"age": "A", "period": "P", "cohort": "C"}
DEGREE = {"bs": 3, "ls": 1}
FEWEST = {"ns": 2, "smooth": 2, **DEGREE}
USUAL, MOST = 5, 200

# The most knots that the smooth model takes by itself. Its penalty, not their number, shapes it.
SMOOTH_KNOTS: dict[Scale, int] = {"age": 120, "period": 80, "cohort": 60}
_JOINT_KNOTS = 900

# Natural-spline knots that tie are merged, but this many times the distinct values is a mistake.
_EXCESS = 3


def by_scale(knots: Knots) -> dict[Scale, ScaleKnots]:
    """Spread the `knots` argument over the three scales."""
    if isinstance(knots, Mapping):
        if set(knots) != set(LETTERS.values()):
            raise SettingError('Knots by name need exactly the keys "A", "P" and "C".')
        return {scale: knots[letter] for scale, letter in LETTERS.items()}
    if isinstance(knots, np.ndarray):
        return by_scale(knots.tolist())
    if not isinstance(knots, Sequence) or isinstance(knots, str):
        return dict.fromkeys(SCALES, knots)
    if len(knots) not in (1, 3):
        raise SettingError(
            f"Give one knot count or three (age, period, cohort), not {len(knots)}. "
            'Positions go in as {"A": [...], "P": [...], "C": [...]}.'
        )
    return {scale: knots[i % len(knots)] for i, scale in enumerate(SCALES)}


def is_count(wanted: ScaleKnots) -> bool:
    """Whether the positions are still to be found."""
    return isinstance(wanted, str) or not np.iterable(wanted)


def spread_ages(table: Table, count: int) -> tuple[float, ...]:
    """Knots over the whole range of ages, for tables whose cases are nearly all at one end.

    They are evenly spaced, or in a table that starts in infancy on the cube root of age.
    """
    ages = table.levels["age"].values
    power = 3 if 0 <= ages[0] < 3 else 1
    even = np.linspace(ages[0] ** (1 / power), ages[-1] ** (1 / power), count) ** power
    return tuple(even.round(4).tolist())


def place(table: Table, scale: Scale, model: str, wanted: ScaleKnots) -> Floats:
    """All the knots of a spline, rising, with the boundary knots at the ends."""
    if not is_count(wanted):
        return _checked_positions(wanted, scale, table.levels[scale].values)
    if model == "smooth" and wanted is None:
        return _evenly_by_rank(table, scale, ample_counts(table)[scale])
    count = USUAL if wanted is None else wanted
    count = _checked_count(count, scale, model, len(table.levels[scale]))
    if model == "smooth":
        return _evenly_by_rank(table, scale, count)
    if model == "ns":
        return _at_event_quantiles(table, scale, count)
    return _at_cell_quantiles(table, scale, count - DEGREE[model])


def ample_counts(table: Table, groups: int = 1) -> dict[Scale, int]:
    """The smooth model's own numbers of knots. Many groups get fewer each."""
    counts = {scale: _ample_count(table, scale) for scale in SCALES}
    while groups * sum(counts.values()) > _JOINT_KNOTS:
        counts[max(SCALES, key=lambda s: counts[s] / SMOOTH_KNOTS[s])] -= 1
    return counts


def _ample_count(table: Table, scale: Scale) -> int:
    """A knot at every value, but cohort knots no closer than the wider of the cells' sides.

    Closer ones would let a saw-tooth move between the curves where the widths are unequal.
    """
    values = table.levels[scale].values
    count = min(len(values), SMOOTH_KNOTS[scale])
    if scale != "cohort":
        return count
    width = max(np.median(np.diff(ends)) for ends in (table.bounds.age, table.bounds.period))
    return min(count, max(3, 1 + round(np.ptp(values) / width)))


def _evenly_by_rank(table: Table, scale: Scale, count: int) -> Floats:
    """Equally many of the distinct values between knots, but more knots in infancy."""
    values = table.levels[scale].values
    if count >= len(values):
        return values
    # Rates can fall tenfold from one of the first ages to the next.
    first = count // 5 if scale == "age" and 0 <= values[0] < 1 else 0
    return np.append(values[:first], np.quantile(values[first:], np.linspace(0, 1, count - first)))


def _checked_positions(wanted: ScaleKnots, scale: Scale, levels: Floats) -> Floats:
    knots = _distinct(np.sort(finite_vector(cast(Floats, wanted), f"The {scale} knots")))
    if not 2 <= len(knots) <= MOST:
        raise SettingError(f"Give between 2 and {MOST} different {scale} knots.")
    far = knots[np.abs(knots - np.clip(knots, levels[0], levels[-1])) > 1000 + np.ptp(levels)]
    if far.size:
        raise SettingError(
            f"The {scale} knot at {far[0]:g} is far outside the data. "
            f"Choose positions from about {levels[0]:g} to {levels[-1]:g}."
        )
    return knots


def _distinct(rising: Floats) -> Floats:
    return without_repeats(rising, 1e-7)


def _checked_count(wanted: object, scale: Scale, model: str, distinct: int) -> int:
    if not isinstance(wanted, int | float | np.integer | np.floating) or wanted % 1 != 0:
        raise SettingError(f"The number of {scale} knots must be a whole number, not {wanted!r}.")
    if wanted < FEWEST[model]:
        raise SettingError(
            f"This basis needs a count of at least {FEWEST[model]} for {scale} knots, not {wanted}."
        )
    if wanted > min(MOST, distinct * (1 if model in DEGREE else _EXCESS)):
        most = min(MOST, distinct)
        remedy = f"at most {most} knots" if most >= FEWEST[model] else "natural or linear splines"
        raise ModelError(
            f"{wanted} {scale} knots are too many for these data: the table has {distinct} "
            f"distinct {scale} values. Use {remedy}."
        )
    return int(wanted)


def _at_event_quantiles(table: Table, scale: Scale, count: int) -> Floats:
    """Quantiles (i - 0.5)/count of the cases, found in the running total of cases by level."""
    values, seen = table.levels[scale].values, cases_by(table)[scale].cumsum()
    rank = 1 + max(seen[-1] - 1, 0) * (np.arange(count) + 0.5) / count
    below = np.floor(rank)
    lower, upper = values[seen.searchsorted(np.minimum([below - 1e-7, below + 1 - 1e-7], seen[-1]))]
    knots = _distinct(lower + (rank - below) * (upper - lower))
    if len(knots) < 2:
        raise ModelError(
            f"Nearly all cases are at {scale} {knots[0]:g}, so all {scale} knots fall there. "
            "Give the knot positions yourself, or use a table with more cases."
        )
    return knots


def _at_cell_quantiles(table: Table, scale: Scale, interior: int) -> Floats:
    """Equal quantiles of the distinct cells, so that splitting a row moves no knot."""
    age, period, levels = table.levels["age"], table.levels["period"], table.levels[scale]
    _, first = np.unique(age.index * len(period) + period.index, return_index=True)
    knots = np.quantile(levels.values[levels.index[first]], np.linspace(0, 1, interior + 2))
    inside = (knots > knots[0]) & (knots < knots[-1])
    return np.concatenate([knots[:1], knots[inside], knots[-1:]])

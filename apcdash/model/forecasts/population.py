"""Lay a future population over the classes of a forecast."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from apcdash.arrays import Floats
from apcdash.errors import DataError
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.shapes import Bounds
from apcdash.lexis.table import Table, as_table
from apcdash.model.grid import AgePeriodGrid, ScaleClasses

# A population that reaches this age is taken to hold everyone.
_OLDEST = 100


@dataclass(frozen=True, eq=False)
class Exposure:
    """Person-years by future period (rows) and age, and how many years of each they cover."""

    person_years: Floats
    years: Floats
    notes: tuple[str, ...]


def exposure(
    population: Table | pd.DataFrame, ages: ScaleClasses, periods: ScaleClasses, observed: Floats
) -> Exposure:
    """Finer classes are summed, and wider ones are split evenly over their years.

    An open last class is split by the person-years `observed` at the ages within it. An open class
    of the table gets everyone from its first age.
    """
    table, open_from = _closed(_as_table(population), float(ages.end[-1]))
    given = AgePeriodGrid.of(table)
    if len(given.ages) * len(given.periods) > 50 * len(table):
        raise DataError(
            "The population is not a table by age and year. Give one row for each pair."
        )
    known = given.total(table.Y)
    by_age = ages.overlap(given.ages.start, given.ages.end)
    by_period = periods.overlap(given.periods.start, given.periods.end)
    if not by_period.any():
        raise DataError(
            f"The population covers {given.periods.start[0]:g} to {given.periods.end[-1]:g}, and "
            f"the forecast {periods.start[0]:g} to {periods.end[-1]:g}. Give a population for the "
            "years of the forecast."
        )
    needed = np.flatnonzero(by_period.any(axis=0))
    widths = ages.end - ages.start
    if ages.open_ended:
        widths[-1] = min(widths[-1], 1)
    missing = (known[needed] > 0) @ by_age.T < widths - 10 * SLACK
    if missing.any():
        period, age = np.argwhere(missing)[0]
        top = "the oldest" if ages.open_ended else f"{ages.end[-1]:g}"
        raise DataError(
            f"The population does not cover the ages {ages.start[age]:g} to {ages.end[age]:g} in "
            f"{given.periods.start[needed[period]]:g}. Give all ages from {ages.start[0]:g} to "
            f"{top}, or restrict the table to the ages that it has."
        )
    age_shares = by_age / (given.ages.end - given.ages.start)
    period_shares = by_period / (given.periods.end - given.periods.start)
    closed = age_shares if open_from is None else age_shares[:, :-1]
    notes = [
        f"Some of the population's {what} reach beyond those of the forecast. Their person-years "
        "were split evenly over their years."
        for what, shares in (("age classes", closed), ("periods", period_shares))
        if np.any((shares > 0) & (shares < 1 - SLACK))
    ]
    if open_from is not None and by_age[:, -1].any():
        age_shares[:, -1] = ages.shares_from(open_from, observed)
        if not ages.open_ended or np.count_nonzero(age_shares[:, -1]) > 1:
            end = "up" if ages.open_ended else f"to under {ages.end[-1]:g}"
            notes.append(
                f"All of the population's class {open_from:g}+ was counted at the table's ages "
                f"from {open_from:g} {end}, in proportion to their past person-years."
            )
    oldest = given.ages.end[-1]
    if ages.open_ended and open_from is None and oldest < _OLDEST and oldest != ages.end[-1]:
        notes.append(
            f"The table's class {ages.start[-1]:g}+ is open, but the population ends at age "
            f"{oldest:g}. Unless its last class holds everyone older, the cases are too few."
        )
    return Exposure(period_shares @ known @ age_shares.T, by_period.sum(axis=1), tuple(notes))


def _closed(table: Table, top: float) -> tuple[Table, float | None]:
    """The table with an end to its open age class, and the age at which that class starts."""
    age, is_open = table.bounds.age.copy(), np.isinf(table.bounds.age[:, 1]) | table.open_cells
    if not is_open.any():
        return table, None
    age[is_open, 1] = max(top, age[is_open, 0].max() + 1)
    closed = replace(
        table, stated_bounds=Bounds.of(age=age, period=table.bounds.period), open_age=None
    )
    return closed, float(age[is_open, 0].min())


def _as_table(population: Table | pd.DataFrame) -> Table:
    if isinstance(population, Table):
        return population
    if not isinstance(population, pd.DataFrame) or not {"A", "P", "Y"} <= set(population.columns):
        raise DataError(
            "A future population needs the columns A (mean age), P (mean period) and "
            "Y (person-years)."
        )
    return as_table(population.assign(D=0.0))

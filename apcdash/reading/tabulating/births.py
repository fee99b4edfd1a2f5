"""What yearly births add to a population: single years of age, and the first year of life."""

import re

import numpy as np

from apcdash.arrays import Floats
from apcdash.lexis.births import one_year_triangles, shared_out
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.shapes import Bounds
from apcdash.reading.account import Account, quoted
from apcdash.reading.columns.records import OPEN_END
from apcdash.reading.results import ReadingError
from apcdash.reading.tabulating.cells import Cells

_LINE = re.compile(r'\s*"?(\d{4})"?\s*[,;:\s]\s*"?(\d+(?:\.\d{1,2}|\.\d{4,})?)"?\s*')
# Outside this, the children counted are not those whose births were given.
_SURVIVING = 0.6, 1.15


def split_by_births(population: Cells, cases: Cells, account: Account) -> Cells:
    """Wide classes as one-year triangles, where the cases are finer. Each class keeps its sum."""
    if account.options.births is None or not len(cases) or not len(population):
        return population
    own, wanted = population.bounds(), cases.bounds()
    wide = (np.diff(own.age)[:, 0] > np.diff(wanted.age).min() + SLACK) & (own.age[:, 1] < OPEN_END)
    for ends, others in ((own.age, wanted.age), (own.period, wanted.period)):
        wide &= (np.abs(ends - ends.round()) < SLACK).all(axis=1)
        wide &= (ends[:, 0] < others.max() - SLACK) & (ends[:, 1] > others.min() + SLACK)
    if not wide.any():
        return population
    small, owner = one_year_triangles(population.take(wide).bounds())
    births = _births_in(small.cohort[:, 0], account)
    if (lacking := small.cohort[np.isnan(births), 0]).size:
        raise ReadingError(
            f"To split the population into single years, the births of {lacking.min():g} to "
            f"{lacking.max():g} are needed too. Add them, or leave out the ages that they concern.",
            "births",
        )
    account.assume(
        "The population's classes were split into single years in proportion to the births of each "
        "cohort, keeping their sums. That ignores deaths and migration within a class, which "
        "matters most among the old."
    )
    Y = np.concatenate([shared_out(population.Y[wide], owner, births), population.Y[~wide]])
    joined = (
        np.vstack([small.on(scale), own.on(scale)[~wide]]) for scale in ("age", "period", "cohort")
    )
    return Cells.of(Bounds(*joined), Y * np.nan, Y)


def newborn(age: Floats, year: Floats, counts: Floats, account: Account) -> Floats | None:
    """For `from_january_counts`: the births in each year that starts with a count at age 0."""
    infants = (np.abs(age - [0, 1]) < SLACK).all(axis=1)
    if account.options.births is None or not infants.any():
        return None
    births = np.where(infants & np.isin(year + 1, year), _births_in(year, account), np.nan)
    if np.isnan(births).all():
        return None
    share = np.nanmedian(counts / births)
    if not _SURVIVING[0] < share < _SURVIVING[1]:
        account.warn(
            f"The children under 1 number {share:.0%} of the births, so those are not this group's "
            "own, and were not used for the first year of life."
        )
        return None
    account.assume(
        "The risk time of children in their year of birth is a sixth of the births plus a third of "
        "those who are counted at its end."
    )
    return births


def _births_in(years: Floats, account: Account) -> Floats:
    """NaN for a year that is not given."""
    given: dict[float, float] = {}
    lines = [line for line in account.stated("births").splitlines() if line.strip()]
    for number, line in enumerate(lines, 1):
        if number == 1 and not re.search(r"\d{4}", line):
            continue
        found = _LINE.fullmatch(line)
        if not found or float(found[1]) in given or not float(found[2]):
            raise ReadingError(
                f"The births, line {number}: {quoted(line)} is not a year and its number of "
                "births, as in 1950,79558, or it repeats a year.",
                "births",
            )
        given[float(found[1])] = float(found[2])
    distinct, index = np.unique(years.round(), return_inverse=True)
    return np.array([given.get(year, np.nan) for year in distinct.tolist()])[index]

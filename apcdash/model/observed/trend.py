"""A table's crude and age-standardized rates over time, and the trend in them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from apcdash.arrays import Floats, Mask, finite_vector
from apcdash.errors import HOW_TO_REGROUP, ModelError, SettingError
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.regroup import restrict
from apcdash.lexis.table import Table, as_table, display_scale
from apcdash.model.fitting import check_scale
from apcdash.model.grid import AgePeriodGrid, ScaleClasses
from apcdash.model.intervals import Interval, normal_quantile
from apcdash.model.observed.joinpoint import (
    FEWEST_YEARS,
    MOST_YEARS,
    Joinpoint,
    annual_change,
    check_choice,
    joinpoint,
)
from apcdash.model.observed.permutation import most_for_permutation
from apcdash.model.observed.rates import rates_frame
from apcdash.model.standards import Standard, age_weights
from apcdash.model.support import listed

# Among more periods than this, placing over three joinpoints takes seconds.
LONG_SERIES = 150
_MOST_CELLS = 2_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Trend:
    """Observed rates by period, multiplied by `scale`, and their change in per cent a year.

    `rates` are standardized with `weights`, one for each of `ages`, or crude if `standard` is None.
    They and `crude` have the columns year, D, Y, estimate, lower, upper and se. A year is the
    middle calendar year of one of `periods`: 1992 for 1990-94. `change` is the estimated annual per
    cent change. It and `joinpoint` are None where the rates allow no trend, and `problem` says why.
    """

    table: Table
    standard: Standard | None
    ages: ScaleClasses
    periods: ScaleClasses
    weights: Floats | None
    scale: float
    alpha: float
    rates: pd.DataFrame
    crude: pd.DataFrame
    change: Interval | None
    joinpoint: Joinpoint | None
    problem: str | None
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        change = "no trend" if self.change is None else f"{self.change.estimate:.4f}% a year"
        return f"<Trend in {len(self.periods)} periods: {change}>"


def trend(
    table: Table | pd.DataFrame,
    standard: Standard | None = "world",
    *,
    ages: Sequence[float] | None = None,
    joinpoints: int | None = None,
    max_joinpoints: int | None = None,
    selection: str = "bic",
    alpha: float = 0.05,
    scale: float | None = None,
    seed: int = 1,
) -> Trend:
    """Crude and age-standardized rates with gamma limits, their yearly change, and joinpoints.

    Parameters
    ----------
    table : Table or DataFrame
        Cases and person-years. With expected counts, the trend is that of observed over expected.
    standard : str, mapping, sequence or None
        "world", "who", "european", "european-1976", "us-2000" or "gbd"; weights by the first age
        of their classes; or one weight for each age class. None gives the trend of the crude rate.
    ages : (start, end), optional
        Take the classes wholly within these exact ages: (30, 85) is 30-84. The end may be `inf`.
    joinpoints : int, optional
        The number of joinpoints. Without it, `selection` chooses.
    max_joinpoints : int, optional
        The most to choose from. By default one for every five periods after the first two, up to
        5, or 3 with permutation tests or over 150 periods.
    selection : {"bic", "permutation"}
        The least BIC, or permutation tests at an overall level of 0.05.
    alpha : float
        The limits are at the level 1 - alpha.
    scale : float, optional
        Rates are per this many person-years, by default 100,000.
    seed : int
        Starts the permutations, so that the same call gives the same result.

    Examples
    --------
    >>> import apcdash
    >>> result = apcdash.trend(apcdash.example("testis-dk"), "european", ages=(20, 50))
    >>> round(result.change.estimate, 1), result.rates.year.iloc[-1].item()
    (2.7, 1996.0)
    """
    check_choice(joinpoints, max_joinpoints, selection)
    normal_quantile(alpha)
    table = _within(as_table(table), ages)
    if table.measure == "ratio":
        standard = None
    scale = display_scale(table) if scale is None else scale
    check_scale(scale)
    grid = _grid(table)
    cases, person_years = grid.total(table.D), grid.total(table.Y)
    weights = None if standard is None else age_weights(standard, grid.ages, person_years.sum(0))
    whole, notes = _whole_periods(grid, person_years, weights)
    cases, person_years, past = cases[whole], person_years[whole], grid.periods
    periods = ScaleClasses(past.start[whole], past.end[whole], past.point[whole])
    years = _years(periods)
    worth = scale / person_years.sum(axis=1, keepdims=True)
    rates = crude = rates_frame(years, cases, person_years, worth, alpha)
    if weights is not None:
        worth = scale * weights / np.where(person_years > 0, person_years, np.inf)
        rates = rates_frame(years, cases, person_years, worth, alpha)
    estimates, change, found = rates["estimate"].to_numpy(), None, None
    if (problem := _problem(years, estimates)) is None:
        change = annual_change(years, estimates, alpha)
        most = usual_most(len(years), selection) if max_joinpoints is None else max_joinpoints
        found = joinpoint(
            years, estimates, rates["se"], joinpoints, most, selection, alpha=alpha, seed=seed
        )
    notes += _age_gaps(grid.ages) + ((problem,) if problem else ())
    return Trend(
        table, standard, grid.ages, periods, weights, scale, alpha,
        rates, crude, change, found, problem, notes,
    )  # fmt: skip


def _within(table: Table, ages: Sequence[float] | None) -> Table:
    if ages is None:
        return table
    is_open = isinstance(ages, tuple | list) and len(ages) == 2 and ages[1] == np.inf
    ends = finite_vector([ages[0], 1e6] if is_open else ages, "The ends of the age range")
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise SettingError("The age range needs two ends, the lower one first, such as 30 and 85.")
    return restrict(table, age=(ends[0], ends[1]))


def _grid(table: Table) -> AgePeriodGrid:
    grid = AgePeriodGrid.of(table)
    if len(grid.ages) * len(grid.periods) > _MOST_CELLS:
        raise ModelError(
            f"The table has {len(grid.ages):,} ages and {len(grid.periods):,} periods, which are "
            f"too many to be classes. Merge them into classes first. {HOW_TO_REGROUP}"
        )
    return grid


def _whole_periods(
    grid: AgePeriodGrid, person_years: Floats, weights: Floats | None
) -> tuple[Mask, tuple[str, ...]]:
    """A period that lacks an age class has a rate for other ages, which does not compare."""
    absent = (person_years == 0) & (True if weights is None else weights > 0)
    whole = ~absent.any(axis=1)
    if whole.all():
        return whole, ()
    lacking = f"from age {listed(grid.ages.start[absent.any(axis=0)], most=5)}"
    if not whole.any():
        raise ModelError(
            f"No period has every age class, so their rates do not compare: the classes {lacking} "
            "have gaps. If those cells have no cases, add them to the file with their population "
            "and a count of 0. Otherwise choose a range of ages without them."
        )
    return whole, (
        f"Left out {np.sum(~whole)} of {len(whole)} periods "
        f"({listed(_years(grid.periods)[~whole], most=5)}), which lack the age classes {lacking}. "
        "A range of ages without those classes keeps them.",
    )


def _age_gaps(ages: ScaleClasses) -> tuple[str, ...]:
    gaps = ages.start[1:] > ages.end[:-1] + SLACK
    spans = zip(ages.end[:-1][gaps], ages.start[1:][gaps], strict=True)
    named = ", ".join(f"{start:g} to {end:g}" for start, end in list(spans)[:5])
    return (f"The table has no ages from {named}, so the rates leave them out.",) if named else ()


def _years(periods: ScaleClasses) -> Floats:
    """The middles, less half a year where periods are calendar years: 1990.5 is the year 1990."""
    edges = np.concatenate([periods.start, periods.end])
    calendar = np.abs(edges - edges.round()).max() < SLACK
    return ((periods.start + periods.end) / 2 - 0.5 * calendar).round(6)


def _problem(years: Floats, rates: Floats) -> str | None:
    if len(years) < FEWEST_YEARS:
        return f"No trend is fitted: that needs {FEWEST_YEARS} periods, and there are {len(years)}."
    if not rates.all():
        return (
            f"No trend is fitted: there is no case in {listed(years[rates == 0], most=5)}, and a "
            "rate of 0 has no logarithm. Wider periods or more ages would allow one."
        )
    return None


def usual_most(periods: int, selection: str) -> int:
    most = min(5 if periods <= LONG_SERIES else 3, (periods - 2) // 5) * (periods <= MOST_YEARS)
    return min(most, 3, most_for_permutation(periods)) if selection == "permutation" else most

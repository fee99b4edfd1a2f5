"""The periods of a forecast, and what a rule that starts from a table says about them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from apcdash.arrays import Floats, finite_number
from apcdash.errors import HOW_TO_REGROUP, ModelError, SettingError
from apcdash.lexis.notes import counted, span_text
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.table import Table
from apcdash.model.grid import AgePeriodGrid, ScaleClasses

MOST_CELLS = 50_000
FEWEST_PERIODS, FEWEST_YEARS = 3, 5


@dataclass(frozen=True, eq=False)
class Outlook:
    """Rates per unit of Y by future period and age, on the classes of `table`.

    `covariance` is that of one period's log rates, or NaN if the rule gives no limits. Their errors
    follow Student's t on `tails` degrees of freedom. `chosen` is what the rule took from the data,
    and `method` describes it for a paper.
    """

    table: Table
    grid: AgePeriodGrid
    future: ScaleClasses
    estimates: Floats
    covariance: Floats
    tails: float
    chosen: Mapping[str, float]
    method: str
    notes: tuple[str, ...]


def check_length(grid: AgePeriodGrid) -> None:
    past = grid.periods
    if len(past) < FEWEST_PERIODS or past.span < FEWEST_YEARS - SLACK:
        raise ModelError(
            f"The table is too short to forecast from: it has {counted(len(past), 'period')}, "
            f"in {span_text(past.start[0], past.end[-1])}. A forecast needs at least "
            f"{FEWEST_PERIODS} periods and {FEWEST_YEARS} years. Use more years, or narrower "
            "periods."
        )


def future_periods(grid: AgePeriodGrid, horizon: float | None) -> ScaleClasses:
    """As many whole periods as it takes to reach the horizon."""
    past = grid.periods
    years = min(20, past.span) if horizon is None else finite_number(horizon, "The horizon")
    if years <= 0:
        raise SettingError(f"The horizon is a positive number of years, not {years:g}.")
    if years > past.span + SLACK:
        raise SettingError(
            f"A horizon of {years:g} years is longer than the {past.span:g} years observed "
            f"({past.start[0]:g} to {past.end[-1]:g}), and the data cannot carry a trend that far. "
            f"Choose at most {past.span:g} years."
        )
    count = max(1, math.ceil(years / past.step - SLACK))
    if count * len(grid.ages) > MOST_CELLS:
        raise ModelError(
            f"The forecast would have {count * len(grid.ages):,} cells, and the limit is "
            f"{MOST_CELLS:,}. Use wider classes or a shorter horizon. {HOW_TO_REGROUP}"
        )
    return past.following(count)

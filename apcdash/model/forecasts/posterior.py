"""What the rules "auto" and "bayesian" share: from a table to a latent model's future rates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from apcdash.arrays import Floats, Mask
from apcdash.errors import HOW_TO_REGROUP, ModelError
from apcdash.lexis.notes import listed, span_text
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.table import Table
from apcdash.model.forecasts.latent import FutureLogRates, Kernel, RandomCurve, RandomEffect
from apcdash.model.forecasts.outlook import Outlook, check_length, future_periods
from apcdash.model.grid import AgePeriodGrid, ScaleClasses

_MOST_AGES, _MOST_PERIODS, _MOST_CELLS = 130, 250, 15_000

# The back-test in docs/forecast.md kept at least this many years, and went this far ahead.
TESTED_SPAN, TESTED_HORIZON = 20, 20

# With this standard error, the upper limit of a rate is about fifty times the lower.
_WIDE_LOG_ERROR = 1.0

# A change between two periods is a jump if it is this large, and this many times the usual one.
_JUMP, _JUMP_RATIO = 0.05, 5

# The standard deviation of levels and slopes about which nothing is assumed.
VAGUE = 10.0


@dataclass(frozen=True, eq=False)
class Surface:
    """The cells that a latent model is fitted to, with a row for each past period.

    `age` and `period` have rows for the future periods too, and `period` is 0 in the last past one.
    """

    ages: ScaleClasses
    period_step: float
    cases: Floats
    person_years: Floats
    age: Floats
    period: Floats

    def curve(self, position: Floats, kernel: Kernel, tolerance: float = 0) -> RandomCurve:
        return RandomCurve(position, len(self.cases), kernel, tolerance)

    def line(self, name: str, position: Floats, sd: float = VAGUE) -> RandomEffect:
        """A multiple of `position`."""
        return RandomEffect(name, [self.curve(position, np.multiply, 1e-6)], sd)


def posterior_outlook(
    table: Table,
    horizon: float | None,
    model: Callable[[Surface], FutureLogRates],
    method: str,
    *,
    tails: float = np.inf,
    last_years: float = np.inf,
) -> Outlook:
    """Fit `model` to the table's `last_years`. Limits use Student's t on `tails` degrees."""
    grid = AgePeriodGrid.of(table)
    check_length(grid)
    future = future_periods(grid, horizon)
    recent = grid.periods.end > grid.periods.end[-1] - last_years + SLACK
    cases, person_years = (grid.total(column)[recent] for column in (table.D, table.Y))
    used = _ages_with_cases(cases)
    start, end, point = (x[used] for x in (grid.ages.start, grid.ages.end, grid.ages.point))
    ages = ScaleClasses(start, end, point, grid.ages.open_ended and bool(used[-1]))
    _check_size(len(ages), len(cases))
    years = np.append(grid.periods.point[recent], future.point) - grid.periods.point[-1]
    age, period = np.meshgrid(ages.point, years)
    found = model(Surface(ages, future.step, cases[:, used], person_years[:, used], age, period))
    estimates = np.zeros((len(future), len(used)))
    covariance = np.zeros((*estimates.shape, len(used)))
    estimates[:, used] = np.exp(found.mean)
    covariance[:, np.outer(used, used)] = found.covariance.reshape(len(future), -1)
    notes = _notes(grid, future, used, cases, person_years)
    notes += _late_jump(cases, person_years, grid.periods.start[recent])
    if np.einsum("paa->pa", found.covariance).min(axis=1).max() > _WIDE_LOG_ERROR**2:
        notes += ("The limits grow so wide that the last years of the forecast say very little.",)
    return Outlook(table, grid, future, estimates, covariance, tails, found.sds, method, notes)


def _ages_with_cases(cases: Floats) -> Mask:
    """From the first age with a case to the last. Those between borrow from their neighbours."""
    seen = cases.sum(axis=0) > 0
    if not seen.any():
        raise ModelError(
            "The years that the forecast builds on have no cases, so there is no rate to carry "
            "on. Choose a table or a window with cases."
        )
    return np.maximum.accumulate(seen) & np.maximum.accumulate(seen[::-1])[::-1]


def _check_size(ages: int, periods: int) -> None:
    if ages > _MOST_AGES or periods > _MOST_PERIODS or ages * periods > _MOST_CELLS:
        raise ModelError(
            f"The table has {ages:,} age classes by {periods:,} periods, and this rule takes at "
            f"most {_MOST_AGES} by {_MOST_PERIODS}, and {_MOST_CELLS:,} cells. Regroup it into "
            f"wider classes, or keep only the later years. {HOW_TO_REGROUP}"
        )


def _notes(
    grid: AgePeriodGrid, future: ScaleClasses, used: Mask, cases: Floats, person_years: Floats
) -> tuple[str, ...]:
    notes = []
    if grid.periods.span < TESTED_SPAN - SLACK:
        notes.append(
            f"The table has only {grid.periods.span:g} years, and the rule was tested on tables of "
            f"{TESTED_SPAN} years or more. So short a past says little about how trends change."
        )
    if future.span > TESTED_HORIZON + SLACK:
        notes.append(
            f"The horizon of {future.span:g} years is beyond the {TESTED_HORIZON} years for which "
            f"the rule and its limits were tested. Read the years after "
            f"{future.start[0] + TESTED_HORIZON:g} as a scenario."
        )
    if not used.all():
        first, last = np.flatnonzero(used)[[0, -1]]
        start, reach = grid.ages.start, grid.ages.reach
        spans = (start[0], start[first]), (reach[last], reach[-1])
        ages = listed(span_text(low, high) for low, high in spans if low < high)
        notes.append(f"The ages {ages} have had no case, and are forecast to have none.")
    if cases.sum() < 10 * len(cases) * future.step / 5:
        notes.append(
            f"The table has only {cases.sum():,.0f} cases, so the forecast rests mostly on what "
            "the rule assumes about trends."
        )
    if not person_years[-1, used].all():
        notes.append("Some ages are missing in the last period, and are carried on from earlier.")
    return tuple(notes)


def _late_jump(cases: Floats, person_years: Floats, starts: Floats) -> tuple[str, ...]:
    """A note if the age-adjusted rate broke from its course in one of the last three periods."""
    observed = cases.sum(axis=1)
    if len(observed) < 10 or not observed.all() or not person_years.all():
        return ()
    changes = np.diff(np.log(observed / (person_years @ (cases.sum(0) / person_years.sum(0)))))
    apart = np.abs(changes - np.median(changes))
    usual = np.maximum(1.48 * np.median(apart), np.sqrt(1 / observed[1:] + 1 / observed[:-1]))
    jumps = np.flatnonzero((apart > np.maximum(_JUMP, _JUMP_RATIO * usual))[-3:]) - 3
    if not jumps.size:
        return ()
    change, year = np.expm1(changes[jumps[0]]), starts[jumps[0]]
    return (
        f"The rate {'rose' if change > 0 else 'fell'} abruptly in {year:g}, by {abs(change):.0%}, "
        "and the forecast takes part of that for a new trend. If it was a passing event or late "
        f"reporting, end the table before {year:g}.",
    )

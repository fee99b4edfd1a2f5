"""The rule "nordpred": the choices that the R package of that name makes round its model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from apcdash.arrays import Floats, Integers, finite_number, finite_vector
from apcdash.errors import ConvergenceError, ModelError, SettingError
from apcdash.lexis.notes import counted, span_text
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.shapes import Bounds
from apcdash.lexis.table import Table
from apcdash.model.forecasts.nordpred_model import LINKS, curvature_p_value, fit_base
from apcdash.model.forecasts.outlook import FEWEST_PERIODS, Outlook, future_periods
from apcdash.model.grid import AgePeriodGrid, ScaleClasses

WIDTH = 5

_USUAL_BASES = 4, 5, 6
_GOOD_FIT, _CURVED = 0.01, 0.05
_FEWEST_AGES = 3

# The first age that is modelled has, if any has, this many cases in an average period.
_ENOUGH_CASES = 10


@dataclass(frozen=True, kw_only=True)
class Nordpred:
    """The settings of the Nordpred rule, to give to `forecast` as its `rule`.

    Parameters
    ----------
    link
        "power5", under which the rate is the fifth power of the sum of the effects, or "poisson",
        under which it is the exponential.
    base_periods
        The numbers of five-year periods that the model may be fitted to; by default 4 to 6. The
        largest that fits (p at least 0.01) is taken, or else the smallest.
    recent
        Whether to carry on the slope between the last two periods in place of the average one. By
        default it is, if the trend is curved (p below 0.05).
    cut_trend
        The share of the slope that is left out in each future period.
    first_age_estimated
        The age at which the first class in the model starts. By default it is `first_age_used` if
        that is given, and otherwise the first class with ten cases in an average period.
    first_age_used
        The age at which the first class that is forecast by the model starts; by default the first
        in the model. Younger classes keep the mean of their last two rates.

    Examples
    --------
    >>> import apcdash
    >>> rule = apcdash.Nordpred(link="poisson", base_periods=[5], first_age_estimated=45)
    >>> future = apcdash.forecast(apcdash.example("lung-dk"), 10, rule=rule)
    >>> future.chosen["base_periods"], future.chosen["recent"]
    (5, True)
    """

    link: str = "power5"
    base_periods: int | Sequence[float] | None = None
    recent: bool | None = None
    cut_trend: Sequence[float] = (0, 0.25, 0.5, 0.75, 0.75)
    first_age_estimated: float | None = None
    first_age_used: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.link, str) or self.link not in LINKS:
            raise SettingError(f"Unknown link {self.link!r}. Choose from {', '.join(LINKS)}.")
        if self.recent not in (None, True, False):
            raise SettingError(f"recent is True, False or None, not {self.recent!r}.")
        cuts = finite_vector(self.cut_trend, "cut_trend")
        if not cuts.size or cuts.min() < 0 or cuts.max() > 1:
            raise SettingError("cut_trend needs a share from 0 to 1 for each future period.")


def nordpred_outlook(table: Table, horizon: float | None, rule: Nordpred) -> Outlook:
    table, notes = _in_fives(table)
    grid = AgePeriodGrid.of(table)
    future = future_periods(grid, horizon)
    if len(future) > len(rule.cut_trend):
        raise SettingError(
            f"Nordpred's cut_trend has {counted(len(rule.cut_trend), 'value')}, enough for "
            f"{WIDTH * len(rule.cut_trend)} years ahead. Choose a shorter horizon, or give one "
            "value for each five-year period."
        )
    bases = _bases(rule, len(grid.periods))
    D, Y = grid.total(table.D), grid.total(table.Y)
    first, used = _first_ages(rule, grid.ages, D, Y[-bases[0] :])
    try:
        fits = (n for n in bases if fit_base(*_base(D, Y, n, first), "power5").p_value >= _GOOD_FIT)
        base = next(fits, bases[-1])
        fit = fit_base(*_base(D, Y, base, first), rule.link)
        curved = curvature_p_value(*_base(D, Y, base, first))
    except ConvergenceError:
        raise ConvergenceError(
            f"Nordpred's model cannot be fitted from age {grid.ages.start[first]:g}, because an "
            'age, period or cohort has no cases. Leave out such ages, or use the rule "auto".'
        ) from None
    recent = curved < _CURVED if rule.recent is None else bool(rule.recent)
    kept = 1 - np.array(rule.cut_trend[: len(future)], dtype=float)
    steps = (fit.recent_drift if recent else fit.drift) * kept
    young = np.tile((D[-2:, :used] / Y[-2:, :used]).mean(axis=0), (len(future), 1))
    estimates = np.hstack([young, fit.future_rates(steps, used - first)])
    chosen = {
        **{"base_periods": base, "recent": recent, "deviance": fit.deviance, "df": fit.df},
        **{"fit_p_value": fit.p_value, "recent_p_value": curved},
        **{"drift": fit.drift, "recent_drift": fit.recent_drift},
        "first_age_estimated": float(grid.ages.start[first]),
        "first_age_used": float(grid.ages.start[used]),
    }
    notes += [_choices(chosen, grid), "Nordpred gives no limits."]
    if not estimates[:, used:].all():
        notes.append("Some rates fall to zero under the power link, and are held there.")
    method = (
        f"Nordpred's age-drift-period-cohort model with the {rule.link} link, on five-year "
        f"classes. The slope is cut by {', '.join(f'{1 - share:.0%}' for share in kept)} in the "
        "future periods, and new cohorts take the effect of the youngest one seen."
    )
    unknown = np.full((*estimates.shape, len(grid.ages)), np.nan)
    return Outlook(table, grid, future, estimates, unknown, np.inf, chosen, method, tuple(notes))


def five_year_ages(ages: ScaleClasses) -> Integers:
    """Which five-year class each age class starts in: from round ages, if it can, or the first."""
    inner = ages.start[1:]
    on_round = np.abs(inner - WIDTH * np.round(inner / WIDTH)).min(initial=np.inf) < SLACK
    origin = 0 if on_round else ages.start[0]
    return np.unique((ages.start - origin + SLACK) // WIDTH, return_inverse=True)[1]


def _in_fives(table: Table) -> tuple[Table, list[str]]:
    """The table in five-year classes, counted back from its last year, and what that changed."""
    grid = AgePeriodGrid.of(table)
    back = ((grid.periods.end[-1] - grid.periods.end + SLACK) // WIDTH).astype(np.intp)
    row, column = back.max() - back, five_year_ages(grid.ages)
    periods, ages = _ends(grid.periods, row), _ends(grid.ages, column)
    years = np.bincount(row, grid.periods.end - grid.periods.start, len(periods))
    whole = (np.abs(years - WIDTH) < SLACK) & (np.abs(np.diff(periods)[:, 0] - WIDTH) < SLACK)
    count = int(np.cumprod(whole[::-1]).sum())
    if count < FEWEST_PERIODS:
        raise ModelError(
            f"Nordpred needs at least {FEWEST_PERIODS} five-year periods in a row, and the table's "
            f'last years make {count}. Use more years or narrower periods, or the rule "auto".'
        )
    _check_ages(ages, grid.ages.open_ended)
    kept = row[grid.period_index] >= len(periods) - count
    index = (column[grid.age_index] * len(periods) + row[grid.period_index])[kept]
    cells, index = np.unique(index, return_inverse=True)
    age, period = ages[cells // len(periods)], periods[cells % len(periods)]
    if len(cells) == len(table):
        return table, []
    pooled = replace(
        table,
        A=age.mean(axis=1),
        P=period.mean(axis=1),
        D=np.bincount(index, table.D[kept]).astype(float),
        Y=np.bincount(index, table.Y[kept]).astype(float),
        stated_bounds=Bounds.of(age=age, period=period),
    )
    span = span_text(period.min(), period.max())
    return pooled, [f"For Nordpred, the years {span} were put in five-year classes."]


def _ends(classes: ScaleClasses, group: Integers) -> Floats:
    ends = np.zeros((group.max() + 1, 2))
    ends[group[::-1], 0], ends[group, 1] = classes.start[::-1], classes.end
    return ends


def _check_ages(ages: Floats, open_ended: bool) -> None:
    """Only the first and the last class may be short, and only an open one wide."""
    widths = np.append(np.diff(ages[:, 0]), 0 if open_ended else np.diff(ages[-1]))
    odd = widths > WIDTH + SLACK
    odd[1:-1] |= widths[1:-1] < WIDTH - SLACK
    if odd.any():
        start = ages[np.argmax(odd), 0]
        raise ModelError(
            f"Nordpred needs five-year age classes, and the table's ages from {start:g} to "
            f"{start + widths[np.argmax(odd)]:g} cannot be put in those. Leave them out, or use "
            'the rule "auto".'
        )


def _bases(rule: Nordpred, periods: int) -> list[int]:
    """The numbers of periods to try, from the largest down."""
    if rule.base_periods is None:
        return sorted({min(count, periods) for count in _USUAL_BASES}, reverse=True)
    given = finite_vector(rule.base_periods, "base_periods")
    if not given.size or not np.isin(given, range(FEWEST_PERIODS, periods + 1)).all():
        raise SettingError(
            f"base_periods takes whole numbers from {FEWEST_PERIODS} to the table's {periods} "
            f"five-year periods, not {rule.base_periods!r}."
        )
    return sorted(set(map(int, given)), reverse=True)


def _first_ages(rule: Nordpred, ages: ScaleClasses, D: Floats, Y: Floats) -> tuple[int, int]:
    """The positions of the first class in the model, and of the first forecast by it."""
    first, used = (
        _class_at(ages, getattr(rule, name), name)
        for name in ("first_age_estimated", "first_age_used")
    )
    if first is None:
        first = _safe_age(D, len(Y)) if used is None else used
    used = first if used is None else used
    if used < first:
        raise SettingError("first_age_used cannot lie below first_age_estimated. Raise it.")
    if len(ages) - first < _FEWEST_AGES:
        raise ModelError(
            f"Nordpred needs at least {_FEWEST_AGES} five-year age classes with cases, and has "
            f'{len(ages) - first} from age {ages.start[first]:g}. Use the rule "auto".'
        )
    if not (Y[:, first:].all() and Y[-2:].all()):
        raise ModelError(
            "Nordpred needs every age in each of its last periods, and the table lacks some. Keep "
            'only ages that are complete, or use the rule "auto".'
        )
    if not D[-1, [first, used]].all():
        raise ModelError(
            "Nordpred takes the effect of all new cohorts from its first age in the last period, "
            f"and there is no case there (age {ages.start[used if D[-1, first] else first]:g}). "
            'Start from another age, or use the rule "auto".'
        )
    return first, used


def _safe_age(D: Floats, base: int) -> int:
    """All future cohorts take the effect of one cell: the first age in the last period."""
    able = (D[-1] > 0) & (np.arange(D.shape[1]) <= D.shape[1] - _FEWEST_AGES)
    ample = able & (D[-base:].mean(axis=0) >= _ENOUGH_CASES)
    steady = able & D[-base:].all(axis=0)
    return int(np.argmax(next((each for each in (ample, steady) if each.any()), D[-1] > 0)))


def _class_at(ages: ScaleClasses, age: float | None, name: str) -> int | None:
    if age is None:
        return None
    at = np.flatnonzero(np.abs(ages.start - finite_number(age, name)) < SLACK)
    if not at.size:
        raise SettingError(
            f"{name} must be an age at which a five-year class starts, from {ages.start[0]:g} to "
            f"{ages.start[-1]:g}, not {age:g}."
        )
    return int(at[0])


def _base(D: Floats, Y: Floats, periods: int, first: int) -> tuple[Floats, Floats]:
    return D[-periods:, first:], Y[-periods:, first:]


def _choices(chosen: dict[str, float], grid: AgePeriodGrid) -> str:
    base, used = int(chosen["base_periods"]), chosen["first_age_used"]
    slope = "slope between the last two" if chosen["recent"] else "average slope"
    young = f" Ages under {used:g} keep the mean of their last two rates."
    return (
        f"Nordpred was fitted to the last {base} five-year periods, from "
        f"{grid.periods.start[-base]:g}, and from age {chosen['first_age_estimated']:g} (fit: "
        f"{_p_text(chosen['fit_p_value'])}). It carries on their {slope} (curvature: "
        f"{_p_text(chosen['recent_p_value'])}).{young if used > grid.ages.start[0] else ''}"
    )


def _p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"

"""Joinpoint regression: the log rate as straight segments that meet at observed years."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from apcdash.arrays import Floats, Integers, finite_vector
from apcdash.errors import HOW_TO_REGROUP, DataError, SettingError
from apcdash.lexis.notes import counted
from apcdash.model.intervals import Interval, normal_quantile
from apcdash.model.observed.permutation import PermutationTest, check_work, choose_by_permutation
from apcdash.model.observed.placing import best_placings, most_joinpoints
from apcdash.model.threads import one_blas_thread

SELECTIONS = {"bic": "BIC", "permutation": "permutation tests"}

FEWEST_YEARS, MOST_YEARS, MOST_JOINPOINTS = 3, 300, 9

# Residuals of this size on the log scale are rounding, so the simplest exact fit is chosen.
_EXACT = 1e-7


@dataclass(frozen=True, eq=False, repr=False)
class Joinpoint:
    """A joinpoint regression. Changes are in per cent a year.

    `joinpoints` are years. `segments` has the columns start, end, estimate, lower and upper, and
    `average` is the average change. `fitted` has year and estimate. `models` has a row for each
    number of joinpoints that was tried: count, joinpoints, sse and bic. `tests` has the
    permutation tests, if any: null, alternative, p_value and level. `selection` is None where the
    number was given.
    """

    joinpoints: list[float]
    segments: pd.DataFrame
    average: Interval
    fitted: pd.DataFrame
    selection: str | None
    models: pd.DataFrame
    tests: pd.DataFrame

    def __repr__(self) -> str:
        years = ", ".join(f"{year:g}" for year in self.joinpoints) or "none"
        return f"<Joinpoint {years}: on average {self.average.estimate:.4f}% a year>"


@one_blas_thread()
def joinpoint(
    year: ArrayLike,
    rate: ArrayLike,
    se: ArrayLike | None = None,
    joinpoints: int | None = None,
    max_joinpoints: int = 3,
    selection: str = "bic",
    *,
    alpha: float = 0.05,
    seed: int = 1,
) -> Joinpoint:
    """Fit straight segments to the log rates, joined at the years where they fit best.

    Parameters
    ----------
    year, rate : array-like
        One positive rate for each year, in any order.
    se : array-like, optional
        The rates' standard errors. A year weighs (rate / se)², or without them, 1.
    joinpoints : int, optional
        The number of joinpoints. Without it, `selection` chooses.
    max_joinpoints : int
        The most to choose from. A short series allows fewer: k of them need 3k + 3 years.
    selection : {"bic", "permutation"}
        The least BIC, or permutation tests at an overall level of 0.05.
    alpha : float
        The limits are at the level 1 - alpha.
    seed : int
        Starts the permutations, so that the same call gives the same result.

    Examples
    --------
    >>> rate = [10, 11, 12.1, 13.3, 14.6, 13.9, 13.2, 12.5, 11.9]
    >>> found = apcdash.joinpoint(range(2000, 2009), rate, max_joinpoints=1)
    >>> found.joinpoints, found.segments.estimate.round(1).tolist()
    ([2004.0], [9.9, -5.0])
    """
    check_choice(joinpoints, max_joinpoints, selection)
    normal_quantile(alpha)
    _check_count(seed, "The seed", 2**63)
    x, y, weights = _series(year, rate, se)
    most = _most(len(x), joinpoints, max_joinpoints)
    by_tests = joinpoints is None and selection == "permutation"
    if by_tests:
        check_work(len(x), most)
    bends = y - _fitted(x, y, weights, np.zeros(0, np.intp))
    placings = best_placings(x, bends, weights, most)
    residuals = [bends - _fitted(x, bends, weights, placing) for placing in placings]
    exact = _EXACT**2 * float(weights.sum())
    squares = np.maximum([weights @ each**2 for each in residuals], exact)
    counts = np.arange(most + 1)
    bic = np.log(squares / len(x)) + (2 * counts + 2) * np.log(len(x)) / len(x)
    count = int(np.argmin(bic)) if joinpoints is None else joinpoints
    tests: list[PermutationTest] = []
    if by_tests:
        count, tests = choose_by_permutation(x, weights, residuals, exact, seed)
    fitted = y - residuals[count]
    segments, average = _changes(x, y, weights, placings[count], fitted, alpha)
    years = [x[placing].tolist() for placing in placings]
    return Joinpoint(
        years[count],
        segments,
        average,
        pd.DataFrame({"year": x, "estimate": np.exp(fitted)}),
        selection if joinpoints is None else None,
        pd.DataFrame({"count": counts, "joinpoints": years, "sse": squares, "bic": bic}),
        pd.DataFrame(tests, columns=list(PermutationTest._fields)),
    )


def annual_change(year: Floats, rate: Floats, alpha: float) -> Interval:
    """The estimated annual per cent change: one line through the log rates, every year alike."""
    x, y, weights, none = year, np.log(rate), np.ones(len(year)), np.zeros(0, np.intp)
    return _changes(x, y, weights, none, _fitted(x, y, weights, none), alpha)[1]


def check_choice(joinpoints: int | None, max_joinpoints: int | None, selection: str) -> None:
    if not isinstance(selection, str) or selection not in SELECTIONS:
        raise SettingError(f"Unknown selection {selection!r}. Choose from {', '.join(SELECTIONS)}.")
    for count, what in ((joinpoints, "The number of"), (max_joinpoints, "The largest number of")):
        if count is not None:
            _check_count(count, f"{what} joinpoints", MOST_JOINPOINTS)


def _check_count(value: object, what: str, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not 0 <= value <= most:
        raise SettingError(f"{what} must be a whole number from 0 to {most:,}, not {value!r}.")


def _most(years: int, joinpoints: int | None, max_joinpoints: int) -> int:
    room = most_joinpoints(years)
    if joinpoints is None:
        _check_count(max_joinpoints, "The largest number of joinpoints", MOST_JOINPOINTS)
    elif joinpoints > room:
        raise SettingError(
            f"A trend with {counted(joinpoints, 'joinpoint')} needs {3 * joinpoints + 3} periods, "
            f"and there are {years}. Choose at most {room}."
        )
    most = min(room, max_joinpoints) if joinpoints is None else joinpoints
    if most and years > MOST_YEARS:
        raise SettingError(
            f"Joinpoints are placed among at most {MOST_YEARS} periods, and there are {years:,}. "
            f"Merge the periods, or take fewer of them. {HOW_TO_REGROUP}"
        )
    return int(most)


def _series(
    year: ArrayLike, rate: ArrayLike, se: ArrayLike | None
) -> tuple[Floats, Floats, Floats]:
    """Rising years, log rates and weights."""
    x, rates = finite_vector(year, "The years", DataError), finite_vector(rate, "Rates", DataError)
    errors = rates if se is None else finite_vector(se, "Standard errors", DataError)
    for values, what in ((rates, "rate"), (errors, "standard error")):
        if len(values) != len(x):
            raise DataError(f"Got {len(values)} {what}s for {len(x)} years. Give one for each.")
        if (bad := values <= 0).any():
            raise DataError(
                f"The {what} in {x[bad][0]:g} is {values[bad][0]:g}, and a trend in the log rate "
                "needs it above 0. Merge that year with its neighbours, or leave it out."
            )
    if len(x) < FEWEST_YEARS:
        raise DataError(f"A trend with limits needs {FEWEST_YEARS} years or more, not {len(x)}.")
    order = np.argsort(x)
    x, logs = x[order], np.log(rates[order])
    if (repeated := np.diff(x) == 0).any():
        raise DataError(f"The year {x[1:][repeated][0]:g} comes twice. Give one series at a time.")
    precision = logs - np.log(errors[order])
    if np.ptp(precision) > np.log(1e4) or np.abs(precision).max() > 100:
        raise DataError(
            "As shares of their rates, the standard errors are too extreme to weigh by, or differ "
            "more than 10,000-fold. Check that each is in the unit of its rate."
        )
    return x, logs, np.exp(2 * precision)


def _fitted(x: Floats, y: Floats, weights: Floats, placing: Integers) -> Floats:
    nodes = x[[0, *placing, -1]]
    design = np.column_stack([np.interp(x, nodes, unit) for unit in np.eye(len(nodes))])
    root = np.sqrt(weights)
    return design @ np.linalg.lstsq(root[:, None] * design, root * y)[0]


def _changes(
    x: Floats, y: Floats, weights: Floats, placing: Integers, fitted: Floats, alpha: float
) -> tuple[pd.DataFrame, Interval]:
    """Slopes are the joined line's. Their errors are those of separate lines between joinpoints."""
    nodes = [0, *placing, -1]
    lengths = np.diff(x[nodes])
    slopes = np.diff(fitted[nodes]) / lengths
    squares, spreads = 0.0, []
    for before, after in pairwise([-1, *placing, len(x)]):
        w, dx, dy = (values[before + 1 : after] for values in (weights, x, y))
        dx, dy = dx - w @ dx / w.sum(), dy - w @ dy / w.sum()
        spreads.append(w @ dx**2)
        squares += w @ (dy - dx * (w @ (dx * dy)) / spreads[-1]) ** 2
    df = len(x) - len(placing) - 2 * len(slopes)
    errors, t = np.sqrt(squares / df / np.array(spreads)), -stdtrit(df, alpha / 2)
    shares = lengths / lengths.sum()
    quantile = normal_quantile(alpha) if len(placing) else t
    average = _percent(shares @ slopes, quantile * np.linalg.norm(shares * errors))
    columns = np.vstack([x[nodes[:-1]], x[nodes[1:]], _percent(slopes, t * errors)])
    segments = pd.DataFrame(columns.T, columns=["start", "end", *Interval._fields])
    return segments, Interval(*average.tolist())


def _percent(slope: Floats | float, margin: Floats | np.floating) -> Floats:
    return 100 * np.expm1(np.array([slope, slope - margin, slope + margin]).clip(max=600))

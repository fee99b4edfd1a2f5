"""Apply one published method to a table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from apcdash.arrays import Floats
from apcdash.errors import HOW_TO_REGROUP, ModelError, SettingError
from apcdash.lexis.grid import grid_fault
from apcdash.lexis.table import Table, as_table
from apcdash.model import support
from apcdash.model.bases import Basis
from apcdash.model.fitting import Fit, check_scale, fit
from apcdash.model.intervals import normal_quantile
from apcdash.model.schemes import CALENDAR, SCHEMES
from apcdash.model.smoothing import allows_overdispersion
from apcdash.model.solutions import bootstrap, constraints, records
from apcdash.model.solutions.autoregressive import lee_lin
from apcdash.model.solutions.classes import References, StackLayout
from apcdash.model.solutions.estimate import Estimate
from apcdash.model.solutions.methods import Method, method_named
from apcdash.model.solutions.penalty import penalized
from apcdash.model.solutions.result import Solution
from apcdash.model.solutions.stages import sequential
from apcdash.model.threads import one_blas_thread
from apcdash.model.weights import Weights

ALIAS = (-0.01, 0.01)
_OWNERS = {
    "equal": ("equal",),
    "alias": ("holford",),
    "coding": ("intrinsic",),
    "weights": ("ACP", "APC"),
}


@dataclass(frozen=True)
class MethodOptions:
    """What the methods let a user choose. None is the default."""

    equal: constraints.Equal | None = None
    alias: float | Sequence[float] | None = None
    coding: str | None = None
    weights: Weights | None = None

    def of(self, method: str) -> "MethodOptions":
        """Only those that this method reads."""
        unread: dict[str, Any] = {key: None for key, own in _OWNERS.items() if method not in own}
        return replace(self, **unread)


def solution(
    table: Table | pd.DataFrame | Fit,
    method: str,
    *,
    equal: constraints.Equal | None = None,
    alias: float | Sequence[float] | None = None,
    coding: str | None = None,
    weights: Weights | None = None,
    ref_cohort: float | None = None,
    ref_period: float | None = None,
    alpha: float = 0.05,
    scale: float = 1,
    overdispersion: bool | None = None,
    replicates: int = 200,
    seed: int = 1,
    progress: Callable[[int, int], object] | None = None,
) -> Solution:
    """The curves that one published method gives, and the added drift that they amount to.

    Parameters
    ----------
    table : Table, DataFrame or Fit
        A table gets the Poisson factor model. A `Fit` brings its own basis and likelihood.
    method : str
        With the full model's fitted rates: "equal", "holford", "osmond-gardner",
        "decarli-la-vecchia", "intrinsic", "ACP" or "APC". With other rates: "AC-P", "AP-C",
        "Ad-C-P", "Ad-P-C", "lee-lin" or "robertson-boyle".
    equal : (str, float, float), optional
        For "equal": a scale and two of its classes. By default the first and the middle period.
    alias : float or (float, float), optional
        For "holford": the period curve's slope a year, or a range. By default (-0.01, 0.01).
    coding : {"last", "first", "all"}, optional
        For "intrinsic": the class of each scale that is not counted, by default the last.
    weights : str, float or array, optional
        For "ACP" and "APC", as in `Fit.parametrize`. By default "Y".
    ref_cohort, ref_period : float, optional
        Where the rate ratios are 1. By default the medians among cases.
    alpha : float
        The confidence level is 1 - alpha.
    scale : float
        Multiplies the rates.
    overdispersion : bool, optional
        Widen the limits by the root of the Pearson dispersion, where that exceeds 1. By default
        only for the smooth model.
    replicates, seed : int
        For the bootstrap, where no formula gives limits. With 0 replicates they are NaN.
    progress : callable, optional
        Called after each replicate with the number done and the number wanted.

    Examples
    --------
    >>> import apcdash
    >>> found = apcdash.solution(apcdash.example("breast-scotland"), "intrinsic")
    >>> round(found.added_drift.estimate, 4)
    0.0255
    """
    chosen, choices = method_named(method), MethodOptions(equal, alias, coding, weights)
    for key, owners in _OWNERS.items():
        if getattr(choices, key) is not None and method not in owners:
            raise SettingError(f"{key} belongs to the method {' or '.join(owners)}, not {method}.")
    _check_settings(alpha, scale, replicates, seed)
    given = table if isinstance(table, Fit) else None
    if given:
        given.refuse_reference("A published solution")
    data = table.table if isinstance(table, Fit) else as_table(table)
    dist = given.dist if given else "poisson"
    references = references_for(data, ref_cohort, ref_period)
    found = estimate(chosen, data, dist, lambda: given or fit(data, "factor"), references, choices)

    def finish(each: Estimate, errors: Floats | None = None, count: int = 0) -> Solution:
        return finished(method, each, alpha, scale, overdispersion, errors, count)

    if method == "robertson-boyle":
        with one_blas_thread():
            tested = pd.DataFrame(records.interactions(data, dist))
        bias = finish(age_only_estimate(data, dist, references))
        return replace(finish(found), interactions=tested, bias=bias)
    if not (chosen.bootstrapped and replicates):
        return finish(found)
    done = iter(range(1, replicates + 1))

    def never_enough() -> bool:
        if progress:
            progress(next(done), replicates)
        return False

    sums = bootstrap.run(found, seed, range(replicates), never_enough)
    return finish(found, sums.errors(), sums.count)


def references_for(table: Table, cohort: float | None, period: float | None) -> References:
    """The given references, or else the medians among cases."""
    support.check_table(table)
    references = {}
    for scale, given in zip(CALENDAR, (period, cohort), strict=True):
        levels = table.levels[scale]
        basis = Basis(scale, "factor", levels.values, levels.values)
        point = levels.median(table.D) if given is None else given
        references[scale] = basis.usable_point(point, f"A reference {scale}")
    return references


def obstacle(method: Method, table: Table) -> str | None:
    """The table that the method needs and how this one falls short, or None if it will do."""
    if method.needs == "triangles" and not records.on_triangles(table):
        return (
            "Lexis triangles of one size, which only records with dates of birth can give: no "
            "regrouping makes them from these cells."
        )
    if method.needs == "squares" and not _evenly_spaced(table):
        fault = grid_fault(table)
        return f"age classes and periods of one width. This table is not suitable: {fault}."
    return None


@one_blas_thread()
def estimate(
    method: Method,
    table: Table,
    dist: str,
    full_fit: Callable[[], Fit],
    references: References,
    choices: MethodOptions,
) -> Estimate:
    """`full_fit` is called only by the methods that start from it."""
    name = method.name
    if need := obstacle(method, table):
        remedy = f" Regroup into squares. {HOW_TO_REGROUP}" if method.needs == "squares" else ""
        raise ModelError(f"{method.title} needs {need}{remedy}")
    if name in ("lee-lin", "robertson-boyle"):
        support.check_factor_size(table)
        return (lee_lin if name == "lee-lin" else records.robertson_boyle)(table, dist, references)
    full = full_fit()
    if method.needs and full.model != "factor":
        raise ModelError(f"{method.title} is defined for factors, not splines. Fit a factor model.")
    classes = StackLayout(full.cells.levels, references)
    if name == "equal":
        return constraints.two_equal(full, classes, choices.equal)
    if name == "holford":
        return constraints.alias_range(full, classes, _or(choices.alias, ALIAS))
    if name == "intrinsic":
        return constraints.intrinsic(full, classes, _or(choices.coding, "last"))
    if method.bootstrapped:
        return penalized(full, classes, least_squares=name == "osmond-gardner")
    if method.same_fit:
        return constraints.detrended(full, classes, name, _or(choices.weights, "Y"))
    return sequential(full, classes, SCHEMES[name])


@one_blas_thread()
def age_only_estimate(
    table: Table, dist: str, references: References, slope: float | None = None
) -> Estimate:
    """Robertson and Boyle's model on data with an age effect only: all else is bias."""
    found = records.robertson_boyle(records.age_only(table, dist, slope), dist, references)
    return replace(found, dispersion=1.0)


def finished(
    method: str,
    found: Estimate,
    alpha: float,
    scale: float,
    overdispersion: bool | None,
    errors: Floats | None = None,
    replicates: int = 0,
) -> Solution:
    """`errors` are the bootstrap's, from that many replicates."""
    if found.errors is not None:
        errors = found.errors
    elif errors is None:
        errors = np.full(len(found.values), np.nan)
    allowed = allows_overdispersion(overdispersion, found.fit.smoothness if found.fit else None)
    widening = max(1.0, found.dispersion) if allowed else 1.0
    count = replicates if found.errors is None else None
    return Solution(method, alpha, scale, count, found, widening**0.5 * errors, widening)


def _or(value: Any, default: Any) -> Any:
    return default if value is None else value


def _evenly_spaced(table: Table) -> bool:
    """Whether all three scales go in one step. Unlike a full grid, cells may be missing."""
    gaps = [np.diff(levels.values) for levels in table.levels.values()]
    if not all(map(len, gaps)):
        return False
    step = float(np.median(gaps[0]))
    steps = np.concatenate(gaps) / step
    usual = all(abs(np.median(each) - step) < 1e-4 for each in gaps)
    return usual and np.abs(steps - steps.round()).max() < 1e-4 and steps.min() > 0.5


def _check_settings(alpha: float, scale: float, replicates: int, seed: int) -> None:
    normal_quantile(alpha)
    check_scale(scale)
    for what, value in (("replicates", replicates), ("seed", seed)):
        if not isinstance(value, int | np.integer) or value < 0:
            raise SettingError(f"{what} must be a whole number of 0 or more, not {value!r}.")
    if 0 < replicates < bootstrap.FEWEST_REPLICATES:
        raise SettingError(
            f"Limits need at least {bootstrap.FEWEST_REPLICATES} replicates. Give 0 for no limits."
        )

"""How smooth the three penalized splines are: as the data choose, or as the caller says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from apcdash.arrays import Floats, Integers, finite_number
from apcdash.errors import SettingError
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.table import Table
from apcdash.model.knots import LETTERS
from apcdash.model.likelihoods import Likelihood
from apcdash.model.reml import RidgeFit, RidgeProblem
from apcdash.model.solver import Maximum, solve
from apcdash.model.terms import Bases, Selection, bend_columns, design_for

Smoothing = str | Sequence[float | None] | Mapping[str, float | None]

METHODS = ("auto", "reml")

# Under "auto" no age with this many cases is left further off than this ratio and this many
# standard errors. A dispersion that comes from the large cells would otherwise smooth away the
# steep, well-measured fall in childhood.
_MANY_CASES, _FURTHEST, _STANDARD_ERRORS = 100, 1.18, 3.8
_MOST_EASINGS = 20


@dataclass(frozen=True)
class Smoothness:
    """`parameters` weigh each curve's integrated squared second derivative against the deviance.

    `edf` are each curve's effective degrees of freedom, 1 for a straight line. `chosen_edf` are
    those that the data chose, and `wanted_edf` those that the caller set instead.
    """

    method: str
    parameters: Mapping[Scale, float]
    edf: Mapping[Scale, float]
    chosen_edf: Mapping[Scale, float]
    wanted_edf: Mapping[Scale, float]

    @property
    def setting(self) -> Smoothing:
        """The `smoothing` argument that asks for the same again."""
        return [self.wanted_edf.get(s) for s in SCALES] if self.wanted_edf else self.method

    def penalty(self, width: int, bends: Mapping[Scale, Integers]) -> Floats:
        """The same smoothness for any model with `width` coefficients, of which some are bends."""
        weights = np.zeros(width)
        for scale, columns in bends.items():
            weights[columns] = self.parameters[scale]
        return np.diag(weights)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"The {scale} curve has {self.edf[scale]:.1f} effective degrees of freedom, not "
            f"{wanted:g}: its knots and these data allow no more."
            for scale, wanted in self.wanted_edf.items()
            if wanted > self.edf[scale] + 0.1
        )


def dispersion_of(likelihood: Likelihood, found: Maximum) -> float:
    """Pearson's chi-square per degree of freedom; 1 if there are none.

    The smooth model uses it unasked, and so takes the form that copes with nearly empty cells.
    """
    if found.penalty is not None:
        return likelihood.scatter(found.eta, found.edf).dispersion
    return likelihood.pearson(found.eta) / found.df if found.df else 1.0


def allows_overdispersion(asked: bool | None, smoothness: Smoothness | None) -> bool:
    """What the caller asked for, or else what the model does by itself."""
    return (smoothness is not None and smoothness.method == "auto") if asked is None else asked


def penalty_on(
    width: int, bases: Bases, selection: Selection, smoothness: Smoothness | None
) -> Floats | None:
    return smoothness.penalty(width, bend_columns(bases, selection)) if smoothness else None


def solve_selection(
    cells: Table,
    bases: Bases,
    selection: Selection,
    likelihood: Likelihood,
    smoothness: Smoothness | None,
    start: Floats,
    offset: Floats | float = 0.0,
    *,
    rough: bool = False,
) -> Maximum:
    """Fit some of the full model's columns, under its penalty if it has one.

    A penalized fit is never `rough`, since its degrees of freedom come from its covariance.
    """
    design = design_for(cells, bases, selection)
    penalty = penalty_on(design.width, bases, selection, smoothness)
    rough = rough and penalty is None
    return solve(design, likelihood, offset=offset, start=start, penalty=penalty, rough=rough)


def check_smoothing(model: str, smoothing: Smoothing | None) -> None:
    if smoothing is None:
        return
    if model != "smooth":
        raise SettingError(
            f'Only the model "smooth" has a smoothing, not "{model}". Leave the smoothing out, '
            "or choose that model."
        )
    _wanted_edf(smoothing)


def choose_smoothness(
    problem: RidgeProblem, smoothing: Smoothing | None, ages: Integers, curves: int = 1
) -> tuple[Maximum, Smoothness]:
    """`problem` has a penalty for each scale, over as many `curves` as there are groups.

    `ages` numbers each cell's age class.
    """
    wanted = _wanted_edf(smoothing)
    method = smoothing if isinstance(smoothing, str) else "auto"
    found = problem.by_reml(cautious=method == "auto")
    if method == "auto":
        found = _following_ages(problem, found, ages)
    chosen = problem.edf(found)
    if wanted:
        bends = np.array([wanted.get(scale, np.nan) - 1 for scale in SCALES])
        found = problem.with_edf(found, curves * bends)
    edf = [_by_scale(1 + bends / curves) for bends in (problem.edf(found), chosen)]
    return found.maximum, Smoothness(method, _by_scale(np.exp(found.logs)), edf[0], edf[1], wanted)


def _by_scale(values: Floats) -> dict[Scale, float]:
    return dict(zip(SCALES, values.tolist(), strict=True))


def _following_ages(problem: RidgeProblem, found: RidgeFit, ages: Integers) -> RidgeFit:
    """Ease the penalty on age until every well-measured age is met, if the knots can meet it."""
    eased, observed = found, np.bincount(ages, problem.likelihood.D)
    many = observed >= _MANY_CASES
    observed = observed[many]
    for _ in range(_MOST_EASINGS):
        fitted = np.bincount(ages, problem.likelihood.moments(eased.maximum.eta)[0])[many]
        smaller = np.minimum(observed, fitted)
        allowed = np.maximum((_FURTHEST - 1) * smaller, _STANDARD_ERRORS * np.sqrt(smaller))
        if (np.abs(observed - fitted) <= allowed).all():
            return eased
        eased = problem.at(eased.logs - [0.7, 0, 0], eased.maximum.eta)
    return found


def _wanted_edf(smoothing: Smoothing | None) -> dict[Scale, float]:
    if smoothing is None or (isinstance(smoothing, str) and smoothing in METHODS):
        return {}
    if isinstance(smoothing, Mapping) and set(smoothing) <= set(LETTERS.values()):
        smoothing = [smoothing.get(letter) for letter in LETTERS.values()]
    if not isinstance(smoothing, list | tuple | np.ndarray) or len(smoothing) != len(SCALES):
        raise SettingError(
            f'Unknown smoothing {smoothing!r}. Choose "auto" or "reml", or give the effective '
            "degrees of freedom for age, period and cohort, such as (12, None, 8)."
        )
    wanted = {
        scale: finite_number(edf, f"The {scale} curve's effective degrees of freedom")
        for scale, edf in zip(SCALES, smoothing, strict=True)
        if edf is not None
    }
    for scale, edf in wanted.items():
        if edf < 1:
            raise SettingError(
                f"The {scale} curve needs at least 1 effective degree of freedom, which is a "
                f"straight line, not {edf:g}."
            )
    return wanted

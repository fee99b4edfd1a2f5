"""Bounds on the added drift, from beliefs about the curves' shapes (Fosse and Winship 2019).

The fitted rates leave a line of solutions. A belief says that some slopes have a sign, and each
slope moves one for one with the added drift, so a belief cuts the line on one side.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from apcdash.arrays import Floats, finite_number
from apcdash.errors import SettingError
from apcdash.lazy import cached_property
from apcdash.lexis.levels import SCALES, TOLERANCE, Scale
from apcdash.lexis.table import Table
from apcdash.model.fitting import Fit, check_scale, fit
from apcdash.model.intervals import normal_quantile, standard_errors
from apcdash.model.schemes import Calendar
from apcdash.model.solutions.classes import References, StackLayout, slope_of
from apcdash.model.solutions.constraints import stacked_rows
from apcdash.model.solutions.solving import references_for

# The sign that each shape gives the slopes, and whether it speaks of every step or of the trend.
SHAPES = {
    "rises": (1, True),
    "falls": (-1, True),
    "trends-up": (1, False),
    "trends-down": (-1, False),
}

# Bounds that differ by less than this, a year, meet. It is far above rounding error.
_TOUCHING = 1e-10

_ALONG: dict[Scale, str] = {
    "age": "with age",
    "period": "over the periods",
    "cohort": "over the cohorts",
}


class Belief(NamedTuple):
    """It is about the classes whose means lie from `start` to `end`."""

    scale: Scale
    shape: str
    start: float | None = None
    end: float | None = None

    def __str__(self) -> str:
        sign, stepwise = SHAPES[self.shape]
        verb = ("rises" if sign > 0 else "falls") if stepwise else f"trends {self.shape[7:]}"
        ends = (("from", self.start), ("to", self.end))
        where = "".join(f" {word} {round(x, 2):g}" for word, x in ends if x is not None)
        return f"risk {verb} {_ALONG[self.scale]}{where}"


class Cut(NamedTuple):
    """The added drifts that one belief allows. One end is infinite.

    `points` are where each of its slopes is zero, and `errors` their standard errors.
    """

    belief: Belief
    lower: float
    upper: float
    points: Floats
    errors: Floats


@dataclass(frozen=True, eq=False, repr=False)
class DriftBounds:
    """The added drifts from `lower` to `upper` meet every belief. `drift in bounds` tests one.

    An end that no belief closes is infinite. Where beliefs conflict, `lower` exceeds `upper`.
    """

    alpha: float
    scale: float
    _cuts: Sequence[Cut]
    _fit: Fit
    _classes: StackLayout
    # The curves without added drift.
    _stack: Floats

    def __repr__(self) -> str:
        found = "conflict" if self.conflicts else f"{self.lower:.5f} to {self.upper:.5f} a year"
        return f"<DriftBounds: {found}>"

    def __contains__(self, drift: float) -> bool:
        return not self.broken_by(drift)

    @property
    def lower(self) -> float:
        return max(cut.lower for cut in self._cuts)

    @property
    def upper(self) -> float:
        return min(cut.upper for cut in self._cuts)

    @property
    def beliefs(self) -> pd.DataFrame:
        """Each belief in words, with the added drifts that it allows by itself."""
        rows = [(str(cut.belief), cut.lower, cut.upper) for cut in self._cuts]
        return pd.DataFrame(rows, columns=["belief", "lower", "upper"])

    @property
    def conflicts(self) -> list[tuple[str, str]]:
        """Every pair of beliefs that cannot both hold. On a line, any conflict is one of a pair."""
        return [
            (str(one.belief), str(other.belief))
            for one in self._cuts
            for other in self._cuts
            if one.lower > other.upper + _TOUCHING
        ]

    @cached_property
    def limits(self) -> tuple[float, float]:
        """Confidence limits that hold the whole interval, by Bonferroni's rule on each side."""
        ends = []
        for side in (1, -1):
            cuts = [cut for cut in self._cuts if math.isfinite(cut.lower) == (side > 0)]
            z = normal_quantile(self.alpha / max(1, sum(len(cut.points) for cut in cuts)))
            reached = (float(np.max(side * cut.points - z * cut.errors)) for cut in cuts)
            ends.append(side * max(reached, default=-math.inf))
        return ends[0], ends[1]

    @property
    def references(self) -> Mapping[Calendar, float]:
        return dict(self._classes.references)

    @cached_property
    def age(self) -> pd.DataFrame:
        return self._frame("age")

    @cached_property
    def period(self) -> pd.DataFrame:
        return self._frame("period")

    @cached_property
    def cohort(self) -> pd.DataFrame:
        return self._frame("cohort")

    def broken_by(self, drift: float) -> list[str]:
        """The beliefs that this added drift contradicts."""
        held = (cut.lower - _TOUCHING <= drift <= cut.upper + _TOUCHING for cut in self._cuts)
        return [str(cut.belief) for cut, holds in zip(self._cuts, held, strict=True) if not holds]

    def x(self, scale: Scale) -> Floats:
        return self._classes.x(scale)

    def curve(self, scale: Scale, drift: float) -> Floats:
        """One effect at an added drift, which may be infinite."""
        part, report = self._classes.parts[scale], self._classes.report
        lever = report(self._classes.tilt)[part]
        moved = np.abs(lever) > TOLERANCE
        value = report(self._stack)[part] + np.where(moved, drift, 0) * lever
        rate = self._fit.likelihood.rate
        with np.errstate(over="ignore"):
            return self.scale * rate(value) if scale == "age" else np.exp(value)

    def _frame(self, scale: Scale) -> pd.DataFrame:
        """The band of all the curves that are left. It is NaN where beliefs conflict."""
        ends = np.sort([self.curve(scale, end) for end in (self.lower, self.upper)], axis=0)
        lower, upper = ends * np.nan if self.conflicts else ends
        return pd.DataFrame({"x": self.x(scale), "lower": lower, "upper": upper})


def bounds(
    table: Table | pd.DataFrame | Fit,
    beliefs: Iterable[Sequence[Any]],
    *,
    ref_cohort: float | None = None,
    ref_period: float | None = None,
    alpha: float = 0.05,
    scale: float = 1,
    overdispersion: bool | None = None,
) -> DriftBounds:
    """The added drifts, and the band of curves, that agree with beliefs about the curves' shapes.

    Parameters
    ----------
    table : Table, DataFrame or Fit
        A table gets the Poisson factor model. A `Fit` brings its own basis and likelihood.
    beliefs : list of tuple
        Each is a scale and a shape, then if need be a start and an end: ("age", "rises", 40, 80).
        "rises" and "falls" hold from each class to the next. "trends-up" and "trends-down" are
        about the least-squares slope. A level curve meets all four.
    ref_cohort, ref_period, alpha, scale, overdispersion
        As for `solution`.

    Examples
    --------
    >>> import apcdash
    >>> table = apcdash.example("breast-scotland")
    >>> left = apcdash.bounds(table, [("age", "rises", 40, 80), ("period", "trends-up")])
    >>> round(left.lower, 4), round(left.upper, 4)
    (0.0, 0.013)
    >>> apcdash.solution(table, "intrinsic").added_drift.estimate in left
    False
    """
    normal_quantile(alpha)
    check_scale(scale)
    held = _checked(beliefs)
    full = table if isinstance(table, Fit) else fit(table, "factor")
    full.refuse_reference("A bound on the added drift")
    references = references_for(full.table, ref_cohort, ref_period)
    return bounds_of(full, held, references, alpha, scale, overdispersion)


def bounds_of(
    full: Fit,
    beliefs: Sequence[Belief],
    references: References,
    alpha: float,
    scale: float,
    overdispersion: bool | None,
) -> DriftBounds:
    classes, terms = StackLayout(full.cells.levels, references), full.terms
    rows = stacked_rows(terms)
    rows = rows - np.outer(classes.tilt, classes.report(rows)[-1])
    covariance, cuts = full.widening(overdispersion) * terms.covariance, []
    for belief in beliefs:
        slopes = _slopes(belief, classes.x(belief.scale), rows[classes.parts[belief.scale]])
        # An added drift is added to the period's slopes, and taken from the others'.
        moves = 1 if belief.scale == "period" else -1
        points = (-moves * slopes @ terms.coefficients).round(12) + 0.0
        from_below = moves * SHAPES[belief.shape][0] > 0
        lower, upper = (points.max(), math.inf) if from_below else (-math.inf, points.min())
        errors = standard_errors(slopes, covariance).round(12)
        cuts.append(Cut(belief, float(lower), float(upper), points, errors))
    return DriftBounds(alpha, scale, cuts, full, classes, rows @ terms.coefficients)


def _slopes(belief: Belief, x: Floats, rows: Floats) -> Floats:
    """A row for each slope that the belief gives a sign."""
    start = -math.inf if belief.start is None else belief.start
    end = math.inf if belief.end is None else belief.end
    inside = (x > start - 0.01) & (x < end + 0.01)
    if inside.sum() < 2:
        raise SettingError(
            f"The belief that {belief} covers fewer than two {belief.scale} classes, whose means "
            f"run from {x[0]:g} to {x[-1]:g}. Give it a wider range."
        )
    if SHAPES[belief.shape][1]:
        return np.diff(rows[inside], axis=0) / np.diff(x[inside])[:, None]
    return slope_of(x[inside], rows[inside])[None]


def _checked(beliefs: Iterable[Sequence[Any]]) -> list[Belief]:
    given = list(beliefs) if isinstance(beliefs, Iterable) else []
    if not given or not all(
        isinstance(each, list | tuple)
        and len(each) in (2, 4)
        and str(each[0]) in SCALES
        and str(each[1]) in SHAPES
        for each in given
    ):
        raise SettingError(
            'Give a list of beliefs, such as [("age", "rises", 40, 80), ("period", "rises")]. '
            f"The shapes are {', '.join(SHAPES)}."
        )
    return [
        Belief(
            scale, shape, *(x if x is None else finite_number(x, "A belief's end") for x in ends)
        )
        for scale, shape, *ends in given
    ]

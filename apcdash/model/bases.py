"""The functions that one effect may be made of.

Every basis has the same layout: a constant, a straight line, then the columns that bend.
Sub-models and the model's one redundant slope are then a matter of leaving out columns. The smooth
model's bends are such that a curve's roughness is the sum of the squares of their coefficients.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import scipy  # Loads scipy.interpolate on first use, which reading a file has none of.

from apcdash.arrays import Floats, clipped, finite_number
from apcdash.errors import ModelError, SettingError
from apcdash.lazy import cached_property
from apcdash.lexis.levels import Scale, nearest
from apcdash.lexis.table import Table
from apcdash.model.design import redundancy
from apcdash.model.knots import DEGREE, LETTERS, ScaleKnots, is_count, place
from apcdash.model.powers import FractionalPolynomial

MODELS: dict[str, str] = {
    "ns": "natural splines",
    "bs": "cubic B-splines",
    "ls": "linear splines",
    "factor": "factors",
    "smooth": "penalized splines",
    "fp": "fractional polynomials",
}

# Those with a few knots, which shape the curves and so are worth showing.
PLAIN_SPLINES = ("ns", "bs", "ls")

CONSTANT, LINE, BENDS = 0, 1, 2

# A basis keeps its rows for so many sets of points, if they hold no more than so many numbers.
_KEPT_SETS, _KEPT_NUMBERS = 6, 4000


@dataclass(frozen=True, eq=False)
class Basis:
    """One scale's basis. `levels` are the values in the table; a factor has a knot at each.

    A fractional `polynomial` has no knots.
    """

    scale: Scale
    model: str
    knots: Floats
    levels: Floats
    polynomial: FractionalPolynomial | None = None
    _kept: dict[bytes, Floats] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of_powers(cls, table: Table, scale: Scale, powers: tuple[float, ...]) -> "Basis":
        levels = table.levels[scale].values
        polynomial = FractionalPolynomial.at_levels(scale, levels, powers)
        return cls(scale, "fp", np.empty(0), levels, polynomial)

    @classmethod
    def for_table(cls, table: Table, scale: Scale, model: str, knots: ScaleKnots) -> "Basis":
        levels = table.levels[scale].values
        if model == "factor":
            return cls(scale, model, levels, levels)
        basis = cls(scale, model, place(table, scale, model, knots), levels)
        # A count should not fail because of where its quantiles fell. Positions are kept as given.
        return basis._without_idle_knots() if is_count(knots) and model != "smooth" else basis

    @cached_property
    def rank(self) -> int:
        """How many of the columns the table's levels can tell apart."""
        return self.width - redundancy(self.at_levels.T @ self.at_levels)

    def _without_idle_knots(self) -> "Basis":
        """Drop inner knots that add nothing at the table's levels. The model stays the same."""
        basis, knots, levels = self, self.knots, self.levels
        if (
            self.model == "ns"
            and (knots[1:] - knots[:-1]).min() >= (levels[1:] - levels[:-1]).max()
        ):
            return self  # Each knot has a level of its own.
        for position in range(len(self.knots) - 2, 0, -1):
            if basis.rank == basis.width:
                break
            fewer = replace(basis, knots=np.delete(basis.knots, position))
            basis = fewer if fewer.rank == basis.rank else basis
        return basis

    @property
    def centre(self) -> float:
        """Where the line column is zero. That column rises by one a year."""
        return float(self.levels[0] + self.levels[-1]) / 2

    @cached_property
    def at_levels(self) -> Floats:
        return self._rows(self.levels)

    @property
    def width(self) -> int:
        return self.at_levels.shape[1]

    def at(self, x: Floats) -> Floats:
        """One row of the basis for each x. Fits share a basis, and draw it at the same points."""
        if len(x) * len(self.knots) > _KEPT_NUMBERS or self.model not in PLAIN_SPLINES:
            return self._rows(x)
        key = np.asarray(x, dtype=float).tobytes()
        if (rows := self._kept.get(key)) is None:
            if len(self._kept) >= _KEPT_SETS:
                self._kept.clear()
            rows = self._kept[key] = self._rows(x)
            rows.flags.writeable = False
        return rows

    def _rows(self, x: Floats) -> Floats:
        # The full set of functions spans the constant and the line, which replace its two ends.
        bends = self.polynomial.bends(x) if self.polynomial else self._functions(x)[:, 1:-1]
        if self.model == "smooth":
            bends = bends @ self._unit_roughness
        rows = np.empty((len(x), BENDS + bends.shape[1]))
        rows[:, CONSTANT], rows[:, LINE], rows[:, BENDS:] = 1, x - self.centre, bends
        return rows

    def snap(self, x: float) -> float:
        """The closest point to x at which the basis has a value."""
        return float(self.levels[nearest(self.levels, x)]) if self.model == "factor" else x

    def usable_point(self, x: object, what: str) -> float:
        """A caller's point, snapped; refused if it is further outside than the data are wide."""
        point, (first, last) = finite_number(x, what), self.levels[[0, -1]]
        if not 2 * first - last <= point <= 2 * last - first:
            raise SettingError(
                f"{what} of {point:g} is far outside the data. "
                f"Choose one from {first:g} to {last:g}."
            )
        return self.snap(point)

    @cached_property
    def _functions(self) -> Callable[[Floats], Floats]:
        if self.model == "factor":
            return self._indicators
        if self.model in ("ns", "smooth"):
            return _natural_splines(self.knots)
        degree = DEGREE[self.model]
        padded = np.pad(self.knots, degree, mode="edge")
        return scipy.interpolate.BSpline(padded, np.eye(len(padded) - degree - 1), degree)

    @cached_property
    def _unit_roughness(self) -> Floats:
        """Values at the inner knots of natural splines whose second derivatives are orthonormal."""
        # With second derivatives m there, the values v have D v = B m, and the roughness is m'Bm.
        kinks, band = _kinks_and_band(self.knots)
        values = np.linalg.solve(kinks[:, 1:-1], np.linalg.cholesky(band))
        # Turned so that the columns are waves of rising frequency, which keeps X'WX well scaled.
        return values @ np.linalg.eigh(values.T @ values)[1][:, ::-1]

    def _indicators(self, x: Floats) -> Floats:
        position = nearest(self.levels, x)
        absent = np.abs(self.levels[position] - x) > 1e-4
        if absent.any():
            raise ModelError(
                f"A factor model has no value at {self.scale} {x[absent][0]:g}, only at the "
                "table's own classes. Use splines to go between or beyond them."
            )
        return np.eye(len(self.levels))[position]


def powers_of(bases: Mapping[Scale, Basis]) -> dict[str, list[float]] | None:
    """Those of fractional polynomials, in the form that `fit` takes."""
    return {LETTERS[s]: list(b.polynomial.powers) for s, b in bases.items() if b.polynomial} or None


def _kinks_and_band(knots: Floats) -> tuple[Floats, Floats]:
    """D and B such that D (values at the knots) = B (second derivatives at the inner knots)."""
    unit, gaps = np.eye(len(knots)), knots[1:] - knots[:-1]
    chords = (unit[1:] - unit[:-1]) / gaps[:, None]
    kinks = chords[1:] - chords[:-1]
    band, inner = np.diag(gaps[:-1] + gaps[1:]) / 3, np.arange(len(knots) - 3)
    band[inner, inner + 1] = band[inner + 1, inner] = gaps[1:-1] / 6
    return kinks, band


def _natural_splines(knots: Floats) -> Callable[[Floats], Floats]:
    """The natural splines that are 1 at one knot and 0 at the others, straight beyond the ends."""
    # SciPy's CubicSpline gives the same values, but setting it up took a fifth of a whole fit.
    size, gaps = len(knots), knots[1:] - knots[:-1]
    # Their values at the knots, and then their second derivatives, which are zero at both ends.
    at_knots = np.eye(2 * size, size)
    kinks, band = _kinks_and_band(knots)
    at_knots[size + 1 : -1] = np.linalg.solve(band, kinks)
    ends = np.array([0, 1, size, size + 1])

    def evaluate(x: Floats) -> Floats:
        piece = knots[1:-1].searchsorted(x)
        gap = gaps[piece]
        along = (x - knots[piece]) / gap
        # How much each end of the piece counts, and how much within the piece.
        share = np.array([1 - along, along])
        within = clipped(share, 0, 1)
        sag = (within * within * (3 * share - 2 * within) - share) * (gap * gap / 6)
        weights = np.concatenate([share, sag]).T
        return (weights[:, None] @ at_knots.take(piece[:, None] + ends, 0))[:, 0]

    return evaluate

"""Fractional polynomials (Royston and Altman 1994): their terms, and the choice of their powers.

The straight line is always a term. Without it the model would have no drift, and the shape of the
other terms alone would seem to tell period from cohort.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from apcdash.arrays import Floats, finite_vector
from apcdash.errors import ModelError, SettingError
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.notes import counted
from apcdash.model.knots import LETTERS

# For each scale, by its letter or in order, the powers, or None to let the data choose.
Powers = Mapping[str, Sequence[float] | None] | Sequence[Sequence[float] | None] | None

CANDIDATES = (-2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0, 3.0)
MOST_POWERS, LARGEST_POWER = 4, 5
_CHOSEN_POWERS = 2


@dataclass(frozen=True, eq=False)
class FractionalPolynomial:
    """Powers of the time since `origin`. 0 is the logarithm, and a repeat is times the logarithm.

    `mixing` takes the constant, the line and these terms to bends that are orthonormal at the
    table's levels: the terms themselves are nearly collinear.
    """

    scale: Scale
    powers: tuple[float, ...]
    origin: float
    unit: float
    mixing: Floats

    @classmethod
    def at_levels(
        cls, scale: Scale, levels: Floats, powers: tuple[float, ...]
    ) -> "FractionalPolynomial":
        if len(powers) > len(levels) - 2:
            raise ModelError(
                f"The table has {len(levels)} distinct {scale} values, which is too few for a line "
                f"and {counted(len(powers), 'power')}. Give fewer {scale} powers."
            )
        # Age has a natural zero. A date has none, and is put on 0.2 to 1 (Royston and Sauerbrei).
        natural = scale == "age" and levels[0] > 0
        origin = 0.0 if natural else float(levels[0] - np.ptp(levels) / 4)
        unit = float(levels[-1] - origin)
        triangle = np.linalg.qr(_terms((levels - origin) / unit, powers))[1]
        if np.abs(triangle.diagonal()).min() < 1e-9:
            raise SettingError(f"The {scale} powers are too close to each other, or to 0 or 1.")
        return cls(scale, powers, origin, unit, np.linalg.inv(triangle)[:, 2:])

    def bends(self, x: Floats) -> Floats:
        if (x <= self.origin).any():
            raise SettingError(
                f"A fractional polynomial has no value at {self.scale} {x.min():g}, only above "
                f"{self.origin:g}. Choose a point nearer to the data."
            )
        return _terms((x - self.origin) / self.unit, self.powers) @ self.mixing


def _terms(z: Floats, powers: Sequence[float]) -> Floats:
    """The constant is the power 0 and the line the power 1, so those two are always repeats."""
    every = [0.0, 1.0, *powers]
    return np.column_stack([z**p * np.log(z) ** every[:i].count(p) for i, p in enumerate(every)])


def candidates(levels: int) -> list[tuple[float, ...]]:
    """The sets of powers that the data choose among, on a scale with this many values."""
    return list(combinations_with_replacement(CANDIDATES, min(_CHOSEN_POWERS, levels - 2)))


def given_powers(powers: Powers) -> dict[Scale, tuple[float, ...]]:
    """Those of the scales for which the caller made the choice."""
    if isinstance(powers, Mapping) and set(powers) <= set(LETTERS.values()):
        powers = [powers.get(letter) for letter in LETTERS.values()]
    if powers is None:
        return {}
    if not isinstance(powers, list | tuple) or len(powers) != len(SCALES):
        raise SettingError('Powers go in by scale, as in {"A": [0, 2], "C": [0.5]}.')
    given = {}
    for scale, wanted in zip(SCALES, powers, strict=True):
        if wanted is None:
            continue
        values = np.sort(finite_vector(wanted, f"The {scale} powers"))
        if len(values) > MOST_POWERS or (np.abs(values) > LARGEST_POWER).any():
            raise SettingError(
                f"Give at most {MOST_POWERS} {scale} powers, each from -{LARGEST_POWER} to "
                f"{LARGEST_POWER}."
            )
        given[scale] = tuple(values.tolist())
    return given

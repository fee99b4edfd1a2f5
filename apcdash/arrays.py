"""Array types, and the conversion of a caller's numbers into them."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apcdash.errors import ApcError, SettingError

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]


def finite_vector(values: ArrayLike, what: str, error: type[ApcError] = SettingError) -> Floats:
    """Copy `values` into a vector of finite numbers, or raise `error` naming `what`."""
    try:
        if np.asarray(values).dtype.kind in "Mm":
            raise TypeError("dates and durations go in as years, such as 1990.5")
        vector = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError, OverflowError) as cause:
        raise error(f"{what} must be numbers ({cause}).") from None
    if vector.ndim != 1:
        raise error(f"{what} must be a flat list of numbers.")
    if not (finite := np.isfinite(vector)).all():
        bad = finite.argmin()
        raise error(f"{what} must be finite numbers, but entry {bad + 1} is {vector[bad]}.")
    return vector


def finite_number(value: object, what: str) -> float:
    """Return `value` as a finite number, or raise a SettingError naming `what`."""
    if isinstance(value, int | float | np.integer | np.floating):
        with suppress(OverflowError):
            if math.isfinite(value):
                return float(value)
    raise SettingError(f"{what} must be a finite number, not {value!r}.")


def paired_points(age: ArrayLike, period: ArrayLike) -> tuple[Floats, Floats]:
    """Equally many ages and periods. A single value goes with all of the other's."""
    ages, periods = finite_vector(age, "The ages"), finite_vector(period, "The periods")
    if len(ages) != len(periods) and 1 not in (len(ages), len(periods)):
        raise SettingError(f"Got {len(ages)} ages but {len(periods)} periods: give a pair each.")
    ages, periods = np.broadcast_arrays(ages, periods)
    return ages, periods


def clipped(values: NDArray[Any], low: float, high: float) -> NDArray[Any]:
    """As np.clip, which takes three times as long on a short array."""
    return np.minimum(np.maximum(values, low), high)


def evenly(count: int, most: int) -> Integers:
    """At most `most` of the positions below `count`, evenly spread, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def without_repeats(rising: Floats, gap: float) -> Floats:
    """The values that are more than `gap` above the one before them."""
    return np.concatenate([rising[:1], rising[1:][rising[1:] - rising[:-1] > gap]])

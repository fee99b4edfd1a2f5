"""Estimates with confidence limits."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from apcdash.arrays import Floats, clipped, finite_number
from apcdash.errors import SettingError

# exp() of anything larger is infinite, or becomes so when it is scaled.
_LARGEST_LOG = 600.0


class Interval(NamedTuple):
    estimate: float
    lower: float
    upper: float


# The columns of a table that hold an interval.
LIMITS = list(Interval._fields)
_COLUMNS = pd.Index(["x", *LIMITS])


def normal_quantile(alpha: float) -> float:
    """How many standard errors the limits at level 1 - alpha lie from the estimate."""
    if not 0 < finite_number(alpha, "alpha") < 1:
        raise SettingError(f"alpha must lie between 0 and 1 (0.05 for 95% limits), not {alpha:g}.")
    return float(-ndtri(alpha / 2))


def standard_errors(rows: Floats, covariance: Floats) -> Floats:
    """Those of linear functions of the coefficients, one for each row."""
    return np.sqrt(np.maximum(np.vecdot(rows @ covariance, rows), 0))


def limits(
    value: Floats, error: Floats, alpha: float, transform: Callable[[Floats], Floats] = np.exp
) -> Floats:
    """Estimate, lower and upper limit along a new first axis, taken back from the log scale."""
    margin = normal_quantile(alpha) * error
    stacked = np.array([value, value - margin, value + margin])
    return transform(clipped(stacked, -_LARGEST_LOG, _LARGEST_LOG))


def ratio_interval(value: float, error: float, alpha: float) -> Interval:
    return Interval(*limits(np.array(value), np.array(error), alpha).tolist())


def limits_frame(triple: Floats, x: Floats | None = None) -> pd.DataFrame:
    """The result of `limits` as the columns x (if given), estimate, lower and upper."""
    if x is None:
        return pd.DataFrame(triple.T, columns=_COLUMNS[1:])
    return pd.DataFrame(np.concatenate([x[None], triple]).T, columns=_COLUMNS.view(), copy=False)

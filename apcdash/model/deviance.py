"""The analysis of deviance of the five models."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from apcdash.model.solver import Maximum

# Each model is tested against the one before it. Age-drift closes the ring, as in Epi.
_LADDER = (
    ("Age", ""),
    ("Age-drift", "drift"),
    ("Age-Cohort", "cohort, given drift"),
    ("Age-Period-Cohort", "period, given cohort"),
    ("Age-Period", "cohort, given period"),
    ("Age-drift", "period, given drift"),
)
_NAMES = [pd.Series(names).array for names in zip(*_LADDER, strict=True)]


class DevianceRow(NamedTuple):
    """A model, and the likelihood-ratio test between it and the row above."""

    model: str
    df: float
    deviance: float
    aic: float
    test: str
    test_df: float | None = None
    test_deviance: float | None = None
    p_value: float | None = None


_COLUMNS = pd.Index(DevianceRow._fields)


class ModelScore(NamedTuple):
    """All that the ladder needs of a fitted model."""

    deviance: float
    df: float
    edf: float
    test_edf: float
    parameters: int
    penalized: bool

    @classmethod
    def of(cls, found: Maximum) -> "ModelScore":
        size, penalized = len(found.coefficients), found.penalty is not None
        return cls(found.deviance, found.df, found.edf, found.test_edf, size, penalized)


def ladder(
    scores: Mapping[str, ModelScore], saturated: float, dispersion: float, df: float
) -> list[DevianceRow]:
    """The tests are scaled by `dispersion`, which was estimated on `df` degrees of freedom."""
    rows: list[DevianceRow] = []
    for model, test in _LADDER:
        score = scores[model]
        aic = score.deviance - 2 * saturated + 2 * score.edf
        row = DevianceRow(model, score.df, score.deviance, aic, test)
        if rows:
            small, large = sorted((score, scores[rows[-1].model]), key=lambda each: each.parameters)
            extra = tested_df(large.test_edf - small.test_edf, large.penalized)
            change = max(small.deviance - large.deviance, 0.0)
            p_value = deviance_test(change, extra, dispersion, df)
            row = row._replace(test_df=extra, test_deviance=change, p_value=p_value)
        rows.append(row)
    return rows


def tested_df(difference: float, penalized: bool) -> float:
    """A term that its penalty has all but removed still had the chance to fit: it counts as 1."""
    return max(difference, 1.0) if penalized else difference


def deviance_test(change: float, extra: float, dispersion: float, df: float) -> float | None:
    """The p-value of a fall in deviance on `extra` df: chi-square, or F under a dispersion."""
    if extra <= 0:
        return None
    if dispersion > 1:
        return float(fdtrc(extra, df, change / extra / dispersion))
    return float(chdtrc(extra, change))


def tests_frame(rows: Sequence[DevianceRow]) -> pd.DataFrame:
    return pd.DataFrame(rows[1:]).loc[:, "test":]


def ladder_frame(rows: Sequence[DevianceRow]) -> pd.DataFrame:
    """The ladder's first rows as a table. Pandas is slow to work out types, even of the names."""
    _, df, deviance, aic, _, test_df, test_deviance, p_value = zip(*rows, strict=True)
    model, test = (names[: len(rows)].copy() for names in _NAMES)
    columns = (
        model,
        np.array(df),
        np.array(deviance),
        np.array(aic),
        test,
        pd.array(test_df, dtype=pd.Int64Dtype() if isinstance(df[0], int) else pd.Float64Dtype()),
        np.array(test_deviance, dtype=float),
        np.array(p_value, dtype=float),
    )
    frame = pd.DataFrame(dict(enumerate(columns)), pd.RangeIndex(len(rows)), copy=False)
    frame.columns = _COLUMNS.view()
    return frame

"""The estimable functions of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtr

from apcdash.arrays import Floats
from apcdash.lazy import cached_property
from apcdash.lexis.levels import Scale
from apcdash.lexis.table import Table, as_table, display_scale
from apcdash.model.effects import Effects
from apcdash.model.estimable.contrast import SlopeContrast, contrast_slopes
from apcdash.model.estimable.estimators import fit_by, scatter
from apcdash.model.estimable.layout import Layout
from apcdash.model.estimable.quantities import (
    COEFFICIENTS,
    CURVES,
    HOLFORD_SLOPES,
    HYPOTHESES,
    Kind,
)
from apcdash.model.estimable.references import choose_references
from apcdash.model.estimable.rows import drawn_terms, function_rows, local_excess_rows
from apcdash.model.estimable.wald import Wald, wald_test
from apcdash.model.intervals import Interval, limits, limits_frame
from apcdash.model.knots import Knots
from apcdash.model.powers import Powers
from apcdash.model.smoothing import Smoothing
from apcdash.model.terms import Terms
from apcdash.model.verdict import Verdict

# The NCI tool puts its 95% limits at 1.96 standard errors, not 1.959964.
_NCI_ALPHA = float(2 * ndtr(-1.96))


class _CurveAttribute:
    """One of `CURVES`, as a DataFrame of x, estimate, lower and upper."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, result: "Estimable | None", owner: type) -> pd.DataFrame:
        if result is None:
            return self  # type: ignore[return-value]
        return limits_frame(result.triple(self.name), result.x(self.name))


@dataclass(frozen=True, eq=False, repr=False)
class Estimable:
    """What no parametrization changes, computed from the three curves in `effects`.

    Drifts are in per cent a year, rates are multiplied by `scale`, and deviations, curvatures and
    slopes are on the log scale.
    """

    estimator: str
    references: Mapping[Scale, float]
    remarks: tuple[str, ...]
    layout: Layout
    effects: Effects

    local_drifts = _CurveAttribute()
    longitudinal_age = _CurveAttribute()
    cross_sectional_age = _CurveAttribute()
    longitudinal_to_cross_sectional = _CurveAttribute()
    fitted_temporal_trend = _CurveAttribute()
    fitted_cohort_pattern = _CurveAttribute()
    period_rr = _CurveAttribute()
    cohort_rr = _CurveAttribute()
    age_deviations = _CurveAttribute()
    period_deviations = _CurveAttribute()
    cohort_deviations = _CurveAttribute()
    holford_age_deviations = _CurveAttribute()
    holford_period_deviations = _CurveAttribute()
    holford_cohort_deviations = _CurveAttribute()
    age_curvatures = _CurveAttribute()
    period_curvatures = _CurveAttribute()
    cohort_curvatures = _CurveAttribute()

    def __repr__(self) -> str:
        drift = self.net_drift.estimate
        return f"<Estimable {self.model}, {self.estimator}: net drift {drift:.4f}% a year>"

    @property
    def model(self) -> str:
        return self.layout.fit.model

    @property
    def deviance(self) -> float:
        """Under least squares, the weighted sum of squares."""
        return self.layout.fit.deviance

    @property
    def df(self) -> float:
        return self.layout.fit.df

    @property
    def dispersion(self) -> float:
        """What every variance was multiplied by."""
        return self.effects.dispersion

    @property
    def verdict(self) -> Verdict:
        """Whether the model fits, and whether these limits can be trusted."""
        return self.effects.verdict

    @property
    def notes(self) -> tuple[str, ...]:
        return self.remarks + self.verdict.notes

    @property
    def curvature_steps(self) -> dict[Scale, float]:
        """How many years apart the three points of a second difference are."""
        return dict(self.layout.steps)

    @property
    def net_drift(self) -> Interval:
        return Interval(*self._limits("net_drift", "percent")[:, 0].tolist())

    @property
    def holford_slopes(self) -> pd.DataFrame:
        """The two estimable sums of slopes, in log rate a year, each class counting alike."""
        return self._named("holford_slopes", HOLFORD_SLOPES)

    @property
    def coefficients(self) -> pd.DataFrame:
        """The NCI tool's intercept and three slopes, on the log scale and per unit of Y."""
        return self._named("coefficients", COEFFICIENTS)

    @property
    def wald(self) -> pd.DataFrame:
        """The seven tests: columns test, chi2, df and p_value."""
        rows = [(name, *test) for name, test in self.tests.items()]
        return pd.DataFrame(rows, columns=["test", *Wald._fields]).astype({"p_value": float})

    def slope_contrast(
        self, effect: Scale, first: Sequence[float], second: Sequence[float]
    ) -> SlopeContrast:
        """Tarone and Chu's contrast: a curve's slope in a second range, less that in a first.

        Parameters
        ----------
        effect
            "age", "period" or "cohort".
        first, second
            Each range is (from, to), and holds both its ends.

        Examples
        --------
        >>> import apcdash
        >>> result = apcdash.estimable(apcdash.example("lung-dk"))
        >>> round(result.slope_contrast("cohort", (1873, 1903), (1903, 1933)).estimate, 3)
        -0.054
        """
        return contrast_slopes(self._terms, effect, first, second, self._alpha)

    def with_added_drift(self, drift: float) -> "Estimable":
        """Everything computed afresh from tilted curves, which must change none of it.

        Parameters
        ----------
        drift
            The tilt a year on the log scale: 0.02 is about 2% a year.

        Examples
        --------
        >>> import apcdash
        >>> result = apcdash.estimable(apcdash.example("lung-dk"))
        >>> result.with_added_drift(0.02).largest_change(result) < 1e-9
        True
        """
        return replace(self, effects=self.effects.with_added_drift(drift))

    def largest_change(self, other: "Estimable") -> float:
        """The largest difference on the log scale between two results.

        Parameters
        ----------
        other
            A result for the same fit.

        Examples
        --------
        >>> import apcdash
        >>> result = apcdash.estimable(apcdash.example("lung-dk"))
        >>> result.largest_change(result)
        0.0
        """
        return float(np.abs(self._log_values - other._log_values).max())

    def x(self, name: str) -> Floats:
        """Where one of `CURVES` is given."""
        if name == "local_drifts":
            return self.layout.local_ages
        points = self.layout.bend_points if name.endswith("curvatures") else self.layout.points
        return points[CURVES[name].scale]

    def triple(self, name: str) -> Floats:
        """One of `CURVES` as three rows: estimate, lower limit, upper limit."""
        return self._limits(name, CURVES[name].kind)

    @cached_property
    def tests(self) -> Mapping[str, Wald]:
        rows = self._rows | {"local_drifts": local_excess_rows(self.layout, self._terms)}
        return {name: wald_test(self._terms, rows[name]) for name in HYPOTHESES}

    @cached_property
    def _terms(self) -> Terms:
        return drawn_terms(self.effects)

    @cached_property
    def _rows(self) -> dict[str, Floats]:
        return function_rows(self.layout, self._terms, self.references)

    @property
    def _log_values(self) -> Floats:
        return np.concatenate([rows @ self._terms.coefficients for rows in self._rows.values()])

    @property
    def _alpha(self) -> float:
        as_nci = self.estimator == "wls" and self.effects.alpha == 0.05
        return _NCI_ALPHA if as_nci else self.effects.alpha

    def _limits(self, name: str, kind: Kind) -> Floats:
        logs = limits(*self._terms.estimate(self._rows[name]), self._alpha, np.asarray)
        if kind == "percent":
            return 100 * np.expm1(logs)
        return (
            logs if kind == "log" else np.exp(logs) * (self.effects.scale if kind == "rate" else 1)
        )

    def _named(self, name: str, labels: Mapping[str, str]) -> pd.DataFrame:
        return limits_frame(self._limits(name, "log")).set_axis(list(labels))


def estimable(
    table: Table | pd.DataFrame,
    estimator: str = "poisson",
    *,
    model: str | None = None,
    knots: Knots = None,
    smoothing: Smoothing | None = None,
    powers: Powers = None,
    ref_age: float | None = None,
    ref_period: float | None = None,
    ref_cohort: float | None = None,
    alpha: float = 0.05,
    scale: float | None = None,
    overdispersion: bool | None = None,
) -> Estimable:
    """Curvatures, deviations, slopes and the outputs of the NCI web tool, with limits.

    Parameters
    ----------
    table
        A `Table`, or a DataFrame with mean age A, mean period P, cases D and person-years Y.
    estimator
        "poisson", or "wls" for that tool's own numbers.
    model
        As for `fit`. Left out, a full grid of equal widths gets factors and any other table
        natural splines.
    knots, smoothing, powers
        As for `fit`.
    ref_age, ref_period, ref_cohort
        The references. Left out, the middle age, the middle period and their cohort.
    alpha
        The limits are at the level 1 - alpha.
    scale
        What rates are multiplied by. Left out, they are per 100,000.
    overdispersion
        Whether to widen the limits and scale the tests by the dispersion. Left out, the smooth
        model does, as in `Fit.parametrize`. "wls" always does.

    Examples
    --------
    >>> import apcdash
    >>> result = apcdash.estimable(apcdash.example("testis-dk"), model="smooth")
    >>> round(result.net_drift.estimate, 1)
    2.5
    """
    layout = Layout.of(fit_by(estimator, as_table(table), model, knots, smoothing, powers))
    wanted: dict[Scale, float | None] = {"age": ref_age, "period": ref_period, "cohort": ref_cohort}
    return from_layout(layout, estimator, wanted, alpha, scale, overdispersion)


def from_layout(
    layout: Layout,
    estimator: str,
    wanted: Mapping[Scale, float | None],
    alpha: float,
    scale: float | None,
    overdispersion: bool | None,
) -> Estimable:
    """The part of `estimable` that needs no fitting."""
    fit = layout.fit
    reference, moved = choose_references(layout, wanted)
    if scale is None:
        scale = display_scale(fit.table)
    effects = fit.parametrize(
        "ACP",
        "1",
        reference["cohort"],
        reference["period"],
        alpha,
        scale,
        overdispersion=overdispersion,
    )
    if estimator == "wls":
        effects = replace(effects, dispersion=max(1.0, scatter(fit, estimator)))
    return Estimable(estimator, reference, fit.remarks + moved, layout, effects)

"""The five fitted models: all that is known before a parametrization is chosen."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from apcdash.arrays import Floats, Mask, paired_points
from apcdash.errors import SettingError
from apcdash.lazy import cached_property
from apcdash.lexis.table import Table
from apcdash.model.bases import PLAIN_SPLINES, powers_of
from apcdash.model.choosing_bases import Recall
from apcdash.model.deviance import DevianceRow, ModelScore, ladder, ladder_frame, tests_frame
from apcdash.model.excess import Excess
from apcdash.model.intervals import limits, limits_frame
from apcdash.model.knots import LETTERS
from apcdash.model.likelihoods import Likelihood, Scatter
from apcdash.model.reference import ReferenceTerm
from apcdash.model.schemes import CALENDAR, Calendar, Scheme
from apcdash.model.sequential import sequential_terms
from apcdash.model.smoothing import (
    Smoothness,
    allows_overdispersion,
    dispersion_of,
    penalty_on,
    solve_selection,
)
from apcdash.model.solver import Maximum
from apcdash.model.terms import FULL, STRAIGHT, SUBMODELS, Bases, Terms, design_for, terms_from
from apcdash.model.threads import one_blas_thread
from apcdash.model.verdict import Misfit, Verdict, judge, more_flexible, too_stiff, worst_misfit

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class FittedModels:
    """The age-period-cohort model and its four sub-models, fitted to `table`.

    `used` marks the rows of `table` that were fitted, and `cells` holds them: a factor model leaves
    out levels without a case. `remarks` tell of that, of knots that were merged or dropped, and
    of very wide limits. Only the smooth model has a `smoothness`, and only a fit against a
    reference population a `reference`. With `recall`, fits of one table share their sub-models.
    """

    table: Table
    model: str
    dist: str
    remarks: tuple[str, ...]
    used: Mask
    cells: Table
    bases: Bases
    likelihood: Likelihood
    solution: Maximum
    smoothness: Smoothness | None = None
    reference: ReferenceTerm | None = None
    recall: Recall | None = None
    _fitted: dict[str, Maximum] = field(default_factory=dict)
    _sequential: dict[Scheme, Terms] = field(default_factory=dict)

    def __repr__(self) -> str:
        df = round(self.df, 1)
        return f"<Fit {self.model}, {self.dist}: deviance {self.deviance:.4f} on {df} df>"

    @property
    def solutions(self) -> Mapping[str, Maximum]:
        """All five models. The smaller four are fitted on first use, as smooth as the full one."""
        with one_blas_thread():
            return {name: self._solution_of(name) for name in SUBMODELS}

    @property
    def deviance(self) -> float:
        return self.solution.deviance

    @property
    def df(self) -> float:
        return self.solution.df

    @property
    def edf(self) -> float:
        """The effective number of parameters. Without a penalty it is their count."""
        return self.solution.edf

    @property
    def knots(self) -> dict[str, list[float]] | None:
        """The knots in use, in the form that `fit` takes. Only splines have them."""
        if self.model in ("factor", "fp"):
            return None
        return {LETTERS[scale]: basis.knots.tolist() for scale, basis in self.bases.items()}

    @property
    def powers(self) -> dict[str, list[float]] | None:
        """The powers of fractional polynomials, in the form that `fit` takes."""
        return powers_of(self.bases)

    @property
    def additive(self) -> bool:
        """Whether the curves are differences of rates, as in the excess-risk model."""
        return self.reference is not None and self.reference.additive

    @cached_property
    def dispersion(self) -> float:
        """The counts' variance about the full model, over what the likelihood expects."""
        return dispersion_of(self.likelihood, self.solution)

    @property
    def verdict(self) -> Verdict:
        """Whether the model fits, and whether its limits, left as they are, can be trusted."""
        return self.verdict_at(self.widening())

    @property
    def notes(self) -> tuple[str, ...]:
        """The remarks, and the verdict unless all is well."""
        return self.remarks + self.verdict.notes

    def widening(self, overdispersion: bool | None = None) -> float:
        """What variances are multiplied by."""
        allowed = allows_overdispersion(overdispersion, self.smoothness)
        return max(1.0, self.dispersion) if allowed else 1.0

    def verdict_at(self, widening: float) -> Verdict:
        stiff = self._scatter.dispersion > 2 * widening and too_stiff(
            self.cells, *self.likelihood.moments(self.solution.eta)
        )
        cure = None if self.additive else more_flexible(self.cells, self.bases, self.smoothness)
        return judge(
            self.model, self._misfit, self._scatter, self.dispersion, widening, cure, stiff
        )

    def deviance_rows_at(self, widening: float) -> list[DevianceRow]:
        return ladder(self._scores, self.likelihood.saturated(), widening, self.df)

    @cached_property
    def deviance_rows(self) -> list[DevianceRow]:
        """The five models, then Age-drift again to carry the fifth test."""
        return self.deviance_rows_at(self.widening())

    @property
    def deviance_table(self) -> pd.DataFrame:
        """The five models, each tested against the row above."""
        return ladder_frame(self.deviance_rows[:-1])

    @property
    def test_table(self) -> pd.DataFrame:
        """All five likelihood-ratio tests between neighbouring models."""
        return tests_frame(self.deviance_rows)

    def predict(self, age: ArrayLike, period: ArrayLike, alpha: float = 0.05) -> pd.DataFrame:
        """Rates per unit of Y at any ages and periods: columns estimate, lower and upper.

        Against a reference population they are the ratios to its rates, or the excess rates.

        Parameters
        ----------
        age, period
            Pairs of points, in years. A single value goes with all of the other's.
        alpha
            The limits are at the level 1 - alpha.

        Examples
        --------
        >>> import apcdash
        >>> fit = apcdash.fit(apcdash.example("lung-dk"))
        >>> round(1e5 * float(fit.predict(age=60, period=1980).estimate[0]))
        243
        """
        value, error = self.terms.estimate(self.terms.rate_rows(*paired_points(age, period)))
        return limits_frame(
            limits(value, error * self.widening() ** 0.5, alpha, self.likelihood.rate)
        )

    def fitted_rates(self, submodel: str = FULL) -> Floats:
        """One rate per unit of Y for each row of the table, from any of the five models.

        Parameters
        ----------
        submodel
            A name from `deviance_table`. By default the full model.

        Examples
        --------
        >>> import apcdash
        >>> fit = apcdash.fit(apcdash.example("lung-dk"))
        >>> round(float(fit.fitted_rates("Age-drift") @ fit.table.Y / fit.table.D.sum()), 6)
        1.0
        """
        if submodel == FULL:
            return self._rates.copy()
        return self.rates_from(self._solution_of(submodel).eta)

    def residuals(self, submodel: str = FULL) -> Floats:
        """One deviance residual for each row of the table.

        Parameters
        ----------
        submodel
            A name from `deviance_table`. By default the full model.

        Examples
        --------
        >>> import apcdash
        >>> fit = apcdash.fit(apcdash.example("lung-dk"))
        >>> round(float((fit.residuals() ** 2).sum() / fit.deviance), 6)
        1.0
        """
        return self.spread(self.likelihood.residuals(self._solution_of(submodel).eta))

    def to_statsmodels(self) -> Any:
        """The full model, fitted afresh by statsmodels' GLM on a design of full rank.

        Examples
        --------
        >>> import apcdash
        >>> fit = apcdash.fit(apcdash.example("lung-dk"))
        >>> round(float(fit.to_statsmodels().deviance / fit.deviance), 6)
        1.0
        """
        if self.smoothness is not None:
            raise SettingError(
                "statsmodels' GLM has no penalty, so it cannot fit the smooth model. Use another "
                "model, or export the R script, which fits this one with mgcv."
            )
        # Imported here because statsmodels costs a server process about 70 MB.
        from statsmodels.genmod import families
        from statsmodels.genmod.generalized_linear_model import GLM

        curves = design_for(self.cells, self.bases, SUBMODELS[FULL])
        design = (self.reference.extended(curves) if self.reference else curves).dense()
        D, Y = self.likelihood.D, self.likelihood.Y
        if isinstance(excess := self.likelihood, Excess):
            # statsmodels warns of this link, which does not keep the means positive.
            with warnings.catch_warnings(action="ignore"):
                family = families.Poisson(families.links.Identity())
                glm = GLM(D, design * (excess.unit * Y)[:, None], family, offset=excess.known * Y)
            return glm.fit(self.solution.coefficients, tol=1e-10)
        if self.dist == "poisson":
            glm = GLM(D, design, family=families.Poisson(), offset=np.log(Y))
        else:
            glm = GLM(np.column_stack([D, Y - D]), design, family=families.Binomial())
        return glm.fit(tol=1e-10)

    @cached_property
    def terms(self) -> Terms:
        return self.terms_of(FULL)

    @cached_property
    def medians(self) -> dict[Calendar, float]:
        """The median period and cohort among cases."""
        return {scale: self.cells.levels[scale].median(self.cells.D) for scale in CALENDAR}

    def terms_of(self, submodel: str) -> Terms:
        solution = self._recalled(submodel, "whole", lambda found: found)
        return terms_from(self.bases, SUBMODELS[submodel], solution)

    def terms_for(self, scheme: Scheme) -> Terms:
        """The terms that a scheme starts from. Sequential ones are fitted on first use."""
        if not scheme.sequential:
            return self.terms
        self.refuse_reference(f"The sequential fit {scheme.name}")
        if scheme not in self._sequential:
            self._sequential[scheme] = sequential_terms(
                self.cells, self.bases, self.likelihood, self.smoothness, self.solution.eta, scheme
            )
        return self._sequential[scheme]

    def refuse_reference(self, what: str) -> None:
        if self.reference:
            raise SettingError(
                f"{what} is not made against a reference population. Leave out one or the other."
            )

    def rates_from(self, eta: Floats) -> Floats:
        """A rate for each row of the table, from the linear predictor in the fitted cells."""
        return self.spread(
            (self.reference.total_rates if self.reference else self.likelihood.rate)(eta)
        )

    def spread(self, per_cell: Floats) -> Floats:
        """Lay values for the fitted cells over all rows of the table, with zero in the others."""
        values = np.zeros(len(self.used))
        values[self.used] = per_cell
        return values

    @cached_property
    def _rates(self) -> Floats:
        return self.rates_from(self.solution.eta)

    @cached_property
    def _scatter(self) -> Scatter:
        return self.likelihood.scatter(self.solution.eta, self.edf)

    @cached_property
    def _misfit(self) -> Misfit | None:
        return worst_misfit(self.cells, *self.likelihood.moments(self.solution.eta), self.edf)

    @cached_property
    def _scores(self) -> dict[str, ModelScore]:
        with one_blas_thread():
            return {name: self._recalled(name, "score", ModelScore.of) for name in SUBMODELS}

    def _recalled(self, submodel: str, part: str, take: Callable[[Maximum], T]) -> T:
        """A change of knots leaves the sub-models that do not bend on that scale as they were."""
        smaller = submodel in SUBMODELS and submodel != FULL
        if not (self.recall and smaller and self.model in PLAIN_SPLINES):
            return take(self._solution_of(submodel))
        bent = [scale for scale, columns in SUBMODELS[submodel].items() if columns != STRAIGHT]
        key = submodel, part, self.model, self.dist, *(self.bases[s].knots.tobytes() for s in bent)
        return self.recall(key, lambda: take(self._solution_of(submodel)))

    @one_blas_thread()
    def _smaller(self, submodel: str) -> Maximum:
        selection, smoothness, start = SUBMODELS[submodel], self.smoothness, self.solution.eta
        if self.reference is None:
            rough = submodel != "Age-drift"  # Only its drift is given with limits.
            return solve_selection(
                self.cells, self.bases, selection, self.likelihood, smoothness, start, rough=rough
            )
        design = design_for(self.cells, self.bases, selection)
        penalty = penalty_on(design.width, self.bases, selection, smoothness)
        return self.reference.maximize(
            design, self.likelihood, start=start, penalty=penalty, name=submodel
        )

    def _solution_of(self, submodel: str) -> Maximum:
        if submodel not in SUBMODELS:
            raise SettingError(f"Unknown model {submodel!r}. Choose from {', '.join(SUBMODELS)}.")
        if submodel not in self._fitted:
            self._fitted[submodel] = self.solution if submodel == FULL else self._smaller(submodel)
        return self._fitted[submodel]

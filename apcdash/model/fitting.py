"""Fit the five models to a table."""

import numpy as np
import pandas as pd

from apcdash.arrays import finite_number
from apcdash.errors import SettingError
from apcdash.lexis.levels import SCALES
from apcdash.lexis.table import Table, as_table
from apcdash.model import support
from apcdash.model.bases import MODELS, Basis
from apcdash.model.choosing_bases import Recall, bases_for
from apcdash.model.effects import Effects, parametrize
from apcdash.model.fitted import FittedModels
from apcdash.model.intervals import normal_quantile
from apcdash.model.knots import DEGREE, USUAL, Knots, ScaleKnots, by_scale, is_count
from apcdash.model.likelihoods import LIKELIHOODS, likelihood_of
from apcdash.model.powers import Powers
from apcdash.model.precision import check_precision
from apcdash.model.reference import ReferenceRates, ReferenceTerm, checked_rates, is_excess
from apcdash.model.reml import RidgeProblem
from apcdash.model.schemes import Calendar, scheme_named
from apcdash.model.smoothing import Smoothing, check_smoothing, choose_smoothness
from apcdash.model.solver import solve
from apcdash.model.start import guessed_log_rates
from apcdash.model.terms import FULL, SUBMODELS, bend_columns, design_for, terms_from
from apcdash.model.threads import one_blas_thread
from apcdash.model.weights import Weights


class Fit(FittedModels):
    """The age-period-cohort model and its four sub-models, ready to be parametrized."""

    def parametrize(
        self,
        parm: str = "ACP",
        weights: Weights = "Y",
        ref_cohort: float | None = None,
        ref_period: float | None = None,
        alpha: float = 0.05,
        scale: float = 1,
        *,
        overdispersion: bool | None = None,
    ) -> Effects:
        """Three curves with limits. Nothing is refitted, except for a sequential `parm`.

        Parameters
        ----------
        parm
            "ACP" gives the drift to the cohorts and "APC" to the periods. "AdCP" and "AdPC" keep
            it apart. "Ad-C-P", "Ad-P-C", "AC-P" and "AP-C" fit one effect after another.
        weights
            What defines the drift: "1", "D", "Y", "R", "classes", "floated" (for factors), a number
            q for D + qY, one weight a cell, or {"P": (p1, p2), "C": (c1, c2)} to make two points
            equal on each scale.
        ref_cohort, ref_period
            Where those curves are 1. Left out, a curve's bends are zero on weighted average.
        alpha
            The limits are at the level 1 - alpha.
        scale
            What rates are multiplied by, such as 100000.
        overdispersion
            Whether to widen the limits and scale the tests by `dispersion`, where that exceeds 1.
            Left out, only the smooth model does, unless its smoothing is "reml".

        Examples
        --------
        >>> import apcdash
        >>> fit = apcdash.fit(apcdash.example("lung-dk"))
        >>> round(fit.parametrize("APC", weights="D", ref_period=1970).drift.estimate, 4)
        1.0198
        """
        normal_quantile(alpha)
        check_scale(scale)
        references: dict[Calendar, float | None] = {"period": ref_period, "cohort": ref_cohort}
        dispersion = self.widening(overdispersion)
        return parametrize(self, scheme_named(parm), weights, references, alpha, scale, dispersion)


def fit(
    table: Table | pd.DataFrame,
    model: str = "ns",
    knots: Knots = None,
    dist: str = "poisson",
    *,
    smoothing: Smoothing | None = None,
    powers: Powers = None,
    reference: ReferenceRates | None = None,
    relation: str | None = None,
) -> Fit:
    """Fit log rate = f(age) + g(period) + h(cohort), and its four sub-models.

    Parameters
    ----------
    table
        A `Table`, or a DataFrame with mean age A, mean period P, cases D and person-years Y.
    model
        "smooth" for penalized splines, whose smoothness the data choose; "ns", "bs" or "ls" for
        natural, cubic B- or linear splines with a few knots; "factor" for a parameter a class;
        "fp" for fractional polynomials.
    knots
        One count, three counts, or positions as {"A": [...], "P": [...], "C": [...]}. Left out,
        the smooth model takes many, and the other splines 5 each.
    dist
        "poisson", or "binomial" with Y as the number at risk.
    smoothing
        For the smooth model. "auto", the default, lets the data choose and allows for
        overdispersion in the smoothness, limits and tests. "reml" takes the counts' variance from
        the likelihood alone. Three numbers are the effective degrees of freedom of the age,
        period and cohort curves, with None for the data's choice.
    powers
        For fractional polynomials: the powers beside the straight line, as in {"A": [0, 2]}. A
        scale that is left out gets the two that fit best.
    reference
        A reference population: its table, or its rate per person-year in each row.
    relation
        What the three curves then add up to. "ratio", the default: the log of rate / reference.
        "excess": rate - reference. "ratio-covariate" and "excess-covariate" give the reference
        an estimated power or factor.

    Examples
    --------
    >>> import apcdash
    >>> fit = apcdash.fit(apcdash.example("testis-dk"), model="smooth")
    >>> round(fit.edf)
    27
    >>> print(fit.verdict)
    The model fits: no age, period or cohort is clearly missed.
    """
    return fit_recalling(None, table, model, knots, dist, smoothing, powers, reference, relation)


@one_blas_thread()
def fit_recalling(
    recall: Recall | None,
    table: Table | pd.DataFrame,
    model: str,
    knots: Knots,
    dist: str,
    smoothing: Smoothing | None,
    powers: Powers,
    reference: ReferenceRates | None,
    relation: str | None,
) -> Fit:
    """`fit`, which takes from `recall` the bases and sub-models that earlier fits have made."""
    check_choices(model, dist)
    check_smoothing(model, smoothing)
    table = cells = as_table(table)
    support.check_table(table)
    known, cautions = checked_rates(table, reference, relation, model, dist)
    used = np.ones(len(table), dtype=bool)
    notes: tuple[str, ...] = ()
    if model == "factor":
        support.check_factor_size(table)
    if model == "factor" and not is_excess(relation):
        used, notes = support.cells_in_levels_with_cases(table)
        cells = table.take(used) if notes else table
        support.check_table(cells)
    wanted = by_scale(5 if model == "factor" else knots)
    term = ReferenceTerm.of(cells, known, used, relation)
    likelihood = term.likelihood if term else likelihood_of(cells, dist)
    maximize = term.maximize if term else solve
    bases = bases_for(cells, model, wanted, powers, likelihood, maximize, recall)
    notes += tuple(note for scale in SCALES for note in knot_notes(bases[scale], wanted[scale]))
    design = design_for(cells, bases, SUBMODELS[FULL])
    if term:
        term.check_identifiable(design)
    if model == "smooth":
        bends = list(bend_columns(bases, SUBMODELS[FULL]).values())
        support.check_unpenalized(design, bends, len(cells))
        problem = RidgeProblem(term.extended(design) if term else design, likelihood, bends)
        full, smoothness = choose_smoothness(problem, smoothing, cells.levels["age"].index)
        notes += smoothness.notes
    else:
        support.check_identifiable(cells, bases, design)
        plain = dist == "poisson" and not term
        start = guessed_log_rates(cells, model == "factor") if plain else None
        full, smoothness = maximize(design, likelihood, start=start), None
    if not is_excess(relation):
        notes += check_precision(cells, terms_from(bases, SUBMODELS[FULL], full))
    notes += cautions
    return Fit(
        table, model, dist, notes, used, cells, bases, likelihood, full, smoothness, term, recall
    )


def check_choices(model: str, dist: str) -> None:
    for what, value, known in (("model", model, MODELS), ("likelihood", dist, LIKELIHOODS)):
        if not isinstance(value, str) or value not in known:
            raise SettingError(f"Unknown {what} {value!r}. Choose from {', '.join(known)}.")


def check_scale(scale: float) -> None:
    if not 0 < finite_number(scale, "scale") <= 1e12:
        raise SettingError(f"scale must be positive, such as 100000, not {scale:g}.")


def knot_notes(basis: Basis, wanted: ScaleKnots) -> list[str]:
    if wanted is None and basis.model != "smooth":
        wanted = USUAL
    if basis.model in ("factor", "fp") or wanted is None or not is_count(wanted):
        return []
    if basis.model not in DEGREE and basis.width != wanted:
        return [f"Tied {basis.scale} knots were merged: {basis.width} of {wanted} remain."]
    if basis.model in DEGREE and basis.width - 1 != wanted:
        return [
            f"Some {basis.scale} knots had no data between them and were merged: "
            f"{basis.width - 1} of {wanted} parameters remain."
        ]
    return []

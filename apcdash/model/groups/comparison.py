"""Compare groups: separate or joint models under the same knots."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from apcdash.errors import SettingError
from apcdash.lexis.levels import SCALES
from apcdash.lexis.table import Table
from apcdash.model.choosing_bases import bases_for
from apcdash.model.fitting import check_choices, check_scale, knot_notes
from apcdash.model.groups.effects import GroupEffects, parametrize_groups
from apcdash.model.groups.fitted import JointModels
from apcdash.model.groups.joint import Shared, fit_joint, joint_smoothness
from apcdash.model.groups.tables import checked, naming, stacked
from apcdash.model.intervals import normal_quantile
from apcdash.model.knots import Knots, ample_counts, by_scale
from apcdash.model.likelihoods import likelihood_of
from apcdash.model.powers import Powers
from apcdash.model.precision import check_precision
from apcdash.model.schemes import Calendar
from apcdash.model.smoothing import Smoothing, check_smoothing
from apcdash.model.weights import Weights


class Comparison(JointModels):
    """A model for several groups, ready to be parametrized."""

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
    ) -> GroupEffects:
        """Every group's curves under the same constraints.

        Parameters
        ----------
        parm
            "ACP" gives the drift to the cohorts, and "APC" to the periods.
        weights
            What defines the drift, as in `Fit.parametrize`.
        ref_cohort, ref_period
            Where those curves are 1. Left out, the median among cases, within the common range.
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
        >>> sexes = {s: apcdash.example(f"mortality-dk-{s}") for s in ("male", "female")}
        >>> list(apcdash.compare(sexes).parametrize("APC", ref_period=1990).drifts)
        ['male', 'female']
        """
        check_scale(scale)
        normal_quantile(alpha)
        wanted: dict[Calendar, float | None] = {"period": ref_period, "cohort": ref_cohort}
        return parametrize_groups(self, parm, weights, wanted, alpha, scale, overdispersion)


def compare(
    groups: Mapping[Any, Table | pd.DataFrame],
    shared: Iterable[str] = (),
    *,
    model: str = "ns",
    knots: Knots = None,
    dist: str = "poisson",
    smoothing: Smoothing | None = None,
    powers: Powers = None,
) -> Comparison:
    """Fit several groups, each with a level of its own, that share some effects or none.

    Parameters
    ----------
    groups
        2 to 12 tables by name.
    shared
        Any of "age", "period" and "cohort". With none, the fits are separate.
    model, knots, dist, smoothing, powers
        As for `fit`. Knots and powers come from all the groups together, and a scale has one
        smoothness.

    Examples
    --------
    >>> import apcdash
    >>> sexes = {s: apcdash.example(f"mortality-dk-{s}") for s in ("male", "female")}
    >>> apcdash.compare(sexes, shared=["period"]).identified
    True
    """
    check_choices(model, dist)
    check_smoothing(model, smoothing)
    common, tables = _shared_scales(shared), checked(groups)
    pooled = stacked(tables)
    wanted = by_scale(5 if model == "factor" else knots)
    if model == "smooth":
        ample = ample_counts(pooled, len(tables))
        wanted = {s: ample[s] if given is None else given for s, given in wanted.items()}
    for label, table in tables.items():
        with naming(label):
            likelihood_of(table, dist)
    bases = bases_for(pooled, model, wanted, powers, likelihood_of(pooled, dist))
    smoothness = None
    if model == "smooth":
        smoothness = joint_smoothness(tables, pooled, bases, dist, smoothing)
    joint = fit_joint(tables, pooled, bases, common, dist, smoothness)
    notes = [note for scale in SCALES for note in knot_notes(bases[scale], wanted[scale])]
    notes += joint.notes + (smoothness.notes if smoothness else ())
    for label, cells in joint.cells.items():
        with naming(label):
            notes += (f"“{label}”: {note}" for note in check_precision(cells, joint.terms[label]))
    return Comparison(tables, common, model, dist, tuple(notes), pooled, bases, joint, smoothness)


def _shared_scales(shared: Iterable[str]) -> Shared:
    names = (
        list(shared) if isinstance(shared, Iterable) and not isinstance(shared, str) else [shared]
    )
    for name in names:
        if name not in SCALES:
            raise SettingError(
                f"Unknown effect {name!r} to share. Choose from {', '.join(SCALES)}."
            )
    return tuple(scale for scale in SCALES if scale in names)

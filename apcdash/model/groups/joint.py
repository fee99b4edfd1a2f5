"""Fit one joint model."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from apcdash.arrays import Mask
from apcdash.errors import HOW_TO_REGROUP, ConvergenceError, ModelError, NotIdentifiableError
from apcdash.lazy import cached_property
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.table import Table, cases_by
from apcdash.model import support
from apcdash.model.bases import Basis
from apcdash.model.design import redundancy
from apcdash.model.groups.design import JointDesign
from apcdash.model.groups.tables import naming, stacked
from apcdash.model.likelihoods import Likelihood, likelihood_of
from apcdash.model.reml import RidgeProblem
from apcdash.model.smoothing import Smoothing, Smoothness, choose_smoothness, dispersion_of
from apcdash.model.solver import Maximum, solve
from apcdash.model.terms import FULL, SUBMODELS, Bases, Terms, design_for
from apcdash.model.threads import one_blas_thread
from apcdash.model.verdict import Misfit, worst_misfit

Shared = tuple[Scale, ...]


@dataclass(frozen=True, eq=False)
class Joint:
    """`cells` are each group's fitted cells, which `used` marks in its table.

    `parameters` also counts the factor levels that were left out: their estimate is a rate of zero.
    """

    cells: Mapping[str, Table]
    used: Mapping[str, Mask]
    terms: Mapping[str, Terms]
    likelihood: Likelihood
    solution: Maximum
    parameters: float
    notes: tuple[str, ...]

    @cached_property
    def dispersion(self) -> float:
        return dispersion_of(self.likelihood, self.solution)

    @cached_property
    def misfit(self) -> Misfit | None:
        """The place in any group at which the fitted cases are furthest off."""
        mean, variance = self.likelihood.moments(self.solution.eta)
        found, start = [], 0
        for label, cells in self.cells.items():
            own, start = slice(start, start + len(cells)), start + len(cells)
            edf = self.solution.edf * len(cells) / len(mean)
            if misfit := worst_misfit(cells, mean[own], variance[own], edf):
                found.append(misfit._replace(place=f"{misfit.place} in “{label}”"))
        if not found:
            return None
        worst = min(found, key=lambda each: min(each.ratio, 1 / max(each.ratio, 1e-300)))
        return worst._replace(others=sum(each.others + 1 for each in found) - 1)


@one_blas_thread()
def fit_joint(
    tables: Mapping[str, Table],
    pooled: Table,
    bases: Bases,
    shared: Shared,
    dist: str,
    smoothness: Smoothness | None,
) -> Joint:
    """`pooled` is the tables stacked, and `bases` are made for it."""
    cells, left_out = dict(tables), 0
    used = {label: np.ones(len(table), dtype=bool) for label, table in tables.items()}
    notes: tuple[str, ...] = ()
    if bases["age"].model == "factor":
        nominal = factor_parameters(tables, pooled, shared)
        _check_size(nominal)
        used, notes = _cells_with_cases(tables, pooled, shared)
        if notes:
            cells = {label: table.take(used[label]) for label, table in tables.items()}
            pooled = stacked(cells)
            bases = {scale: Basis.for_table(pooled, scale, "factor", 0) for scale in SCALES}
            left_out = nominal - factor_parameters(cells, pooled, shared)
    design = _design(cells, bases, shared, dist)
    if smoothness is None and (extra := redundancy(design.gram(np.ones(len(pooled))))):
        raise _why_redundant(cells, design, shared, extra)
    likelihood = likelihood_of(pooled, dist)

    def solved(design: JointDesign, likelihood: Likelihood) -> Maximum:
        penalty = None if smoothness is None else smoothness.penalty(design.width, design.bends)
        return solve(design, likelihood, penalty=penalty)

    with _naming_the_cause(cells, bases, dist, solved):
        solution = solved(design, likelihood)
    whole = Terms({}, {}, solution.coefficients, solution.covariance)
    terms = {
        label: replace(whole, bases=own, maps=maps)
        for label, own, maps in zip(cells, design.bases, design.maps, strict=True)
    }
    return Joint(cells, used, terms, likelihood, solution, solution.edf + left_out, notes)


@one_blas_thread()
def joint_smoothness(
    tables: Mapping[str, Table], pooled: Table, bases: Bases, dist: str, smoothing: Smoothing | None
) -> Smoothness:
    """One smoothness a scale, found from the separate fits. It serves all eight joint models."""

    def chosen(design: JointDesign, likelihood: Likelihood) -> Smoothness:
        bends = list(design.bends.values())
        support.check_unpenalized(design, bends, len(likelihood.D))
        problem = RidgeProblem(design, likelihood, bends)
        return choose_smoothness(problem, smoothing, design.age_classes, len(design.bases))[1]

    design = _design(tables, bases, (), dist)
    with _naming_the_cause(tables, bases, dist, chosen):
        return chosen(design, likelihood_of(pooled, dist))


def _design(cells: Mapping[str, Table], bases: Bases, shared: Shared, dist: str) -> JointDesign:
    for label, table in cells.items():
        with naming(label):
            support.check_table(table)
            likelihood_of(table, dist)
    design = JointDesign(list(cells.values()), bases, shared)
    _check_size(design.width)
    return design


@contextmanager
def _naming_the_cause(
    cells: Mapping[str, Table],
    bases: Bases,
    dist: str,
    attempt: Callable[[JointDesign, Likelihood], object],
) -> Iterator[None]:
    """The fault is nearly always one group's, and trying them one by one names it."""
    try:
        yield
    except (ConvergenceError, NotIdentifiableError):
        for label, table in cells.items():
            with naming(label):
                attempt(JointDesign([table], bases, ()), likelihood_of(table, dist))
        raise


def factor_parameters(tables: Mapping[str, Table], pooled: Table, shared: Shared) -> int:
    """A level a group, a parameter for each further class, less the slopes that cannot be seen."""
    owners = {scale: [pooled] if scale in shared else tables.values() for scale in SCALES}
    classes = sum(len(table.levels[scale]) - 1 for scale in SCALES for table in owners[scale])
    return len(tables) + classes - (1 if shared else len(tables))


def _check_size(count: int) -> None:
    if count > support.MAX_PARAMETERS:
        raise ModelError(
            f"The joint model would have {count:,} parameters, and the limit is "
            f"{support.MAX_PARAMETERS:,}. Use splines with fewer knots, wider classes or fewer "
            f"groups. {HOW_TO_REGROUP}"
        )


def _cells_with_cases(
    tables: Mapping[str, Table], pooled: Table, shared: Shared
) -> tuple[dict[str, Mask], tuple[str, ...]]:
    """A shared factor level needs a case in some group, and a group's own level one in it."""
    used, notes, start = {}, [], 0
    for label, table in tables.items():
        used[label] = np.ones(len(table), dtype=bool)
        for scale, levels in table.levels.items():
            cases = cases_by(table)[scale][levels.index]
            if scale in shared:
                common = pooled.levels[scale]
                cases = cases_by(pooled)[scale][common.index[start : start + len(table)]]
            used[label] &= cases > 0
            if not cases.all():
                values = support.listed(levels.values[np.unique(levels.index[cases == 0])])
                notes.append(f"Left out of “{label}” for having no cases: {scale} {values}.")
        start += len(table)
    return used, tuple(notes)


def _why_redundant(
    cells: Mapping[str, Table], design: JointDesign, shared: Shared, extra: int
) -> ModelError:
    if design.bases[0]["age"].model != "factor":
        return ModelError(
            f"The curves have too many knots for these groups: {design.width} parameters, of "
            f"which the cells fix only {design.width - extra}. Use fewer knots, or move them to "
            "where the groups have data."
        )
    for (label, table), bases in zip(cells.items(), design.bases, strict=True):
        with naming(label):
            support.check_identifiable(table, bases, design_for(table, bases, SUBMODELS[FULL]))
    return NotIdentifiableError(
        f"The groups have too few classes in common to share {' and '.join(shared)} as factors. "
        "Use splines, or tabulate the groups in the same classes."
    )

"""Wald tests that independent groups have the same net drift, and the same local drifts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, orth

from apcdash.arrays import Floats
from apcdash.lexis.table import Table
from apcdash.model.estimable.result import Estimable
from apcdash.model.estimable.rows import drawn_terms, function_rows
from apcdash.model.estimable.wald import Wald, chi_square, estimated
from apcdash.model.terms import Terms
from apcdash.model.threads import one_blas_thread

EQUALITIES = {"net_drift": "Equal net drifts", "local_drifts": "Equal local drifts"}

# A group is the others' total if its cases and its person-years are this close to their sums.
_SAME = 1e-3


@dataclass(frozen=True)
class DriftEquality:
    """The tests in `EQUALITIES`, between the `groups` that took part. Empty with fewer than two."""

    groups: tuple[str, ...]
    tests: Mapping[str, Wald]
    notes: tuple[str, ...]


@one_blas_thread()
def equal_drifts(results: Mapping[str, Estimable]) -> DriftEquality:
    """Compare separate fits by their groups' names. Local drifts are compared at shared ages.

    A group that is the total of the others, as both sexes are, is left out. Any other overlap
    cannot be seen in the figures, and makes the tests wrong.
    """
    totals = _totals({name: result.layout.fit.table for name, result in results.items()})
    notes = [f"{name} is the total of the others, so the tests leave it out." for name in totals]
    parts = {name: result for name, result in results.items() if name not in totals}
    if len(parts) < 2:
        return DriftEquality(tuple(parts), {}, tuple(notes))
    terms = [drawn_terms(each.effects) for each in parts.values()]
    rows = [
        function_rows(each.layout, own, each.references)
        for each, own in zip(parts.values(), terms, strict=True)
    ]
    ages = [each.layout.local_ages.round(3) for each in parts.values()]
    shared = sorted(set.intersection(*(set(each.tolist()) for each in ages)))
    local = [own["local_drifts"][np.isin(at, shared)] for own, at in zip(rows, ages, strict=True)]
    if any(len(each) > len(shared) for each in ages):
        notes.append(f"Local drifts are compared at the {len(shared)} ages that all groups have.")
    periods = [each.layout.fit.table.bounds.period for each in parts.values()]
    if len({(each.min().round(3), each.max().round(3)) for each in periods}) > 1:
        notes.append("The groups cover different years, which alone can make their drifts differ.")
    tests = {
        "net_drift": _equality(terms, [own["net_drift"] for own in rows]),
        "local_drifts": _equality(terms, local) if shared else Wald(0.0, 0, None),
    }
    return DriftEquality(tuple(parts), tests, tuple(notes))


def _totals(tables: Mapping[str, Table]) -> list[str]:
    sizes = np.array([(table.D.sum(), table.Y.sum()) for table in tables.values()])
    if len(sizes) < 3:
        return []
    halves = np.isclose(2 * sizes, sizes.sum(axis=0), rtol=_SAME, atol=0).all(axis=1)
    return [name for name, half in zip(tables, halves, strict=True) if half]


def _equality(terms: Sequence[Terms], rows: Sequence[Floats]) -> Wald:
    """Test that each group's rows give the same values.

    Splines give fewer free values than there are ages, and with knots of their own, the groups'
    shapes differ a little whatever the data. So only the directions that they share most are
    compared, as many as the simplest fit has.
    """
    # The last coefficient is the added drift, which is held fixed.
    shapes = [orth(each[:, :-1], rcond=1e-8) for each in rows]
    rank = min(shape.shape[1] for shape in shapes)
    common = np.linalg.svd(np.hstack(shapes), full_matrices=False)[0][:, :rank]
    parts = (estimated(own, common.T @ each) for each, own in zip(rows, terms, strict=True))
    values, *covariances = zip(*parts, strict=True)
    steps = np.kron(np.diff(np.eye(len(rows)), axis=0), np.eye(rank))
    spread, bias = (steps @ block_diag(*each) @ steps.T for each in covariances)
    return chi_square(steps @ np.concatenate(values), spread, bias)

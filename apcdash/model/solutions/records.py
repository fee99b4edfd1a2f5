"""Robertson and Boyle's individual-records model: a factor for each class that a triangle is in."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpstrf

from apcdash.arrays import Floats, Mask
from apcdash.errors import ConvergenceError, ModelError
from apcdash.lexis.levels import SCALES, Levels, Scale
from apcdash.lexis.shapes import Bounds
from apcdash.lexis.table import Table
from apcdash.model import support
from apcdash.model.bases import Basis
from apcdash.model.design import Block, Design, redundancy
from apcdash.model.intervals import standard_errors
from apcdash.model.likelihoods import LIKELIHOODS, likelihood_of
from apcdash.model.solutions.classes import References, StackLayout
from apcdash.model.solutions.estimate import Estimate, pearson_per_df
from apcdash.model.solver import solve

_AGE_KNOTS = 6


class Interaction(NamedTuple):
    """The deviance and df are None where the likelihood has no maximum."""

    model: str
    deviance: float | None
    df: float | None


def on_triangles(table: Table) -> bool:
    return bool(table.bounds.triangles().all() and np.ptp(np.diff(table.bounds.age)) < 1e-6)


def class_levels(table: Table) -> dict[Scale, Levels]:
    """The middles of the classes, which the two triangles of a square share for age and period."""
    return {scale: Levels.of(table.bounds.on(scale).mean(axis=1)) for scale in SCALES}


def robertson_boyle(table: Table, dist: str, references: References) -> Estimate:
    levels = class_levels(table)
    used = _with_cases(table, list(levels.values()))
    cells = table.take(used)
    classes = StackLayout(class_levels(cells), references)
    design, to_stack = classes.factors({"age": 0, "period": 1, "cohort": 1})
    if min(map(len, classes.levels.values())) < 2 or redundancy(design.gram(np.ones(len(cells)))):
        raise ModelError(
            "Robertson and Boyle's model needs both triangles of the squares, in at least two age "
            "classes and two periods with cases. Use a fuller table."
        )
    likelihood = likelihood_of(cells, dist)
    found, rows = solve(design, likelihood), classes.report(to_stack)
    empty = {s: each.values[each.total(table.D) == 0] for s, each in levels.items()}
    return Estimate(
        classes=classes,
        values=rows @ found.coefficients,
        errors=standard_errors(rows, found.covariance),
        used=used,
        likelihood=likelihood,
        df=found.df,
        dispersion=pearson_per_df(likelihood, found.eta, found.df),
        notes=tuple(
            f"Left out for having no cases: {scale} {support.listed(values)}."
            for scale, values in empty.items()
            if len(values)
        ),
    )


def interactions(table: Table, dist: str) -> list[Interaction]:
    """The model, then each set of its effects allowed to differ between old and young."""
    levels, bounds = class_levels(table), table.bounds
    old = bounds.cohort.mean(axis=1) < (bounds.period - bounds.age).mean(axis=1)
    rows = []
    for split in (each for count in range(4) for each in combinations(SCALES, count)):
        labels = [2.0 * levels[s].index + old * (s in split) for s in SCALES]
        used = _with_cases(table, [Levels.of(each) for each in labels])
        design = _of_full_rank([Levels.of(each[used]) for each in labels])
        name = " + ".join(f"{s.capitalize()}{' × Old' * (s in split)}" for s in SCALES)
        try:
            found = solve(design, LIKELIHOODS[dist](table.D[used], table.Y[used]))
        except ConvergenceError:
            rows.append(Interaction(name, None, None))
        else:
            rows.append(Interaction(name, found.deviance, found.df))
    return rows


def age_only(table: Table, dist: str, slope: float | None = None) -> Table:
    """Expected cases on triangles, from this table's smooth age curve with no other effect.

    With `slope`, the log rate rises by that much a year of age instead.
    A table of triangles keeps its cells. Any other gets equally large ones over the same years.
    """
    likelihood = likelihood_of(table, dist)
    cells = table if on_triangles(table) else _triangles_over(table)
    if slope is None:
        ages = table.levels["age"]
        basis = Basis.for_table(table, "age", "ns", min(_AGE_KNOTS, len(ages)))
        curve = solve(Design([Block(ages.index, basis.at_levels)]), likelihood).coefficients
        eta = basis.at(cells.A) @ curve
    else:
        eta = np.log(table.D.sum() / table.Y.sum()) + slope * (cells.A - cells.A.mean())
    expected = cells.Y * likelihood.rate(eta)
    return Table(
        A=cells.A,
        P=cells.P,
        D=expected,
        Y=cells.Y,
        measure=table.measure,
        stated_bounds=cells.bounds,
    )


def _triangles_over(table: Table) -> Table:
    spans = [(float(x.min()), float(np.ptp(x))) for x in (table.bounds.age, table.bounds.period)]
    shortest, longest = sorted(span for _, span in spans)
    width = max(min(5.0, shortest / 3), longest / 40)
    starts = [start + width * np.arange(max(2, int(span / width + 1e-6))) for start, span in spans]
    age, period, old = (each.ravel() for each in np.meshgrid(*starts, [0, 1]))
    ends: Floats = np.array([0, width])
    born = period - age - width * old
    return Table(
        A=age + width * (1 + old) / 3,
        P=period + width * (2 - old) / 3,
        D=np.zeros(len(age)),
        Y=np.full(len(age), table.Y.sum() / len(age)),
        stated_bounds=Bounds(*(each[:, None] + ends for each in (age, period, born))),
    )


def _with_cases(table: Table, factors: list[Levels]) -> Mask:
    return np.logical_and.reduce([(each.total(table.D) > 0)[each.index] for each in factors])


def _of_full_rank(factors: list[Levels]) -> Design:
    """The factors' indicators, less those that the others imply."""
    whole = Design([Block(each.index, np.eye(len(each))) for each in factors])
    _, order, rank, _ = dpstrf(whole.gram(np.ones(len(factors[0].index))), tol=1e-7)
    kept = np.isin(np.arange(whole.width), order[:rank] - 1)
    parts = zip(whole.blocks, whole.slices, strict=True)
    return Design([Block(block.index, block.rows[:, kept[part]]) for block, part in parts])

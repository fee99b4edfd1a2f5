"""The person-years that a population gives to each cell of the cases."""

from dataclasses import replace

import numpy as np

from apcdash.arrays import Floats
from apcdash.lexis.levels import Scale
from apcdash.lexis.notes import listed
from apcdash.lexis.overlay import SLACK, firsts, lying_in, numbered, positions, sums
from apcdash.lexis.risk_time import from_january_counts, halves
from apcdash.reading.account import Account
from apcdash.reading.columns.records import OPEN_END, Records, span
from apcdash.reading.results import ReadingError
from apcdash.reading.tabulating.births import newborn
from apcdash.reading.tabulating.cells import Cells, added
from apcdash.reading.tabulating.gathering import gather
from apcdash.reading.tabulating.groups import Selection
from apcdash.reading.tabulating.overlaps import shared_years

_MOST_PAIRS = 10_000_000


def risk_time(records: Records, selection: Selection, kind: str, account: Account) -> Cells:
    """The cells of a population, with their person-years."""
    closing = np.zeros(len(selection.rows), dtype=bool)
    if "period" in records.axes:
        closing = records.axes["period"].of_kind("closing")[records.codes["period"][selection.rows]]
    cells, moved = (gather(records, selection.take(rows), account) for rows in (~closing, closing))
    return as_risk_time(cells, kind, records.title, account, moved)


def as_risk_time(
    cells: Cells, kind: str, title: str, account: Account, closing: Cells | None = None
) -> Cells:
    if kind in ("person-years", "expected") or not len(cells):
        return cells
    if (
        "period" not in cells.edges
        or len(cells.edges) == 3
        or (kind != "mean" and "age" not in cells.edges)
    ):
        raise ReadingError(
            f"{title}: population counts must be by age and calendar year to give risk time. "
            "For cells by birth cohort, give person-years.",
            "population_kind",
        )
    bounds = cells.bounds()
    if kind == "mean":
        return replace(cells, Y=cells.Y * np.diff(bounds.period)[:, 0])
    at_end = cells.Y
    if closing is not None and len(closing):
        moved = positions(cells.keys(), closing.keys())
        at_end = np.where(moved < 0, cells.Y, closing.Y[moved])
    year = bounds.period[:, 0] + (kind == "december")
    born = newborn(bounds.age, year, cells.Y, account)
    pieces, Y = from_january_counts(bounds.age, year, cells.Y, at_end, born)
    return Cells.of(pieces, np.full(len(Y), np.nan), np.where(Y < 0, np.nan, Y))


def matched(cells: Cells, population: Cells, kind: str, account: Account) -> Floats:
    """Each cell's person-years: those of the population's cells that fill it, or else NaN."""
    if not len(cells) or not len(population):
        return np.full(len(cells), np.nan)
    if cells.edges.keys() == population.edges.keys():
        same = positions(cells.keys(), population.keys())
        if (same >= 0).all():
            return population.Y[same]
    large = cells.bounds()
    if "cohort" in cells.edges or large.triangles().any():
        population = as_triangles(population, account)
    small = population.bounds()
    inside, outside = lying_in(small, large)
    covered = np.bincount(outside, small.areas()[inside], len(cells))
    Y = np.bincount(outside, population.Y[inside], len(cells))
    filled = abs(covered - large.areas()) <= 1e-4 * covered
    if (np.bincount(outside, minlength=len(cells))[filled] > 2 - (kind != "january")).any():
        account.assume("The population's finer classes were added up to those of the cases.")
    return np.where(filled, Y, np.nan)


def as_triangles(population: Cells, account: Account) -> Cells:
    """Squares cut in two, each triangle with half of the risk time."""
    bounds = population.bounds()
    age, period = np.diff(bounds.age)[:, 0], np.diff(bounds.period)[:, 0]
    square = (abs(age - period) < SLACK) & (abs(bounds.areas() - age * period) < SLACK)
    if (
        not square.any()
        or (len(population.edges) == 2 and "cohort" in population.edges)
        or bounds.triangles().any()
    ):
        return population
    account.warn("The population is not split by birth cohort, so each triangle got half a square.")
    half = population.Y[square] / 2
    Y = np.concatenate([half, half, population.Y[~square]])
    return Cells.of(halves(bounds.age, bounds.period, square, ~square), Y * np.nan, Y)


def pooled(cells: Cells, population: Cells, kind: str, account: Account) -> Cells:
    """Cells that found no person-years, added up to the population's classes if those are wider."""
    unmatched = np.isnan(cells.Y)
    if set(cells.edges) != {"age", "period"} or cells.has_means() or not unmatched.any():
        return cells
    if not len(population):
        return cells
    edges = {
        scale: np.where(unmatched[:, None], _holders(cells, population, scale), cells.edges[scale])
        for scale in cells.edges
    }
    wider = replace(cells, edges=edges)
    changed = (wider.keys() != cells.keys()).any(axis=1)
    # One class in place of all would be no table by age and period.
    flattened = any(np.ptp(cells.edges[x][:, 0]) and not np.ptp(edges[x][:, 0]) for x in edges)
    if flattened or not changed.any():
        return cells
    ids = wider.ids()
    joined = added(wider, ids)
    account.assume(
        "The cases were in finer classes than the population, and were added up to match."
    )
    holes = sums(ids, cells.bounds().areas()) < joined.bounds().areas() * (1 - 1e-4)
    if holes.any():
        account.warn(
            f"Some finer cells have no line in {joined.described(holes)}. "
            "They were taken to have no cases."
        )
    return replace(joined, Y=matched(joined, population, kind, account))


def _holders(cells: Cells, population: Cells, scale: Scale) -> Floats:
    """For each cell, the population's class that holds it and that the cases fill, or its own."""
    other: Scale = "period" if scale == "age" else "age"
    bounds = population.bounds()
    (own, mine), (beside, my_others), (theirs, wide), (across, their_others) = (
        (ids := numbered(*edges.T), edges[firsts(ids)])
        for edges in (cells.edges[scale], cells.edges[other], bounds.on(scale), bounds.on(other))
    )
    sizes = (len(mine), len(my_others), len(their_others), len(cells))
    if max(sizes) * max(len(wide), len(their_others)) > _MOST_PAIRS:
        return cells.edges[scale]
    shared, widths = shared_years(mine, wide), np.diff(wide)[:, 0]
    holds = (shared > np.diff(mine) - SLACK) & (widths > np.diff(mine) + SLACK)
    straddled = ((shared > 0) & ~holds & (shared < widths - SLACK)).any(axis=0)
    holds &= ~straddled & ((shared * holds).sum(axis=0) > widths - SLACK)
    present = np.zeros((len(their_others), len(wide)), dtype=bool)
    present[across, theirs] = True
    usable = holds[own] & ((shared_years(my_others, their_others) > 0) @ present)[beside]
    narrowest = np.where(usable, widths, np.inf).argmin(axis=1)
    return np.where(usable.any(axis=1, keepdims=True), wide[narrowest], cells.edges[scale])


def note_spare_classes(cells: Cells, population: Cells, account: Account) -> None:
    """Classes without a line among the cases may have had no cases, or may have been left out."""
    if not len(cells) or not len(population) or "cohort" in cells.edges:
        return
    mine, theirs = cells.bounds(), population.bounds()
    for scale, words in (("age", "ages"), ("period", "years")):
        own, other = getattr(mine, scale), getattr(theirs, scale)
        other = other[other[:, 1] < OPEN_END] if scale == "age" else other
        below, above = (
            other[other[:, 1] < own.min() + SLACK],
            other[other[:, 0] > own.max() - SLACK],
        )
        if spare := [span(each.min(), each.max()) for each in (below, above) if len(each)]:
            account.assume(
                f"The population also has the {words} {listed(spare)}, for which the cases have no "
                "line. They are not in the table, and were not taken as zeros."
            )

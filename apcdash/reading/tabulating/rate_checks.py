"""Look at the counts and rates of a finished table, whatever layout it came from."""

import numpy as np

from apcdash.arrays import Floats
from apcdash.lexis.notes import amount, listed, on_lines
from apcdash.lexis.table import Table, cases_by
from apcdash.reading.account import Account
from apcdash.reading.columns.records import Quantity, Records
from apcdash.reading.tabulating.cells import Cells

_UNITS = (1000, 100_000, 1_000_000)
# A digit too many or too few changes a rate about tenfold.
_JUMP = 4
_MOST_PEOPLE_OF_ONE_AGE = 3e8


def warn_of_odd_counts(table: Table, cells: Cells, records: Records, account: Account) -> None:
    """`cells` are those of the table."""
    fractions = table.D % 1 > 0
    if fractions.any() and not records.context.agency.name and records.rate is None:
        account.assume(
            f"Some counts of cases are not whole numbers{on_lines(cells.lines[fractions])}. "
            "Check that they are not rates."
        )
    periods = table.levels["period"]
    cases = cases_by(table)["period"]
    if "cohort" not in cells.edges or len(cells.edges) == 3:
        expected = periods.total(table.Y) / table.Y.sum() * table.D.sum()
        empty = (cases == 0) & (expected > 15)
        if empty.any():
            account.warn(
                "There is not one case in the period around "
                f"{listed(f'{year:g}' for year in periods.values[empty].round(1))}, unlike in "
                "the others. Choose a window without years that the register does not cover."
            )
    _warn_of_jumps(table, cells, account)


def _warn_of_jumps(table: Table, cells: Cells, account: Account) -> None:
    """Each cell against the two nearest in time at its age."""
    ages = table.levels["age"].index
    order = np.lexsort((table.P, ages))
    ages, D, Y = ages[order], table.D[order], table.Y[order]
    at = np.arange(len(order))
    first, last = np.searchsorted(ages, ages), np.searchsorted(ages, ages, side="right") - 1
    nearest = np.clip(
        [np.where(at == first, at + 2, at - 1), np.where(at == last, at - 2, at + 1)], first, last
    )
    with np.errstate(all="ignore"):
        most, least = (
            ((D[nearest] + 1) / Y[nearest]).max(0) * Y,
            (D[nearest] / Y[nearest]).min(0) * Y,
        )
        high = _JUMP * most + 5 * np.sqrt(_JUMP * most) < D
        low = (least / _JUMP - 3 * np.sqrt(least / _JUMP) > D) & (D[nearest].min(0) >= 20)
    odd = np.zeros(len(order), dtype=bool)
    odd[order] = (high | low) & (last - first >= 2)
    if odd.any():
        row = int(np.argmax(odd))
        account.warn(
            f"The rate in {cells.described(odd)} is over {_JUMP} times higher or lower than in the "
            f"nearest periods: {amount(table.D[row])} cases in {amount(table.Y[row])} "
            "person-years. Check both numbers."
        )


def warn_of_the_unit(table: Table, denominator: Quantity | None, account: Account) -> None:
    """`denominator` has the figures as they stood in the file."""
    if table.measure == "ratio":
        return
    multiplier = account.options.multiplier if denominator else None
    likely = _unit_of_decimals(denominator.values) if denominator else None
    with np.errstate(all="ignore"):
        overall = 1e5 * table.D.sum() / table.Y.sum()
        people = table.Y / table.bounds.areas()
    if multiplier:
        account.assume(f"With that multiplier the overall rate is {overall:,.4g} per 100,000.")
    if high := _too_high(table):
        units = [unit for unit in _UNITS if unit > (multiplier or 1)]
        rates = listed(f"{overall * (multiplier or 1) / unit:,.4g}" for unit in units)
        cure = (
            "If the person-years are in thousands, 100,000s or millions, set the multiplier: "
            f"{listed(map(str, units))} give an overall rate of {rates} per 100,000. "
        )
        hint = f"Their decimals suggest {likely}. " if likely in units else ""
        account.warn(
            f"{high}, which is implausibly high. {cure * bool(units)}{hint}Check also that cases "
            "and denominators were not swapped."
        )
    elif multiplier and likely and 1 < multiplier < likely:
        account.warn(
            f"The denominators still have fractions, and would be whole with the multiplier "
            f"{likely}. Check their unit: the rates may be {likely / multiplier:g} times too high."
        )
    elif np.median(people) > _MOST_PEOPLE_OF_ONE_AGE:
        account.warn(
            "The person-years come to more people than the world has. Check their unit, and "
            "that of the rates."
        )


def _unit_of_decimals(figures: Floats) -> int | None:
    """Whole numbers in 100,000s have five decimals, and in millions six."""
    figures = figures[:10_000][np.isfinite(figures[:10_000])]
    whole = [n for n in range(7) if (abs(figures - figures.round(n)) < 1e-9).all()]
    return 10 ** whole[0] if whole and whole[0] >= 5 else None


def _too_high(table: Table) -> str:
    """Against a ceiling, rising with age, that even death from all causes stays under."""
    A, D, Y = table.A, table.D, table.Y
    ceiling = np.minimum(0.02 + 2e-4 * np.exp(0.085 * A.clip(0, 120)), 1) + 0.05 * (A < 5)
    for below in (50, 80, np.inf):
        young = (below > A) & (A > 1)
        if D[young].sum() > max((ceiling * Y)[young].sum(), 10):
            with np.errstate(over="ignore"):
                rate = D[young].sum() / Y[young].sum()
            ages = f" under age {below}" if np.isfinite(below) else ""
            return f"The rate{ages} is {rate:.3g} per person-year"
    return ""

"""Dates that lost their format in a spreadsheet, and came out as numbers of days."""

import datetime

import numpy as np

from apcdash.lexis.notes import listed
from apcdash.reading.account import Account, quoted
from apcdash.reading.columns.sheet import Entries, Sheet
from apcdash.reading.labels.dates import LAST_YEAR
from apcdash.reading.labels.vocabulary import roles_named

_ORIGIN_1900, _ORIGIN_1904 = np.datetime64("1899-12-30"), np.datetime64("1904-01-01")
# SAS and Stata count from 1960, and R from 1970.
_NEXT_ORIGIN = datetime.date(1960, 1, 1)


def with_day_numbers_as_dates(sheet: Sheet, account: Account) -> Sheet:
    """Only in a list of people, and only if any later origin would give future dates."""
    births = [each for each in sheet.columns if _holds_days(each, "cohort")]
    others = [each for each in sheet.columns if _holds_days(each, "period", "entry", "exit")]
    latest = max((day for each in others for day in _days(each)), default=0)
    if not births or latest <= (datetime.date.today() - _NEXT_ORIGIN).days:
        return sheet
    origin = _ORIGIN_1904 if sheet.origin.days_from_1904 else _ORIGIN_1900
    dated = {each.name: _as_dates(each, origin) for each in (*births, *others)}
    account.assume(f"{listed(map(quoted, dated))} hold a spreadsheet's day numbers, read as dates.")
    return sheet.with_columns(*dated.values())


def _is_day(text: str) -> bool:
    return len(text) <= 5 and text.isascii() and text.isdigit()


def _days(column: Entries) -> list[int]:
    return [int(text) for text in column.texts.sample() if _is_day(text)]


def _holds_days(column: Entries, *roles: str) -> bool:
    if not set(roles_named(column.name)[:1]) & set(roles):
        return False
    least = LAST_YEAR if roles == ("cohort",) else 9999
    return sum(day > least for day in _days(column)) > 0.6 * len(column.texts.sample())


def _as_dates(column: Entries, origin: np.datetime64) -> Entries:
    return column.renamed(lambda text: str(origin + int(text)) if _is_day(text) else text)

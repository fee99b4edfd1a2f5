"""The exports of CDC WONDER."""

from dataclasses import replace

from apcdash.lexis.notes import counted, on_lines
from apcdash.reading.account import Account
from apcdash.reading.columns.records import Agency
from apcdash.reading.columns.sheet import SetAside, Sheet


def recognised(sheet: Sheet, account: Account) -> Sheet | None:
    names = set(sheet.named)
    sheet = _without_totals(sheet)
    if "year code" in names or ("notes" in names and {"deaths", "crude rate"} & names):
        return replace(sheet, agency=Agency("CDC WONDER export", "person-years", 1e5, 1))
    return sheet if sheet.set_aside else None


def _without_totals(sheet: Sheet) -> Sheet:
    """Subtotals are marked in the column Notes, and their labels are left empty."""
    named = sheet.named
    totals = named["notes"].texts.equals("Total") if "notes" in named else None
    if totals is None or totals.all() or not totals.any():
        return sheet
    reason = f"Left out {counted(totals.sum(), 'line')} of totals{on_lines(sheet.lines[totals])}."
    counts = tuple(named[x].texts.take(totals) for x in ("deaths", "count", "cases") if x in named)
    return replace(sheet.take(~totals), set_aside=(SetAside(reason, counts),))

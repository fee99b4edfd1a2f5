"""Join the sheets of a table with one sheet a period."""

from dataclasses import replace

import numpy as np

from apcdash.lexis.notes import listed
from apcdash.reading import limits
from apcdash.reading.account import Account, quoted
from apcdash.reading.columns.plan import is_year
from apcdash.reading.columns.sheet import Entries, Sheet
from apcdash.reading.labels.vocabulary import fold, roles_named
from apcdash.reading.results import ReadingError
from apcdash.reading.text.entries import Texts


def joined(sheets: list[Sheet], periods: list[str], account: Account) -> Sheet:
    """Their names give the period, unless they have a column of years of their own."""
    first = sheets[0]
    lines = np.concatenate([sheet.lines for sheet in sheets])
    limits.check(len(lines), limits.MOST_LINES, first.title, "lines")
    sizes = [len(sheet.lines) for sheet in sheets]
    origins = Texts.of(periods, np.repeat(np.arange(len(sheets)), sizes))

    def by_name(sheet: Sheet, period: str) -> dict[str, Entries]:
        return {fold(column.name.replace(period, "")): column for column in sheet.columns}

    named = list(map(by_name, sheets, periods))
    for sheet, period, columns in zip(sheets, periods, named, strict=True):
        if columns.keys() != named[0].keys() or len(columns) != len(sheet.columns):
            theirs, ours = (listed((quoted(x.name) for x in s.columns), 12) for s in (sheet, first))
            raise ReadingError(
                f"{first.title}: the sheet for {period} has the columns {theirs}, and that for "
                f"{periods[0]} has {ours}. Give all the same headings, or choose one sheet.",
                f"{first.side}.sheet",
            )
    whole = [
        Entries(first.title, x.name, Texts.joined([n[name].texts for n in named]), lines, origins)
        for name, x in named[0].items()
    ]
    sheet = replace(first, columns=whole)
    if any(roles_named(x.name)[:1] == ["period"] and is_year(x.texts[0]) for x in whole):
        return sheet
    account.assume(f"The periods are the names of the {len(sheets)} sheets of {first.title}.")
    return sheet.with_columns(Entries(first.title, "Period of the sheet", origins, lines, origins))

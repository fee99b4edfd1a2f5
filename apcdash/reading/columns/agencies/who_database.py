"""The raw files of the WHO Mortality Database, whose ages are numbered columns."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from apcdash.lexis.notes import listed
from apcdash.reading import limits
from apcdash.reading.account import Account, question, quoted
from apcdash.reading.columns.records import Agency
from apcdash.reading.columns.sheet import Entries, SetAside, Sheet
from apcdash.reading.labels.vocabulary import fold
from apcdash.reading.text.entries import Texts

_COLUMNS = range(1, 27)
# The age at which each of the columns 2 to 25 starts. Column 1 is all ages, and 26 the unknown.
_STARTS = dict(zip(range(2, 26), [0, 1, 2, 3, 4, *range(5, 100, 5)], strict=True))
# For each value of Frmat: whether ages 1 to 4 are apart, the width of the classes from age 5, and
# the start of the open class. Format 9 has no ages.
_FORMATS = {
    0: (True, 5, 95), 1: (True, 5, 85), 2: (False, 5, 85), 3: (True, 5, 75), 4: (False, 5, 75),
    5: (False, 5, 70), 6: (False, 5, 65), 7: (False, 10, 75), 8: (False, 10, 65), 9: None,
}  # fmt: skip
_GROUPS = ("country", "admin 1", "sub div", "cause", "sex")
_ROLES = dict.fromkeys(_GROUPS, "group") | {"age": "age", "year": "period"}


def recognised(sheet: Sheet, account: Account) -> Sheet | None:
    named = sheet.named
    stem = next((x for x in ("deaths", "pop") if all(f"{x} {n}" in named for n in (1, 2, 7))), None)
    if stem is None or "frmat" not in named:
        return None
    sheet = _within_limits(sheet, stem, account)
    named = sheet.named
    formats = named["frmat"]
    ages = [_labels(formats, code) for code in range(len(formats.texts.labels))]
    rows, labels, counts = [], [], []
    for n in (n for n in _COLUMNS if f"{stem} {n}" in named):
        column = named[f"{stem} {n}"]
        own = Texts.of([each.get(n, column.name) for each in ages], formats.texts.codes)
        # A count in a column that its format does not have is kept, to be asked about.
        used = ~own.equals(column.name) | column.texts.matches(lambda text: text.strip("0."))
        used &= ~(own.equals("Unknown") & column.texts.equals(""))
        rows.append(np.flatnonzero(used))
        labels.append(own.take(used))
        counts.append(column.texts.take(used))
    unused = [x for name, x in named.items() if name.split(" ")[0] in (stem, "im", "frmat", "lb")]
    long = sheet.without(*unused).take(np.concatenate(rows))
    lead = long.columns[0]
    account.assume("The ages are those of the WHO's format on each line. Sex 1 is male, 2 female.")
    long = long.with_columns(
        replace(lead, name="Age", texts=Texts.joined(labels)),
        replace(
            lead, name="Deaths" if stem == "deaths" else "Population", texts=Texts.joined(counts)
        ),
    )
    return replace(long, agency=Agency("WHO Mortality Database", "mean", None, 1, roles=_ROLES))


def _labels(formats: Entries, code: int) -> dict[int, str]:
    """The age class in each column that one format has."""
    text = str(formats.texts.labels[code]).removesuffix(".0")
    if not (text.isdecimal() and len(text) < 3 and int(text) in _FORMATS):
        raise formats.fault_in(code, "is not a WHO age format, 00 to 09. Correct it.")
    labels = {1: "All ages"}
    if found := _FORMATS[int(text)]:
        apart, width, oldest = found
        starts = [0, 1, *[2, 3, 4] * apart, *range(5, oldest + 1, width)]
        ends = dict(pairwise(starts))
        for n, start in _STARTS.items():
            if start in starts:
                labels[n] = _label(start, ends.get(start))
        labels[26] = "Unknown"
    return labels


def _label(start: int, end: int | None) -> str:
    if end is None:
        return f"{start}+"
    return f"{start} years" if end == start + 1 else f"{start}-{end - 1}"


def _within_limits(sheet: Sheet, stem: str, account: Account) -> Sheet:
    """A whole file has too many counts to keep, so the country and the cause are chosen first."""
    where = {fold(name): value for name, value in account.options.where.items()}
    for name in ("country", "cause"):
        column = sheet.named.get(name)
        if column is None or len(sheet.lines) * len(_COLUMNS) <= limits.MOST_VALUES:
            continue
        keep = column.texts.equals(where.get(name, ""))
        if not keep.any():
            values = column.texts.distinct()
            raise question(
                f"{sheet.title} has too many counts to read at once. Choose one value of "
                f"{quoted(column.name)}: {listed(map(quoted, values), 12)}.",
                f"where:{column.name}",
                {value: value for value in values[:2000]},
            )
        reason = f"Left out the lines with another {column.name}, as asked."
        others = SetAside(reason, (sheet.named[f"{stem} 1"].texts.take(~keep),))
        sheet = replace(sheet.take(keep), set_aside=(*sheet.set_aside, others))
    return sheet

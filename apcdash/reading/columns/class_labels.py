"""What each label in a column of ages or years means, by its text, its numbers or the user."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from apcdash.arrays import Mask
from apcdash.lexis.levels import Scale
from apcdash.lexis.notes import listed
from apcdash.reading import limits
from apcdash.reading.account import Account, quoted
from apcdash.reading.columns.sheet import Entries
from apcdash.reading.labels.classes import Label, age_label, year_label
from apcdash.reading.results import ReadingError

_EXAMPLES = {
    "age": "40-44, 40 or 85+",
    "period": "1978-1982 or 1978",
    "cohort": "1918-1922 or 1918",
}
_MOST_DOUBTS = 100
# A spreadsheet's number format turns 1978 into 1,978.
_MARKED_YEAR = re.compile(r"(?:1[.,' ][89]|2[.,' ]0)\d\d")

# Given which labels to leave aside, the one whose counts are the sum of all the others, if any.
SumFinder = Callable[[Mask], int | None]


@dataclass(frozen=True)
class ClassColumn:
    """`labels` has the meaning of each distinct entry. `unclear` are those that have none."""

    entries: Entries
    scale: Scale
    labels: list[Label]
    answered: frozenset[str]
    unclear: list[int]


def parse_labels(
    column: Entries,
    scale: Scale,
    account: Account,
    totals: Mask | None = None,
    find_sum: SumFinder | None = None,
) -> ClassColumn:
    """`totals` are the rows that say Total elsewhere, and may hold the sum of this column too."""
    limits.check(len(column.texts.labels), limits.MOST_LABELS, column.title, f"values of {scale}")
    parse, written = age_label if scale == "age" else year_label, column.texts.distinct()
    texts = written
    if scale != "age" and all(_MARKED_YEAR.fullmatch(x) for x in texts if x[:1].isdigit()):
        texts = [x[0] + x[2:] if x[:1].isdigit() else x for x in texts]
    needed = np.bincount(column.texts.codes, None if totals is None else ~totals)
    labels: list[Label | None] = []
    answered = set()
    for code, text in enumerate(_with_dashes_for_dots(texts)):
        if meaning := account.meaning_of(written[code], column.name, scale):
            answered.add(written[code])
        if meaning == "skip":
            labels.append(Label("skip"))
        else:
            text = meaning or text
            labels.append(_plain_mean(text) or parse(text) if needed[code] else Label("total"))
    whole = find_sum and find_sum(np.array([bool(x and x.kind == "total") for x in labels]))
    if whole is not None and written[whole] not in answered:
        label = labels[whole]
        if label is None or label.kind in ("number", "unknown"):
            labels[whole] = Label("total")
            account.assume(f"The {scale} {quoted(written[whole])} is the sum of the others.")
    unclear = [code for code, label in enumerate(labels) if label is None]
    found = [label or Label("unknown") for label in labels]
    return ClassColumn(column, scale, found, frozenset(answered), unclear)


def check_understood(columns: Iterable[ClassColumn]) -> None:
    """List the labels that have no meaning yet, of all the scales at once."""
    unclear = [(column, code) for column in columns for code in column.unclear[:_MOST_DOUBTS]]
    if not unclear:
        return
    doubts = tuple(column.entries.doubt(code, column.scale) for column, code in unclear)
    column, code = unclear[0]
    what = "an age class" if column.scale == "age" else f"a {column.scale}"
    names = listed((f"{quoted(each.text)} on line {each.line}" for each in doubts[1:]), 12)
    others = f" Not understood either: {names}." * bool(names)
    cure = "Correct it" if len(column.unclear) < len(column.labels) else "Check the columns' roles"
    fault = column.entries.fault_in(
        code,
        f"is not {what}.{others} {cure}, or say what {'each label' if names else 'it'} means: "
        f"a class such as {_EXAMPLES[column.scale]}, or else total, unknown or skip.",
    )
    raise ReadingError(str(fault), doubts[0].key, doubts)


def _with_dashes_for_dots(texts: list[str]) -> list[str]:
    """40.44 beside 45.49 is a range as R names it, and not a mean."""
    pairs = [re.fullmatch(r"(\d{1,4})\.(\d{1,4})", x, re.ASCII) for x in texts if x[:1].isdigit()]
    ranges = [(int(found[1]) % 100, int(found[2]) % 100) for found in pairs if found]
    starts = {low for low, _ in ranges}
    adjoining = sum((high + 1) % 100 in starts and (high - low) % 100 < 10 for low, high in ranges)
    if adjoining < max(len(ranges) - 1, 2) or len({high for _, high in ranges}) < len(ranges):
        return texts
    return [re.sub(r"^(\d+)\.(\d*)$", r"\1-\2", text) for text in texts]


def _plain_mean(text: str) -> Label | None:
    whole, point, fraction = text.partition(".")
    digits = text.isascii() and point and whole.isdigit() and fraction.isdigit() and len(whole) < 5
    return Label("number", float(text)) if digits and float(text) % 1 else None

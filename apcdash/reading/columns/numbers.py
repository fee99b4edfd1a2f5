"""Columns of numbers: the notation that a file has, and each entry's value."""

from typing import NamedTuple

import numpy as np

from apcdash.arrays import Floats
from apcdash.lexis.notes import listed
from apcdash.reading.account import Account, question, quoted
from apcdash.reading.columns.records import MISSING, SUPPRESSED, States
from apcdash.reading.columns.sheet import Entries
from apcdash.reading.labels.numbers import (
    EITHER,
    NOTATIONS,
    bare,
    is_dash,
    is_mark,
    is_number,
    is_suppressed,
    number,
)
from apcdash.reading.results import ReadingError, Side
from apcdash.reading.text.entries import Texts

_LARGEST = 1e15
_MOST_DOUBTS = 100
_STATES = {"missing": MISSING, "skip": MISSING, "unknown": MISSING, "suppressed": SUPPRESSED}

# A column, and those of its entries that are like 1.234.
Doubtful = list[tuple[Entries, list[str]]]


class ParsedNumbers(NamedTuple):
    values: Floats
    states: States


def decimal_mark(
    columns: list[Entries],
    counts: list[Entries],
    spare: list[Entries],
    means: list[str],
    delimiter: str,
    side: Side,
    account: Account,
) -> str:
    """The file's one notation.

    Among `columns`, `counts` should be whole numbers, and the table does not need the `spare` ones.
    `means` are labels of classes, which decide if the columns do not and one of them is like 42,5.
    """
    key = f"{side}.decimal"
    votes = dict.fromkeys(NOTATIONS, 0)
    doubtful: Doubtful = []
    for column in columns:
        texts = list(map(bare, column.texts.thinned.distinct()))
        marked = [text for text in texts if "." in text or "," in text]
        either = list(filter(EITHER.fullmatch, marked))
        doubtful += [(column, either)] * bool(either)
        # One fraction among whole counts may be a slip, and must not decide for the whole file.
        if len(marked) == len(either) + 1 and len(texts) > 10 and any(x is column for x in counts):
            continue
        for name, notation in NOTATIONS.items():
            votes[name] += sum(1 for text in marked if notation.fullmatch(text)) - len(either)
    if not any(votes.values()):
        for name, notation in NOTATIONS.items():
            votes[name] = sum(bool(notation.fullmatch(x)) for x in means if x[-2:] in (".5", ",5"))
    guess = max(votes, key=lambda name: votes[name])
    if doubtful and not any(votes.values()) and not account.stated(key):
        needed = [pair for pair in doubtful if not any(pair[0] is each for each in spare)]
        example = (needed or doubtful)[0][1][0]
        guess = _settle(needed, counts, delimiter, key) if needed else _readings(example)[0]
        account.assume(f"Read {example} as {number(example, guess):.10g}.")
    return account.decide(key, "Decimal mark", guess)


def _readings(text: str) -> tuple[str, str]:
    """The notations in which the mark of 1.234 or 1,234 is a decimal mark, and a thousands mark."""
    return ("point", "comma") if text[-4] == "." else ("comma", "point")


def _settle(doubtful: Doubtful, counts: list[Entries], delimiter: str, key: str) -> str:
    """Every number with a mark is like 1.234, so only the company they keep can tell."""
    column, either = doubtful[0]
    mark = either[0][-4]
    as_decimal, as_thousands = _readings(either[0])
    verdicts = set()
    for each, texts in doubtful:
        whole = [text for text in each.texts.thinned.distinct() if text.isdigit()]
        if any(text[-4] != mark for text in texts):
            verdicts |= {as_decimal, as_thousands}
        elif all(_is_stray_thousand(text, len(texts), whole) for text in texts):
            verdicts.add(as_thousands)
        elif any(len(text) > 4 for text in whole):
            verdicts.add(as_decimal)
        # No program writes both 433 and 1.230 for decimals.
        elif set(whole) - {"0"} and any(text.endswith("0") for text in texts):
            verdicts.add(as_thousands)
    among_counts = any(each is count for each, _ in doubtful for count in counts)
    if not verdicts and mark == "," and (among_counts or delimiter == "comma"):
        return as_thousands
    if not verdicts and mark == "." and delimiter == "comma" and not among_counts:
        return as_decimal
    if len(verdicts) == 1:
        return verdicts.pop()
    row = int(np.argmax(column.texts.matches(lambda text: bare(text) == either[0])))
    raise question(
        f"{column.place(row)}: the mark in {either[0]} could be a decimal mark or a thousands "
        "mark, and nothing in the file says which. Choose the decimal mark.",
        key,
    )


def _is_stray_thousand(text: str, marked: int, whole: list[str]) -> bool:
    """Whether one of a few marked numbers among whole ones fits in only as thousands."""
    if len(whole) < 5 * marked:
        return False
    sizes, size = [len(each) for each in whole], len(text.lstrip("+-")) - 1
    return min(sizes) - 1 <= size <= max(sizes) + 1 and size - 2 < float(np.median(sizes))


def parse_numbers(
    column: Entries, decimal: str, side: Side, account: Account, counts: bool
) -> ParsedNumbers:
    values = column.texts.quick_numbers("." if decimal == "point" else ",")
    states = np.zeros(len(values), dtype=np.int8)
    rest = np.isnan(values)
    if rest.any():
        others = column if rest.all() else column.take(rest)
        found = _by_label(others, decimal, side, account, counts)
        values[rest], states[rest] = (each[others.texts.codes] for each in found)
    for bad, what in ((values < 0, "negative"), (values > _LARGEST, "too large")):
        if bad.any():
            cure = f"is {what}. Correct it, or leave the cell empty if the number is missing."
            error = column.fault(row := int(np.argmax(bad)), cure)
            error.labels = (column.take(slice(row, row + 1)).doubt(0, "number"),)
            raise error
    _check_stray_mark(column, values, decimal, account)
    return ParsedNumbers(values + 0.0, states)


def _by_label(
    column: Entries, decimal: str, side: Side, account: Account, counts: bool
) -> ParsedNumbers:
    texts = column.texts.distinct()
    values, states = np.full(len(texts), np.nan), np.zeros(len(texts), dtype=np.int8)
    unclear: list[int] = []
    for label, text in enumerate(texts):
        value = number(text, decimal)
        plain = value is not None and 0 <= value <= _LARGEST and not EITHER.fullmatch(text)
        meaning = None if plain else account.meaning_of(text, column.name, "number")
        value = value if meaning is None else number(meaning, "point")
        if value is not None:
            values[label] = value
        elif meaning in _STATES:
            states[label] = _STATES[meaning]
        elif is_suppressed(bare(text)):
            states[label] = SUPPRESSED
        elif counts and is_dash(text) and _dash_is_zero(column, label, account):
            values[label] = 0
        elif is_mark(bare(text)):
            states[label] = MISSING
        elif is_number(text):
            cure = f"does not fit the decimal {decimal} of this file. Write all numbers alike."
            raise column.fault_in(label, cure, f"{side}.decimal")
        elif len(unclear) < _MOST_DOUBTS:
            unclear.append(label)
    if unclear:
        others = f" Nor is {listed(quoted(texts[x]) for x in unclear[1:])}." * (len(unclear) > 1)
        cure = "Correct it, or say what it means: a number, missing or suppressed."
        raise _unclear(column, unclear, f"is not a number.{others} {cure}")
    return ParsedNumbers(values, states)


def _unclear(column: Entries, labels: list[int], what: str) -> ReadingError:
    doubts = tuple(column.doubt(label, "number") for label in labels)
    return ReadingError(str(column.fault_in(labels[0], what)), doubts[0].key, doubts)


def _check_stray_mark(column: Entries, values: Floats, decimal: str, account: Account) -> None:
    """A lone 4.018 among whole thousands is no fraction, whatever the other columns hold."""
    rows = np.flatnonzero(values % 1 > 0)
    if not 0 < len(rows) <= 3:
        return
    whole = [text for text in column.texts.sample() if text.isdigit()]
    for row in rows.tolist():
        text = column.texts[row]
        stray = EITHER.fullmatch(text) and _is_stray_thousand(text, len(rows), whole)
        if stray and account.meaning_of(text, column.name, "number") is None:
            raise _unclear(
                column,
                [int(column.texts.codes[row])],
                f"is a fraction among whole numbers, if the file has a decimal {decimal}. "
                "Write it without a thousands mark, or say which number it is.",
            )


def _dash_is_zero(column: Entries, label: int, account: Account) -> bool:
    if not account.options.dash:
        doubt = "means no cases in some tables, and a missing count in others. Say which."
        raise question(str(column.fault_in(label, doubt)), "dash")
    return account.decide("dash", "A dash for a count means", None) == "zero"


def values_in(texts: Texts, decimal: str) -> Floats:
    """The counts of a column that is not used. What is no count is taken as 0."""
    values = np.array([number(text, decimal) or 0.0 for text in texts.distinct()])
    return np.where((values > 0) & (values <= _LARGEST), values, 0)[texts.codes]

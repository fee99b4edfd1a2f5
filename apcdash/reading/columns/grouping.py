"""The columns that tell groups apart, with one spelling for each group."""

import difflib
import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from apcdash.arrays import Integers
from apcdash.lexis.notes import listed
from apcdash.lexis.overlay import numbered
from apcdash.reading import limits
from apcdash.reading.account import Account, quoted
from apcdash.reading.columns.plan import INDIVIDUAL, UNDECIDED, Field, Plan
from apcdash.reading.columns.records import BLANK
from apcdash.reading.columns.sheet import SECTION, Entries
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.vocabulary import says
from apcdash.reading.options import MEANINGS
from apcdash.reading.results import ReadingError
from apcdash.reading.text.entries import Texts

_MOST_COMPARED = 2000


def grouping_columns(plan: Plan, keys: list[Texts], account: Account) -> dict[str, Texts]:
    """The columns that are groups by name or on request, and those that tell repeats apart."""
    asked = {vocabulary.fold(name) for name in (*account.options.where, *account.by)}
    for field in plan.having(UNDECIDED, "ignore", "group"):
        if vocabulary.fold(field.name) in asked and not field.stated:
            field.role, field.stated = "group", True
    kept: list[Field] = []
    for field in sorted(plan.having("group"), key=lambda f: (not f.stated, _is_code(f))):
        twin = any(_are_twins(field, other) for other in kept)
        crowded = len(field.entries.texts.labels) > limits.MOST_LABELS
        if crowded or (twin and not field.stated):
            field.role = "ignore"
        elif not field.stated and _is_recoding(field, plan):
            field.role = "ignore"
            account.warn(
                f"No two entries of {quoted(field.name)} share a year, so they were read as one "
                "series whose coding changed. If they are different causes, choose one of them."
            )
        else:
            kept.append(field)
        limits.check(len(kept), limits.MOST_GROUPINGS, plan.sheet.title, "grouping columns")
    if plan.layout not in INDIVIDUAL and plan.having(UNDECIDED):
        cells = numbered(*(texts.codes for texts in [*keys, *(f.entries.texts for f in kept)]))
        for field in sorted(plan.having(UNDECIDED), key=_is_code):
            if cells.max() + 1 < len(cells) and _may_be_group(field):
                finer = numbered(cells, field.entries.texts.codes)
                if finer.max() > cells.max():
                    field.role, cells = "group", finer
    names = {field.name for field in plan.fields}
    fields = {_group_name(field, names): field for field in plan.having("group")}
    groups = {name: _as_answered(field.entries, account) for name, field in fields.items()}
    for name, field in fields.items():
        others = [*keys, *(texts for other, texts in groups.items() if other != name)]
        column = replace(field.entries, name=name)
        groups[name] = _respelled(column, groups[name], others if keys else [], account)
    return {name: texts.renamed(lambda x: x[:300] or BLANK) for name, texts in groups.items()}


def _group_name(field: Field, taken: set[str]) -> str:
    """A column without a heading that holds Men and Women is the sex."""
    unnamed = not field.heading.words and not field.stated and "sex" not in taken
    sexes = list(map(vocabulary.sex_named, field.entries.texts.sample()))
    return "sex" if unnamed and all(sexes) and len(set(sexes)) == len(sexes) > 1 else field.name


def _is_code(field: Field) -> bool:
    return says(vocabulary.CODE, field.name)


def _is_recoding(field: Field, plan: Plan) -> bool:
    """A cause's code, or the revision of the codes, that follows from the year."""
    texts, periods = field.entries.texts, plan.having("period")
    if not says(vocabulary.CODING, field.name) or len(periods) != 1 or plan.layout in INDIVIDUAL:
        return False
    years = periods[0].entries.texts
    return len(texts.labels) > 1 and numbered(years.codes, texts.codes).max() < len(years.labels)


def _are_twins(one: Field, other: Field) -> bool:
    """Such as a name and its code."""
    mine, theirs = one.entries.texts, other.entries.texts
    if len(mine.labels) == 1:
        return vocabulary.topic(one.name) == vocabulary.topic(other.name)
    return np.array_equal(mine.codes, theirs.codes)


def _may_be_group(field: Field) -> bool:
    """Not a line number or a statistic, which differ from line to line."""
    texts = field.entries.texts
    fractions = any(re.fullmatch(r"-?\d*[.,]\d+", text) for text in texts.sample())
    few = len(texts.labels) <= min(len(texts) / 4, limits.MOST_LABELS)
    return field.name == SECTION or (few and not fractions)


def _as_answered(column: Entries, account: Account) -> Texts:
    def name(text: str) -> str:
        meaning = account.meaning_of(text, column.name, "group")
        return text if meaning is None or meaning in MEANINGS else meaning

    return column.texts.renamed(name) if account.options.labels else column.texts


def _respelled(column: Entries, texts: Texts, others: list[Texts], account: Account) -> Texts:
    """Spellings such as "male" and "Male" are one group, unless some cell has a line for each.

    `others` are the columns that identify a cell, or none if the lines are individuals.
    """
    labels = texts.distinct()
    if not 1 < len(labels) <= _MOST_COMPARED:
        return texts
    uses = np.bincount(texts.codes)

    def share_a_cell(codes: list[int]) -> bool:
        rows = np.isin(texts.codes, codes)
        cells = numbered(*(other.codes[rows] for other in others)) if others else None
        return cells is not None and numbered(cells, texts.codes[rows]).max() > cells.max()

    spellings = defaultdict(list)
    for code in np.argsort(-uses, kind="stable").tolist():
        spellings[vocabulary.group_meaning(column.name, labels[code], totals=False)].append(code)
    names = list(labels)
    for usual, *rest in spellings.values():
        if rest and not share_a_cell([usual, *rest]):
            account.assume(
                f"In {quoted(column.name)}, {listed(quoted(labels[code]) for code in rest)} was "
                f"read as {quoted(labels[usual])}."
            )
            for code in rest:
                names[code] = labels[usual]
    if others or vocabulary.topic(column.name) == "sex":
        for rare, common in _likely_slips(labels, names, uses):
            answered = account.meaning_of(labels[rare], column.name, "group")
            if not (answered or share_a_cell([rare, common])):
                found = replace(column, texts=texts)
                doubt = found.doubt(rare, "group")
                fault = found.fault_in(
                    rare,
                    f"is a group with almost no lines, and looks like {quoted(labels[common])}. "
                    "Correct it, or say what it means: that group, skip, or group for one of "
                    "its own.",
                )
                raise ReadingError(str(fault), doubt.key, (doubt,))
    return texts if names == labels else Texts.of(names, texts.codes)


def _likely_slips(labels: list[str], names: list[str], uses: Integers) -> list[tuple[int, int]]:
    """Pairs of a word on a line or two, and one much like it on many."""
    common = [labels[code] for code in np.flatnonzero(uses >= 5)]
    return [
        (code, labels.index(alike))
        for code in np.flatnonzero(uses <= 2)[:50].tolist()
        if names[code] == labels[code] and not any(map(str.isdigit, labels[code]))
        for alike in difflib.get_close_matches(labels[code], common, 1, 0.75)
    ]

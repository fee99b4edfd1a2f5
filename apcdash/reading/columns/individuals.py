"""Records from a file with one line a case, or one line a person."""

import re

import numpy as np

from apcdash.arrays import Floats, Mask
from apcdash.lexis.follow_up import triangle_of
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.notes import counted, listed, on_lines
from apcdash.reading.account import Account, question, quoted
from apcdash.reading.columns.axes import single_years
from apcdash.reading.columns.dates import parse_dates
from apcdash.reading.columns.grouping import grouping_columns
from apcdash.reading.columns.numbers import parse_numbers
from apcdash.reading.columns.plan import Plan
from apcdash.reading.columns.records import Axis, Records
from apcdash.reading.columns.sheet import Entries
from apcdash.reading.columns.tables import as_axes, scale_columns
from apcdash.reading.labels.classes import OLDEST
from apcdash.reading.labels.dates import FIRST_YEAR, LAST_YEAR
from apcdash.reading.labels.numbers import is_mark, is_suppressed
from apcdash.reading.results import LeftOut

_YES = re.compile(r"1(\.0*)?|true|t|yes|y|ja|oui|si|dead|died|death|deceased|event|case|fail(ed)?")
_NO = re.compile(r"0(\.0*)?|false|f|no|n|nein|nej|non|alive|censored|cens|none|lost|emigrated")


def case_records(plan: Plan, account: Account) -> Records:
    scales = scale_columns(plan)
    axes = as_axes(plan, scales, account)
    codes = {scale: column.texts.codes.astype(np.intp) for scale, column in scales.items()}
    columns = {field.role: field.entries for field in plan.having("birth", "diagnosis")}
    dates = parse_dates(columns, account, by_birthday=True)
    for role, values in dates.items():
        _check_years(columns[role], values)
    if "diagnosis" in dates:
        _warn_of_partial_years(dates["diagnosis"], account)
    starts: dict[Scale, Floats] = {}
    if len(dates) == 2:
        _check_order(columns["diagnosis"], dates["birth"], dates["diagnosis"], "birth")
        starts = dict(zip(SCALES, triangle_of(dates["birth"], dates["diagnosis"]), strict=True))
    elif dates:
        role, values = dates.popitem()
        starts = {"cohort" if role == "birth" else "period": np.floor(values)}
    for scale, values in starts.items():
        distinct, codes[scale] = np.unique(values, return_inverse=True)
        axes[scale] = single_years(scale, distinct)
    if len(axes) == 3 and not _all_single_years(axes):
        del axes["cohort"], codes["cohort"]
    lines = plan.sheet.lines
    D, states = np.ones(len(lines)), np.zeros(len(lines), dtype=np.int8)
    for field in plan.having("cases")[:1]:
        D, states = parse_numbers(field.entries, "point", "file", account, counts=True)
        account.assume(f"Each line stands for as many cases as {quoted(field.name)} says.")
    return Records(
        context=plan.context(),
        axes={scale: axes[scale] for scale in SCALES if scale in axes},
        codes=codes,
        groups=grouping_columns(plan, [], account),
        lines=lines,
        states=states,
        D=D,
        in_file=float(np.nansum(D)),
    )


def _warn_of_partial_years(events: Floats, account: Account) -> None:
    """A register that opens or closes within a year still gets that whole year's risk time."""
    events = events[np.isfinite(events)]
    if not len(events) or not (events % 1).any():
        return
    first, last = events.min(), events.max()
    a_year = len(events) / (last // 1 - first // 1 + 1)
    for year, without in ((first // 1, first % 1), (last // 1, 1 - last % 1)):
        if without > 0.1 and without * a_year > 10:
            account.warn(
                f"The cases cover only a part of {year:g}, so its rates are too low. "
                "Choose a window of years without it."
            )


def _all_single_years(axes: dict[Scale, Axis]) -> bool:
    return all((np.diff(axis.edges[axis.of_kind("class")]) == 1).all() for axis in axes.values())


def person_records(plan: Plan, account: Account) -> Records:
    columns = {f.role: f.entries for f in plan.having("birth", "entry", "exit", "diagnosis")}
    dates = parse_dates(columns, account, by_birthday=False)
    birth = dates["birth"]
    for role, values in dates.items():
        if role != "birth" and (values <= OLDEST).any() and not (values > OLDEST).any():
            dates[role] = birth + values
            account.assume(f"{quoted(columns[role].name)} holds ages, not dates.")
        elif not np.nansum(values % 1) and np.isfinite(values).any():
            account.warn(f"{quoted(columns[role].name)} has whole years, read as 1 January.")
        _check_years(columns[role], dates[role])
    entry, exit = dates["entry"], dates["exit"]
    _check_order(columns["entry"], birth, entry, "birth")
    _check_order(columns["exit"], birth, exit, "birth")
    _check_order(columns["exit"], entry, exit, "entry")
    lines, usable = plan.sheet.lines, np.isfinite(birth + entry + exit)
    prevalent = np.zeros(len(lines), dtype=bool)
    if fields := plan.having("event"):
        event, known = _events(fields[0].entries, account)
        usable &= known
    else:
        prevalent = dates["diagnosis"] < entry
        event = np.isfinite(dates["diagnosis"]) & ~(dates["diagnosis"] > exit)
        exit = np.where(event, dates["diagnosis"], exit)
        account.assume(
            f"Follow-up ends at the event, dated by {quoted(columns['diagnosis'].name)}."
        )
    left_out = []
    for gone, what, lost in (
        (prevalent, "the event before entry", False),
        (~usable & ~prevalent, "a missing date or event", True),
    ):
        if gone.any():
            people, cases = counted(gone.sum(), "person"), float(event[gone].sum())
            reason = f"Left out {people} with {what}{on_lines(lines[gone])}."
            left_out.append(LeftOut(reason, cases, lost * cases / max(event.sum(), 1)))
    usable &= ~prevalent
    rows = np.flatnonzero(usable)
    groups = grouping_columns(plan, [], account)
    return Records(
        context=plan.context(),
        axes={},
        codes={},
        groups={name: texts.take(rows) for name, texts in groups.items()},
        lines=lines[rows],
        states=np.zeros(len(rows), dtype=np.int8),
        D=event[rows].astype(float),
        life_lines=np.column_stack([birth, entry, exit])[rows],
        in_file=float(event.sum()),
        left_out=tuple(left_out),
    )


def _events(column: Entries, account: Account) -> tuple[Mask, Mask]:
    """Who had the event, and for whom that is known."""
    texts = column.texts
    # A lone letter or a star marks a suppressed count, but may well mark an event.
    missing = texts.matches(
        lambda x: is_mark(x) and not (_NO.fullmatch(x.lower()) or is_suppressed(x))
    )
    labels = sorted(texts.take(~missing).distinct())
    events = [label for label in labels if not _NO.fullmatch(label.lower())]
    if len(labels) > 20:
        raise column.fault(0, "is one of too many values for an event. Code the event as 0 or 1.")
    choices = {label: label for label in labels}
    # With 1 and 2, either could be the event.
    clear = all(_YES.fullmatch(label.lower()) for label in events)
    stated = account.options.event
    # Where nobody is marked as free of the event, an empty cell may mean just that.
    if events == labels and (empty := texts.equals("")).any() and len(labels) == 1:
        if not stated:
            doubt = "Name it as the event if an empty cell means no event, or else fill them in."
            raise question(
                f"{column.title}: the column {quoted(column.name)} has only empty cells and "
                f"{quoted(labels[0])}. {doubt}",
                "event",
                choices,
            )
        account.assume(f"An empty cell in {quoted(column.name)} means no event.")
        missing &= ~empty
    if stated not in labels if stated else not clear:
        raise question(
            f"{column.title}: the column {quoted(column.name)} has the values "
            f"{listed(map(quoted, labels))}. Say which of them is the event.",
            "event",
            choices,
        )
    account.decide("event", "The event is", events[0] if events else None, choices)
    return texts.matches(lambda text: text in ([stated] if stated else events)), ~missing


def _check_years(column: Entries, years: Floats) -> None:
    if (bad := (years < FIRST_YEAR) | (years > LAST_YEAR)).any():
        cure = f"is not a date between {FIRST_YEAR} and {LAST_YEAR}. Correct it, or leave it empty."
        raise column.fault(int(np.argmax(bad)), cure)


def _check_order(column: Entries, earlier: Floats, later: Floats, first: str) -> None:
    for bad, fault in (
        (later < earlier, f"comes before the date of {first}"),
        (later > earlier + OLDEST, f"is over {OLDEST} years after the date of {first}"),
    ):
        if bad.any():
            others = f", as on {counted(bad.sum() - 1, 'other line')}" if bad.sum() > 1 else ""
            raise column.fault(int(np.argmax(bad)), f"{fault}{others}. Correct the dates.")

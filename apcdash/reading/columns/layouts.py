"""Name the layout of a sheet, and adjust the roles of its columns to it."""

import re
from typing import cast

import numpy as np

from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.overlay import numbered
from apcdash.reading.account import Account, question, quoted
from apcdash.reading.columns.headings import DENOMINATORS, VALUE_ROLES, parsed
from apcdash.reading.columns.plan import (
    INDIVIDUAL,
    UNDECIDED,
    Field,
    Plan,
    fits,
    is_year,
    lacking,
    mostly,
)
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.classes import age_label, is_figure, year_label
from apcdash.reading.labels.dates import FIRST_YEAR, is_date
from apcdash.reading.labels.numbers import is_number
from apcdash.reading.labels.vocabulary import says
from apcdash.reading.options import CHOICES, ROLES
from apcdash.reading.results import ReadingError

_ONE_DIGIT = re.compile(r"\D*\d(?!\d)")
_UNROUND = re.compile(r"\.\d*[1-46-9]")
_WEIGHTS = re.compile(r"cases|count|n|freq\w*")


def settle_wide(plan: Plan, layout: str | None, account: Account) -> None:
    """Which scale runs down a wide table, and which across."""
    values = [field for field in plan.fields if field.heading.label is not None]
    labels = [label for field in values if (label := parsed(field.heading.label or ""))]
    labels = [label for label in labels if label.low >= 0] or labels
    for field in plan.having("value", *VALUE_ROLES, "entry", "exit", "event"):
        if field.heading.label is None and not field.stated:
            # The corner of a table often says what is counted, over the labels of the rows.
            field.role = UNDECIDED if field is plan.fields[0] else "ignore"
    first = plan.fields.index(values[0])
    before = [f for f in plan.fields[:first] if f.role == UNDECIDED and mostly(f, is_figure)]
    down = plan.having(*SCALES) or before[-1:]
    if not down:
        raise ReadingError(
            f"{plan.sheet.title} is a wide table, but no column labels its rows with ages "
            "or years. Give one column that role."
        )
    row = down[0]
    corner = vocabulary.roles_named(f"{values[0].heading.text} {row.name}")
    by_birth = "cohort" in corner or says(vocabulary.BY_BIRTH, plan.sheet.preamble)
    calendar = "cohort" if by_birth else "period"
    years_across = any(label.low >= FIRST_YEAR for label in labels)
    years_down = mostly(row, is_year)
    if years_across and years_down:
        earliest = min(
            x.low for text in row.entries.texts.sample() if (x := year_label(text)) and x.low > 0
        )
        down_is_cohort = row.role == "cohort" or earliest < min(label.low for label in labels)
        guess = "cohort-period" if down_is_cohort else "period-cohort"
    elif years_across or row.role == "age":
        guess = f"age-{calendar}"
    elif years_down or row.role in SCALES or _ages_across(plan, row, layout, account):
        guess = f"{'period' if row.role == 'period' else calendar}-age"
    else:
        guess = f"age-{calendar}"
    plan.layout = layout if layout and "-" in layout else guess
    vertical, horizontal = plan.layout.split("-")
    if len({field.role for field in down}) == 1 and not (row.stated and not layout):
        for field in down:
            field.role = vertical
    plan.across = cast(Scale, horizontal)
    for field in plan.having(horizontal):
        field.role = "ignore"
    if layout is None and not plan.sheet.agency.name:
        account.assume(f"{plan.sheet.title}: {CHOICES['layout'][plan.layout].lower()}.")


def _ages_across(plan: Plan, row: Field, layout: str | None, account: Account) -> bool:
    """Where years have two digits, 00-04 and 80-84 may be either."""
    across = list(
        dict.fromkeys(field.heading.label for field in plan.fields if field.heading.label)
    )
    down = list(filter(is_figure, row.entries.texts.sample())) or [row.entries.texts[0]]
    lead = _likeness_to_ages(across) - _likeness_to_ages(down)
    if lead or layout or vocabulary.fold(row.name) == "row names":
        return lead > 0
    if len(down) <= len(across):
        raise question(
            f"{row.entries.title}: {quoted(down[0])} and {quoted(across[0])} could each be ages or "
            "years. Say which scale runs down the table, or write the years in full.",
            f"{plan.sheet.side}.layout",
            {name: CHOICES["layout"][name] for name in ("age-period", "period-age")},
        )
    account.warn("Ages and years look alike here. Check that the ages run down the table.")
    return False


def _likeness_to_ages(texts: list[str]) -> int:
    """Above 0 for labels that only ages have, and below 0 for those that two-digit years have."""
    labels = [label for text in texts if (label := age_label(text))]
    if any(x.kind not in ("range", "number") for x in labels) or any(map(_ONE_DIGIT.match, texts)):
        return 1
    if labels and labels[0].low == 0 and labels[-1].low >= 50:
        return 1
    steps = np.diff([label.low for label in labels])
    wraps = len(labels) < len(texts) or (len(steps) > 1 and (steps < -50).any() and steps.max() > 0)
    return -2 if wraps else -any(x.low % 5 and x.high - x.low == 4 for x in labels)


def settle_long(plan: Plan, layout: str | None, account: Account) -> None:
    births = plan.having("birth", "cohort")
    others = [field for field in plan.having(UNDECIDED, "event") if mostly(field, is_date)]
    if births and len(others) == 1 and not plan.having("period", "diagnosis", "exit"):
        others[0].role = "period"
    if plan.sheet.side == "file":
        plan.layout = layout if layout in ("long", *INDIVIDUAL) else _layout_by_dates(plan)
    if plan.layout == "persons":
        _settle_persons(plan)
        return
    for field in plan.having("entry", "exit", "event"):
        if not field.stated:
            scales = [role for role in field.heading.roles if role in SCALES and fits(field, role)]
            field.role = scales[0] if scales and field.role == "entry" else UNDECIDED
    _scales_by_content(plan, account)
    if layout is None and plan.layout == "long" and plan.sheet.side == "file":
        _consider_case_list(plan)
    if plan.layout == "cases":
        _settle_cases(plan, account)


def _layout_by_dates(plan: Plan) -> str:
    def dated(*roles: str) -> bool:
        return any(mostly(f, is_date) and not mostly(f, is_year) for f in plan.having(*roles))

    born = dated("cohort") or plan.having("birth")
    followed = plan.having("entry") or (born and not plan.having("period", "diagnosis"))
    if plan.having("exit") and plan.having("birth", "cohort") and followed:
        return "persons"
    # A table of counts may name its periods by dates too.
    listed_cases = dated("period") and not plan.having("value", *VALUE_ROLES)
    return "cases" if born or listed_cases or plan.having("diagnosis") else "long"


def _scales_by_content(plan: Plan, account: Account) -> None:
    """For headings in a language that we do not know, or none. Only a lone candidate is taken."""

    def is_age_class(text: str) -> bool:
        label = age_label(text)
        return bool(label and (label.kind != "number" or label.low % 5 in (0, 2.5)))

    for scale, test in (("age", is_age_class), ("period", is_year)):
        known = {field.role for field in plan.having(*SCALES, "birth", "diagnosis")}
        if len(known) >= 2 or scale in known:
            continue
        # A column with the right heading and the wrong entries is taken, to have its fault named.
        misfits = [f for f in plan.having(UNDECIDED) if f.heading.roles[:1] == [scale]]
        found = misfits or [
            field
            for field in plan.having(UNDECIDED)
            if 2 <= len(field.entries.texts.labels) <= len(field.entries.texts) / 2
            and all(test(text) or not is_figure(text) for text in field.entries.texts.sample())
            and mostly(field, is_figure)
        ]
        if len(found) == 1:
            found[0].role = scale
            account.warn(f"From its entries, {quoted(found[0].name)} was taken as the {scale}.")


def _consider_case_list(plan: Plan) -> None:
    """Lines with no count are cases, unless a column that we did not recognise holds the counts."""
    scales = plan.having(*SCALES)
    if plan.having("value", *VALUE_ROLES) or len({field.role for field in scales}) < 2:
        return
    rest = plan.having(UNDECIDED)
    if any(mostly(f, is_number) and not _is_serial(f) for f in rest):
        return
    exact = all(mostly(field, _UNROUND.search) for field in scales)
    cells = numbered(*(field.entries.texts.codes for field in scales))
    groups = numbered(cells, *(field.entries.texts.codes for field in plan.having("group")))
    if exact or groups.max() + 1 < len(groups):
        plan.layout = "cases"


def _is_serial(field: Field) -> bool:
    return says(vocabulary.IDENTIFIER, field.name) or says(vocabulary.CODE, field.name)


def _settle_cases(plan: Plan, account: Account) -> None:
    for field in (field for field in plan.fields if not field.stated):
        if field.role in ("cohort", "period") and mostly(field, _is_moment):
            field.role = "birth" if field.role == "cohort" else "diagnosis"
        elif field.role in (*DENOMINATORS, "rate", "value", "age_end", "period_end", "measure"):
            field.role = "ignore"
        elif field.role == "cases" and not _holds_weights(field):
            field.role = "ignore"
            account.warn(f"Each line was counted as one case, whatever {quoted(field.name)} says.")
    for exact_role, scale in (("birth", "cohort"), ("diagnosis", "period")):
        dates = plan.having(exact_role)
        onsets = [field for field in dates if re.search(r"diag|dx|incid", field.name.lower())]
        if len(dates) > len(onsets) == 1 and not any(field.stated for field in dates):
            account.assume(f"The event is dated by {quoted(onsets[0].name)}.")
            for field in dates:
                field.role = exact_role if field in onsets else "ignore"
        for field in plan.having(scale) if dates else ():
            field.role = "ignore"
    if plan.having("birth") and plan.having("diagnosis"):
        for field in plan.having("age"):
            field.role = "ignore"


def _holds_weights(field: Field) -> bool:
    """Not a column called n that numbers the lines."""
    texts = field.entries.texts
    return bool(_WEIGHTS.fullmatch(field.name.lower())) and len(texts.labels) < max(len(texts), 10)


def _is_moment(text: str) -> bool:
    return is_date(text) or bool(re.fullmatch(r"\d{4}[.,]\d+", text))


def _settle_persons(plan: Plan) -> None:
    for field in plan.fields:
        if field.role == "cohort":
            field.role = "birth"
        elif field.role == "cases" and (field.stated or fits(field, "event")):
            field.role = "event"
        elif field.stated:
            continue
        elif field.role == "period_end":
            field.role = "exit"
        elif field.role in ("period", "cases", UNDECIDED) and field.heading.roles:
            dates = mostly(field, is_date) or mostly(field, is_year)
            field.role = "diagnosis" if dates else "ignore"
        elif field.role in (*SCALES, *VALUE_ROLES, "value", "age_end", "measure"):
            field.role = "ignore"
    if plan.having("event"):
        for field in plan.having("diagnosis"):
            field.role = field.role if field.stated else "ignore"
    for role in ("birth", "entry", "exit"):
        if not plan.having(role):
            raise lacking(plan, f"the {ROLES[role].lower()}", role)
    if not plan.having("event", "diagnosis"):
        raise lacking(plan, "the event at exit", "event")

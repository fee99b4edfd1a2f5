"""The columns of numbers in a wide table whose headings are no class. None is dropped unseen."""

import re

import numpy as np

from apcdash.lexis.levels import SCALES
from apcdash.lexis.notes import listed
from apcdash.reading.account import Account, doubt, quoted
from apcdash.reading.columns.headings import VALUE_ROLES, Heading, parsed
from apcdash.reading.columns.numbers import values_in
from apcdash.reading.columns.plan import UNDECIDED, Field, Plan, mostly
from apcdash.reading.columns.sheet import SetAside
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.numbers import is_number
from apcdash.reading.labels.vocabulary import says
from apcdash.reading.results import ReadingError
from apcdash.reading.sums import adds_up


def settle_strays(plan: Plan, stated_wide: bool, account: Account) -> None:
    """Make each such column a class, set it aside under a reason, or ask what it is."""
    classes = [field for field in plan.having("value", *VALUE_ROLES) if field.heading.label]
    places = {field: n for n, field in enumerate(plan.fields)}
    if not (classes or stated_wide):
        return
    first, last = (places[classes[0]], places[classes[-1]]) if classes else (0, len(places))
    unclear = []
    for field, n in places.items():
        numbered = any(map(str.isdigit, field.heading.text)) and "rate" not in field.heading.roles
        roles = (UNDECIDED, "value", "event", *VALUE_ROLES, *SCALES * numbered)
        if field.heading.label or field.stated or field.role not in roles or not n:
            continue
        meaning = account.meaning_of(field.name, "headings", "heading")
        beside = n > first or (n == first - 1 and numbered)
        if not (meaning or (beside and mostly(field, is_number))):
            continue
        neighbour = min(classes, key=lambda other: abs(places[other] + 0.5 - n), default=None)
        if meaning is None and says(vocabulary.UNKNOWN, field.name):
            meaning = "unknown"
        if meaning == "skip":
            _set_aside(plan, field, ", as asked")
        elif meaning == "total" or (not meaning and _is_total(field, classes)):
            _set_aside(plan, field, ", which is a total or a summary")
        elif meaning and parsed(meaning):
            _as_class(field, meaning, neighbour)
        elif meaning or numbered or (first < n < last and field.role != "rate"):
            unclear.append(field)
        elif field.role != "rate":
            _set_aside(plan, field, ", whose heading is not an age or a year")
            account.warn(
                f"The column {quoted(field.name)} of {plan.sheet.title} was not used. If it is "
                "one of the classes, say which by giving its label a meaning."
            )
    if unclear:
        line = plan.sheet.header_line
        doubts = tuple(doubt(field.name, "headings", "heading", line) for field in unclear)
        raise ReadingError(
            f"{plan.sheet.title}, line {line}: the heading{'s' * (len(doubts) > 1)} "
            f"{listed(quoted(each.text) for each in doubts)} could not be read as an age class or "
            "a period. Correct it, or say what it means: a class such as 40-44 or 1978-1982, "
            "total, unknown or skip.",
            doubts[0].key,
            doubts,
        )


def _is_total(field: Field, classes: list[Field]) -> bool:
    if says(vocabulary.TOTAL, field.name) or says(vocabulary.SUMMARY, field.name):
        return True
    counts = [values_in(other.entries.texts, "point") for other in classes if other.role != "rate"]
    if not counts:
        return False
    return adds_up(values_in(field.entries.texts, "point"), np.sum(counts, axis=0), len(counts))


def _set_aside(plan: Plan, field: Field, why: str) -> None:
    if field.role in (UNDECIDED, "value", "event", "cases", *SCALES):
        reason = f"Left out the column {quoted(field.name)}{why}."
        plan.set_aside += (SetAside(reason, (field.entries.texts,), field.name),)
    field.role = "ignore"


def _as_class(field: Field, label: str, neighbour: Field | None) -> None:
    """It counts what its own words say, or else what the nearest class counts."""
    own = Heading(tuple(re.sub(r"[\d_]+", " ", word).strip() for word in field.heading.words))
    role = next((role for role in own.roles if role in VALUE_ROLES), None)
    if neighbour and not own.sex and role in (None, neighbour.role):
        field.heading, field.role = Heading(neighbour.heading.words, label), neighbour.role
    else:
        field.heading, field.role = (
            Heading(own.words if role or own.sex else (), label),
            role or "value",
        )

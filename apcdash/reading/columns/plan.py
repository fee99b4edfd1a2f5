"""The plan for reading a sheet: each column's role, and tests of what a column holds."""

from collections.abc import Callable
from dataclasses import dataclass

from apcdash.lexis.levels import Scale
from apcdash.lexis.notes import listed
from apcdash.reading.account import Account, quoted
from apcdash.reading.columns.headings import DENOMINATORS, Heading
from apcdash.reading.columns.records import Context
from apcdash.reading.columns.sheet import SECTION, Entries, SetAside, Sheet
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.classes import age_label, is_figure, year_label
from apcdash.reading.labels.dates import FIRST_YEAR, is_date
from apcdash.reading.labels.numbers import is_mark, is_number
from apcdash.reading.results import Column, ReadingError

# The role of a column that is used only if it turns out to tell repeated cells apart.
UNDECIDED = "undecided"
INDIVIDUAL = ("cases", "persons")


@dataclass(eq=False)
class Field:
    entries: Entries
    heading: Heading
    role: str = UNDECIDED
    stated: bool = False

    @property
    def name(self) -> str:
        return self.entries.name


@dataclass
class Plan:
    """`across` is the scale along the header of a wide table."""

    sheet: Sheet
    fields: list[Field]
    layout: str = "long"
    across: Scale | None = None
    set_aside: tuple[SetAside, ...] = ()

    def having(self, *roles: str) -> list[Field]:
        return [field for field in self.fields if field.role in roles]

    def key(self, field: Field) -> str:
        return f"{self.sheet.side}.role:{field.name}"

    def context(self) -> Context:
        sheet = self.sheet
        corner = self.fields[:1] if self.across else self.having("period")
        return Context(
            sheet.origin,
            sheet.side,
            sheet.agency,
            self.layout,
            len(sheet.lines),
            sheet.preamble,
            sheet.footer,
            tuple(field.name for field in corner),
        )

    def record(self, account: Account) -> None:
        """Put the roles on record. Values are shown only if the lines are surely not people."""
        side = self.sheet.side
        tabulated = self.layout not in INDIVIDUAL and bool(
            self.across
            or side == "population"
            or (self.having("cases", "value") and self.having(*DENOMINATORS, "rate", "measure"))
            or self.sheet.agency.name
        )
        account.columns = [column for column in account.columns if column.side != side] + [
            Column(
                side,
                field.name,
                "ignore" if field.role == UNDECIDED else field.role,
                _examples(field) if tabulated else (),
            )
            for field in self.fields
        ]


def _examples(field: Field) -> tuple[str, ...]:
    return tuple(text[:60] for text in field.entries.texts.take(slice(5000)).distinct()[:3])


def mostly(field: Field, test: Callable[[str], object]) -> bool:
    """Whether the column's entries pass, but for a few slips, which are reported later."""
    texts = [text for text in field.entries.texts.sample() if not is_mark(text)]
    return bool(texts) and sum(bool(test(text)) for text in texts) >= 0.6 * len(texts)


def is_age(text: str) -> bool:
    return age_label(text) is not None


def is_year(text: str) -> bool:
    label = year_label(text)
    return bool(label and label.low >= FIRST_YEAR)


def _is_time(text: str) -> bool:
    return bool(year_label(text) or is_date(text))


def fits(field: Field, role: str) -> bool:
    if role == "age":
        return mostly(field, is_age)
    if role in ("period", "cohort", "entry", "exit"):
        # A lone Y or P is more often person-years or population than a year.
        letter = vocabulary.fold(field.name) == "y"
        return mostly(field, is_year if letter else _is_time) and mostly(field, is_figure)
    if role == "event":
        return len(field.entries.texts.thinned.labels) <= 12
    return mostly(field, is_number) or all(map(is_mark, field.entries.texts.sample()))


def lacking(plan: Plan, what: str, role: str) -> ReadingError:
    names = listed((quoted(field.name) for field in plan.fields if field.name != SECTION), 20)
    cure = f"Give one the role {role}, or rename it so."
    for field in plan.having(UNDECIDED, "group"):
        dated = {"period", "cohort", "entry", "exit"} & set(field.heading.roles)
        if dated and mostly(field, lambda text: len(text) == 5 and text.isdigit()):
            cure = f"{quoted(field.name)} holds day numbers: format them as dates, like 1978-11-30."
    return ReadingError(
        f"{plan.sheet.title} has no column that we recognise as {what}. Its columns are "
        f"{names}. {cure}",
        f"{plan.sheet.side}.role:",
    )

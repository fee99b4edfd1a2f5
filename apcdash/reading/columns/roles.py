"""Give each column its role, by its heading and by what it holds."""

import re
from collections.abc import Mapping

from apcdash.lexis.levels import SCALES
from apcdash.lexis.notes import listed
from apcdash.lexis.overlay import numbered
from apcdash.reading.account import Account, question, quoted
from apcdash.reading.columns.headings import DENOMINATORS, VALUE_ROLES, Heading, take_apart
from apcdash.reading.columns.layouts import settle_long, settle_wide
from apcdash.reading.columns.plan import (
    INDIVIDUAL,
    UNDECIDED,
    Field,
    Plan,
    fits,
    is_age,
    is_year,
    lacking,
    mostly,
)
from apcdash.reading.columns.records import Agency
from apcdash.reading.columns.sheet import Sheet
from apcdash.reading.columns.strays import settle_strays
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.classes import is_figure
from apcdash.reading.labels.dates import is_date
from apcdash.reading.labels.numbers import is_number
from apcdash.reading.labels.vocabulary import says
from apcdash.reading.options import ROLES
from apcdash.reading.results import ReadingError

UPPER = re.compile(r"upper|up|u|tu|a|obere?s?|1|true")
LOWER = re.compile(r"lower|low?|l|tl|b|untere?s?|0|false")


def assign(sheet: Sheet, stated: Mapping[str, str], account: Account) -> Plan:
    layout = account.stated(f"{sheet.side}.layout")
    headings = take_apart(sheet.headings)
    long = _names_two_scales(headings) or len(set(stated.values()) & set(SCALES)) >= 2
    if layout in ("long", *INDIVIDUAL) or (layout is None and long):
        headings = [Heading(cells) for cells in sheet.headings]
    plan = Plan(sheet, [Field(*pair) for pair in zip(sheet.columns, headings, strict=True)])
    for field in plan.fields:
        if role := stated.get(field.name):
            field.role, field.stated = role, True
        else:
            field.role = sheet.agency.roles.get(vocabulary.fold(field.name)) or _role(
                field, sheet.agency
            )
    _settle_letters(plan)
    _settle_flags(plan)
    _find_measure(plan)
    try:
        if layout not in ("long", *INDIVIDUAL) and not (layout is None and long):
            settle_strays(plan, bool(layout), account)
        if any(field.heading.label for field in plan.having("value", *VALUE_ROLES)):
            settle_wide(plan, layout, account)
        elif layout and "-" in layout:
            raise ReadingError(
                f"The header of {sheet.title} has no run of ages or years, so it is not a "
                "wide table. Check the header line.",
                f"{sheet.side}.header_line",
            )
        else:
            settle_long(plan, layout, account)
        for field in plan.having("birth", "diagnosis") if plan.layout not in INDIVIDUAL else ():
            field.role = "cohort" if field.role == "birth" else "period"
        _keep_one_of_each(plan)
        account.decide(f"{sheet.side}.layout", "Layout", plan.layout)
        _check_scales(plan)
    finally:
        plan.record(account)
    return plan


def _names_two_scales(headings: list[Heading]) -> bool:
    firsts = {h.roles[0] for h in headings if h.label is None and h.roles}
    return {"age", "period"} <= firsts and sum(h.label is not None for h in headings) < 3


def _role(field: Field, agency: Agency) -> str:
    heading, text = field.heading, field.heading.text
    named, words = heading.roles, vocabulary.fold(text)
    aside = says(vocabulary.ASIDE, text) and not (named and vocabulary.CLASS_LIMIT.fullmatch(words))
    if heading.label is not None:
        return "ignore" if aside else next((x for x in named if x in VALUE_ROLES), "value")
    if says(vocabulary.TRIANGLE, text) and _has_halves(field):
        return "triangle"
    if aside:
        return "ignore"
    if "population" in named and words != "p":
        # "Mid-year population" is no year, even if it counts about 2,000 people.
        named = ["population", *named] if named[0] in SCALES else named
    for scale in ("age", "period"):
        if (
            named[:1] != ["population"]
            and scale in named
            and says(vocabulary.CLASS_END, text)
            and not mostly(field, is_date)
        ):
            return f"{scale}_end"
    if says(vocabulary.SEX, text) and not set(named) & set(VALUE_ROLES):
        return "group"
    if says(vocabulary.IDENTIFIER, text) and not {"age", "period"} & set(named):
        return "group" if _names_group(text) else UNDECIDED
    for role in named:
        if fits(field, role):
            return "cohort" if role == "period" and agency.years_are_cohorts else role
    if heading.sex and mostly(field, is_number):
        return "value"
    return "group" if _names_group(text) else UNDECIDED


def _has_halves(field: Field) -> bool:
    labels = [vocabulary.fold(label) for label in field.entries.texts.sample()]
    return len(labels) == 2 and all(any(map(half.fullmatch, labels)) for half in (UPPER, LOWER))


def _names_group(text: str) -> bool:
    return any(
        says(words, text) for words in (vocabulary.SEX, vocabulary.PEOPLE, vocabulary.DISEASE)
    )


def _settle_letters(plan: Plan) -> None:
    """N, P, Y and "incidence" mean different things in different company."""
    for field in plan.fields:
        word = vocabulary.without_sex(field.heading.text)
        others = [
            f for f in plan.having(field.role) if vocabulary.without_sex(f.heading.text) != word
        ]
        if field.stated:
            continue
        if (word == "n" and field.role == "cases" and others) or (
            word == "p" and field.role == "period" and others and not mostly(field, is_year)
        ):
            field.role = "population"
        elif word == "y" and field.role == "person_years" and (sizes := _larger_n(field, plan)):
            field.role, sizes.role = "cases", "population"
        elif word == "y" and field.role == "person_years" and others and not plan.having("cases"):
            field.role = "cases"
        elif word == "y" and not plan.having("period", "cohort") and mostly(field, is_year):
            field.role = "period"
        elif field.role == "cases" and word in ("incidence", "mortality", "incident"):
            fractions = any(
                re.search(r"[.,](?!\d{3}$)\d*[1-9]", t) for t in field.entries.texts.sample()
            )
            field.role = "rate" if fractions else "cases"


def _settle_flags(plan: Plan) -> None:
    """A column of 0 and 1 called "female" or "dead" tells lines apart, and counts nothing."""
    values = [field for field in plan.having("value", *VALUE_ROLES) if not field.heading.label]
    flags = [f for f in values if set(f.entries.texts.sample()) in ({"0", "1"}, {"1", "2"})]
    scales = [field.entries.texts.codes for field in plan.having(*SCALES)]
    if not flags or not scales or numbered(*scales).max() + 1 == len(plan.sheet.lines):
        return
    for field in (field for field in flags if not field.stated):
        twins = [f for f in values if f is not field and f.heading.sex and not f.heading.roles]
        if field.heading.sex and not field.heading.roles:
            # Beside a column for the other sex, only as its exact opposite.
            codes = field.entries.texts.codes
            is_flag = all(f in flags and (f.entries.texts.codes == codes).all() for f in twins)
        else:
            is_flag = field.role == "cases" and any(f not in flags for f in plan.having("cases"))
            is_flag &= not vocabulary.BARE_COUNT.fullmatch(vocabulary.fold(field.name))
            is_flag &= _tells_cells_apart(field, plan)
        field.role = "group" if is_flag else field.role


def _tells_cells_apart(field: Field, plan: Plan) -> bool:
    others = plan.having(*SCALES, "group", UNDECIDED)
    cells = numbered(*(other.entries.texts.codes for other in others))
    return bool(numbered(cells, field.entries.texts.codes).max() > cells.max())


def _larger_n(y: Field, plan: Plan) -> Field | None:
    """Statisticians write y events out of n."""
    counts = plan.having("cases")
    if len(counts) != 1 or counts[0].stated or counts[0].name.lower() != "n":
        return None
    n, events = (min(map(len, field.entries.texts.sample()), default=0) for field in (counts[0], y))
    return counts[0] if n > events else None


def measure_role(label: str) -> str | None:
    if says(vocabulary.ASIDE, label):
        return None
    return next((role for role in Heading((label,)).roles if role in VALUE_ROLES), None)


def _find_measure(plan: Plan) -> None:
    """A column such as GBD's metric, which says line by line what the value is."""
    if plan.having("measure"):
        return
    values = plan.having("value") or plan.having(*VALUE_ROLES)
    if len({field.role for field in values}) != 1:
        return
    for field in plan.having(UNDECIDED, "group", "event"):
        if field.stated or len(field.entries.texts.thinned.labels) > 30:
            continue
        roles = set(map(measure_role, field.entries.texts.distinct())) - {None}
        if len(roles) >= 2 or (roles and says(vocabulary.METRIC, field.name)):
            field.role = "measure"
            for value in values:
                value.role = value.role if value.stated else "value"
            return


def _keep_one_of_each(plan: Plan) -> None:
    """A stated role beats a guessed one. Of "Age" and "Age code", the more telling is kept."""
    for roles in (*((role,) for role in ROLES if role not in DENOMINATORS), DENOMINATORS):
        rivals = plan.having(*roles)
        stated = [field for field in rivals if field.stated]
        if roles[0] in ("group", "ignore") or len(rivals) < 2:
            continue
        if roles[0] in ("value", *VALUE_ROLES):
            for field in rivals:
                if stated and not field.stated and not (field.heading.label or field.heading.sex):
                    field.role = "ignore"
            continue
        kept = max(stated or rivals, key=_how_telling)
        if len(stated) > 1 or (not stated and roles[0] not in SCALES and not _by_code(rivals)):
            names = listed(quoted(field.name) for field in stated or rivals)
            raise question(
                f"{plan.sheet.title} has several columns for {ROLES[roles[0]].lower()}: "
                f"{names}. Say which one to use, or that {quoted(rivals[-1].name)} is not used.",
                plan.key(rivals[-1]),
                {"ignore": ROLES["ignore"], roles[0]: ROLES[roles[0]]},
            )
        for field in rivals:
            field.role = field.role if field is kept else "ignore"


def _by_code(rivals: list[Field]) -> bool:
    return sum(not says(vocabulary.CODE, field.name) for field in rivals) == 1


def _how_telling(field: Field) -> tuple[bool, bool, int, bool]:
    texts = field.entries.texts
    return (
        not says(vocabulary.CODE, field.name),
        mostly(field, is_age if field.role == "age" else is_year),
        sum(map(is_figure, texts.labels[:2000].tolist())),
        not mostly(field, str.isdigit),
    )


def _check_scales(plan: Plan) -> None:
    if plan.layout == "persons":
        return
    names = {"birth": "cohort", "diagnosis": "period"}
    found = {names.get(f.role, f.role) for f in plan.having(*SCALES, *names)} | {plan.across}
    if len(found - {None}) < 2:
        missing = "age" if found & {"period"} or not found - {None} else "period"
        raise lacking(plan, f"the {missing}", missing)
    if plan.layout != "cases" and not plan.having("value", *VALUE_ROLES):
        if plan.sheet.side == "file":
            error = lacking(plan, "the cases", "cases")
            cure = "If each line is one case, choose that layout."
            if not any(plan.sheet.headings) and len(plan.fields) > 4:
                cure = "If it is a bare matrix, give its layout, its first age and their width."
            raise ReadingError(f"{error} {cure}", error.key)
        numbers = [field for field in plan.having(UNDECIDED) if mostly(field, is_number)]
        if len(numbers) != 1:
            raise lacking(plan, "the population or person-years", "population")
        numbers[0].role = "value"

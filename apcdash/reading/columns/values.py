"""Gather the numbers of a long or wide table into one record a cell and group."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from apcdash.arrays import Floats, Integers, Mask
from apcdash.lexis.levels import SCALES
from apcdash.lexis.notes import counted, listed
from apcdash.lexis.overlay import firsts, numbered
from apcdash.reading import limits
from apcdash.reading.account import Account, question, quoted
from apcdash.reading.columns.headings import DENOMINATORS, VALUE_ROLES, Heading
from apcdash.reading.columns.numbers import ParsedNumbers, decimal_mark, parse_numbers
from apcdash.reading.columns.plan import Field, Plan
from apcdash.reading.columns.records import MISSING, States
from apcdash.reading.columns.roles import measure_role
from apcdash.reading.columns.sheet import Entries
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.vocabulary import says
from apcdash.reading.options import ROLES
from apcdash.reading.results import ReadingError
from apcdash.reading.text.entries import Texts


@dataclass(frozen=True, eq=False)
class Series:
    """The numbers of one column, or of one measure in it."""

    field: Field
    role: str
    heading: Heading
    values: Floats
    states: States
    lines: Integers


@dataclass(frozen=True, eq=False)
class Melted:
    """`rows` has the sheet's row of each record. `groups` are those that the headings held.

    `cases` is the sum of the counts as they stood in the sheet, on the lines `of_cases`.
    """

    rows: Integers
    across: Texts | None
    groups: dict[str, Texts]
    series: dict[str, Series]
    decimal: str
    cases: float
    of_cases: Mask


def role_of_values(plan: Plan) -> str | None:
    """What the sheet's name, its corner or its title says that unnamed numbers are."""
    sheet = plan.sheet
    corner = plan.fields[0].name if plan.across else ""
    lines = sheet.preamble.split("\n")
    file_name = sheet.origin.file.rpartition(".")[0] if sheet.side == "population" else ""
    for text in (sheet.origin.name, corner, *lines[::-1][:10], file_name):
        roles = [role for role in vocabulary.roles_named(text) if role in VALUE_ROLES]
        if "rate" in roles and not says(vocabulary.BARE_COUNT_WORD, text):
            return "rate"
        # "Deaths in the Danish population" are deaths.
        if "cases" in roles and sheet.side == "file" and not says(vocabulary.COUNT_OF_PEOPLE, text):
            return "cases"
        if roles := [role for role in roles if role != "rate"]:
            return roles[0]
    return None


def melt(plan: Plan, keys: list[Texts], account: Account) -> Melted:
    """`keys` are the columns that identify a cell and its group."""
    fields = plan.having("value", *VALUE_ROLES)
    title, side = plan.sheet.title, plan.sheet.side
    limits.check(len(fields) * len(plan.sheet.lines), 2 * limits.MOST_VALUES, title, "numbers")
    roles = _roles(plan, fields, account)
    counts = [f.entries for f, role in zip(fields, roles, strict=True) if role == "cases"]
    counts *= not plan.having("measure")
    means = [text for field in plan.having(*SCALES) for text in field.entries.texts.sample()]
    columns = [field.entries for field in fields]
    # Beside counts and denominators, a rate only hints at the kind of the denominators.
    complete = "cases" in roles and bool(set(roles) & set(DENOMINATORS))
    spare = [f.entries for f, x in zip(fields, roles, strict=True) if complete and x == "rate"]
    decimal = decimal_mark(columns, counts, spare, means, plan.sheet.delimiter, side, account)
    series = []
    for field, role in zip(fields, roles, strict=True):
        try:
            numbers = parse_numbers(field.entries, decimal, side, account, counts=role == "cases")
        except ReadingError:
            if not (complete and role == "rate"):
                raise
            blank = np.full(len(plan.sheet.lines), np.nan)
            numbers = ParsedNumbers(blank, np.full(len(blank), MISSING, dtype=np.int8))
        series.append(Series(field, role, field.heading, *numbers, plan.sheet.lines))
    rows = np.arange(len(plan.sheet.lines))
    if measures := plan.having("measure"):
        meanings = _measure_roles(measures[0].entries, account)
        of_cases = np.equal(meanings, "cases")[measures[0].entries.texts.codes]
        cases = sum(np.nansum(each.values[of_cases]) for each in series)
        rows, series = _by_measure(series, measures[0].entries.texts, meanings, keys)
    else:
        of_cases = np.ones(len(rows), dtype=bool)
        cases = sum(np.nansum(each.values) for each in series if each.role == "cases")
    series = _in_use(plan, series, account)
    blocks, names = _blocks(plan, series)
    limits.check(len(blocks) * len(rows), limits.MOST_VALUES, title, "counts")

    def repeated(texts: list[str]) -> Texts:
        return Texts.of(texts, np.repeat(np.arange(len(blocks)), len(rows)))

    joined = {}
    for role in dict.fromkeys(each.role for each in series):
        model = next(each for each in series if each.role == role)
        absent = replace(
            model, values=model.values * np.nan, states=np.full_like(model.states, MISSING)
        )
        pieces = [block.get(role, absent) for block in blocks.values()]
        joined[role] = replace(
            model,
            values=np.concatenate([piece.values for piece in pieces]),
            states=np.concatenate([piece.states for piece in pieces]),
            lines=np.concatenate([piece.lines for piece in pieces]),
        )
    across = repeated([key[0] for key in blocks]) if plan.across else None
    groups = {name: repeated([key[n] for key in blocks]) for n, name in names.items()}
    rows = np.tile(rows, len(blocks))
    return Melted(rows, across, groups, joined, decimal, float(cases), of_cases)


def _roles(plan: Plan, fields: list[Field], account: Account) -> list[str]:
    side, unnamed = plan.sheet.side, "cases"
    if plan.having("value") and not plan.having("measure"):
        default = "population" if side == "population" or plan.having("cases") else "cases"
        said = None if plan.having("cases") else role_of_values(plan)
        said = (
            None
            if side == "population" and said == "cases" and not plan.sheet.agency.name
            else said
        )
        whole = all(text.isdigit() for field in fields for text in field.entries.texts.sample())
        if said == "rate" and whole and not account.stated(f"{side}.values"):
            raise question(
                f"The title of {plan.sheet.title} mentions rates, but its numbers are whole, "
                "like counts. Say what they are.",
                f"{side}.values",
            )
        unnamed = account.decide(f"{side}.values", "The numbers are", said or default)
    return [unnamed if field.role == "value" else field.role for field in fields]


def _measure_roles(measure: Entries, account: Account) -> list[str]:
    """The role of the value beside each label of the column, or "" for one that is not used."""
    labels = measure.texts.distinct()
    said = (account.meaning_of(label, measure.name, "measure") or label for label in labels)
    roles = [measure_role(text) or "" for text in said]
    if not any(roles):
        cure = "does not say what the value is. Say what it means: cases, population, rate or skip."
        doubts = tuple(measure.doubt(label, "measure") for label in range(min(len(labels), 30)))
        raise ReadingError(str(measure.fault(0, cure)), doubts[0].key, doubts)
    if unused := [label for label, role in zip(labels, roles, strict=True) if not role]:
        account.assume(f"Lines with {listed(map(quoted, unused))} as {measure.name} are not used.")
    return roles


def _by_measure(
    series: list[Series], texts: Texts, roles: list[str], keys: list[Texts]
) -> tuple[Integers, list[Series]]:
    """Put the lines that hold one cell's count, rate and so on side by side."""
    used = np.flatnonzero(np.not_equal(roles, "")[texts.codes])
    record = numbered(*(key.codes[used] for key in keys))
    both = record * len(roles) + texts.codes[used]
    if len(roles) > 30 or np.bincount(both).max() > 1:
        # A repeated line gets a record of its own, to be refused later with the other repeats.
        order = np.argsort(both, kind="stable")
        occurrence = np.empty_like(both)
        occurrence[order] = np.arange(len(both)) - np.searchsorted(both[order], both[order])
        record = numbered(record, occurrence)
    rows = used[firsts(record)]
    wide = []
    for code, (label, role) in enumerate(zip(texts.distinct(), roles, strict=True)):
        mine = texts.codes[used] == code
        for each in series if role else ():
            values, states = np.full(len(rows), np.nan), np.full(len(rows), MISSING, dtype=np.int8)
            lines = each.lines[rows]
            for target, source in (
                (values, each.values),
                (states, each.states),
                (lines, each.lines),
            ):
                target[record[mine]] = source[used[mine]]
            words = (label, *(each.heading.words if each.heading.sex else ()))
            heading = Heading(words, each.heading.label)
            wide.append(Series(each.field, role, heading, values, states, lines))
    return rows, wide


def _in_use(plan: Plan, series: list[Series], account: Account) -> list[Series]:
    """Only one kind of denominator is kept."""
    if plan.sheet.side == "population" and not any(each.role in DENOMINATORS for each in series):
        series = [
            replace(each, role="population") if _counts_anything(each) else each for each in series
        ]
    wanted = {
        "expected": "expected",
        **dict.fromkeys(("january", "december", "mean"), "population"),
    }
    order = (wanted.get(account.options.population_kind or ""), *DENOMINATORS)
    present = {each.role for each in series}
    denominator = next((role for role in order if role in present), None)
    kept = [each for each in series if each.role not in DENOMINATORS or each.role == denominator]
    if plan.sheet.side == "population" and denominator:
        kept = [each for each in kept if each.role == denominator]
    for field in {each.field for each in series} - {each.field for each in kept}:
        field.role = "ignore"
    return kept


def _counts_anything(series: Series) -> bool:
    words = vocabulary.without_sex(series.heading.text)
    plain = vocabulary.BARE_COUNT.fullmatch(words) or series.field.stated
    return series.role == "cases" and bool(plain)


def _blocks(
    plan: Plan, series: list[Series]
) -> tuple[dict[tuple[str, ...], dict[str, Series]], dict[int, str]]:
    """The series of each (class, sex, other group), and the names of the groupings among those."""
    sexes = {each.heading.sex for each in series}
    by_sex = bool(sexes & {"Male", "Female"})
    # "Cases" goes with "Woman-years", where no other column could.
    alone = len({(each.role, each.heading.sex) for each in series}) == len({x.role for x in series})
    unnamed = (
        next(filter(None, sexes)) if by_sex and alone and len(sexes - {None}) == 1 else "Total"
    )
    lead = next(role for role in VALUE_ROLES if any(each.role == role for each in series))
    slots: dict[tuple[str, str], dict[str, list[Series]]] = defaultdict(lambda: defaultdict(list))
    for each in series:
        sex = (each.heading.sex or unnamed) if by_sex else ""
        slots[each.heading.label or "", sex][each.role].append(each)
    several = any(len(slot[lead]) > 1 for slot in slots.values())
    blocks: dict[tuple[str, ...], dict[str, Series]] = {}
    for (label, sex), slot in slots.items():
        for leader in slot[lead]:
            name = _group_name(leader, slot[lead]) if several else ""
            if (label, sex, name) in blocks:
                raise _rivals(plan, slot[lead])
            block = blocks[label, sex, name] = {lead: leader}
            for role, rivals in slot.items():
                partners = [each for each in rivals if _group_name(each, rivals) == name]
                if role != lead and len(partners or rivals) == 1:
                    block[role] = (partners or rivals)[0]
                elif role != lead and rivals and (role != "rate" or len(slot) == 2):
                    raise _rivals(plan, rivals)
    return blocks, {
        n: name for n, name, used in ((1, "sex", by_sex), (2, "column", several)) if used
    }


def _group_name(series: Series, rivals: list[Series]) -> str:
    """The words of its heading that the others lack: "lung", beside "colon cases"."""

    def words(each: Series) -> list[str]:
        return each.heading.text.replace("_", " ").split()

    shared = set.intersection(*(set(words(each)) for each in rivals))
    return " ".join(word for word in words(series) if word not in shared) or series.heading.text


def _rivals(plan: Plan, rivals: list[Series]) -> ReadingError:
    last = rivals[-1].field
    return question(
        f"{plan.sheet.title} has {counted(len(rivals), 'column')} of "
        f"{ROLES[rivals[0].role].lower()} for the same cells: "
        f"{listed(quoted(each.field.name) for each in rivals)}. Say which are not used.",
        plan.key(last),
        {"ignore": ROLES["ignore"], rivals[0].role: ROLES[rivals[0].role]},
    )

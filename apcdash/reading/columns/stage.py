"""The second stage: from a grid of entries to records.

It finds the table in the grid, puts an agency's codes into words, gives each column its role, and
reads the columns by their roles.
"""

from collections.abc import Mapping
from dataclasses import replace

from apcdash.errors import DataError
from apcdash.lexis.levels import SCALES
from apcdash.lexis.notes import listed
from apcdash.reading.account import Account, quoted
from apcdash.reading.columns import periods
from apcdash.reading.columns.agencies import known, nci
from apcdash.reading.columns.day_numbers import with_day_numbers_as_dates
from apcdash.reading.columns.headings import DENOMINATORS
from apcdash.reading.columns.individuals import case_records, person_records
from apcdash.reading.columns.locating import locate
from apcdash.reading.columns.plan import INDIVIDUAL, UNDECIDED, Plan, mostly
from apcdash.reading.columns.records import Records
from apcdash.reading.columns.roles import assign, measure_role
from apcdash.reading.columns.sheet import Sheet
from apcdash.reading.columns.tables import table_records
from apcdash.reading.columns.values import role_of_values
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.numbers import is_number
from apcdash.reading.labels.vocabulary import says
from apcdash.reading.results import LeftOut, Question, ReadingError, Side
from apcdash.reading.text.entries import EntryGrid


def as_records(grids: list[EntryGrid], side: Side, account: Account) -> Records:
    plan = _plan(grids, side, account)
    make = {"cases": case_records, "persons": person_records}.get(plan.layout, table_records)
    try:
        records = make(plan, account)
    finally:
        plan.record(account)
    return replace(records, left_out=(*records.left_out, *_unused_columns(plan)))


def _plan(grids: list[EntryGrid], side: Side, account: Account) -> Plan:
    if len(grids) > 1:
        sheets = [locate(grid, side, account) for grid in grids]
        sheet = periods.joined(sheets, [grid.period for grid in grids], account)
    else:
        sheet = known.without_header(grids[0], side, account) or locate(grids[0], side, account)
    if sheet.agency != nci.AGENCY:
        sheet = with_day_numbers_as_dates(known.in_plain_terms(sheet, account), account)
    plan = assign(sheet, _stated_roles(sheet, account), account)
    if sheet.agency == nci.AGENCY:
        account.decide(f"{side}.layout", "Layout", "nci")
    return plan


def _stated_roles(sheet: Sheet, account: Account) -> Mapping[str, str]:
    """The roles in the options, by this sheet's names. A population shares those of the cases."""
    own = getattr(account.options, sheet.side).roles
    shared = account.options.file.roles if sheet.side == "population" else {}
    names, roles = [column.name for column in sheet.columns], {}
    for name, role in [*((k, v) for k, v in shared.items() if v != "cases"), *own.items()]:
        if column := vocabulary.name_among(names, name):
            roles[column] = role
    return roles


def _unused_columns(plan: Plan) -> list[LeftOut]:
    """Columns of numbers that play no part, such as limits, but for codes and line numbers."""
    apart = {each.column for each in plan.set_aside}
    names = [
        quoted(field.name)
        for field in plan.having("ignore", UNDECIDED)
        if field.heading.words or field.heading.label
        if field.name not in apart and vocabulary.fold(field.name) not in plan.sheet.agency.roles
        if not (says(vocabulary.CODE, field.name) or says(vocabulary.IDENTIFIER, field.name))
        if mostly(field, is_number)
    ]
    return [LeftOut(f"Left out the column{'s' * (len(names) > 1)} {listed(names)}.")] * bool(names)


def holds(grids: list[EntryGrid], trial: Account) -> str | None:
    """What a table seems to be: cases, denominators, rates, numbers, or None for no table."""
    try:
        plan = _plan(grids, "file", trial)
    except DataError as error:
        asks = isinstance(error, Question) or (isinstance(error, ReadingError) and error.labels)
        scales = [column for column in trial.columns if column.role in SCALES]
        return "numbers" if asks or (scales and len(trial.columns) > 2) else None
    roles: set[str | None] = {field.role for field in plan.fields}
    for field in plan.having("measure"):
        roles |= set(map(measure_role, field.entries.texts.distinct()))
    if "value" in roles and not plan.having("measure"):
        roles.add(role_of_values(plan))
    named = set(vocabulary.roles_named(plan.sheet.origin.name))
    # A column called Count, on a sheet called Population, counts people.
    if named & set(DENOMINATORS) and "cases" not in named and not roles & set(DENOMINATORS):
        return "denominators"
    if "cases" in roles or plan.layout in INDIVIDUAL:
        return "cases"
    if roles & set(DENOMINATORS):
        return "denominators"
    return "rates" if "rate" in roles else "numbers"

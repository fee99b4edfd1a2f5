"""Read a file from end to end, in three steps, each of which hands the next one plain value.

    text         bytes -> EntryGrid      archives, workbooks, encodings, delimiters
    columns      EntryGrid -> Records    the table's place, the agency, the roles, the classes
    tabulating   Records -> tables       groups, denominators, checks, the ledger

All three ask `labels` what a single entry means, and write what they decide into one Account.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from apcdash.errors import DataError
from apcdash.lexis.notes import listed
from apcdash.lexis.table import Table
from apcdash.reading.account import Account, quoted
from apcdash.reading.choosing import choose_member
from apcdash.reading.columns.records import Records
from apcdash.reading.columns.stage import as_records
from apcdash.reading.labels.vocabulary import name_among
from apcdash.reading.options import CHOICES, Options
from apcdash.reading.results import File, Progress, Reading, ReadingError, Side, Stratum
from apcdash.reading.tabulating.stage import tabulate, tabulate_strata
from apcdash.reading.text.stage import Member, as_grids, unpack


def read(
    file: File,
    population: File | None = None,
    options: Options | None = None,
    progress: Progress | None = None,
) -> Reading:
    """The tables of all groups in `file`, with denominators from `population` if that is given.

    Raises a ReadingError for a file that cannot be used, and its subclass Question for one that
    can be read in several ways.
    """
    account = Account(options or Options(), progress)
    with on_record(account):
        main, denominators = _records(file, population, account)
        found = tabulate(main, denominators, account, every_group=True)
    account.report(1, "Done")
    return Reading(
        chosen=found.chosen,
        groups=found.groups or (found.chosen,),
        groupings=found.groupings,
        complete=bool(found.groups) and not found.summed,
        layout=main.context.agency.name or CHOICES["layout"][main.context.layout],
        lines=main.context.lines,
        columns=tuple(account.columns),
        classes=tuple(account.classes),
        guesses=tuple(account.guesses.values()),
        labels=tuple(account.labels.values()),
    )


def read_chosen(file: File, population: File | None, options: Options) -> Table:
    """The table that `read` would choose, without the work of making the others."""
    account = Account(options)
    with on_record(account):
        records = _records(file, population, account)
        return tabulate(*records, account, every_group=False).chosen.table


def read_strata(
    file: File, population: File | None, options: Options, by: Sequence[str]
) -> list[Stratum]:
    """A table or a problem for each combination of groups in the columns `by`.

    Raises a ReadingError only for what is wrong with the file as a whole.
    """
    account = Account(options, by=tuple(by))
    with on_record(account):
        return tabulate_strata(*_records(file, population, account), account)


def records_in(member: Member, side: Side, account: Account) -> Records:
    grids = as_grids(member, side, account)
    account.report(0.6, "Reading the values")
    return as_records(grids, side, account)


@contextmanager
def on_record(account: Account) -> Iterator[None]:
    """Give any error the decisions so far, so that they can still be corrected."""
    try:
        yield
    except DataError as cause:
        error = cause if isinstance(cause, ReadingError) else ReadingError(str(cause))
        error.columns, error.guesses = tuple(account.columns), tuple(account.guesses.values())
        asked = {each.key for each in error.labels}
        error.labels += tuple(each for each in account.labels.values() if each.key not in asked)
        raise error from None


def _records(file: File, second: File | None, account: Account) -> tuple[Records, Records | None]:
    """Those of the cases, and those of the population if it stands in a table of its own."""
    account.report(0, "Unpacking")
    members = unpack(file)
    member = choose_member(members, "file", account)
    assert member is not None
    try:
        main = records_in(member, "file", account)
    except DataError:
        # A role for a column that is not there explains most of what then goes wrong.
        if second is None and len(members) == 1:
            _check_stated_roles({"file": member}, account)
        raise
    used: dict[Side, Member] = {"file": member}
    other, population = None, None
    if second is not None:
        other = choose_member(unpack(second), "population", account)
    elif (main.Y is None and main.life_lines is None) or account.options.population.sheet:
        other = choose_member(members, "population", account, beside=member)
    if other is not None and main.life_lines is not None:
        title = other.origin.title
        account.warn(f"{title} is not used: people's own follow-up gives the risk time.")
    elif other is not None:
        account.report(0.75, "Reading the population")
        population, used["population"] = records_in(other, "population", account), other
    _check_stated_roles(used, account)
    account.report(0.85, "Making the table")
    return main, population


def _check_stated_roles(members: dict[Side, Member], account: Account) -> None:
    """The roles for the cases' file may also name columns of the population."""
    for side, member in members.items():
        own = [column.name for column in account.columns if column.side == side]
        theirs = [column.name for column in account.columns if column.side == "population"]
        for name in getattr(account.options, side).roles if own else ():
            if not (name_among(own, name) or name_among(theirs, name)):
                raise ReadingError(
                    f"{member.origin.title} has no column {quoted(name)}. Its columns are "
                    f"{listed(map(quoted, own), 20)}.",
                    f"{side}.role:{name}",
                )

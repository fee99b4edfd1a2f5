"""Find the table of cases and the table of denominators among a file's sheets or members."""

from dataclasses import replace

from apcdash.errors import DataError
from apcdash.lexis.notes import listed
from apcdash.reading.account import Account, question, quoted
from apcdash.reading.columns.stage import holds
from apcdash.reading.options import FileOptions
from apcdash.reading.results import Side
from apcdash.reading.text.stage import Member, as_grids

_SURVEYED_BYTES = 100_000


def choose_member(
    members: list[Member], side: Side, account: Account, beside: Member | None = None
) -> Member | None:
    """The member to read. With `beside`, a population next to those cases, if there is one."""
    key = f"{side}.sheet"
    stated = account.stated(key)
    others = [member for member in members if member is not beside]
    choices = {member.name: member.name for member in others}
    if len(members) == 1 and not stated:
        return None if beside else members[0]
    if stated:
        sheets = [sheet for member in others for _, sheet in member.periods]
        found = [x for x in (*others, *sheets) if x.name.casefold() == stated.casefold()]
        choices |= {member.name: member.name for member in found}
    else:
        kinds = {member.name: _holds(member, side, account) for member in others}
        tables = [member for member in others if kinds[member.name]]
        wanted = "denominators" if side == "population" else "cases"
        found = [member for member in tables if kinds[member.name] == wanted]
        unnamed = [member for member in tables if kinds[member.name] == "numbers"]
        rates = [member for member in tables if kinds[member.name] == "rates"]
        if side == "population" and not unnamed:
            found = found or rates
        unnamed = unnamed or rates
        if beside and not (found or unnamed):
            return None
        # Beside other tables of cases, the one population may well belong to one of those.
        sure = not beside or (len(found) == 1 and "cases" not in kinds.values())
        largest = max(others, key=lambda member: len(member.data))
        found = (found or unnamed or tables or [largest]) if sure else []
    if len(found) != 1:
        what = "cases" if side == "file" else "population or person-years"
        fault = f"has no sheet or file {quoted(stated)}" if stated else "holds several tables"
        raise question(
            f"{members[0].origin.file} {fault}. "
            f"Which has the {what}: {listed(map(quoted, choices), 12)}?",
            key,
            choices,
        )
    account.decide(key, "Sheet or file", found[0].name, choices)
    account.assume(
        f"The {'cases' if side == 'file' else 'denominators'} are in {quoted(found[0].name)}."
    )
    return found[0]


def _holds(member: Member, side: Side, account: Account) -> str | None:
    """What the first lines of a member seem to be."""
    own = getattr(account.options, side)
    trial = Account(replace(account.options, file=own, population=FileOptions()))
    try:
        return holds(as_grids(_head(member), "file", trial), trial)
    except DataError:
        return None


def _head(member: Member) -> Member:
    head = member.data[:_SURVEYED_BYTES]
    if len(head) < len(member.data) and b"\0" not in head:
        head = head[: head.rfind(b"\n") + 1]
    periods = tuple((period, _head(sheet)) for period, sheet in member.periods[:2])
    return replace(member, data=head, periods=periods)

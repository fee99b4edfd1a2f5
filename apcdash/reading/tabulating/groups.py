"""Choose among the groups of a file, and find each one's records and population."""

from typing import NamedTuple

import numpy as np

from apcdash.arrays import Integers, Mask
from apcdash.lexis.notes import listed, on_lines
from apcdash.lexis.overlay import firsts, numbered
from apcdash.reading.account import Account, doubt, question, quoted
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.vocabulary import says, topic
from apcdash.reading.options import SUM
from apcdash.reading.results import Grouping, ReadingError
from apcdash.reading.tabulating.groupings import Combinations, Dimension, of_people

Values = dict[str, str]
_MOST_CHOICES = 3000
# The lines of the other groups are named in a file of up to so many records.
_MOST_RECORDS_NAMED = 50_000
_MOST_GROUPS_NAMED = 5


class Selection(NamedTuple):
    """A group's records. Where groups are added up, `group` and `people` number those of each.

    Two causes of death are two groups among the same people, whose risk time counts once.
    `no_people` marks the records of a group, such as "Not stated", that has no risk time to add.
    """

    rows: Integers
    group: Integers
    people: Integers
    no_people: Mask

    def take(self, keep: Mask) -> "Selection":
        return Selection(self.rows[keep], self.group[keep], self.people[keep], self.no_people[keep])


def choose(
    found: list[Dimension], title: str, has_population: bool, account: Account, given: Values
) -> Values:
    """A value for every grouping: the one given or asked for, or the only one left."""
    chosen: Values = {}
    left: Mask | None = None
    asked = {each: given.get(each.name) or asked_for(each, found, account) for each in found}
    for each in sorted(found, key=lambda each: asked[each] is None):
        values, wanted = each.labels, asked[each]
        if "file" in each.columns and left is not None:
            there = set(each.columns["file"].take(left).distinct())
            values = [value for value in values if value in there]
        value = matching(each, wanted, values)
        if wanted is None and len(values) == 1:
            value = values[0]
        elif value is None:
            values = list(filter(set(values).__contains__, each.values))
            if wanted is None and account.options.any_group:
                value = _first(each, values, has_population)
        if value is None:
            raise which(each, values, wanted, title)
        chosen[each.name] = value
        if "file" in each.columns:
            left = each.chosen("file", value) & (True if left is None else left)
    return {each.name: chosen[each.name] for each in found}


def _first(each: Dimension, values: list[str], has_population: bool) -> str | None:
    """The first group. An undivided population goes with the total, and without one we must ask."""
    if has_population and of_people(each.name) and "population" not in each.columns:
        return next(filter(each.holds_all, values), None)
    return next(iter(values), None)


def named(name: str, found: list[Dimension]) -> Dimension:
    """The grouping of that name, or else the first about the same thing."""
    alike = [each for each in found if topic(each.name) == topic(name)]
    return next((each for each in alike if each.name == name), alike[0])


def asked_for(each: Dimension, found: list[Dimension], account: Account) -> str | None:
    where, names = account.options.where, {other.name for other in found}
    alike = (
        v for name, v in where.items() if name not in names and topic(name) == topic(each.name)
    )
    return where.get(each.name, next(alike, None))


def matching(each: Dimension, wanted: str | None, values: list[str]) -> str | None:
    if wanted is None or wanted == SUM or wanted in values:
        return wanted
    alike = [value for value in values if each.meaning(value) == each.meaning(wanted)]
    return alike[0] if len(alike) == 1 else None


def which(each: Dimension, values: list[str], asked: str | None, title: str) -> ReadingError:
    title = title if "file" in each.columns else "The population"
    fault = "holds several groups" if asked is None else f"has no group {quoted(asked)}"
    choices = {value: value for value in values[:_MOST_CHOICES]} | {SUM: "Add them up"}
    return question(
        f"{title} {fault}: {quoted(each.name)} is {listed(map(quoted, values), 12)}. "
        f"Choose one, or {SUM} to add them up.",
        f"where:{each.name}",
        choices,
    )


def groupings(found: list[Dimension], chosen: Values) -> tuple[Grouping, ...]:
    return tuple(
        Grouping(
            each.name,
            tuple(dict.fromkeys([*each.values[:_MOST_CHOICES], chosen[each.name]])),
            tuple(filter(each.is_total, each.labels)),
        )
        for each in found
        if len(each.labels) > 1
    )


def combinations(free: list[Dimension], fixed: Mask | None, most: int) -> list[Values] | None:
    """The values that some groupings take together in the file; None if there are over `most`.

    Only the combinations `fixed` count, if that is given.
    """
    own = [each for each in free if "file" in each.columns]
    combined: list[Values] = [{}]
    if own:
        wanted = np.ones(len(own[0].columns["file"]), dtype=bool) if fixed is None else fixed
        for each in own:
            wanted = wanted & each.columns["file"].matches(set(each.labels).__contains__)
        rows = np.flatnonzero(wanted)
        rows = rows[firsts(numbered(*(each.columns["file"].codes[rows] for each in own)))]
        if len(rows) > most:
            return None
        combined = [{each.name: each.columns["file"][row] for each in own} for row in rows.tolist()]
    for each in free:
        if each not in own:
            if len(combined) * len(each.labels) > most:
                return None
            combined = [values | {each.name: value} for values in combined for value in each.values]
    return combined


def select(
    found: list[Dimension], values: Values, source: Combinations, shared: set[str], account: Account
) -> Selection:
    """A group's records in one file. `shared` are the groupings among the same people."""
    side = source.records.context.side
    mine = [each for each in found if side in each.columns]
    keep = np.ones(len(source), dtype=bool)
    summed = [each for each in mine if values[each.name] == SUM]
    others: list[str] = []
    for each in (each for each in mine if each not in summed):
        chosen = each.chosen(side, values[each.name])
        if not chosen.any() and side == "population":
            chosen = _stand_in(each, values[each.name], source, account)
        keep &= chosen
        others += each.columns[side].take(~chosen).distinct()
    which = f", {listed(map(quoted, others))}" if len(others) <= _MOST_GROUPS_NAMED else ""
    _leave_out(source, ~keep, f"the other groups{which}", account)
    no_people = np.zeros(len(source), dtype=bool)
    for each in summed:
        chosen, texts = each.chosen(side, SUM), each.columns[side]
        if side == "population" and "file" in each.columns:
            whole = all(each.is_total(label, side) for label in texts.distinct())
            chosen = chosen if whole else _same_parts(each, source, account)
        elif len(texts.labels) > 1:
            _report_sum(each, source, keep, chosen, each.name in shared, account)
            if each.name not in shared:
                no_people |= _without_people(each, source, keep & chosen, account)
        keep &= chosen
    rows = source.rows(keep)
    ids = source.ids[rows]
    apart = (each.columns[side].codes[ids] for each in mine if each.name not in shared)
    return Selection(rows, ids, numbered(np.zeros_like(ids), *apart), no_people[ids])


def _leave_out(source: Combinations, gone: Mask, what: str, account: Account) -> None:
    if gone.any():
        lines = source.records.lines
        where = on_lines(lines[gone[source.ids]]) if len(lines) <= _MOST_RECORDS_NAMED else ""
        account.leave_out(f"Left out {what}{where}.", source.cases[gone].sum())


def _report_sum(
    each: Dimension, source: Combinations, among: Mask, added: Mask, shared: bool, account: Account
) -> None:
    side = source.records.context.side
    texts, totals, name = each.columns[side], each.totals[side], quoted(each.name)
    terms = texts.take(among & added).distinct()
    once = ", among the same people" * shared
    account.assume(f"Added up the groups of {name}{once}: {listed(map(quoted, terms))}.")
    reasons: dict[str, list[str]] = {}
    for label in texts.take(among & ~added).distinct():
        why = "named like a total" if label in totals.named else "the sum of other groups"
        reasons.setdefault("as asked" if label in each.answers else why, []).append(label)
    for why, labels in reasons.items():
        gone = among & texts.matches(labels.__contains__)
        _leave_out(source, gone, f"{listed(map(quoted, labels))} in {name}, {why}", account)
    for label in (label for label in terms if label not in each.answers):
        if label in totals.refuted:
            account.assume(f"{quoted(label)} was added too: it is not the sum of the others.")
        elif label in totals.near:
            account.warn(
                f"{quoted(label)} is nearly the sum of the other groups of {name}, and was added "
                "to them. If it is their total, give its label the meaning total."
            )


def _without_people(each: Dimension, source: Combinations, added: Mask, account: Account) -> Mask:
    """The groups that have cases but never a denominator, since their people are in the others."""
    found = np.zeros(len(source), dtype=bool)
    if source.records.Y is None or source.records.D is None:
        return found
    texts = each.columns["file"]
    has_people = np.bincount(source.ids, source.records.Y > 0) > 0
    for label in texts.take(added).distinct():
        own = added & texts.equals(label)
        if not has_people[own].any() and (own != added).any():
            few = source.cases[own].sum() < 0.1 * source.cases[added].sum()
            derived = source.records.denominator is None and not source.cases[own].any()
            if (few and not derived) or each.is_unknown(label):
                found |= own
                _say_without_people(each, label, account)
    return found


def _say_without_people(each: Dimension, label: str, account: Account) -> None:
    account.assume(
        f"{quoted(label)} in {quoted(each.name)} has no population. Its cases were added, and its "
        "people are taken to be in the other groups."
    )


def check_population(found: list[Dimension], values: Values, title: str, account: Account) -> None:
    """The cases of one sex or place may have been given everybody's population."""
    for each in found:
        value = values[each.name]
        events = says(vocabulary.DISEASE, each.name) or each.name == "column"
        if events or "population" in each.columns or len(each.labels) == 1 or value == SUM:
            continue
        if not each.holds_all(value):
            account.warn(
                f"{title} is not divided by {quoted(each.name)}. The rates are right "
                f"only if it is the population for {quoted(value)}."
            )


def _stand_in(each: Dimension, value: str, population: Combinations, account: Account) -> Mask:
    """The population for a group that it does not name."""
    theirs = each.columns["population"]
    if each.holds_all(value) and len(theirs.labels) > 1:
        account.assume(f"The population for {quoted(value)} is the sum over {quoted(each.name)}.")
        return each.chosen("population", SUM)
    names = listed(map(quoted, theirs.distinct()))
    alone = len(each.labels) == 1 and topic(each.name) != "sex"
    everybody = each.holds_all(value) and each.is_total(theirs[0], "population")
    if len(theirs.labels) == 1 and (alone or everybody):
        account.warn(f"The cases are for {quoted(value)}, but the population is for {names}.")
        return np.ones(len(theirs), dtype=bool)
    unclear = doubt(value, each.name, "group", 0)
    raise ReadingError(
        f"{population.records.title} has no population for {quoted(each.name)} = {quoted(value)}, "
        f"only for {names}. Write the groups alike in both files, or say which of those it means.",
        unclear.key,
        (unclear,),
    )


def _same_parts(each: Dimension, population: Combinations, account: Account) -> Mask:
    """The population of just those groups whose cases are added up."""
    chosen = np.zeros(len(population), dtype=bool)
    labels = each.columns["file"].take(each.chosen("file", SUM)).distinct()
    for label in labels:
        found = each.chosen("population", label)
        if not found.any() and each.is_unknown(label) and len(labels) > 1:
            _say_without_people(each, label, account)
        else:
            chosen |= found if found.any() else _stand_in(each, label, population, account)
    return chosen

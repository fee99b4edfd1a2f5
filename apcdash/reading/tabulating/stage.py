"""The last stage: from records to tables, each with the ledger of its counts.

`tabulate` makes the table of the chosen group. `tabulate_strata` makes one for each combination of
some groupings, and `tabulate_population` gives person-years without cases.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from apcdash.errors import DataError
from apcdash.lexis.notes import counted, listed
from apcdash.reading import limits
from apcdash.reading.account import Account, quoted
from apcdash.reading.columns.records import OPEN_END, Records
from apcdash.reading.options import SUM
from apcdash.reading.results import Group, Grouping, Population, ReadingError, Stratum
from apcdash.reading.tabulating import denominators, groups, risk_time
from apcdash.reading.tabulating.cells import added
from apcdash.reading.tabulating.groupings import Combinations, dimensions
from apcdash.reading.tabulating.groups import Values
from apcdash.reading.tabulating.study import Study, as_group, as_study


@dataclass(frozen=True)
class Tabulation:
    """`groups` is empty unless all were wanted and could be kept."""

    chosen: Group
    groups: tuple[Group, ...] = ()
    groupings: tuple[Grouping, ...] = ()
    summed: bool = False


def tabulate(
    main: Records, population: Records | None, account: Account, every_group: bool
) -> Tabulation:
    study = as_study(main, population, account)
    chosen, group = _chosen_group(study, account)
    if not every_group:
        return Tabulation(group)
    others, warning = _other_groups(study, chosen, group, account)
    if warning:
        # The tables' own notes stay as they are: this is about the file, not about a table.
        warned = [replace(x, warnings=(*x.warnings, warning)) for x in others or [group]]
        group, others = warned[(others or [group]).index(group)], warned if others else []
    found = groups.groupings(study.dimensions, chosen)
    return Tabulation(group, tuple(others), found, SUM in chosen.values())


def _choose(study: Study, account: Account, given: Values) -> Values:
    title, has_population = study.main.records.title, study.population is not None
    return groups.choose(study.dimensions, title, has_population, account, given)


def _every_group(study: Study, chosen: Values) -> list[Values] | None:
    """With the chosen sums; or None if there are too many to keep."""
    free = [each for each in study.dimensions if chosen[each.name] != SUM and len(each.labels) > 1]
    every = groups.combinations(free, None, limits.MOST_KEPT_GROUPS)
    return every and [chosen | values for values in every]


def _chosen_group(study: Study, account: Account) -> tuple[Values, Group]:
    """With `any_group`, a first group that gives no table makes way for one that does."""
    chosen = _choose(study, account, {})
    try:
        return chosen, as_group(study, chosen, account.for_group())
    except DataError as error:
        # What an option would cure is asked at once, unless only this group's counts cause it.
        key = error.key if isinstance(error, ReadingError) else None
        unmatched = isinstance(error, ReadingError) and any(x.kind == "group" for x in error.labels)
        if not account.options.any_group or not (key in (None, "most_lost") or unmatched):
            raise
        found = study.dimensions
        asked = [each.name for each in found if groups.asked_for(each, found, account)]
        for values in _every_group(study, chosen) or ():
            if values != chosen and all(values[name] == chosen[name] for name in asked):
                with suppress(DataError):
                    return values, as_group(study, values, account.for_group())
        raise


def _other_groups(
    study: Study, chosen: Values, group: Group, account: Account
) -> tuple[list[Group], str]:
    """All the groups that give a table, or none if too many to keep, and a word on the rest."""
    too_many = (
        f"Only one group is kept at a time: the file has more than {limits.MOST_KEPT_GROUPS:,} "
        f"groups or {limits.MOST_KEPT_CELLS:,} cells, which is the limit."
    )
    every = _every_group(study, chosen)
    if every is None or len(every) * len(group.table) > limits.MOST_KEPT_CELLS:
        return [], too_many
    kept, faults, cells = [], [], 0
    for n, values in enumerate(every if chosen in every else ()):
        account.report(0.9 + 0.1 * n / len(every), "Making the groups' tables")
        try:
            apart = replace(account.for_group(), guesses={})
            kept.append(group if values == chosen else as_group(study, values, apart))
        except DataError as error:
            faults.append(f"{quoted(', '.join(values[name] for name in group.values))}: {error}")
            if "most_lost" in apart.guesses:
                account.guesses["most_lost"] = apart.guesses["most_lost"]
            continue
        cells += len(kept[-1].table)
        if cells > limits.MOST_KEPT_CELLS:
            return [], too_many
    warning = f"No table could be made for {counted(len(faults), 'group')}. {' '.join(faults[:3])}"
    return kept, warning * bool(faults)


def tabulate_strata(main: Records, population: Records | None, account: Account) -> list[Stratum]:
    """One for each combination of the groupings in `account.by`, in the file's order."""
    study = as_study(main, population, account)
    by = [groups.named(name, study.dimensions) for name in account.by]
    fixed, given = np.ones(len(study.main), dtype=bool), {}
    for each in study.dimensions:
        if (wanted := groups.asked_for(each, study.dimensions, account)) is not None:
            if (value := groups.matching(each, wanted, each.labels)) is None:
                raise groups.which(each, each.values, wanted, main.title)
            given[each.name] = value
            fixed &= each.chosen("file", value) if "file" in each.columns else True
    free = [each for each in dict.fromkeys(by) if each.name not in given]
    every = groups.combinations(free, fixed, limits.MOST_STRATA)
    if every is None:
        raise ReadingError(
            f"{main.title} has more than {limits.MOST_STRATA:,} strata by "
            f"{listed(map(quoted, account.by))}, which is the limit. Choose some of them first."
        )
    if not every:
        raise ReadingError(f"{main.title} has no line with all the chosen groups at once.")
    strata = []
    for n, values in enumerate(every):
        account.report(0.85 + 0.15 * n / len(every), "Making the strata's tables")
        chosen = _choose(study, account, given | values)
        labels = {name: chosen[each.name] for name, each in zip(account.by, by, strict=True)}
        total = any(len(each.labels) > 1 and each.is_total(chosen[each.name]) for each in by)
        try:
            table = as_group(study, chosen, account.for_group()).table
            strata.append(Stratum(labels, table, is_total=total))
        except DataError as error:
            strata.append(Stratum(labels, None, str(error), total))
    return strata


def tabulate_population(records: Records, account: Account) -> Population:
    if records.Y is None or not {"age", "period"} <= set(records.axes):
        raise ReadingError(f"{records.title} needs a population by age and calendar year.")
    records = denominators.scaled(records, account)
    kind = denominators.population_kind(records, None, account)
    source = Combinations(records)
    found = dimensions(None, source, account)
    chosen = groups.choose(found, records.title, True, account, {})
    selection = groups.select(found, chosen, source, set(), replace(account, left_out=[]))
    cells = risk_time.risk_time(records, selection, kind, account)
    cells = cells.take(np.isfinite(cells.Y))
    if not len(cells):
        raise ReadingError(f"{records.title} has no usable population figure.")
    limits.check(len(cells), limits.MOST_CELLS, records.title, "cells")
    bounds = cells.bounds()
    cells = replace(cells, edges={"age": bounds.age, "period": bounds.period})
    cells = added(cells, cells.ids())
    return Population(
        age=np.where(cells.edges["age"] == OPEN_END, np.inf, cells.edges["age"]),
        period=cells.edges["period"],
        person_years=cells.Y,
        notes=(*account.assumptions, *(x.reason for x in account.left_out), *account.warnings),
        groupings=groups.groupings(found, chosen),
        chosen=chosen,
        columns=tuple(account.columns),
        guesses=tuple(account.guesses.values()),
    )

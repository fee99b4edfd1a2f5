"""Put the cases beside their denominators, and make the table of one group."""

from dataclasses import dataclass, replace

import numpy as np

from apcdash.reading.account import Account, quoted
from apcdash.reading.columns.records import Records
from apcdash.reading.options import SUM
from apcdash.reading.results import Group, ReadingError
from apcdash.reading.tabulating import (
    denominators,
    groupings,
    groups,
    ledger,
    rate_checks,
    risk_time,
)
from apcdash.reading.tabulating.births import split_by_births
from apcdash.reading.tabulating.cells import Cells
from apcdash.reading.tabulating.counting import tabulate_cases, tabulate_persons
from apcdash.reading.tabulating.finishing import as_table
from apcdash.reading.tabulating.gathering import gather
from apcdash.reading.tabulating.groupings import Combinations, Dimension
from apcdash.reading.tabulating.groups import Values


@dataclass(frozen=True)
class Study:
    """Everything that the tables of the groups are made from.

    `kind` is that of the denominators, and `shared` are the groupings among the same people.
    """

    main: Combinations
    population: Combinations | None
    kind: str
    dimensions: list[Dimension]
    shared: set[str]


def as_study(main: Records, population: Records | None, account: Account) -> Study:
    main, population, kind = _with_denominators(main, population, account)
    shared = groupings.among_same_people(main)
    if main.denominator is None:
        main = denominators.borrowed(main, shared, account)
    sources = Combinations(main), None if population is None else Combinations(population)
    return Study(*sources, kind, groupings.dimensions(*sources, account), shared)


def as_group(study: Study, values: Values, account: Account) -> Group:
    """What is said about this group is added to the account."""
    main = study.main.records
    table = as_table(_cells(study, values, account), main, study.kind, account)
    rate_checks.warn_of_the_unit(table, main.denominator, account)
    book = ledger.closed(table, main, account)
    shown = {each.name: values[each.name] for each in study.dimensions if len(each.labels) > 1}
    labels = [f"all of {quoted(name)}" if value == SUM else value for name, value in shown.items()]
    warnings = (*account.warnings, *account.unheeded())
    table = replace(
        table,
        name=main.context.origin.file + (f": {', '.join(labels)}" if labels else ""),
        source=main.context.origin.citation,
        notes=(*account.assumptions, *ledger.notes(book), *warnings),
        stratum=tuple(shown.items()),
    )
    return Group(shown, table, tuple(account.assumptions), book, warnings)


def _cells(study: Study, values: Values, account: Account) -> Cells:
    main, kind = study.main.records, study.kind
    selection = groups.select(study.dimensions, values, study.main, study.shared, account)
    if main.life_lines is not None:
        return tabulate_persons(main, selection.rows, account)
    cells = gather(main, selection, account)
    if study.population is not None:
        cells = _with_population(cells, study, study.population, values, account)
    elif kind in ("january", "december"):
        risk = risk_time.as_risk_time(cells, kind, main.title, account)
        cells = replace(cells, Y=risk_time.matched(cells, risk, kind, account))
    else:
        cells = risk_time.as_risk_time(cells, kind, main.title, account)
    return replace(cells, D=np.nan_to_num(cells.Y) * cells.D) if main.per_person_year else cells


def _with_population(
    cells: Cells, study: Study, source: Combinations, values: Values, account: Account
) -> Cells:
    main, population, kind = study.main.records, source.records, study.kind
    groups.check_population(study.dimensions, values, population.title, account)
    # What the population has to spare is not for the ledger.
    quiet = replace(account, left_out=[])
    selection = groups.select(study.dimensions, values, source, set(), quiet)
    if kind == "rates":
        if len(np.unique(selection.group)) > 1:
            raise ReadingError(f"{population.title} has no rates for this group as a whole.")
        rates, per = (
            gather(population, selection, quiet),
            denominators.rate_unit(population, account),
        )
        return replace(cells, Y=denominators.from_second_table(cells, rates, per, account))
    risk = risk_time.risk_time(population, selection, kind, quiet)
    if main.of_individuals:
        return tabulate_cases(cells, main, risk, kind, account)
    risk = split_by_births(risk, cells, account)
    cells = replace(cells, Y=risk_time.matched(cells, risk, kind, account))
    if not main.per_person_year:
        cells = risk_time.pooled(cells, risk, kind, account)
    if len(cells) and np.isnan(cells.Y).all():
        raise ReadingError(
            f"No cell of {main.title} has its population in {population.title}. The "
            "population needs the same ages and years, in the same classes or finer ones."
        )
    risk_time.note_spare_classes(cells, risk, account)
    return cells


def _with_denominators(
    main: Records, population: Records | None, account: Account
) -> tuple[Records, Records | None, str]:
    if main.life_lines is not None:
        return main, None, "person-years"
    if main.D is None and (main.rate is None or (main.Y is None and population is None)):
        lack = "denominators but no cases. The model needs the number of cases too"
        if main.rate:
            lack = (
                "rates alone, and no cases. The model needs counts: add the number of cases, or "
                "the population or person-years, as a column or a second file"
            )
        guessed = "file.values" if "file.values" in account.guesses else "file.role:"
        swap = " If the two files are the wrong way round, swap them." * bool(population)
        raise ReadingError(
            f"{main.title} has {lack}.{swap}",
            "population" if main.rate else guessed,
        )
    if population is not None and population.Y is None and population.rate and main.Y is None:
        return _with_second_rates(main, population, account)
    if population is not None:
        if population.Y is None:
            raise ReadingError(
                f"{population.title} has no population or person-years: its numbers look like "
                f"{'rates' if population.D is None else 'cases'}. Check the roles of its columns.",
                "population.values"
                if "population.values" in account.guesses
                else "population.role:",
            )
        if main.Y is not None:
            account.warn(
                f"The denominators in {main.title} were replaced by those in {population.title}."
            )
        population = denominators.scaled(population, account)
        kind = denominators.population_kind(population, main, account)
        if kind == "mean":
            population = denominators.at_mid_period(population, main, account)
        main = replace(main, Y=None, denominator=population.denominator)
    elif main.Y is not None:
        main = denominators.scaled(main, account)
        kind = denominators.population_kind(main, main, account)
    elif main.rate is not None and main.D is not None:
        per = denominators.rate_unit(main, account)
        Y = denominators.from_rates(main.D, main.rate.values, per, account)
        return replace(main, Y=Y), None, "person-years"
    else:
        raise ReadingError(
            f"{main.title} has cases but no denominator. Add a column of person-years, "
            "population or rates, or give a second file with the population. If its numbers are "
            "rates, they too need counts or a population.",
            "population",
        )
    if main.D is None and main.rate is not None:
        main = _with_rates_as_cases(main, account)
    return main, population, kind


def _with_second_rates(
    main: Records, rates: Records, account: Account
) -> tuple[Records, Records, str]:
    """The second table's rates stand in for its person-years until they meet their cases."""
    assert rates.rate is not None
    if main.D is None or main.of_individuals:
        raise ReadingError(
            f"{rates.title} has rates, which give person-years only beside a table of counts. "
            "Give the population instead.",
            "population",
        )
    _check_no_sums(rates, account)
    denominators.rate_unit(rates, account)
    return replace(main, rate=rates.rate), replace(rates, Y=rates.rate.values), "rates"


def _check_no_sums(rates: Records, account: Account) -> None:
    if SUM in account.options.where.values() or account.options.repeats == "sum":
        raise ReadingError(f"{rates.title} has rates but no cases, and rates cannot be added up.")


def _with_rates_as_cases(main: Records, account: Account) -> Records:
    """The rates stand in for the cases until each cell has its person-years."""
    assert main.rate is not None
    per = denominators.rate_unit(main, account)
    _check_no_sums(main, account)
    account.warn(f"The cases were worked out as the rate per {per:,.10g} times the person-years.")
    return replace(main, D=main.rate.values / per, states=main.rate.states, per_person_year=True)

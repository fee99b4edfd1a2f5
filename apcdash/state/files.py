"""The arguments that name a command's data, and the state that they lead to."""

import argparse
import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from apcdash.errors import DataError, SettingError
from apcdash.export.saved import looks_saved, open_saved
from apcdash.lexis.examples import catalogue, example
from apcdash.reading.files import KEYWORDS, as_options, keyword_for, open_file
from apcdash.reading.options import CHOICES, MEANINGS, RANGES, ROLES, SUM, Options
from apcdash.reading.pipeline import read_chosen, read_strata
from apcdash.reading.results import File, ReadingError
from apcdash.state.comparing import BY
from apcdash.state.data import AGES, YEARS
from apcdash.state.dataset import Dataset
from apcdash.state.sources.examples import example_strata
from apcdash.state.sources.saved import COLUMN_ID, UNNAMED, saved_groups
from apcdash.state.state import Command, State
from apcdash.state.strata import GroupingColumn, Strata

_WINDOW_ENDS, _FAR = ("age_from", "age_to", "period_from", "period_to"), 10_000
_HELP = {
    "population_kind": "what the denominators are",
    "encoding": "such as utf-8 or cp1252",
    "sheet": "the sheet of a workbook, or the member of a zip",
    "delimiter": "what parts the columns",
    "decimal": "the decimal mark",
    "header_line": "the line with the headings; 0 for none",
    "layout": "a wide table is named by what runs down, then across",
    "values": "what the numbers are, if no heading says",
    "ages": "what plain numbers for age are",
    "periods": "what plain numbers for period are",
    "cohorts": "what plain numbers for cohort are",
    "age_width": "years in an age class",
    "period_width": "years in a period",
    "cohort_width": "years in a cohort",
    "century": "of the first two-digit year, such as 1900",
    "open_age": "keep an open class such as 85+, with this mean age",
    "multiplier": "1000 for denominators in thousands, 100000 for 100,000s",
    "rate_per": "the unit of the rates, such as 100000",
    "dash": "what a dash in place of a count means",
    "repeats": "what to do with repeated cells",
    "date_order": "day or month first",
    "event": "the value that marks the event",
    "cells": "what individuals are counted into",
    "age_from": "the window starts at this exact age",
    "age_to": "the window ends at this exact age",
    "period_from": "the window starts with this year",
    "period_to": "the window ends where this year starts",
    "births": "a file of years and births, to split the population into single years of age",
    "most_lost": "per cent of the cases that may be lost without a question; 10 if left out",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help=f"a table, workbook, zip or saved analysis, or an example: {', '.join(catalogue())}",
    )
    parser.add_argument("second", nargs="?", metavar="POPULATION", help="the same as --population")
    group = parser.add_argument_group(
        "reading the file",
        "Each is guessed if left out. --col and the flags from --encoding to --values have twins "
        "for the population, such as --population-sheet.",
    )
    group.add_argument("--population", metavar="FILE", help="a second file with the denominators")
    for flag, shape, text in (
        ("where", "COL=VALUE", f"choose a group; the value {SUM} adds the groups up"),
        ("col", "ROLE=NAME", f"give a column its role: {', '.join(ROLES)}"),
        ("population-col", "ROLE=NAME", argparse.SUPPRESS),
    ):
        group.add_argument(
            f"--{flag}", metavar=shape, type=_pair, action="append", default=[], help=text
        )
    group.add_argument(
        "--label",
        metavar="TEXT=MEANING",
        type=_label,
        action="append",
        default=[],
        help=f"say what a label means: a class, a group, a number, or {', '.join(MEANINGS)}",
    )
    for name, key in KEYWORDS.items():
        option = key.rpartition(".")[2]
        group.add_argument(
            _flag(name),
            choices=CHOICES.get(option),
            type=_delimiter if option == "delimiter" else str,
            metavar=None
            if option in CHOICES
            else "N"
            if option in RANGES
            else "FILE"
            if option == "births"
            else "NAME",
            help=_HELP.get(name, argparse.SUPPRESS),
        )


def command_state(args: argparse.Namespace, flags: Mapping[str, Any], drawn: bool) -> State:
    """`flags` are the settings that were given. A file wins over an example of the same name."""
    if args.second and args.population:
        raise SettingError("The population is given twice. Leave out the second file or the flag.")
    population, by = args.second or args.population, flags.get(BY.flag.name)
    keywords = {name: getattr(args, name) for name in KEYWORDS}
    options = as_options(
        dict(args.where), args.col, args.population_col, keywords, dict(args.label)
    )
    settings = None
    if args.file in catalogue() and not os.path.isfile(args.file):
        data = example_strata(args.file, lambda name: Dataset(object(), name, example(name)))
    elif looks_saved((file := _opened(args.file)).name, file.data):
        data, settings = _saved_strata(file)
    else:
        files = file, open_file(population) if population else None
        with _naming_flags():
            data = _file_strata(*files, options, [by] if isinstance(by, str) else by)
        return State(command=Command(flags, data, drawn))
    saved = settings is not None
    reading = (value for name, value in keywords.items() if name not in _WINDOW_ENDS)
    if any([population, args.where, args.col, args.population_col, args.label, *reading]):
        kind = "a saved analysis" if saved else "an example"
        raise SettingError(f"{args.file} is {kind}, and takes no options for reading.")
    values = {**(settings or {}), **_window(options)}
    _check_columns(args.file, data, [by] if isinstance(by, str) else by or ())
    return State(values, command=Command(flags, data, drawn, saved))


def _opened(path: str) -> File:
    try:
        return open_file(path)
    except DataError as error:
        examples = ", ".join(catalogue())
        raise DataError(f"{error} Give the path of a file, or an example: {examples}.") from None


def _file_strata(
    file: File, population: File | None, options: Options, by: Sequence[str] | None
) -> Strata:
    """Those along the columns `by`. The first part with a table counts as picked."""
    key = object()
    if not by:
        return Strata.single(Dataset(key, file.name, read_chosen(file, population, options)))
    found, columns, places = read_strata(file, population, options, by), [], []
    for name in dict.fromkeys(by):
        values = list(dict.fromkeys(each.values[name] for each in found))
        parts = {each.values[name] for each in found if not each.is_total}
        totals = [at for at, value in enumerate(values) if value not in parts and len(parts) > 1]
        columns.append(GroupingColumn(name, values, totals, name))
        place = {value: at for at, value in enumerate(values)}
        places.append([place[each.values[name]] for each in found])

    def opened(stratum: int) -> Dataset:
        if (table := found[stratum].table) is None:
            raise DataError(found[stratum].problem)
        return Dataset((key, stratum), file.name, table)

    picked = min(range(len(found)), key=lambda at: (found[at].table is None, found[at].is_total))
    return Strata(columns, np.array(places).T, picked, opened)


def _saved_strata(file: File) -> tuple[Strata, dict[str, str]]:
    saved, key = open_saved(file.data), object()
    name = saved.file or file.name
    column, labels, tables, chosen, settings = saved_groups(saved)

    def opened(at: int) -> Dataset:
        opening = saved.knots, saved.ref_cohort
        return Dataset((key, at), name, tables[at], *opening, population=saved.population)

    if column is None:
        return Strata.single(opened(0)), settings
    columns = [GroupingColumn(column, labels, id=COLUMN_ID)]
    return Strata(columns, np.arange(len(tables))[:, None], chosen, opened), settings


def _check_columns(name: str, data: Strata, by: Sequence[str]) -> None:
    """Groups that were saved without their column's name answer to any."""
    names = [column.name for column in data.columns]
    for wanted in by:
        if names != [UNNAMED] and wanted.casefold() not in map(str.casefold, names):
            others = f"Its groups are by {names[0]!r}." if names else "It has no groups."
            raise SettingError(f"{name} has no grouping column {wanted!r}. {others}")


def _window(options: Options) -> dict[str, str]:
    """The reader's window as a link has it, for tables that have been read already."""
    ends = [getattr(options, name) for name in _WINDOW_ENDS]
    return {
        param.key: f"{-_FAR if start is None else start},{_FAR if end is None else end}"
        for param, start, end in zip((AGES, YEARS), ends[::2], ends[1::2], strict=True)
        if (start, end) != (None, None)
    }


@contextmanager
def _naming_flags() -> Iterator[None]:
    """Add the flag that would cure an error in reading."""
    try:
        yield
    except ReadingError as error:
        if not (cure := keyword_for(error)):
            raise
        name, value = cure
        shown = shlex.quote("=".join(value)) if isinstance(value, tuple) else value
        flag = _flag(name.replace("columns", "col").replace("labels", "label"))
        raise DataError(f"{error} Use {flag} {shown}.") from None


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.strip() and equals and value.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} needs a name, = and a value")
    return name.strip(), value.strip()


def _label(text: str) -> tuple[str, str]:
    """The label itself may hold an equals sign, as >=85 does."""
    label, equals, meaning = text.rpartition("=")
    if not (equals and meaning.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} needs a label, = and its meaning")
    return label.strip(), meaning.strip()


def _delimiter(text: str) -> str:
    marks = {",": "comma", ";": "semicolon", "\t": "tab", "\\t": "tab", "|": "bar", " ": "space"}
    return marks.get(text, text)

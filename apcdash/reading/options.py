"""Corrections to the reader's guesses, and answers to its questions."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from apcdash.errors import SettingError

ROLES = {
    "age": "Age",
    "period": "Period",
    "cohort": "Birth cohort",
    "age_end": "End of the age class",
    "period_end": "End of the period",
    "triangle": "Upper or lower triangle",
    "cases": "Cases",
    "person_years": "Person-years",
    "population": "Population",
    "expected": "Expected cases",
    "rate": "Rate",
    "value": "Value",
    "measure": "What the value is",
    "birth": "Date of birth",
    "diagnosis": "Date of the event",
    "entry": "Date of entry",
    "exit": "Date of exit",
    "event": "Event at exit",
    "group": "Group",
    "ignore": "Not used",
}

_CLASS_NUMBERS = {
    "starts": "Class starts",
    "means": "Means",
    "middles": "Middle years: 47 is 45-49",
}

# The options that take one of a few words, each with the words' labels.
CHOICES: dict[str, dict[str, str]] = {
    "delimiter": {
        "comma": "Commas",
        "semicolon": "Semicolons",
        "tab": "Tabs",
        "bar": "Vertical bars",
        "space": "Spaces",
    },
    "decimal": {"point": "Decimal point (1,234.5)", "comma": "Decimal comma (1.234,5)"},
    "layout": {
        "long": "One line a cell",
        "age-period": "Ages down, periods across",
        "period-age": "Periods down, ages across",
        "age-cohort": "Ages down, cohorts across",
        "cohort-age": "Cohorts down, ages across",
        "period-cohort": "Periods down, cohorts across",
        "cohort-period": "Cohorts down, periods across",
        "nci": "NCI web tool: pairs of count and population",
        "cases": "One line a case",
        "persons": "One line a person",
    },
    "values": {
        role: ROLES[role] for role in ("cases", "person_years", "population", "expected", "rate")
    },
    "ages": {
        **_CLASS_NUMBERS,
        "index": "Class numbers: 1 is 0-4, 18 is 85+",
        "seer": "Class numbers: under 1, 1-4, 5-9 and so on",
    },
    "periods": _CLASS_NUMBERS,
    "cohorts": _CLASS_NUMBERS,
    "population_kind": {
        "person-years": "Person-years",
        "january": "Counts at 1 January",
        "december": "Counts at 31 December",
        "mean": "Yearly mean or mid-year counts",
        "expected": "Expected cases",
    },
    "date_order": {"dmy": "Day first", "mdy": "Month first"},
    "dash": {"zero": "No cases", "missing": "Missing"},
    "repeats": {"refuse": "Refuse them", "sum": "Add them up"},
    "cells": {"triangles": "Lexis triangles", "squares": "Age by period"},
}

# The options that take a number, each with its least and greatest value.
RANGES: dict[str, tuple[float, float]] = {
    "header_line": (0, 1000),
    "age_width": (0.05, 150),
    "period_width": (0.05, 150),
    "cohort_width": (0.05, 150),
    "century": (0, 2100),
    "multiplier": (1e-9, 1e9),
    "rate_per": (1e-9, 1e9),
    "open_age": (0, 150),
    "age_from": (0, 150),
    "age_to": (0, 150),
    "period_from": (0, 3000),
    "period_to": (0, 3000),
    "most_lost": (0, 100),
}

# As the value of a grouping column in `where`: add up its groups.
SUM = "*"

# What a label in `labels` may mean, apart from a class, a number or another group.
MEANINGS = {
    "skip": "Leave it out",
    "total": "A total of the others",
    "unknown": "Unknown or not stated",
    "group": "A group like the others",
    "missing": "A missing number",
    "suppressed": "A suppressed count",
}

_FOR_CLASSES = ("total", "unknown", "skip")
# For each kind of label, an answer by way of example, and the words that may be answered.
ANSWERS = {
    "age": ("such as 40-44 or 85+", _FOR_CLASSES),
    "period": ("such as 1978 or 1978-1982", _FOR_CLASSES),
    "cohort": ("such as 1918 or 1918-1922", _FOR_CLASSES),
    "heading": ("such as 40-44 or 1978-1982", _FOR_CLASSES),
    "group": ("another group", ("group", *_FOR_CLASSES)),
    "measure": ("such as cases", ("cases", "person_years", "population", "rate", "skip")),
    "number": ("a number", ("missing", "suppressed")),
}
_LONGEST_TEXT, _LONGEST_BIRTHS, _MOST_ENTRIES = 500, 8000, 500


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """How one file is laid out. None leaves the matter to the reader.

    `sheet` names a workbook's sheet or a zip's member. `header_line` counts from 1, and 0 says
    that there is none. `roles` maps a column's name to a key of ROLES. `values` is the role of
    numbers whose headings do not say what they are, as in a wide table.
    """

    encoding: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    layout: str | None = None
    values: str | None = None
    roles: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _check_fields(self)
        for role in self.roles.values():
            if role not in ROLES:
                raise SettingError(f"There is no role {role!r}. Choose from {', '.join(ROLES)}.")


@dataclass(frozen=True, kw_only=True)
class Options:
    """Everything that can be said about a reading. None leaves the matter to the reader.

    `where` maps a grouping column to the value to keep, or to SUM. With `any_group`, a grouping
    column that `where` leaves open takes its first value instead of raising a Question.
    `labels` maps an entry of the file, or COLUMN:ENTRY, to what it means. `births` has a line for
    each year, with its number of births.
    """

    file: FileOptions = field(default_factory=FileOptions)
    population: FileOptions = field(default_factory=FileOptions)
    where: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    any_group: bool = False
    ages: str | None = None
    periods: str | None = None
    cohorts: str | None = None
    age_width: float | None = None
    period_width: float | None = None
    cohort_width: float | None = None
    century: float | None = None
    open_age: float | None = None
    population_kind: str | None = None
    multiplier: float | None = None
    rate_per: float | None = None
    dash: str | None = None
    repeats: str | None = None
    date_order: str | None = None
    event: str | None = None
    cells: str | None = None
    age_from: float | None = None
    age_to: float | None = None
    period_from: float | None = None
    period_to: float | None = None
    most_lost: float | None = None
    births: str | None = None

    def __post_init__(self) -> None:
        _check_fields(self)

    def answer(self, key: str, value: str | float | None) -> "Options":
        """These options with one changed; None or "" hands it back to the reader.

        `key` is that of a Guess or Question: a field's name, `where:COLUMN`, `label:ENTRY`, or
        `file.` or `population.` before a field of FileOptions or before `role:COLUMN`.
        """
        value = None if value == "" else value
        side, dot, rest = key.partition(".")
        if dot and side in ("file", "population"):
            changed = _changed(getattr(self, side), rest, value, "role", "roles")
            return replace(self, **{side: changed})
        if key.startswith("label:"):
            return _changed(self, key, value, "label", "labels")
        return _changed(self, key, value, "where", "where")

    def to_json(self) -> str:
        def stated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
            return {k: v for k, v in pairs if v is not None and v is not False and v != {}}

        return json.dumps(asdict(self, dict_factory=stated), sort_keys=True)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Options":
        """The inverse of `to_json`. Anything else raises a SettingError."""
        try:
            entries = {**json.loads(text)}
            sides = {side: FileOptions(**entries.pop(side, {})) for side in ("file", "population")}
            return cls(**entries, **sides)  # type: ignore[arg-type]
        except SettingError:
            raise
        except (TypeError, ValueError, RecursionError):
            raise SettingError("These are not options for reading a file.") from None


_PER_FILE = [each.name for each in fields(FileOptions) if each.default is None]

# Each keyword of read_table, which is also a flag of the commands, and its key in Options.
KEYWORDS = {
    **{name: f"file.{name}" for name in _PER_FILE},
    **{each.name: each.name for each in fields(Options) if each.default is None},
    **{f"population_{name}": f"population.{name}" for name in _PER_FILE},
}


def _changed(options: Any, key: str, value: str | float | None, prefix: str, mapping: str) -> Any:
    kind, colon, column = key.partition(":")
    if colon and kind == prefix:
        entries = {k: v for k, v in getattr(options, mapping).items() if k != column}
        return replace(options, **{mapping: entries | ({} if value is None else {column: value})})
    if key not in {f.name for f in fields(options) if f.default is None}:
        raise SettingError(f"There is no option {key!r} for reading a file.")
    return replace(options, **{key: value})


def _check_fields(options: "Options | FileOptions") -> None:
    for each in fields(options):
        name, value = each.name, getattr(options, each.name)
        if value is None and each.default is None:
            continue
        if name in RANGES:
            object.__setattr__(options, name, _number(name, value))
        elif name in ("roles", "where", "labels"):
            if not isinstance(value, Mapping) or len(value) > _MOST_ENTRIES:
                raise SettingError(f"{name} must map at most {_MOST_ENTRIES} names to values.")
            texts = {_text(name, k): _text(name, v) for k, v in value.items()}
            object.__setattr__(options, name, texts)
        elif name in ("file", "population", "any_group"):
            if not isinstance(value, bool if name == "any_group" else FileOptions):
                raise SettingError(f"{value!r} is not a value for the option {name}.")
        else:
            object.__setattr__(options, name, text := _text(name, value))
            if name in CHOICES and text not in CHOICES[name]:
                raise SettingError(
                    f"The option {name} cannot be {value!r}. "
                    f"Choose from {', '.join(CHOICES[name])}."
                )


def _text(name: str, value: object) -> str:
    longest = _LONGEST_BIRTHS if name == "births" else _LONGEST_TEXT
    if not isinstance(value, str | int | float) or len(str(value)) > longest:
        raise SettingError(f"The option {name} takes text of at most {longest:,} characters.")
    return str(value)


def _number(name: str, value: Any) -> float:
    low, high = RANGES[name]
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    whole = name == "header_line"
    if not low <= number <= high or (whole and not number.is_integer()):
        raise SettingError(
            f"The option {name} must be a {'whole ' * whole}number from {low:g} to {high:g}, "
            f"not {str(value)[:40]!r}."
        )
    return int(number) if whole else number

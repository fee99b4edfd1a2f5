"""`read_table` and `read_tables`: the reader for files on disk, with options as plain keywords."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from apcdash.errors import DataError, SettingError
from apcdash.lexis.notes import counted
from apcdash.lexis.table import Table
from apcdash.reading import limits
from apcdash.reading.account import quoted
from apcdash.reading.options import KEYWORDS, Options
from apcdash.reading.pipeline import read_chosen, read_strata
from apcdash.reading.results import File, ReadingError

__all__ = ["KEYWORDS", "as_options", "keyword_for", "open_file", "read_table", "read_tables"]

Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]

_OTHER_NAMES = {"a": "age", "p": "period", "c": "cohort", "d": "cases", "y": "person_years"}


def read_table(
    file: Source,
    population: Source | None = None,
    *,
    where: Mapping[str, str | int] | None = None,
    columns: Mapping[str, str | Iterable[str]] | None = None,
    population_columns: Mapping[str, str | Iterable[str]] | None = None,
    labels: Mapping[str, str | float] | None = None,
    **options: Any,
) -> Table:
    """Read a registry's export as a table. Its `notes` say how, and account for every count.

    Raises a DataError if the file cannot be read, or could be read in several ways.

    Parameters
    ----------
    file
        A path, an open file or bytes: text, a workbook, a zip, or a Stata, SAS or R file.
    population
        A second file, with the denominators.
    where
        The group to read, as in {"sex": "Male"}. The value "*" adds the groups up.
    columns
        The column for a role, as in {"cases": "Fälle"}.
    population_columns
        The same for the second file.
    labels
        What labels mean that are not understood, as in {"Elderly": "85+", "Other": "skip"}.
    **options
        Such as `population_kind="january"`. All are listed in docs/files.md.

    Examples
    --------
    >>> text = b"age,year,deaths,person_years\\nInfants?,1990,4,900\\n1-4,1990,2,3500\\n"
    >>> table = apcdash.read_table(text, labels={"Infants?": "0"})
    >>> table.A.tolist(), table.D.tolist()
    ([0.5, 3.0], [4.0, 2.0])
    """
    chosen = as_options(where or {}, _pairs(columns), _pairs(population_columns), options, labels)
    with _naming_the_keyword():
        return read_chosen(*_opened(file, population), chosen)


def read_tables(
    file: Source,
    population: Source | None = None,
    *,
    by: str | Sequence[str],
    where: Mapping[str, str | int] | None = None,
    columns: Mapping[str, str | Iterable[str]] | None = None,
    population_columns: Mapping[str, str | Iterable[str]] | None = None,
    labels: Mapping[str, str | float] | None = None,
    **options: Any,
) -> dict[tuple[str, ...], Table]:
    """Read an export once, and give the table of each stratum under the tuple of its groups.

    A stratum that gives no table is left out, with a warning that names it and the cause. Raises a
    DataError if the file cannot be read, or if no stratum gives a table.

    Parameters
    ----------
    file, population
        As for `read_table`.
    by
        The grouping columns, such as ["location", "sex"].
    where
        A group for each other grouping column.
    columns, population_columns, labels, **options
        As for `read_table`.

    Examples
    --------
    >>> text = b"sex,age,year,deaths,person_years\\nM,0-4,1990,4,900\\nF,0-4,1990,2,850\\n"
    >>> {key: table.D.tolist() for key, table in apcdash.read_tables(text, by="sex").items()}
    {('M',): [4.0], ('F',): [2.0]}
    """
    names = [by] if isinstance(by, str) else list(by) if isinstance(by, Iterable) else []
    if (
        not names
        or not all(isinstance(name, str) for name in names)
        or len(set(names)) < len(names)
    ):
        raise SettingError('by takes the names of different columns, as in by=["location", "sex"].')
    chosen = as_options(where or {}, _pairs(columns), _pairs(population_columns), options, labels)
    with _naming_the_keyword():
        strata = read_strata(*_opened(file, population), chosen, names)
    failed = [each for each in strata if each.table is None]
    causes = " ".join(f"{quoted(', '.join(x.values.values()))}: {x.problem}" for x in failed[:5])
    message = f"No table could be made for {counted(len(failed), 'stratum', 'strata')}. {causes}"
    if len(failed) == len(strata):
        raise DataError(message)
    if failed:
        warnings.warn(message, stacklevel=2)
    return {tuple(x.values.values()): x.table for x in strata if x.table is not None}


def _opened(file: Source, population: Source | None) -> tuple[File, File | None]:
    return open_file(file), None if population is None else open_file(population)


@contextmanager
def _naming_the_keyword() -> Iterator[None]:
    try:
        yield
    except ReadingError as error:
        if cure := keyword_for(error):
            name, value = cure
            shown = f"{{{value[0]!r}: {value[1]!r}}}" if isinstance(value, tuple) else value
            error.args = (f"{error} Pass {name}={shown}.",)
        raise


def keyword_for(error: ReadingError) -> tuple[str, str | tuple[str, str]] | None:
    """The keyword most likely to cure an error, and a pattern for its value."""
    key, _, column = (error.key or "").partition(":")
    if key == "population":
        return key, "FILE"
    if key == "where":
        return "where", (column, "VALUE")
    if key == "label":
        return "labels", (column, "MEANING")
    if key.endswith(".role"):
        return "population_" * key.startswith("population") + "columns", ("ROLE", column or "NAME")
    names = [name for name, option in KEYWORDS.items() if option == key]
    choices = [choice.value for choice in getattr(error, "choices", ())]
    return (names[0], "|".join(choices) if 0 < len(choices) < 7 else "VALUE") if names else None


def as_options(
    where: Mapping[str, Any],
    columns: Iterable[tuple[str, str]],
    population_columns: Iterable[tuple[str, str]],
    keywords: Mapping[str, Any],
    labels: Mapping[str, Any] | None = None,
) -> Options:
    """`columns` are pairs of a role and a column's name."""
    options = Options(where=where, labels=labels or {})
    for side, pairs in (("file", columns), ("population", population_columns)):
        for role, name in pairs:
            role = str(role).lower().replace("-", "_")
            options = options.answer(f"{side}.role:{name}", _OTHER_NAMES.get(role, role))
    for name, value in keywords.items():
        if name not in KEYWORDS:
            raise SettingError(f"There is no option {name!r}. Choose from {', '.join(KEYWORDS)}.")
        given = _births_text(value) if name == "births" and value is not None else value
        options = options.answer(KEYWORDS[name], given)
    return options


def _births_text(births: Mapping[float, float] | Source) -> str:
    if isinstance(births, Mapping):
        return "\n".join(f"{year:g},{count:.4f}" for year, count in births.items())
    return open_file(births).data.decode("utf-8-sig", errors="replace")


def _pairs(columns: Mapping[str, str | Iterable[str]] | None) -> list[tuple[str, str]]:
    if not isinstance(columns or {}, Mapping):
        raise SettingError("Columns are given as a mapping of a role to a column's name.")
    return [
        (role, str(name))
        for role, names in (columns or {}).items()
        for name in (names if isinstance(names, list | tuple | set) else [names])
    ]


def open_file(source: Source) -> File:
    if isinstance(source, bytes):
        return File("The file", source)
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as stream:
                return open_file(stream)
        except (OSError, RuntimeError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise DataError(f"Cannot read {str(source)[:200]!r}: {cause}.") from None
    if not hasattr(source, "read"):
        raise DataError(f"Expected a path, an open file or bytes, not {type(source).__name__}.")
    data = source.read(limits.MOST_BYTES + 1)
    name = Path(str(getattr(source, "name", "The file"))).name
    name = name.encode(errors="replace").decode()
    return File(name, data.encode(errors="replace") if isinstance(data, str) else data)

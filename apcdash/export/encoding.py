"""Write any table as CSV and any result as JSON, so that other programs can open them safely."""

import csv
import io
from collections.abc import Mapping, Sequence

import numpy as np
import orjson
import pandas as pd

from apcdash.lexis.table import COLUMNS, Table
from apcdash.reading.results import WHOLE_MEAN

_FORMULA_STARTS = ("=", "+", "-", "@")


def long_frame(parts: Mapping[str, pd.DataFrame], heading: str) -> pd.DataFrame:
    """The parts one below the other, with their names in a first column."""
    return pd.concat(parts, names=[heading, "row"]).reset_index(heading).reset_index(drop=True)


def csv_text(frame: pd.DataFrame) -> str:
    """Numbers at full precision, missing values empty, and no text that a spreadsheet would run."""
    rows = [tuple(frame.columns), *frame.itertuples(index=False, name=None)]
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return output.getvalue()


def json_text(result: object) -> str:
    """Strict JSON: NaN and infinity become null. A DataFrame becomes one list a column."""
    options = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE
    return orjson.dumps(result, default=_plain, option=options).decode()


def cells_csv(table: Table, headings: Sequence[str] = COLUMNS) -> str:
    """A table's cells, which read back as the same table."""
    columns = [list(map(shortest, getattr(table, column))) for column in COLUMNS]
    for at, means in enumerate((table.A, table.P)):
        if not (means % 1).any():  # Plain whole numbers would be read as the starts of classes.
            columns[at] = [text + WHOLE_MEAN for text in columns[at]]
    return "".join(",".join(row) + "\n" for row in (headings, *zip(*columns, strict=True)))


def shortest(value: float) -> str:
    """The fewest digits that read back as the same number."""
    return repr(float(value)).removesuffix(".0")


def printable(text: str) -> str:
    """A user's text without control characters, and without bytes that are not text."""
    return "".join(each if each.isprintable() or each == "\u00a0" else " " for each in text)


def _cell(value: object) -> object:
    if isinstance(value, str):
        # A bare carriage return is not quoted, and would start a new row.
        text = value.replace("\r\n", "\n").replace("\r", "\n")
        risky = text.startswith(("\t", "\n")) or text.lstrip().startswith(_FORMULA_STARTS)
        return f"'{text}" if risky else text
    if value is pd.NA or (isinstance(value, float) and not np.isfinite(value)):
        return None
    return value


def _plain(value: object) -> object:
    if isinstance(value, pd.DataFrame):
        return value.to_dict("list")
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} has no JSON form.")

"""A table of cases and risk time in cells of the Lexis diagram."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Literal, TypeVar, TypeVarTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from apcdash.arrays import Floats, Integers, Mask, finite_number, finite_vector
from apcdash.errors import DataError
from apcdash.lazy import cached_property
from apcdash.lexis.levels import Levels, Scale, corner_cells
from apcdash.lexis.merging import cells_inside, checked_window, first_year_kept, merged_bounds
from apcdash.lexis.notes import (
    corners_note,
    counted,
    oldest_years_note,
    regrouping_notes,
    window_note,
)
from apcdash.lexis.shapes import Bounds, checked_bounds, infer_bounds

T = TypeVar("T")
Options = TypeVarTuple("Options")

COLUMNS = ("A", "P", "D", "Y")

# "ratio" says that Y holds expected counts, so D / Y is a standardized ratio.
Measure = Literal["rate", "ratio"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    """One entry a cell: mean age A, mean period P, cases D and denominator Y.

    Parameters
    ----------
    A, P, D, Y : sequence of float
        The four columns. `Y` is person-years, the number at risk, or expected cases.
    name, source : str
        What the table is, and where it came from. They may hold a user's text.
    notes : tuple of str
        How the table came to be.
    measure : {"rate", "ratio"}
        "ratio" says that `Y` holds expected cases.
    stated_bounds : mapping, optional
        For two or three of "age", "period" and "cohort", each cell's class as (start, end).
        Without it the classes are inferred from the means.
    open_age : float, optional
        The mean age of an open class such as 85+.
    stratum : tuple of (str, str)
        The chosen value of each grouping column, such as (("sex", "Female"),): a user's text.

    Examples
    --------
    >>> import apcdash
    >>> apcdash.Table(A=[42.5, 47.5], P=[1992.5, 1992.5], D=[12, 30], Y=[9e4, 8e4], name="Colon")
    <Table 'Colon': 2 cells, 42 cases>
    """

    A: Floats
    P: Floats
    D: Floats
    Y: Floats
    name: str = "Table"
    source: str = ""
    notes: tuple[str, ...] = ()
    measure: Measure = "rate"
    stated_bounds: Bounds | Mapping[Scale, ArrayLike] | None = field(default=None, repr=False)
    open_age: float | None = None
    stratum: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        for column in COLUMNS:
            values = finite_vector(getattr(self, column), f"Column {column}", DataError)
            values.flags.writeable = False
            object.__setattr__(self, column, values)
        if self.open_age is not None:
            object.__setattr__(self, "open_age", finite_number(self.open_age, "open_age"))
        if len({len(getattr(self, column)) for column in COLUMNS}) > 1:
            raise DataError("The columns A, P, D and Y must be equally long.")
        if not len(self):
            raise DataError("The table is empty: it has no cell with any risk time.")
        for bad, fault in (
            (self.D < 0, "a negative number of cases"),
            (self.Y < 0, "a negative denominator"),
            (self.Y == 0, "no risk time"),
        ):
            if bad.any():
                row = int(np.argmax(bad))
                raise DataError(
                    f"Row {row + 1} (age {self.A[row]:g}, period {self.P[row]:g}) has {fault}: "
                    f"D = {self.D[row]:g}, Y = {self.Y[row]:g}. Correct or remove it."
                )
        if self.stated_bounds is not None and not isinstance(self.stated_bounds, Bounds):
            bounds = checked_bounds(self.stated_bounds, self.A, self.P)
            object.__setattr__(self, "stated_bounds", bounds)

    def __len__(self) -> int:
        return len(self.A)

    def __repr__(self) -> str:
        return f"<Table {self.name!r}: {len(self)} cells, {self.D.sum():g} cases>"

    def to_frame(self) -> pd.DataFrame:
        """The columns A, P, D and Y, one row a cell.

        Examples
        --------
        >>> import apcdash
        >>> apcdash.example("lung-dk").to_frame().head(2)
              A       P      D         Y
        0  42.5  1945.5   80.0  694046.5
        1  42.5  1950.5   81.0  754769.5
        """
        return pd.DataFrame({column: getattr(self, column) for column in COLUMNS})

    def window(
        self,
        ages: Sequence[float | None] | None = None,
        years: Sequence[float | None] | None = None,
        *,
        corners: bool = True,
    ) -> "Table":
        """The cells that lie wholly inside a window, with a note on what was left out.

        Parameters
        ----------
        ages, years : (float, float), optional
            The start and the end in exact years, so (30, 85) holds the ages 30–84. An end that is
            None sets no limit.
        corners : bool
            False also leaves out the one cell of the oldest cohort and that of the youngest.

        Examples
        --------
        >>> import apcdash
        >>> part = apcdash.example("testis-dk").window(ages=(20, 60), years=(1960, None))
        >>> part.notes[-1]
        'Restricted to ages 20–59 in 1960–1996, which leaves out 1,220 of 2,700 cells and ...'
        """
        kept = cells_inside(
            self.bounds, checked_window(ages, "ages"), checked_window(years, "years")
        )
        note = window_note(self.bounds, self.open_cells, self.D, kept)
        inside = self if kept.all() else self.take(kept)
        if corners:
            return replace(inside, notes=(*self.notes, note))
        alone = corner_cells(inside.levels)
        notes = [note] * (ages is not None or years is not None)
        notes.append(corners_note(inside.bounds, inside.open_cells, inside.D, alone))
        return replace(inside.take(~alone), notes=(*self.notes, *notes))

    def regroup(self, age: float | None = None, period: float | None = None) -> "Table":
        """The cells added up in wider classes, with notes on what was done and left out.

        No cell is split, and triangles join into their squares. Ages are counted from the
        youngest, so the last class may be short. Periods are counted back from the newest year,
        and years that are left over at the start are left out.

        Parameters
        ----------
        age, period : float, optional
            The width of the new classes in years. Without one, that scale keeps its classes.

        Examples
        --------
        >>> import apcdash
        >>> squares = apcdash.example("testis-dk").regroup(age=5, period=5)
        >>> print(*squares.notes, sep="\\n")
        The years 1943–1996 do not divide evenly into 5-year periods. Kept the newest and left out
        1943–1946: 200 of 2,700 cells and 231 of 8,290 cases.
        Regrouped into 5-year age classes and 5-year periods: 2,500 cells became 100.
        """
        first_year = first_year_kept(self.bounds.period, period)
        kept = cells_inside(self.bounds, None, (first_year, np.inf))
        table, notes = self, list(self.notes)
        if period and not kept.all():
            table = self.take(kept)
            notes.append(oldest_years_note(self.bounds.period, self.D, kept, period))
        rectangles = merged_bounds(table.bounds, table.open_cells, age, period, first_year)
        notes += regrouping_notes(table.bounds, rectangles, table.open_cells, age, period)
        merged = summed(table, rectangles)
        # Where nothing is merged the cells keep their means, which may be exact ones.
        return replace(merged if len(merged) < len(table) else table, notes=tuple(notes))

    @cached_property
    def levels(self) -> dict[Scale, Levels]:
        return {
            "age": Levels.of(self.A),
            "period": Levels.of(self.P),
            "cohort": Levels.of(self.P - self.A),
        }

    @cached_property
    def bounds(self) -> Bounds:
        """The cells' classes: as the file stated them, or else inferred from the means."""
        stated = self.stated_bounds
        return stated if isinstance(stated, Bounds) else infer_bounds(**self.levels)

    @property
    def open_cells(self) -> Mask:
        """The cells of an open class such as 85+, whose mean age is `open_age`.

        Their `bounds` end where that mean lies in the middle, so that they can be drawn and merged.
        The people in them have no upper age.
        """
        return self.bounds.age[:, 1] > (np.inf if self.open_age is None else self.open_age)

    def take(self, cells: Mask | Integers) -> "Table":
        """The chosen cells. They keep their classes, even if the rest would suggest others.

        Parameters
        ----------
        cells : array of bool or int
            A mask over the cells, or their positions.

        Examples
        --------
        >>> import apcdash
        >>> table = apcdash.example("lung-dk")
        >>> len(table.take(table.A < 50))
        22
        """
        columns = {column: getattr(self, column)[cells] for column in COLUMNS}
        return replace(self, stated_bounds=self.bounds.take(cells), **columns)


def once_per_table(function: Callable[[Table, *Options], T]) -> Callable[[Table, *Options], T]:
    """Remember a function's results for as long as the table lives. They must not hold it."""
    results: WeakKeyDictionary[Table, dict[object, T]] = WeakKeyDictionary()

    @wraps(function)
    def remembered(table: Table, *options: *Options) -> T:
        known = results.setdefault(table, {})
        if options not in known:
            known[options] = function(table, *options)
        return known[options]

    return remembered


@once_per_table
def cases_by(table: Table) -> dict[Scale, Floats]:
    """The cases in each level of each scale."""
    return {scale: levels.total(table.D) for scale, levels in table.levels.items()}


def summed(table: Table, rectangles: Bounds) -> Table:
    """The cells added up by the age-by-period rectangle that each one joins."""
    corners = np.hstack([rectangles.age, rectangles.period])
    cells, index = np.unique(corners, axis=0, return_inverse=True)
    return replace(
        table,
        A=cells[:, :2].mean(axis=1),
        P=cells[:, 2:].mean(axis=1),
        D=np.bincount(index.ravel(), table.D).astype(float),
        Y=np.bincount(index.ravel(), table.Y).astype(float),
        stated_bounds=Bounds.of(age=cells[:, :2], period=cells[:, 2:]),
    )


def as_table(data: Table | pd.DataFrame) -> Table:
    """Take a Table, or a DataFrame whose A and P are cell means, as it is.

    Rows with neither cases nor risk time carry no information and are dropped.
    """
    if isinstance(data, Table):
        return data
    if not isinstance(data, pd.DataFrame):
        raise DataError(
            "Expected a Table or a DataFrame with columns A, P, D and Y, "
            f"not {type(data).__name__}."
        )
    missing = [column for column in COLUMNS if column not in data.columns]
    if missing:
        raise DataError(
            f"The table has no column {', '.join(missing)}. It needs A (mean age), "
            "P (mean period), D (cases) and Y (person-years)."
        )
    A, P, D, Y = (finite_vector(data[c].to_numpy(), f"Column {c}", DataError) for c in COLUMNS)
    keep = (D != 0) | (Y != 0)
    dropped = len(keep) - int(keep.sum())
    note = f"Left out {counted(dropped, 'row')} with neither cases nor risk time."
    return Table(A=A[keep], P=P[keep], D=D[keep], Y=Y[keep], notes=(note,) if dropped else ())


def display_scale(table: Table) -> float:
    """What rates are multiplied by for display. Standardized ratios stay as they are."""
    return 1.0 if table.measure == "ratio" else 1e5

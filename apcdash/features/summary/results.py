"""The strata that are listed, and the row of each."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from apcdash.errors import ApcError
from apcdash.features.shared.descriptions import model_phrases
from apcdash.lazy import cached_property
from apcdash.lexis.table import Table
from apcdash.model.intervals import Interval
from apcdash.model.observed.trend import trend
from apcdash.model.verdict import Verdict
from apcdash.state import estimating, parametrizing
from apcdash.state.comparing import BY as ONE_COLUMN
from apcdash.state.data import dataset, in_stratum, strata, with_corners
from apcdash.state.flags import Flag, words
from apcdash.state.params import Switch
from apcdash.state.standard import standard
from apcdash.state.state import Setting, State
from apcdash.state.strata import GroupingColumn

BY: Setting[tuple[str, ...]] = Setting(
    Flag(ONE_COLUMN.flag.name, "the columns whose values make the strata", words, "COL,COL"),
    (),
    lambda state: (),
)


@dataclass(frozen=True)
class StratumRow:
    """`years` and `rates` are the first and the last. What could not be had is None."""

    stratum: int
    labels: Sequence[str]
    cases: float | None = None
    years: Sequence[float] | None = None
    rates: Sequence[float] | None = None
    change: Interval | None = None
    net_drift: Interval | None = None
    p_values: Mapping[str, float | None] = field(default_factory=dict)
    model: str = ""
    verdict: Verdict | None = None
    notes: Sequence[str] = ()
    problem: str = ""


@dataclass(frozen=True, eq=False)
class Summary:
    """The rows are computed on first use, since a page asks for them a few at a time."""

    state: State

    @cached_property
    def places(self) -> list[int]:
        """Those of the grouping columns whose values are all listed."""
        columns = strata(self.state).columns
        return [at for at, column in enumerate(columns) if self.state[listing(column)]]

    @property
    def columns(self) -> list[str]:
        return [strata(self.state).columns[at].name for at in self.places]

    @cached_property
    def listed(self) -> list[int]:
        return strata(self.state).along(*self.places)

    @cached_property
    def rows(self) -> list[StratumRow]:
        watched = self.state.command and sys.stderr and sys.stderr.isatty()
        found = []
        for row in self.rows_from(0):
            found.append(row)
            if watched:
                end = "\n" * (len(found) == len(self.listed))
                print(f"\rFitted {len(found):,} of {len(self.listed):,}", end=end, file=sys.stderr)
        return found

    @cached_property
    def shared_notes(self) -> list[str]:
        notes = [row.notes for row in self.rows if row.cases is not None] or [()]
        return [note for note in notes[0] if all(note in each for each in notes)]

    def rows_from(self, start: int) -> Iterator[StratumRow]:
        found = strata(self.state)
        for stratum in self.listed[start:]:
            row = StratumRow(stratum, [found.value(stratum, at) for at in self.places])
            yield _filled(row, self.state)


def listing(column: GroupingColumn) -> Switch:
    return Switch(f"file-listed-{column.id}", f"Every {column.name}", True)


def described(state: State) -> Mapping[str, Table]:
    """The picked table, named for what all the listed strata have in common."""
    data, columns = dataset(state), Summary(state).columns
    common = tuple(pair for pair in data.table.stratum if pair[0] not in columns)
    by = " and ".join(columns)
    name = f"{', '.join([data.file, *dict(common).values()])}: by {by}"
    name = name if data.table.stratum else f"{data.table.name}, and the other strata by {by}"
    return {"": replace(data.table, name=name, stratum=common, notes=()) if columns else data.table}


def _filled(row: StratumRow, asked: State) -> StratumRow:
    try:
        state = in_stratum(asked, row.stratum)
        table = dataset(state).table
        row = replace(row, cases=float(table.D.sum()), notes=table.notes)
        row = _with_trend(row, state)
        found = estimating.untilted(state)
    except ApcError as error:
        return replace(row, problem=str(error))
    # A setting that this table cannot take gave way to a default, which a row cannot show.
    for problem in state.problems.values():
        return replace(row, problem=problem.cause)
    return replace(
        row,
        net_drift=found.net_drift,
        p_values={name: test.p_value for name, test in found.tests.items()},
        model=", ".join(model_phrases(estimating.fitted(state).settings)),
        verdict=found.verdict,
        notes=(*row.notes, *found.remarks),
    )


def _with_trend(row: StratumRow, state: State) -> StratumRow:
    """A table without a trend may still have a net drift."""
    alpha, scale = state[parametrizing.ALPHA], parametrizing.rate_scale(state)
    try:
        table = dataset(with_corners(state)).table
        found = trend(table, standard(state), joinpoints=0, alpha=alpha, scale=scale)
    except ApcError as error:
        return replace(row, notes=(*row.notes, str(error)))
    years, rates = found.rates[["year", "estimate"]].to_numpy()[[0, -1]].T.tolist()
    notes = *row.notes, *found.notes
    return replace(row, years=years, rates=rates, change=found.change, notes=notes)

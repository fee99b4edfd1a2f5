"""The table that a state points to, restricted and regrouped as it asks."""

from collections.abc import Callable
from dataclasses import replace

from apcdash.errors import ApcError
from apcdash.lexis.examples import catalogue
from apcdash.lexis.regroup import regroup_from_start
from apcdash.lexis.table import Table
from apcdash.state.cache import cached
from apcdash.state.dataset import Dataset
from apcdash.state.flags import Flag, numbers
from apcdash.state.params import Choice, Numbers, OptionalNumber, Switch
from apcdash.state.sources import examples, relaid, simulated, upload
from apcdash.state.state import Problem, Setting, State, once_per_state
from apcdash.state.strata import Strata

_SOURCES = (examples.SOURCE, relaid.SOURCE, simulated.SOURCE, upload.SOURCE)
Regroup = Callable[[Table, float | None, float | None], Table]

DEFAULT = next(iter(catalogue()))

AGES = Numbers("ages", "The age window", fewest=2, most=2)
YEARS = Numbers("years", "The period window", fewest=2, most=2)
AGE_WIDTH = OptionalNumber("age-width", "The width of the age classes", None, 0.01, 100)
PERIOD_WIDTH = OptionalNumber("period-width", "The width of the periods", None, 0.01, 100)
NO_CORNERS = Switch(
    "no-corners",
    "Leave out the two corner cells",
    flag=Flag("--no-corners", "leave out the one cell of the oldest and of the youngest cohort"),
)
TABULATION = (AGES, YEARS, AGE_WIDTH, PERIOD_WIDTH, NO_CORNERS)

# Keys with these beginnings survive a change of data set. The rest belong to the old table.
KEPT_ACROSS_DATA = ("theme", "present", "file", "sim-", "model", "parm", "level")


def _two_widths(text: str) -> tuple[float, ...]:
    if len(widths := numbers(text)) > 2:
        raise ValueError("two widths, for age and period, such as 5,5")
    return widths * (2 // len(widths))


WIDTHS: Setting[tuple[float | None, float | None]] = Setting(
    Flag("--regroup", "merge the cells into classes of these widths", _two_widths, "AGE,PERIOD"),
    (None, None),
    lambda state: (state[AGE_WIDTH], state[PERIOD_WIDTH]),
)


@once_per_state
def data_choice(state: State) -> Choice:
    options = {name: title for s in _SOURCES for name, title in s.options(state).items()}
    return Choice("data", "The data set", DEFAULT, options)


def strata(state: State) -> Strata:
    """All the tables of the data in use, and which of them is picked."""
    return _opened(state)[0]


def whole_dataset(state: State) -> Dataset:
    """The picked table as it came. Where it cannot be had, the first example, and a problem."""
    return _opened(state)[1]


def in_stratum(state: State, stratum: int) -> State:
    """The same settings on another of the strata, as if it were picked and the only one.

    Where its window or its classes cannot be had, `dataset` raises an error.
    """
    dataset(state)
    whole = [param.key for param in TABULATION if "tabulation" in state.problems]
    other = state.changed(dict.fromkeys(whole))
    other.data = strata(state).open(stratum)
    return other


@once_per_state
def _opened(state: State) -> tuple[Strata, Dataset]:
    def opened(data: Dataset | Strata) -> tuple[Strata, Dataset]:
        found = data if isinstance(data, Strata) else Strata.single(data)
        return found, found.open(found.picked)

    if given := state.data or (state.command and state.command.data):
        return opened(given)
    try:
        return opened(_load(state, state[data_choice(state)]))
    except ApcError as error:
        state.problems["data"] = Problem(
            str(error), f"The example “{catalogue()[DEFAULT].title}” is on show."
        )
        return opened(_load(state, DEFAULT))


def with_corners(state: State) -> State:
    """Leaving out the corner cells is for models. An observed rate needs all of its period."""
    if NO_CORNERS.key not in state.values:
        return state
    other = state.changed({NO_CORNERS.key: None})
    other.problems = state.problems
    return other


def regrouper(state: State) -> Regroup:
    """Links of version 1 keep the oldest years whole, and all else keeps the newest."""
    return Table.regroup if state.version > 1 or state.flagged(WIDTHS) else regroup_from_start


@once_per_state
def dataset(state: State) -> Dataset:
    whole = whole_dataset(state)
    ages, years = state[AGES], state[YEARS]
    widths = state[WIDTHS]
    if not (ages or years or any(widths) or state[NO_CORNERS]):
        return whole

    regroup = regrouper(state)

    def windowed(table: Table) -> Table:
        return table.window(ages or None, years or None) if ages or years else table

    def merged(table: Table) -> Table:
        table = regroup(table, *widths) if any(widths) else table
        return table.window(corners=False) if state[NO_CORNERS] else table

    def changed() -> Dataset:
        inside = windowed(whole.table)
        table = merged(inside)
        before, after = (round(float(each.bounds.period.min()), 6) for each in (inside, table))
        return replace(
            whole,
            key=key,
            table=table,
            widths=widths,
            years_left_out=(before, after) if before < after else None,
        )

    key = (whole.key, ages, years, widths, regroup.__name__, state[NO_CORNERS])
    try:
        return cached(("dataset", key), changed)
    except ApcError as error:
        if state.data:
            raise
        state.problems["tabulation"] = Problem(str(error), "The whole table is in use.")
        return whole


def _load(state: State, name: str) -> Dataset | Strata:
    return next(s for s in _SOURCES if name in s.options(state)).load(state, name)

"""The trends that the settings lead to."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from apcdash.errors import ModelError
from apcdash.features.trends.settings import CRUDE, JOINPOINTS, MAX_JOINPOINTS, SELECTION
from apcdash.model.grid import AgePeriodGrid
from apcdash.model.observed.permutation import count_placings
from apcdash.model.observed.placing import most_joinpoints
from apcdash.model.observed.trend import LONG_SERIES, Trend, trend, usual_most
from apcdash.state import parametrizing
from apcdash.state.cache import cached
from apcdash.state.data import dataset
from apcdash.state.standard import standard
from apcdash.state.state import State, once_per_state

# No visitor may hold a worker for more than a few seconds.
_MOST_PLACINGS = 40_000


@dataclass(frozen=True)
class TrendsResult:
    """One trend under an empty label, or one for each group. `options` are `trend`'s keywords."""

    trends: Mapping[str, Trend]
    options: Mapping[str, Any]

    @property
    def first(self) -> Trend:
        return next(iter(self.trends.values()))


def joined(results: Mapping[str, TrendsResult]) -> TrendsResult:
    """The groups' trends, for the figures and the tables that show them together."""
    trends = {label: each.first for label, each in results.items()}
    return TrendsResult(trends, next(iter(results.values())).options)


@once_per_state
def compute(state: State) -> TrendsResult:
    options: dict[str, Any] = {
        "standard": None if state[CRUDE] else standard(state),
        "joinpoints": state[JOINPOINTS],
        "max_joinpoints": state[MAX_JOINPOINTS],
        "selection": state[SELECTION],
        "alpha": state[parametrizing.ALPHA],
        "scale": parametrizing.rate_scale(state),
    }
    if not state.command:
        check_work(state)
    data = dataset(state)
    found = cached(("trend", data.key, repr(options)), partial(trend, data.table, **options))
    return TrendsResult({"": found}, options)


@once_per_state
def periods(state: State) -> int:
    return len(AgePeriodGrid.of(dataset(state).table).periods)


def check_work(state: State, groups: int = 1) -> None:
    given, most, years = state[JOINPOINTS], state[MAX_JOINPOINTS], periods(state)
    most = usual_most(years, state[SELECTION]) if most is None else most
    most = min(most if given is None else given, most_joinpoints(years))
    tested = given is None and state[SELECTION] == "permutation"
    placings = sum(count_placings(years, count) for count in range(1, most + 1))
    if (years > LONG_SERIES and most > 3) or tested * groups * placings > _MOST_PLACINGS:
        raise ModelError(
            f"Trying {most} joinpoints in {years} periods{' by permutation tests' * tested} takes "
            f"too long for this page. Allow fewer{', choose by BIC' * tested}, or use the command "
            "`apcdash trend`."
        )

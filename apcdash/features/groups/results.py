"""The settings of the Groups page, and the comparison that they lead to."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

from apcdash.errors import ModelError, SettingError
from apcdash.lexis.levels import SCALES
from apcdash.lexis.table import Table
from apcdash.model.groups.comparison import Comparison, compare
from apcdash.model.groups.effects import GroupEffects
from apcdash.model.groups.joint import factor_parameters
from apcdash.model.groups.tables import MOST_GROUPS, common_range, stacked
from apcdash.model.schemes import CALENDAR, Calendar
from apcdash.model.settings import ModelSettings, ParmSettings
from apcdash.state import fitting, parametrizing
from apcdash.state.cache import cached
from apcdash.state.comparing import ONLY, group_label, group_states, group_strata
from apcdash.state.data import TABULATION, dataset
from apcdash.state.dataset import Dataset
from apcdash.state.flags import Flag, words
from apcdash.state.params import Count, OptionalNumber, Switch
from apcdash.state.state import Setting, State, once_per_state

EXAMPLE = "mortality-dk-male"

SHARED = {scale: Switch(f"groups-share-{scale}", scale.capitalize()) for scale in SCALES}

# Eight models are fitted for the tests, and no visitor may hold a worker for long.
MOST_PARAMETERS = 700


def _linked_baseline(state: State) -> str:
    return labels(state)[state[baseline_param(state)] - 1]


def _linked_reference(scale: Calendar, state: State) -> float | None:
    """Leaving a group in or out changes the common range, so a reference is kept inside it."""
    wanted, (first, last) = state[reference_param(scale)], common_range(tables(state), scale)
    return None if wanted is None else min(max(wanted, first), last)


SHARING: Setting[tuple[str, ...]] = Setting(
    Flag("--shared", "the effects that all groups share, such as period,cohort", words, "SCALES"),
    (),
    lambda state: tuple(scale for scale, switch in SHARED.items() if state[switch]),
)
CHOSEN: Setting[list[str] | None] = Setting(
    ONLY.flag,
    None,
    lambda state: [switch.label for switch in included(state) if state[switch]],
)
BASELINE: Setting[str | None] = Setting(
    Flag("--baseline", "the group that ratios are relative to (default: the first)", str, "VALUE"),
    None,
    _linked_baseline,
)
REFERENCES = {
    scale: Setting(parametrizing.reference_flag(scale), None, partial(_linked_reference, scale))
    for scale in CALENDAR
}


@dataclass(frozen=True)
class GroupsResult:
    comparison: Comparison
    effects: GroupEffects
    baseline: str
    model: ModelSettings
    parm: ParmSettings


def compute(state: State) -> GroupsResult:
    settings = fitting.model_settings(state), _parm(state)
    return GroupsResult(with_all_models(state), effects(state), baseline(state), *settings)


def has_groups(state: State) -> bool:
    return bool(group_strata(state))


@once_per_state
def with_groups(state: State) -> State:
    """The state itself, or, if its data have no groups, the same with the example's."""
    if has_groups(state):
        return state
    other = state.changed({"data": EXAMPLE} | dict.fromkeys(param.key for param in TABULATION))
    other.problems = state.problems
    return other


def labels(state: State) -> list[str]:
    return list(group_strata(state))


def included(state: State) -> list[Switch]:
    """Groups go by their place, which keeps a user's labels out of shared links."""
    return [
        Switch(f"groups-use-{at + 1}", label, at < MOST_GROUPS)
        for at, label in enumerate(labels(state))
    ]


@once_per_state
def datasets(state: State) -> Mapping[str, Dataset]:
    if not has_groups(state):
        raise SettingError("Name the column whose groups to compare, as in --by sex.")
    return {label: dataset(each) for label, each in group_states(state, state[CHOSEN]).items()}


def tables(state: State) -> Mapping[str, Table]:
    return {label: data.table for label, data in datasets(state).items()}


def baseline_param(state: State) -> Count:
    return Count("groups-baseline", "Ratios relative to", 1, 1, len(labels(state)))


def baseline(state: State) -> str:
    chosen = group_label(state, state[BASELINE] or next(iter(tables(state)), labels(state)[0]))
    if state.flagged(BASELINE) and chosen not in tables(state):
        raise SettingError(f"The baseline {chosen!r} is not among the groups that are compared.")
    return chosen if chosen in tables(state) else next(iter(tables(state)), chosen)


def reference_param(scale: Calendar) -> OptionalNumber:
    return OptionalNumber(f"groups-ref-{scale}", f"Reference {scale}", None, -1e6, 1e6)


@once_per_state
def comparison(state: State) -> Comparison:
    settings, chosen = fitting.model_settings(state), tables(state)
    shared = state[SHARING]

    def fitted() -> Comparison:
        _check_size(state)
        return compare(chosen, shared, **vars(settings))

    return cached((*_key(state), shared), fitted)


def with_all_models(state: State) -> Comparison:
    """The comparison, with the eight models that every choice of shared effects has in common."""
    current = comparison(state)
    # This fills the cached property, so that ticking a shared effect refits one model, not eight.
    vars(current)["rungs"] = cached((*_key(state), "all"), lambda: current.rungs)
    return current


@once_per_state
def effects(state: State) -> GroupEffects:
    keywords = dict(vars(_parm(state)))
    drift = keywords.pop("added_drift")
    return comparison(state).parametrize(**keywords).with_added_drift(drift, baseline(state))


def _parm(state: State) -> ParmSettings:
    period, cohort = (state[REFERENCES[scale]] for scale in CALENDAR)
    parm = parametrizing.joint_parm(state)
    return replace(
        parametrizing.parm_settings(state), parm=parm, ref_cohort=cohort, ref_period=period
    )


def _key(state: State) -> tuple[object, ...]:
    keys = tuple((label, data.key) for label, data in datasets(state).items())
    return "groups", keys, fitting.model_settings(state)


def _check_size(state: State) -> None:
    settings, chosen = fitting.model_settings(state), tables(state)
    if state.command or not 2 <= len(chosen) <= MOST_GROUPS:
        return
    if settings.model == "factor":
        count = factor_parameters(chosen, stacked(chosen), ())
    else:
        count = len(chosen) * sum(k if isinstance(k, int) else len(k or ()) for k in settings.knots)
    if count > MOST_PARAMETERS:
        raise ModelError(
            f"These groups would take about {count:,} parameters, and this page fits at most "
            f"{MOST_PARAMETERS}. Use splines with fewer knots, wider classes or fewer groups, or "
            "the command `apcdash compare`."
        )

"""Each method's estimate for the table in use, or the reason that it has none."""

from collections.abc import Callable, Hashable
from typing import TypeVar

from apcdash.arrays import Floats
from apcdash.errors import ApcError
from apcdash.features.solutions.opening import SPLINES
from apcdash.features.solutions.settings import choices
from apcdash.lexis.levels import Scale
from apcdash.lexis.table import Table
from apcdash.model.fitting import Fit
from apcdash.model.settings import ModelSettings
from apcdash.model.solutions import records, solving
from apcdash.model.solutions.classes import References
from apcdash.model.solutions.estimate import Estimate
from apcdash.model.solutions.methods import METHODS
from apcdash.model.threads import one_blas_thread
from apcdash.state import fitting, parametrizing
from apcdash.state.cache import cached
from apcdash.state.data import dataset
from apcdash.state.state import State, once_per_state

T = TypeVar("T")

# Counted over all three scales. Beyond these a factor model would hold a worker too long.
MOST_CLASSES, MOST_CLASSES_SPLIT = 450, 250


def class_count(table: Table) -> int:
    levels = records.class_levels(table) if records.on_triangles(table) else table.levels
    return sum(map(len, levels.values()))


@once_per_state
def factor_obstacle(state: State) -> str | None:
    """What factors need that the table lacks, to follow the word "needs"."""
    if need := _unmet(state, "intrinsic"):
        return need
    fitted = _factor_fit(state)
    return f"a factor model, which failed. {fitted}" if isinstance(fitted, str) else None


def uses_splines(state: State) -> bool:
    if state.flagged(fitting.MODEL):
        return _wants_splines(state)
    return _wants_splines(state) or factor_obstacle(state) is not None


def _wants_splines(state: State) -> bool:
    return fitting.wants_splines(state, state[SPLINES])


def model_settings(state: State) -> ModelSettings:
    factors = ModelSettings("factor", dist=state[fitting.DIST])
    return fitting.spline_settings(state) if uses_splines(state) else factors


def full_fit(state: State) -> Fit:
    return fitting.fitted_with(state, model_settings(state))


def fitted_levels(state: State, scale: Scale) -> Floats:
    """The classes that have an effect. A factor model leaves out those without a case."""
    table = dataset(state).table if uses_splines(state) else full_fit(state).cells
    return table.levels[scale].values


@once_per_state
def references(state: State) -> References:
    cohort, period = (state[parametrizing.REFERENCES[s]] for s in ("cohort", "period"))
    return solving.references_for(dataset(state).table, cohort, period)


def need_of(state: State, name: str) -> str | None:
    """What the method needs that it does not have here, to follow the word "needs"."""
    method = METHODS[name]
    if not (method.same_fit and method.needs):
        return _unmet(state, name) if method.needs else None
    chosen = "factors, and splines are chosen." if _wants_splines(state) else None
    return factor_obstacle(state) or chosen


def estimate_of(
    state: State, name: str, own: solving.MethodOptions | None = None
) -> Estimate | str:
    """`own` replaces the state's choices. Text is the reason for having no estimate."""
    method, table, dist = METHODS[name], dataset(state).table, state[fitting.DIST]
    if need := need_of(state, name):
        return f"{method.title} needs {need}"
    read, wanted = own or choices(state).of(name), references(state)
    splines = not method.needs and uses_splines(state)
    basis = fitting.spline_settings(state) if splines else None
    return _attempted(
        state,
        (name, basis, read, *wanted.values()),
        lambda: solving.estimate(method, table, dist, lambda: full_fit(state), wanted, read),
    )


def bias_of(state: State, slope: float | None) -> Estimate | str:
    table, wanted = dataset(state).table, references(state)
    if records.on_triangles(table) and (need := _unmet(state, "robertson-boyle")):
        return f"The demonstration needs {need}"
    return _attempted(
        state,
        ("bias", slope, *wanted.values()),
        lambda: solving.age_only_estimate(table, state[fitting.DIST], wanted, slope),
    )


def interactions_of(state: State) -> list[records.Interaction] | str:
    table = dataset(state).table
    if class_count(table) > MOST_CLASSES_SPLIT and not state.command:
        return f"The interactions need {_too_many(table, MOST_CLASSES_SPLIT)}"
    fitted = one_blas_thread()(records.interactions)
    return _attempted(state, "interactions", lambda: fitted(table, state[fitting.DIST]))


def _factor_fit(state: State) -> Fit | str:
    settings = ModelSettings("factor", dist=state[fitting.DIST])
    return _attempted(state, "factors", lambda: fitting.fitted_with(state, settings))


def _unmet(state: State, name: str) -> str | None:
    data = dataset(state)

    def check() -> str:
        need = solving.obstacle(METHODS[name], data.table)
        large = class_count(data.table) > MOST_CLASSES and not state.command
        return need or (_too_many(data.table, MOST_CLASSES) if large else "")

    return cached(("solutions", data.key, METHODS[name].needs), check) or None


def _too_many(table: Table, most: int) -> str:
    return (
        f"at most {most} age, period and cohort classes on this page, and the table has "
        f"{class_count(table):,}. Use fewer ages or years, or the command `apcdash solutions`."
    )


def _attempted(state: State, key: Hashable, compute: Callable[[], T]) -> T | str:
    """A failure is remembered too: it takes longer than a success."""

    def attempt() -> T | str:
        try:
            return compute()
        except ApcError as error:
            return str(error)

    return cached(("solutions", dataset(state).key, state[fitting.DIST], key), attempt)

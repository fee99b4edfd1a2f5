"""The settings that leave the fit alone: the parametrization, the limits and the unit of rates."""

import math
from dataclasses import replace

import numpy as np

from apcdash.arrays import Floats
from apcdash.errors import SettingError
from apcdash.lexis.levels import nearest
from apcdash.lexis.table import display_scale
from apcdash.model.effects import Effects
from apcdash.model.knots import LETTERS
from apcdash.model.schemes import CALENDAR, SCHEMES, Calendar, Scheme
from apcdash.model.settings import ParmSettings
from apcdash.model.weights import NAMED, Weights, balance
from apcdash.state.data import dataset
from apcdash.state.fitting import COUNT_KEYS, DIST, MODEL, SHAPE_KEYS, SMOOTHING, fitted, levels
from apcdash.state.flags import Flag, number, numbers
from apcdash.state.params import Choice, Number, Numbers, OptionalNumber, Switch
from apcdash.state.state import AnySetting, Setting, State, once_per_state

PARM = Choice(
    "parm",
    "Where the drift goes",
    "ACP",
    {
        "ACP": "With the cohorts (ACP)",
        "APC": "With the periods (APC)",
        "AdCP": "Apart, cohort reference (AdCP)",
        "AdPC": "Apart, period reference (AdPC)",
        "Ad-C-P": "In turn: drift, cohort, period (Ad-C-P)",
        "Ad-P-C": "In turn: drift, period, cohort (Ad-P-C)",
        "AC-P": "In turn: cohort, then period (AC-P)",
        "AP-C": "In turn: period, then cohort (AP-C)",
    },
    flag=Flag("--parm", "where the drift goes; a hyphen marks a sequential fit", choices=SCHEMES),
)
WEIGHTS = Choice(
    "weights",
    "Drift weights",
    "q",
    {
        "q": "Cases and person-years, D + qY",
        "1": "Equal, by cell",
        "classes": "Equal, by class",
        "D": "Cases, D",
        "Y": "Person-years, Y",
        "R": "Y²/D",
        "floated": "Floated variances (factors)",
        "points": "Two points equal",
    },
)

# q in powers of ten from K. The two ends stand for 0 and infinity.
LOG_Q = Number("weight-q", "Drift weight q", 0, -2.1, 2.1, 0.1)
LOG_Q_STOPS = np.arange(-21, 22) / 10

# In per cent a year on the log scale: 2 tilts the period curve by a factor exp(0.02) a year.
ADDED_DRIFT = Number("added-drift", "Added drift", 0, -4, 4, 0.1)
LEVEL = Number("level", "Confidence level (%)", 95, 1, 99.999, 0.001)
OVERDISPERSION = Switch(
    "overdispersion",
    "Scale for overdispersion",
    flag=Flag(
        "--overdispersion",
        "widen the limits and scale the tests by the dispersion, where that exceeds 1; the smooth "
        "model does unless its smoothing is reml",
    ),
    varies=lambda state: state[MODEL] == "smooth" and state[SMOOTHING] != "reml",
)

# Every key that `effects` reads, apart from those that choose the table.
KEYS = (
    *(param.key for param in (MODEL, DIST, PARM, WEIGHTS, LOG_Q)),
    *SHAPE_KEYS,
    *(param.key for param in (ADDED_DRIFT, LEVEL, OVERDISPERSION)),
    *COUNT_KEYS,
    *(f"{name}-{scale}" for name in ("ref", "equal") for scale in CALENDAR),
)


def reference(state: State, scale: Calendar) -> OptionalNumber:
    first, last = levels(state, scale)[[0, -1]]
    default = dataset(state).ref_cohort if scale == "cohort" else None
    if default is not None and not first <= default <= last:
        default = None
    reach = last - first
    return OptionalNumber(
        f"ref-{scale}", f"Reference {scale}", default, first - reach, last + reach
    )


def equal_points(state: State, scale: Calendar) -> Numbers:
    values = levels(state, scale)
    quarter = len(values) // 4
    default = round(values[quarter], 2), round(values[-1 - quarter], 2)
    return Numbers(f"equal-{scale}", f"Equal {scale}s", default, fewest=2, most=2)


def scheme(state: State) -> Scheme:
    return SCHEMES[state[PARM]]


def joint_parm(state: State) -> str:
    """ACP or APC, for pages that need the drift inside a curve: the one nearer to the choice."""
    return "ACP" if scheme(state).carrier == "cohort" else "APC"


@once_per_state
def q_stops(state: State) -> Floats:
    """q at each of LOG_Q_STOPS."""
    return np.concatenate([[0], balance(dataset(state).table) * 10 ** LOG_Q_STOPS[1:-1], [np.inf]])


def log_q(state: State) -> float:
    return round(state[LOG_Q], 1)


def _linked_weights(state: State) -> Weights:
    if scheme(state).sequential:
        return "Y"
    if state[WEIGHTS] == "points":
        return {LETTERS[scale]: state[equal_points(state, scale)] for scale in CALENDAR}
    if state[WEIGHTS] != "q":
        return state[WEIGHTS]
    q = float(q_stops(state)[nearest(LOG_Q_STOPS, log_q(state))])
    return {0.0: "D", math.inf: "Y"}.get(q, q)


def _named_or_q(text: str) -> str | float:
    try:
        return text if text in NAMED else float(text)
    except ValueError:
        raise ValueError(f"one of {', '.join(NAMED)}, or a number q") from None


def reference_flag(scale: Calendar) -> Flag:
    return Flag(f"--ref-{scale}", f"the {scale} whose ratio is 1", number, "YEAR")


def _reference_setting(scale: Calendar) -> Setting[float | None]:
    return Setting(reference_flag(scale), None, lambda state: state[reference(state, scale)])


DRIFT_WEIGHTS: Setting[Weights] = Setting(
    Flag(
        "--weights",
        f"what defines the drift: {', '.join(NAMED)}, or a number q for D + qY; "
        "1 is equal weights and 1.0 is q = 1",
        _named_or_q,
        "W",
    ),
    "Y",
    _linked_weights,
)
# A link gives these as one of its choices of weights.
EQUAL: dict[Calendar, Setting[tuple[float, ...]]] = {
    s: Setting(
        Flag(f"--equal-{s}s", f"two {s}s to make equal, in place of --weights", numbers, "X,X"),
        (),
        lambda state: (),
    )
    for s in CALENDAR
}
REFERENCES = {scale: _reference_setting(scale) for scale in CALENDAR}
TILT = Setting(
    Flag("--added-drift", "tilt the period curve; 0.02 is about 2% a year", number),
    0.0,
    lambda state: state[ADDED_DRIFT] / 100,
)
ALPHA = Setting(
    Flag("--alpha", "the confidence level is 1 - X", number),
    0.05,
    lambda state: round(1 - state[LEVEL] / 100, 10),
)
RATE_SCALE: Setting[float | None] = Setting(
    Flag("--scale", "give rates per this many person-years (default: 100000)", number),
    None,
    lambda state: None,
)

# How --help gives the parametrization of analyses that use `joint_parm`.
JOINT_PARM = replace(PARM, flag=Flag("--parm", "where the drift goes", choices=("ACP", "APC")))
DRIFT_SETTINGS: tuple[AnySetting, ...] = (DRIFT_WEIGHTS, *EQUAL.values(), TILT)
LIMIT_SETTINGS: tuple[AnySetting, ...] = (ALPHA, RATE_SCALE, OVERDISPERSION)


def rate_scale(state: State) -> float:
    given = state[RATE_SCALE]
    return display_scale(dataset(state).table) if given is None else given


def drift_weights(state: State) -> Weights:
    points = {LETTERS[scale]: state[setting] for scale, setting in EQUAL.items()}
    if not any(points.values()):
        return state[DRIFT_WEIGHTS]
    if not all(points.values()) or state.flagged(DRIFT_WEIGHTS):
        raise SettingError(
            "--equal-periods and --equal-cohorts define the drift together. Give both, and leave "
            "out --weights."
        )
    return points


@once_per_state
def parm_settings(state: State) -> ParmSettings:
    return ParmSettings(
        parm=state[PARM],
        weights=drift_weights(state),
        ref_cohort=state[REFERENCES["cohort"]],
        ref_period=state[REFERENCES["period"]],
        alpha=state[ALPHA],
        scale=rate_scale(state),
        overdispersion=state[OVERDISPERSION],
        added_drift=state[TILT],
    )


@once_per_state
def effects(state: State) -> Effects:
    return parm_settings(state).effects(fitted(state))

"""The settings of the model and of the parametrization, and the results that they lead to."""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial

import numpy as np

from apcdash.arrays import Floats
from apcdash.errors import SettingError
from apcdash.figures.labels import display_scale
from apcdash.lexis.levels import SCALES, Scale, nearest
from apcdash.model.bases import MODELS
from apcdash.model.effects import Effects
from apcdash.model.fitting import Fit
from apcdash.model.knots import DEGREE, FEWEST, LETTERS, MOST, spread_ages
from apcdash.model.likelihoods import LIKELIHOODS
from apcdash.model.powers import MOST_POWERS
from apcdash.model.schemes import CALENDAR, SCHEMES, Calendar, Scheme
from apcdash.model.settings import ModelSettings, ParmSettings, SmoothingChoice
from apcdash.model.smoothing import METHODS
from apcdash.model.solver import Maximum
from apcdash.model.weights import NAMED, Weights, balance
from apcdash.state.cache import cached
from apcdash.state.data import dataset
from apcdash.state.flags import Flag, number, numbers
from apcdash.state.params import Choice, Count, Number, Numbers, OptionalNumber, Switch
from apcdash.state.state import AnySetting, Setting, State, once_per_state


@once_per_state
def _opening_model(state: State) -> str:
    """Settings that belong to one model ask for it. Otherwise the version and the data decide."""
    if state.flagged(SMOOTHING) or any(param.key in state.values for param in EDF.values()):
        return "smooth"
    if state.flagged(*POWERS.values()):
        return "fp"
    counted = state.flagged(*KNOT_SETTINGS) or any(key in state.values for key in _COUNT_KEYS)
    return "smooth" if state.version > 1 and dataset(state).smooth and not counted else "ns"


MODEL = Choice(
    "model",
    "Basis",
    "ns",
    {
        "smooth": "Smooth",
        "ns": "Natural splines",
        "bs": "B-splines",
        "ls": "Linear splines",
        "factor": "Factors",
        "fp": "Fractional polynomials",
    },
    flag=Flag("--model", ", ".join(MODELS.values()), choices=MODELS),
    varies=_opening_model,
)
DIST = Choice(
    "dist",
    "Likelihood",
    "poisson",
    {"poisson": "Poisson", "binomial": "Binomial"},
    flag=Flag(
        "--dist", "the likelihood; under binomial, Y is the number at risk", choices=LIKELIHOODS
    ),
)
POSITIONS = {
    s: Numbers(
        f"at-{s}",
        f"{s.capitalize()} knots at",
        fewest=2,
        flag=Flag(
            f"--{s}-knots",
            f"positions of the {s} knots, in place of their count",
            numbers,
            "X,X,...",
        ),
    )
    for s in SCALES
}
POWERS = {
    s: Numbers(
        f"powers-{s}",
        f"{s.capitalize()} powers",
        most=MOST_POWERS,
        flag=Flag(
            f"--{s}-powers",
            f"for the model fp, as in --{s}-powers=-1,2 (default: the best two)",
            numbers,
            "X,X",
        ),
    )
    for s in SCALES
}
MOST_KNOTS = 60
SPREAD_KEY = "spread-knots"
_COUNT_KEYS = (SPREAD_KEY, *(f"knots-{scale}" for scale in SCALES))

# The smooth model's effective degrees of freedom. Left out, the data choose them.
EDF = {s: OptionalNumber(f"edf-{s}", f"{s.capitalize()} curve", None, 1, MOST) for s in SCALES}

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

# The keys that overrule the smooth model's own choices.
SHAPE_KEYS = tuple(params[scale].key for params in (POSITIONS, EDF, POWERS) for scale in SCALES)

# Every key that `effects` reads, apart from those that choose the table.
KEYS = (
    *(param.key for param in (MODEL, DIST, PARM, WEIGHTS, LOG_Q)),
    *SHAPE_KEYS,
    *(param.key for param in (ADDED_DRIFT, LEVEL, OVERDISPERSION)),
    *_COUNT_KEYS,
    *(f"{name}-{scale}" for name in ("ref", "equal") for scale in CALENDAR),
)


def levels(state: State, scale: Scale) -> Floats:
    return dataset(state).table.levels[scale].values


def most_knots(state: State, scale: Scale) -> int:
    """The largest count that the number of distinct values allows."""
    model = state[MODEL]
    return max(len(levels(state, scale)) - (model in ("bs", "ls")), FEWEST.get(model, 2))


def knot_count(state: State, scale: Scale) -> Count:
    fewest = FEWEST.get(state[MODEL], 2)
    default = min(dataset(state).knots[SCALES.index(scale)], most_knots(state, scale))
    label = f"{scale.capitalize()} {'parameters' if state[MODEL] in DEGREE else 'knots'}"
    return Count(f"knots-{scale}", label, max(default, fewest), fewest, MOST_KNOTS)


def spread(state: State) -> Switch:
    return Switch(SPREAD_KEY, "Spread the age knots", dataset(state).spread_knots)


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


def _counts(text: str) -> tuple[int, ...]:
    words = text.split(",")
    if len(words) not in (1, 3) or not all(word.strip().isdecimal() for word in words):
        raise ValueError("one whole number or three, such as 5,5,8 (positions go in --age-knots)")
    return tuple(map(int, words)) * (3 // len(words))


def _smoothing(text: str) -> SmoothingChoice:
    if text in METHODS:
        return text
    try:
        age, period, cohort = (None if w.strip() == "auto" else float(w) for w in text.split(","))
    except ValueError:
        raise ValueError("auto, reml, or three degrees of freedom such as 12,auto,8") from None
    return age, period, cohort


def _linked_smoothing(state: State) -> SmoothingChoice:
    wanted = tuple(state[param] for param in EDF.values())
    return wanted if any(wanted) else None


def _named_or_q(text: str) -> str | float:
    try:
        return text if text in NAMED else float(text)
    except ValueError:
        raise ValueError(f"one of {', '.join(NAMED)}, or a number q") from None


def reference_flag(scale: Calendar) -> Flag:
    return Flag(f"--ref-{scale}", f"the {scale} whose ratio is 1", number, "YEAR")


def _reference_setting(scale: Calendar) -> Setting[float | None]:
    return Setting(reference_flag(scale), None, lambda state: state[reference(state, scale)])


KNOTS: Setting[tuple[int, ...]] = Setting(
    Flag("--knots", "one count, or three for age, period and cohort", _counts, "A,P,C"),
    (5, 5, 5),
    lambda state: tuple(state[knot_count(state, scale)] for scale in SCALES),
)
SMOOTHING: Setting[SmoothingChoice] = Setting(
    Flag(
        "--smoothing",
        "for the smooth model: auto (the default), reml (no overdispersion), or the effective "
        "degrees of freedom of the three curves, such as 12,auto,8",
        _smoothing,
        "A,P,C",
    ),
    None,
    _linked_smoothing,
)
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

# How --help gives the model of analyses that use `wants_splines`.
FACTORS_FIRST: Setting[str | None] = Setting(
    Flag(
        "--model",
        "default: factor on a full grid of equal widths; ns on other tables, or with knots",
        choices=MODELS,
    ),
    None,
    lambda state: None,
)

# How --help gives the parametrization of analyses that use `joint_parm`.
JOINT_PARM = replace(PARM, flag=Flag("--parm", "where the drift goes", choices=("ACP", "APC")))

# How --help gives the model of commands that have the defaults of version 2.
SMOOTH_FIRST: Setting[str | None] = Setting(
    Flag("--model", "default: smooth; ns with knots", choices=MODELS), None, lambda state: None
)

KNOT_SETTINGS: tuple[AnySetting, ...] = (KNOTS, *POSITIONS.values())
SPLINE_SETTINGS: tuple[AnySetting, ...] = (*KNOT_SETTINGS, SMOOTHING, *POWERS.values())
MODEL_SETTINGS: tuple[AnySetting, ...] = (SMOOTH_FIRST, *SPLINE_SETTINGS, DIST)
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


def wants_splines(state: State, by_link: bool) -> bool:
    """For analyses that open on factors. A flag for the model or its knots decides."""
    if state.flagged(MODEL):
        return state[MODEL] != "factor"
    return by_link or state.flagged(*SPLINE_SETTINGS)


@once_per_state
def spline_settings(state: State) -> ModelSettings:
    """The model that is asked for, with natural splines in place of factors."""
    model = "ns" if state[MODEL] == "factor" else state[MODEL]
    if model == "fp" and not state.flagged(*KNOT_SETTINGS):
        powers = tuple(state[param] or None for param in POWERS.values())
        return ModelSettings(model, (None,) * 3, state[DIST], _smoothing_of(state), powers)
    if model == "fp" or state.flagged(*POWERS.values()):
        raise SettingError(
            "Fractional polynomials have powers, and splines have knots. Give only one kind."
        )
    # A count from a flag overrides the positions and the spreading of a saved analysis.
    counted = state.flagged(KNOTS)
    counts = (None,) * len(SCALES) if model == "smooth" and not counted else state[KNOTS]
    age, period, cohort = (
        count if counted and not state.flagged(positions) else state[positions] or count
        for positions, count in zip(POSITIONS.values(), counts, strict=True)
    )
    if model == "ns" and isinstance(age, int) and not counted and state[spread(state)]:
        age = spread_ages(dataset(state).table, age)
    return ModelSettings(model, (age, period, cohort), state[DIST], _smoothing_of(state))


def _smoothing_of(state: State) -> SmoothingChoice:
    """A link keeps its sliders' values under other models, but a flag without effect is refused."""
    return state[SMOOTHING] if state[MODEL] == "smooth" or state.flagged(SMOOTHING) else None


def model_settings(state: State) -> ModelSettings:
    if state[MODEL] == "factor":
        return ModelSettings("factor", dist=state[DIST], smoothing=_smoothing_of(state))
    return spline_settings(state)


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


def fitted_with(state: State, settings: ModelSettings) -> Fit:
    data = dataset(state)

    def fit() -> Fit:
        return replace(settings.fit(data.table), recall=partial(_submodel, data.key))

    return cached(("fit", data.key, settings), fit)


def _submodel(data: Hashable, key: Hashable, solve: Callable[[], Maximum]) -> Maximum:
    return cached(("submodel", data, key), solve)


@once_per_state
def fitted(state: State) -> Fit:
    return fitted_with(state, model_settings(state))


@once_per_state
def effects(state: State) -> Effects:
    return parm_settings(state).effects(fitted(state))

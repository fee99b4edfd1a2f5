"""The settings of the model, and the fit that they lead to."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

from apcdash.arrays import Floats
from apcdash.errors import SettingError
from apcdash.lexis.levels import SCALES, Scale
from apcdash.model.bases import MODELS
from apcdash.model.fitting import Fit
from apcdash.model.knots import DEGREE, FEWEST, MOST, spread_ages
from apcdash.model.likelihoods import LIKELIHOODS
from apcdash.model.powers import MOST_POWERS
from apcdash.model.settings import ModelSettings, SmoothingChoice
from apcdash.model.smoothing import METHODS
from apcdash.state.cache import cached
from apcdash.state.data import dataset
from apcdash.state.flags import Flag, numbers
from apcdash.state.params import Choice, Count, Numbers, OptionalNumber, Switch
from apcdash.state.state import AnySetting, Setting, State, once_per_state


@once_per_state
def _opening_model(state: State) -> str:
    """Settings that belong to one model ask for it. Otherwise the version and the data decide."""
    if state.flagged(SMOOTHING) or any(param.key in state.values for param in EDF.values()):
        return "smooth"
    if state.flagged(*POWERS.values()):
        return "fp"
    counted = state.flagged(*KNOT_SETTINGS) or any(key in state.values for key in COUNT_KEYS)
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
COUNT_KEYS = (SPREAD_KEY, *(f"knots-{scale}" for scale in SCALES))

# The smooth model's effective degrees of freedom. Left out, the data choose them.
EDF = {s: OptionalNumber(f"edf-{s}", f"{s.capitalize()} curve", None, 1, MOST) for s in SCALES}

# The keys that overrule the smooth model's own choices.
SHAPE_KEYS = tuple(params[scale].key for params in (POSITIONS, EDF, POWERS) for scale in SCALES)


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

# How --help gives the model of commands that have the defaults of version 2.
SMOOTH_FIRST: Setting[str | None] = Setting(
    Flag("--model", "default: smooth; ns with knots", choices=MODELS), None, lambda state: None
)

KNOT_SETTINGS: tuple[AnySetting, ...] = (KNOTS, *POSITIONS.values())
SPLINE_SETTINGS: tuple[AnySetting, ...] = (*KNOT_SETTINGS, SMOOTHING, *POWERS.values())
MODEL_SETTINGS: tuple[AnySetting, ...] = (SMOOTH_FIRST, *SPLINE_SETTINGS, DIST)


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


def fitted_with(state: State, settings: ModelSettings) -> Fit:
    data = dataset(state)
    fit = partial(settings.fit, data.table, recall=partial(_part_of_a_fit, data.key))
    return cached(("fit", data.key, settings), fit)


def _part_of_a_fit(data: Hashable, key: Hashable, compute: Callable[[], Any]) -> Any:
    return cached(("part of a fit", data, key), compute)


@once_per_state
def fitted(state: State) -> Fit:
    return fitted_with(state, model_settings(state))

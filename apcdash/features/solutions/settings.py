"""The settings of the published solutions. Their keys and defaults are part of the link format."""

from typing import cast

from apcdash.lexis.levels import SCALES, Scale
from apcdash.model.solutions.bootstrap import FEWEST_REPLICATES
from apcdash.model.solutions.constraints import Equal, first_and_middle
from apcdash.model.solutions.methods import METHODS
from apcdash.model.solutions.solving import ALIAS, MethodOptions
from apcdash.state import fitting, parametrizing
from apcdash.state.flags import Flag, count, numbers
from apcdash.state.params import Choice, Count, Number
from apcdash.state.state import Setting, State, once_per_state


def _replicates(text: str) -> int:
    if 0 < count(text) < FEWEST_REPLICATES:
        raise ValueError(f"0, or at least {FEWEST_REPLICATES}")
    return count(text)


_TITLES = {
    same: {name: method.title for name, method in METHODS.items() if method.same_fit == same}
    for same in (True, False)
}
SAME_FIT = Choice("sol-method", "Method shown with limits", "equal", _TITLES[True])
OTHER_FIT = Choice("sol-refit", "Refit shown with limits", "lee-lin", _TITLES[False])

EQUAL_SCALE = Choice("sol-equal", "Set equal", "period", {s: f"Two {s}s" for s in SCALES})
ALIASES = tuple(
    Number(f"sol-alias-{end}", f"Holford's range, {end}", 100 * default, -4, 4, 0.1)
    for end, default in zip(("from", "to"), ALIAS, strict=True)
)
CODING = Choice(
    "sol-coding",
    "Intrinsic estimator omits",
    "last",
    {"last": "The last classes, as published", "first": "The first classes", "all": "No class"},
    flag=Flag(
        "--coding",
        "the classes that the intrinsic estimator omits",
        choices=("last", "first", "all"),
    ),
)
_WEIGHTS = ("Y", "D", "R", "1", "classes")
WEIGHTS = Choice(
    "sol-weights",
    "Weights in ACP and APC",
    "Y",
    {name: parametrizing.WEIGHTS.options[name] for name in _WEIGHTS},
    flag=Flag("--weights", "what defines the drift in ACP and APC", choices=_WEIGHTS),
)
STEADY_RISE = 0.06
AGE_CURVE = Choice(
    "sol-age-curve",
    "The only true effect is",
    "steady",
    {"steady": f"A rise of {STEADY_RISE:.0%} a year of age", "own": "This table's age curve"},
)
REPLICATES = Count(
    "sol-replicates",
    "Replicates",
    200,
    FEWEST_REPLICATES,
    2000,
    flag=Flag("--replicates", "of the bootstrap; 0 leaves those limits out", _replicates, "N"),
)
SEED = Count("sol-seed", "Seed", 1, 0, 10**9, flag=Flag("--seed", "of the bootstrap", count, "N"))


def equal_scale(state: State) -> Scale:
    return cast(Scale, state[EQUAL_SCALE])


def equal_classes(state: State) -> list[Number]:
    scale = equal_scale(state)
    x = fitting.levels(state, scale)
    return [
        Number(f"sol-{scale}-{place.lower()}", f"{place} {scale}", default, -1e6, 1e6)
        for place, default in zip(("First", "Second"), first_and_middle(x), strict=True)
    ]


def _linked_equal(state: State) -> Equal:
    first, second = (state[param] for param in equal_classes(state))
    return equal_scale(state), first, second


def _equal(text: str) -> Equal:
    scale, _, points = text.partition(",")
    if scale not in SCALES or points.count(",") != 1:
        raise ValueError("a scale and two of its values, such as period,1950,1980")
    first, second = numbers(points)
    return scale, first, second


EQUAL: Setting[Equal | None] = Setting(
    Flag(
        "--equal",
        "the two classes to set equal (default: the first and the middle period)",
        _equal,
        "SCALE,X,X",
    ),
    None,
    _linked_equal,
)
ALIAS_RANGE: Setting[tuple[float, ...]] = Setting(
    Flag("--alias", "Holford's range of period slopes, as in --alias=-0.02,0", numbers, "X,X"),
    ALIAS,
    lambda state: tuple(sorted(state[param] / 100 for param in ALIASES)),
)
ONLY: Setting[list[str] | None] = Setting(
    Flag(
        "--method",
        "only this one; may be given again (default: all)",
        choices=METHODS,
        repeats=True,
    ),
    None,
    lambda state: None,
)


@once_per_state
def choices(state: State) -> MethodOptions:
    return MethodOptions(state[EQUAL], state[ALIAS_RANGE], state[CODING], state[WEIGHTS])

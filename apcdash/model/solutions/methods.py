"""The methods, and what is known of each before any data are seen."""

from dataclasses import dataclass
from typing import Literal

from apcdash.errors import SettingError


@dataclass(frozen=True)
class Method:
    """`same_fit` methods only choose a slope. `needs` names the table that it was made for.

    `assumption` may have gaps, in braces, for the caller's choices.
    """

    name: str
    title: str
    assumption: str
    same_fit: bool = True
    bootstrapped: bool = False
    needs: Literal["squares", "triangles"] | None = None


_PENALTY = (
    "The true curves lie as near as they can to those of the three two-factor models, each "
    "counting by how well it fits in {}."
)
_WEIGHTED = "The {} curve has no trend, judged with {{weights}}, so all drift is due to the {}s."
_IN_TURN = "{} explain all they can, drift included, and {} only what is left over."
_DRIFT_FIRST = (
    "Age and a steady drift that is due to the {0}s explain all they can, then {0}, "
    "then {1} only what is left over."
)

METHODS = {
    method.name: method
    for method in (
        Method("equal", "Two parameters equal", "The {scale} effect is the same at {points}."),
        Method("holford", "Holford's range", "The period curve's true slope is {range} a year."),
        Method(
            "osmond-gardner",
            "Osmond–Gardner",
            _PENALTY.format("weighted least squares"),
            bootstrapped=True,
            needs="squares",
        ),
        Method(
            "decarli-la-vecchia",
            "Decarli–La Vecchia (as printed in the review)",
            _PENALTY.format("deviance"),
            bootstrapped=True,
            needs="squares",
        ),
        Method(
            "intrinsic",
            "Intrinsic estimator",
            "The true effects have the smallest sum of squares that the data allow ({coding}), "
            "a rule that depends on the numbers of classes and not on the disease.",
            needs="squares",
        ),
        Method("ACP", "Carstensen's ACP", _WEIGHTED.format("period", "cohort")),
        Method("APC", "Carstensen's APC", _WEIGHTED.format("cohort", "period")),
        Method("AC-P", "Sequential AC-P", _IN_TURN.format("Age and cohort", "period"), False),
        Method("AP-C", "Sequential AP-C", _IN_TURN.format("Age and period", "cohort"), False),
        Method("Ad-C-P", "Sequential Ad-C-P", _DRIFT_FIRST.format("cohort", "period"), False),
        Method("Ad-P-C", "Sequential Ad-P-C", _DRIFT_FIRST.format("period", "cohort"), False),
        Method(
            "lee-lin",
            "Lee–Lin",
            "The cohort effects are an autoregressive random series with no trend of its own, "
            "so any steady change is due to the periods.",
            same_fit=False,
            bootstrapped=True,
            needs="squares",
        ),
        Method(
            "robertson-boyle",
            "Robertson–Boyle",
            "The two triangles of a square share one age effect, although the people in one are "
            "on average a third of a class older.",
            same_fit=False,
            needs="triangles",
        ),
    )
}


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise SettingError(f"Unknown method {name!r}. Choose from {', '.join(METHODS)}.")
    return METHODS[name]

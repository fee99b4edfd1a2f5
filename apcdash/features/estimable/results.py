"""The estimable functions that the settings lead to."""

from dataclasses import dataclass

from apcdash.errors import SettingError
from apcdash.features.estimable.settings import CONTRASTS, contrast_scale
from apcdash.model.estimable.contrast import SlopeContrast, halves
from apcdash.model.estimable.estimators import splines_note
from apcdash.model.estimable.result import Estimable
from apcdash.model.settings import ModelSettings
from apcdash.state import parametrizing
from apcdash.state.estimating import fitted, untilted, wants_factors
from apcdash.state.params import Numbers
from apcdash.state.state import Problem, State, once_per_state


@dataclass(frozen=True)
class EstimableResult:
    functions: Estimable
    contrasts: list[SlopeContrast]
    model: ModelSettings
    overdispersion: bool
    notes: tuple[str, ...]


def compute(state: State) -> EstimableResult:
    functions, found = tilted(state), fitted(state)
    contrasts = [
        functions.slope_contrast(scale, ends[:2], ends[2:])
        for scale, setting in CONTRASTS.items()
        for ends in state[setting] or ()
    ]
    if not (contrasts or (state.command and not state.command.saved)):
        try:
            contrasts = [contrast(state, functions)]
        except SettingError as error:  # No fault if the table is too small for the opening ranges.
            for param in (each for each in ranges(state) if each.key in state.values):
                state.problems[param.key] = Problem(str(error))
    why = (splines_note(found.fault),) if found.fault and wants_factors(state) else ()
    scaled = state[parametrizing.OVERDISPERSION]
    return EstimableResult(functions, contrasts, found.settings, scaled, why + functions.remarks)


def ranges(state: State) -> tuple[Numbers, Numbers]:
    scale = contrast_scale(state)
    first, second = halves(fitted(state).layout.fit.bases[scale].levels)
    return (
        Numbers(f"est-first-{scale}", "First range", first, fewest=2, most=2),
        Numbers(f"est-second-{scale}", "Second range", second, fewest=2, most=2),
    )


@once_per_state
def tilted(state: State) -> Estimable:
    """What the page shows: every result, computed from the curves with the added drift."""
    drift = state[parametrizing.TILT]
    return untilted(state).with_added_drift(drift) if drift else untilted(state)


def contrast(state: State, result: Estimable) -> SlopeContrast:
    first, second = (state[param] for param in ranges(state))
    return result.slope_contrast(contrast_scale(state), first, second)

"""What a step's pictures are drawn from, and scales that hold still throughout the step."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from apcdash.arrays import Floats
from apcdash.errors import ApcError
from apcdash.features.lessons.figures import around_dips
from apcdash.features.lessons.quantities import dips
from apcdash.features.lessons.settings import DIP_REACH, Settings
from apcdash.features.rates.cards import rate_decades
from apcdash.features.shared.live import reference_stops
from apcdash.figures.effects import estimates, grid_for
from apcdash.figures.frame import Frame
from apcdash.figures.parts import Decades, decades_of, near_curve
from apcdash.lexis.levels import SCALES
from apcdash.model.schemes import CALENDAR
from apcdash.state import fitting, parametrizing
from apcdash.state.state import State

T = TypeVar("T")


@dataclass(frozen=True)
class Scene:
    """`others` are where the answer and the controls lead. Until `opened`, no panel hints."""

    now: State
    start: State
    others: list[State]
    opened: bool

    def each(self, read: Callable[[State], T]) -> list[T]:
        """What `read` gives now, and in every other state of the same data that allows it."""
        found = [read(self.now)]
        for state in (self.start, *self.others):
            if state.values.get("data") == self.now.values.get("data"):
                with suppress(ApcError):
                    found.append(read(state))
        return found

    def frame(self) -> Frame:
        curves = [*self.each(_curves), *self._at_start(_limits)]
        rates, ratios = [each[0] for each in curves], [y for each in curves for y in each[1:]]
        return Frame.around(self.each(lambda state: fitting.fitted(state).cells), rates, ratios)

    def rate_decades(self) -> Decades:
        lows, highs = zip(*self.each(rate_decades), strict=True)
        return min(lows), max(highs)

    def dip_decades(self) -> Decades:
        """Room for the chords everywhere. The tails of a steep curve would flatten its dips."""
        years, reach = dips(self.now), self.now[DIP_REACH]
        ends = np.add.outer(years, [-reach, 0, reach]).ravel()

        def band(state: State) -> Floats:
            effects = parametrizing.effects(state)
            return effects.curve("cohort", around_dips(effects, years, reach))

        chords = self.each(
            lambda state: np.exp(parametrizing.effects(state).log_curve("cohort", ends))
        )
        return decades_of(*chords, *self._at_start(band), np.array([0.7, 1.5]))

    def _at_start(self, read: Callable[[State], T]) -> list[T]:
        with suppress(ApcError):
            return [read(self.start)]
        return []


def reachable(
    start: State, controls: Iterable[str], options: Mapping[str, list[str]]
) -> Iterator[Settings]:
    """The ends of the sliders that move the curves, and each entry of the narrowed menus."""
    drift = parametrizing.ADDED_DRIFT
    stops: dict[str, Iterable[object]] = dict(options)
    for name in controls:
        if name in (drift.key, "play"):
            stops[drift.key] = drift.low, drift.high
        for scale in CALENDAR:
            if name == f"ref-{scale}":
                stops[name] = reference_stops(start, scale)[:2]
    return ({key: str(value)} for key, values in stops.items() for value in values)


def _curves(state: State) -> list[Floats]:
    """The age curve, and then those on the axis of ratios."""
    effects = parametrizing.effects(state)
    drawn = estimates(effects, grid_for(effects.fit))
    found = [drawn[scale] for scale in SCALES]
    if effects.scheme.apart:
        found.append(np.exp(effects.log_factors()["drift"]))
    return found


def _limits(state: State) -> list[Floats]:
    return [near_curve(parametrizing.effects(state).curve(scale)) for scale in SCALES]

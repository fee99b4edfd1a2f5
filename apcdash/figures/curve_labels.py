"""Put names beside curves on a log axis, clear of the curves and of each other.

Places are found for the smallest plot that a page shows. A larger one only parts them further.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
import scipy  # Loads scipy.optimize on first use, which few commands have.

from apcdash.arrays import Floats, Mask, clipped
from apcdash.figures.palette import INK
from apcdash.figures.parts import Decades, PlotPart, label

# In pixels: the plotting area, and a line and a character of the labels' text.
WIDTH, HEIGHT = 250, 240
LINE, CHARACTER, FONT_SIZE = 12, 6.2, 10

_MOST_LABELS = 28
# A label that must move further than this from its curve misleads more than it helps.
_FURTHEST = 90
# Names keep this far from a ring.
_RING = 24


Pixel = Sequence[float]


class Named(NamedTuple):
    """A curve to be named. NaN in y is a gap."""

    x: Floats
    y: Floats
    name: str
    colour: str


class _Place(NamedTuple):
    """In pixels: the point of the curve, and the end of the leader where the label is anchored."""

    curve: int
    start: Pixel
    end: Pixel
    anchor: str


@dataclass(frozen=True)
class _LabelArea:
    span: tuple[float, float]
    decades: Decades

    def paths(self, curves: Sequence[Named]) -> list[Floats]:
        """Each curve's points in pixels, one to a row."""
        (left, right), (low, high) = self.span, self.decades
        x, y = np.concatenate([c.x for c in curves]), np.concatenate([c.y for c in curves])
        across, up = WIDTH / (right - left), HEIGHT / (high - low)
        pixels = np.array([(x - left) * across, (np.log10(y) - low) * up]).T
        ends = accumulate((len(curve.x) for curve in curves), initial=0)
        return [pixels[start:end] for start, end in pairwise(ends)]

    def values(self, pixel: Pixel) -> tuple[float, float]:
        """The x and the power of ten at a pixel."""
        (left, right), (low, high) = self.span, self.decades
        across, up = pixel[0] / WIDTH, pixel[1] / HEIGHT
        return left + across * (right - left), low + up * (high - low)


def margin_for(names: Sequence[str]) -> int:
    """The right margin that the longest of the names needs."""
    return round(CHARACTER * max(map(len, names), default=0)) + 8


def direct_labels(
    curves: Sequence[Named],
    others: Sequence[Named],
    span: tuple[float, float],
    decades: Decades,
    rings: Sequence[Named] = (),
) -> tuple[list[PlotPart], list[PlotPart]]:
    """Annotations and their leader lines. `others` are only kept clear of.

    The points of `rings` get more room, since a name beside a ring would seem to name it.
    Curves that reach the right edge are named in the margin. Where there is no room, a curve
    goes unnamed and its colour places it between its neighbours.
    """
    frame = _LabelArea(span, decades)
    paths = frame.paths([*curves, *others]) if curves else []
    shown = {i: ends for i, path in enumerate(paths[: len(curves)]) if (ends := _ends(path))}
    if not shown:
        return [], []
    edge = max(last[0] for _, last in shown.values()) - 3
    shown = {i: shown[i] for i in _evenly(list(shown), _MOST_LABELS)}
    places = _in_margin({i: last for i, (_, last) in shown.items() if last[0] >= edge})
    taken = _inked(paths + [np.array([place.start, place.end]) for place in places])
    for place in places:
        taken[WIDTH:, max(0, int(place.end[1]) - LINE // 2) : int(place.end[1]) + LINE // 2] = True
    for ring in frame.paths(rings) if rings else ():
        for centre in ring:
            taken[_box(centre - _RING, centre + _RING)] = True
    named = {place.curve for place in places}
    for i, ends in shown.items():
        if i not in named and (found := _inside(i, ends, len(curves[i].name), taken)):
            places.append(found)
    annotations, leaders = [], []
    for place in places:
        (x0, y0), (x1, y1) = frame.values(place.start), frame.values(place.end)
        _, _, name, colour = curves[place.curve]
        annotations.append(
            label(x1, y1, name, INK, size=FONT_SIZE, xanchor=place.anchor, yanchor="middle")
            | {"xref": "x", "yref": "y", "borderpad": 0}
        )
        leaders.append(
            {"type": "line", "xref": "x", "yref": "y", "x0": x0, "x1": x1}
            | {"y0": 10**y0, "y1": 10**y1, "line": {"color": colour, "width": 1, "dash": "1px,2px"}}
        )
    return annotations, leaders


def _ends(path: Floats) -> Sequence[Pixel]:
    """The first and the last point that are drawn, if any is."""
    drawn = [point for point in path.tolist() if math.isfinite(point[1])]
    return drawn[:1] + drawn[-1:]


def _evenly(items: list[int], most: int) -> list[int]:
    return items[:: math.ceil(len(items) / most)]


def _in_margin(ends: dict[int, Pixel]) -> list[_Place]:
    """Stack labels in the order of their curves, each as near to its own as the rest allow."""
    for most in range(min(len(ends), HEIGHT // LINE), 0, -1):
        chosen = sorted(_evenly(list(ends), most), key=lambda i: ends[i][1])
        wanted = np.array([ends[i][1] for i in chosen])
        stack = LINE * np.arange(len(chosen))
        lowest = scipy.optimize.isotonic_regression(wanted - stack).x
        heights = lowest.clip(LINE / 2, HEIGHT - LINE / 2 - stack[-1]) + stack
        if np.abs(heights - wanted).max() <= _FURTHEST:
            # Plotly hides an annotation that is anchored outside the axis, if only by rounding.
            return [
                _Place(i, ends[i], (WIDTH - 0.01, height), "left")
                for i, height in zip(chosen, heights.tolist(), strict=True)
            ]
    return []


def _inked(paths: Sequence[Floats]) -> Mask:
    """Which pixels the paths cross, in the plot and the margin to its right."""
    gap = np.full((1, 2), np.nan)
    x, y = np.concatenate([part for path in paths for part in (gap, path)]).T
    # A dot for each pixel of the way from one point to the next.
    lengths = np.fmax(np.hypot(x[1:] - x[:-1], y[1:] - y[:-1]), 0)
    reached = (1 + np.minimum(lengths, 2 * WIDTH).astype(int)).cumsum()
    x, y = (np.interp(np.arange(reached[-1] + 1), reached, along[1:]) for along in (x, y))
    drawn, taken = np.isfinite(y), np.zeros((2 * WIDTH, HEIGHT + 1), dtype=bool)
    taken[clipped(x[drawn], 0, WIDTH).astype(int), clipped(y[drawn], 0, HEIGHT).astype(int)] = True
    return taken


def _inside(curve: int, ends: Sequence[Pixel], characters: int, taken: Mask) -> _Place | None:
    """The nearest free place off either end of a curve. It is then marked as taken."""
    width = round(characters * CHARACTER) + 2
    for start, end, anchor in _candidates(*ends):
        left = int(end[0]) - (width if anchor == "right" else 0)
        bottom = int(end[1]) - LINE // 2
        if left < 2 or bottom < 0 or end[0] >= WIDTH or bottom + LINE > HEIGHT:
            continue
        if not taken[left - 1 : left + width + 1, bottom - 1 : bottom + LINE + 1].any():
            taken[left : left + width, bottom : bottom + LINE] = True
            taken[_box(start, end)] = True
            return _Place(curve, start, end, anchor)
    return None


def _box(start: Pixel, end: Pixel) -> tuple[slice, ...]:
    """The pixels between two corners."""
    ends = map(sorted, zip(start, end, strict=True))
    return tuple(slice(max(int(low), 0), max(int(high) + 1, 0)) for low, high in ends)


def _candidates(first: Pixel, last: Pixel) -> Iterator[tuple[Pixel, Pixel, str]]:
    ends = (last, 1, "left"), (first, -1, "right")
    for rise in (0, 5, 9, 14, 20):
        for (x, y), side, anchor in ends:
            for up in (-rise, rise) if rise else (0,):
                yield (x, y), (x + side * (4 + rise / 4), y + up), anchor

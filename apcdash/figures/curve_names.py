"""Write a few curves' names along them, inside a plot with a log axis, where they cross least.

Places are found for a small plot. In a larger one a name covers part of the same clear box.
"""

import math
from collections.abc import Iterable

import numpy as np

from apcdash.arrays import Floats, Integers, clipped
from apcdash.figures.parts import Decades, PlotPart, line

# In pixels: the plotting area that is allowed for, and the squares that it is cut into.
_WIDTH, _HEIGHT, _SQUARE = 320, 240, 4
# The rows at the foot are kept for the knots' ticks.
_ROWS, _FOOT = _HEIGHT // _SQUARE, 3

# Half the thickness of a line with the air round it, and a strip where nothing is drawn.
_THICK, _NOTHING = 0.7, np.array([[np.inf], [-np.inf]])

# What it costs for each row of a name that a curve, a band or the line at 1 reaches into.
_CURVE, _BAND, _LEVEL = 4.0, 0.2, 1.0

# The places tried, along three axes: squares above or below the curve, the share of the way along
# it, and whether the name lies to the left.
_RISE = np.array([1.5, 3, 5, 7, -1.5, -3, -5, -7])[:, None, None]
_ALONG, _LEFT = np.linspace(0, 1, 11)[:, None], np.array([True, False])
_BELOW = _RISE < 0
_DISLIKE = 0.12 * np.abs(_RISE) + 0.15 * _BELOW + 0.02 * ~_LEFT


class NamePlacer:
    """One pair of axes, which takes `share` of the plot's width, with the traces drawn on it.

    Whatever is drawn is kept as a strip: its lowest and its highest row at each column's edge.
    """

    def __init__(
        self, span: tuple[float, float], decades: Decades, share: float, traces: Iterable[PlotPart]
    ) -> None:
        self._width = max(round(share * _WIDTH / _SQUARE), 2)
        self._first, self._per_year = span[0], self._width / (span[1] - span[0])
        self._low, self._per_decade = decades[0], _ROWS / (decades[1] - decades[0])
        self._edges = self._first + np.arange(self._width + 1) / self._per_year
        self._strips: list[Floats] = []
        self._costs: list[float] = []
        level = -self._low * self._per_decade
        self._add(0, self._width, _LEVEL, level, level)
        for trace in traces:
            self._draw(trace)

    def name(
        self, x: Floats, y: Floats, text: str, colour: str, *, near: float, size: int = 14
    ) -> PlotPart:
        """A text trace for the curve, by preference above it and `near` of the way along it."""
        wide, high = math.ceil(0.6 * size * len(text) / _SQUARE), math.ceil(size / _SQUARE)
        at = x[0] + _ALONG * (x[-1] - x[0])
        row = np.interp(at, x, self._rows(y)) + _RISE
        left = np.rint((at - self._first) * self._per_year).astype(int) - wide * _LEFT
        bottom = row - high * _BELOW
        beside = np.maximum(np.maximum(-left, left + (wide - self._width)), 0)
        beyond = np.maximum(np.maximum(_FOOT - bottom, bottom + (high - _ROWS)), 0)
        outside = np.minimum(high * beside + wide * beyond, wide * high)
        costs = self._covered(left, wide, bottom, high) + outside + np.abs(_ALONG - near) + _DISLIKE
        rise, along, side = np.unravel_index(costs.argmin(), costs.shape)
        start, foot = left[along, side], bottom[rise, along, 0]
        self._add(start, start + wide, _CURVE, foot, foot + high)
        # On a phone the same name covers more years.
        self._add(start - wide / 2, start + 1.5 * wide, _LEVEL, foot, foot + high)
        place = f"{'bottom' if _BELOW[rise] else 'top'} {'left' if _LEFT[side] else 'right'}"
        height = 10 ** (self._low + clipped(row[rise, along], 0, _ROWS) / self._per_decade)
        return text_trace(at[along], height, text, colour, place, size)

    def _covered(self, left: Integers, wide: int, bottom: Floats, high: int) -> Floats:
        """The cost of all that reaches into each of these boxes."""
        edges = np.arange(wide + 1)[:, None, None] + left
        under = np.array(self._strips).T.take(edges, 0, mode="clip")
        lowest, highest = under[..., 0, :].min(0), under[..., 1, :].max(0)
        bottom = bottom[..., None]
        rows = np.minimum(highest + _THICK, bottom + high) - np.maximum(lowest - _THICK, bottom)
        return np.fmax(rows, 0) @ self._costs

    def _rows(self, y: Floats) -> Floats:
        return np.asarray((np.log10(clipped(y, 1e-30, 1e30)) - self._low) * self._per_decade)

    def _draw(self, trace: PlotPart) -> None:
        x, rows = np.asarray(trace["x"], dtype=float), self._rows(np.asarray(trace["y"]))
        if not len(x):
            return
        count = len(x) // 2 if "fill" in trace else len(x)
        start, end = ((x[at] - self._first) * self._per_year for at in (0, count - 1))
        if len(x) == 1:
            self._add(start - 1, end + 1, _CURVE, rows[0] - 1, rows[0] + 1)
            return
        lower = np.interp(self._edges, x[:count], rows[:count])
        if "fill" in trace:
            upper = np.interp(self._edges, x[:count], rows[: count - 1 : -1])
            self._add(start, end, _BAND, lower, upper)
        else:
            self._add(start, end, _CURVE, lower, lower)

    def _add(
        self, start: float, end: float, cost: float, lower: Floats | float, upper: Floats | float
    ) -> None:
        strip = np.empty((2, self._width + 1))
        strip[0], strip[1] = lower, upper
        strip[:, : max(math.floor(start), 0)] = strip[:, max(math.ceil(end) + 1, 0) :] = _NOTHING
        self._strips.append(strip)
        self._costs.append(cost)


def text_trace(x: Floats, y: Floats, text: str, colour: str, side: str, size: int) -> PlotPart:
    """Words at a point. Unlike an annotation, a trace can move with its curve during a drag."""
    font = {"color": colour, "size": size, "weight": 600}
    words = {"mode": "text", "text": [text], "textposition": side, "textfont": font}
    trace = line(x, y, text, colour, cliponaxis=False, hoverinfo="skip", showlegend=False, **words)
    del trace["hovertemplate"]
    return trace

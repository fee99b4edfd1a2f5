"""Write a few curves' names along them, inside a plot with a log axis, where they cross least.

Places are found for a small plot. In a larger one a name covers part of the same clear box.
"""

import math
from collections.abc import Iterable

import numpy as np

from apcdash.arrays import Floats, clipped
from apcdash.figures.parts import Decades, PlotPart, line

# In pixels: the plotting area that is allowed for, and the squares that it is cut into.
_WIDTH, _HEIGHT, _SQUARE = 320, 240, 4
# The rows at the foot are kept for the knots' ticks.
_ROWS, _FOOT = _HEIGHT // _SQUARE, 3

# What it costs to cover a square of a curve, of a band, and of the line at 1.
_CURVE, _BAND, _LEVEL = 1.0, 0.02, 0.1

# The places tried: shares of the way along the curve, squares off it, and whether the name lies
# above it and to the left.
_ALONG, _OFF, _ABOVE, _LEFT = (
    part.ravel()
    for part in np.meshgrid(np.linspace(0, 1, 11), (1.5, 3, 5, 7), (True, False), (True, False))
)
_RISE = np.where(_ABOVE, _OFF, -_OFF)
_DISLIKE = 0.12 * _OFF + 0.15 * ~_ABOVE + 0.02 * ~_LEFT


class NamePlacer:
    """One pair of axes, which takes `share` of the plot's width, with the traces drawn on it."""

    def __init__(
        self, span: tuple[float, float], decades: Decades, share: float, traces: Iterable[PlotPart]
    ) -> None:
        columns = max(round(share * _WIDTH / _SQUARE), 2)
        self._edges = np.linspace(*span, columns + 1)
        self._first, self._per_year = span[0], columns / (span[1] - span[0])
        self._low, self._per_decade = decades[0], _ROWS / (decades[1] - decades[0])
        self._ink = np.zeros((columns, _ROWS))
        if 0 <= (level := self._rows(np.ones(1))[0]) < _ROWS:
            self._ink[:, int(level)] = _LEVEL
        for trace in traces:
            self._draw(trace)

    def name(
        self, x: Floats, y: Floats, text: str, colour: str, *, near: float, size: int = 14
    ) -> PlotPart:
        """A text trace for the curve, by preference above it and `near` of the way along it."""
        wide, high = math.ceil(0.6 * size * len(text) / _SQUARE), math.ceil(size / _SQUARE)
        at = x[0] + _ALONG * (x[-1] - x[0])
        row = np.interp(at, x, self._rows(y)) + _RISE
        left = np.rint(self._columns(at)).astype(int) - wide * _LEFT
        bottom = np.rint(row).astype(int) - high * ~_ABOVE
        x0, x1 = clipped(np.array([left, left + wide]), 0, len(self._ink))
        y0, y1 = clipped(np.array([bottom, bottom + high]), _FOOT, _ROWS)
        sums = np.zeros((len(self._ink) + 1, _ROWS + 1))
        self._ink.cumsum(0).cumsum(1, out=sums[1:, 1:])
        covered = sums[x1, y1] - sums[x0, y1] - sums[x1, y0] + sums[x0, y0]
        outside = wide * high - (x1 - x0) * (y1 - y0)
        best = (covered + outside + np.abs(_ALONG - near) + _DISLIKE).argmin()
        self._ink[x0[best] : x1[best], y0[best] : y1[best]] += _CURVE
        side = f"{'top' if _ABOVE[best] else 'bottom'} {'left' if _LEFT[best] else 'right'}"
        height = 10 ** (self._low + clipped(row[[best]], 0, _ROWS) / self._per_decade)
        return text_trace(at[[best]], height, text, colour, side, size)

    def _columns(self, x: Floats) -> Floats:
        return (x - self._first) * self._per_year

    def _rows(self, y: Floats) -> Floats:
        return np.asarray((np.log10(clipped(y, 1e-30, 1e30)) - self._low) * self._per_decade)

    def _draw(self, trace: PlotPart) -> None:
        x, rows = np.asarray(trace["x"], dtype=float), self._rows(np.asarray(trace["y"]))
        if len(x) == 1:
            column, row = int(self._columns(x)[0]), int(rows[0])
            self._ink[max(column - 1, 0) : column + 2, max(row - 1, 0) : max(row + 2, 0)] += _CURVE
        elif "fill" in trace:
            half = len(x) // 2
            self._fill(x[:half], rows[:half], rows[half:][::-1], _BAND)
        elif len(x):
            self._fill(x, rows, rows, _CURVE)

    def _fill(self, x: Floats, lower: Floats, upper: Floats, cost: float) -> None:
        low, high = np.interp(self._edges, x, lower), np.interp(self._edges, x, upper)
        reached = (self._edges[1:] > x[0]) & (self._edges[:-1] < x[-1])
        low = np.where(reached, np.minimum(low[:-1], low[1:]), np.inf)[:, None]
        high, rows = np.maximum(high[:-1], high[1:])[:, None], np.arange(float(_ROWS))
        self._ink[(rows > low - 1.2) & (rows < high + 0.2)] += cost


def text_trace(x: Floats, y: Floats, text: str, colour: str, side: str, size: int) -> PlotPart:
    """Words at a point. Unlike an annotation, a trace can move with its curve during a drag."""
    font = {"color": colour, "size": size, "weight": 600}
    words = {"mode": "text", "text": [text], "textposition": side, "textfont": font}
    trace = line(x, y, text, colour, cliponaxis=False, hoverinfo="skip", showlegend=False, **words)
    del trace["hovertemplate"]
    return trace

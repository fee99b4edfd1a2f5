"""Axes, curves and labels that all figures are made of.

A trace's `name`, `x`, `y` and `customdata` are also what the page shows as a table, with
`meta["columns"]` naming the customdata. A trace with `hoverinfo="skip"` is decoration, unless
`meta["tabled"]` is set.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from apcdash.arrays import Floats
from apcdash.figures.palette import GRID, INK, MUTED, PAPER, faded

# A Plotly figure, trace, axis or annotation.
PlotPart = dict[str, Any]
Figure = dict[str, Any]

# The ends of a log axis, as powers of ten.
Decades = tuple[float, float]

FONT = "-apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"

# The ticks within each power of ten, by the most decades that they suit.
_TICKS = ((1.2, (1, 1.5, 2, 3, 5, 7)), (3.6, (1, 2, 5)), (math.inf, (1,)))


def figure(traces: Sequence[PlotPart], **layout: Any) -> Figure:
    base = {
        "font": {"family": FONT, "size": 12, "color": INK},
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "margin": {"l": 56, "r": 16, "t": 12, "b": 42},
        "showlegend": False,
        "hovermode": "closest",
        "dragmode": False,
    }
    return {"data": list(traces), "layout": base | layout}


def axis(title: str, **options: Any) -> PlotPart:
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 12}},
        "showline": True,
        "linecolor": MUTED,
        "gridcolor": GRID,
        "zeroline": False,
        "ticks": "outside",
        "ticklen": 4,
        "tickcolor": MUTED,
        "fixedrange": True,
        "automargin": True,
        **options,
    }


def log_axis(title: str, decades: Decades, **options: Any) -> PlotPart:
    """A log axis with round ticks."""
    ticks = _log_ticks(*decades)
    plain = all(1e-6 <= tick < 1e8 for tick in ticks)
    texts = [f"{t:,.12f}".rstrip("0").rstrip(".") if plain else _power_text(t) for t in ticks]
    # Plotly would keep a tick at the very top and drop its label.
    marks = {"tickvals": ticks, "ticktext": texts, "ticklabeloverflow": "allow"}
    return axis(title, type="log", range=list(decades), **marks, **options)


def with_fixed_margins(drawn: Figure, right: int = 8) -> Figure:
    """Margins for log axes that hold still. Plotly's own shift from one drawing to the next."""
    layout = drawn["layout"]
    margin = {"l": 0, "r": right, "t": 6, "b": 44}
    for name, each in layout.items():
        if name[1:5] == "axis":
            each["automargin"] = False
        if name.startswith("yaxis"):
            low, high = each["range"]
            ticks = zip(each["tickvals"], each["ticktext"], strict=True)
            longest = max(
                (len(text) for at, text in ticks if low <= math.log10(at) <= high), default=3
            )
            margin["r" if each.get("side") == "right" else "l"] = 32 + 7 * max(longest, 3)
    layout["margin"] = margin
    return drawn


def decades_of(*values: Floats, margin: float = 0.05) -> Decades:
    """A range that holds all the positive, finite values."""
    joined = np.concatenate([np.ravel(part) for part in values])
    logs = np.log10(joined[np.isfinite(joined) & (joined > 0)].clip(1e-30, 1e30))
    if not logs.size:
        return -1.0, 1.0
    pad = max(margin * float(np.ptp(logs)), 0.02)
    return float(logs.min()) - pad, float(logs.max()) + pad


def near_curve(triple: Floats, factor: float = 2) -> Floats:
    """What an axis must hold of a curve and its limits: a very wide band may leave the plot."""
    return triple.clip(triple[0].min() / factor, triple[0].max() * factor)


def line(x: Floats, y: Floats, name: str, colour: str, **options: Any) -> PlotPart:
    """A curve. `width` and `dash` style it; other options go on the trace. NaN leaves a gap."""
    style = {
        "color": colour,
        "width": options.pop("width", 2),
        "dash": options.pop("dash", "solid"),
    }
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "name": name,
        "line": style | {"simplify": False},
        "hovertemplate": "%{x:.6~g}: %{y:.4~g}<extra>%{fullData.name}</extra>",
        **options,
    }


def points(x: Floats, y: Floats, name: str, colour: str, **options: Any) -> PlotPart:
    """Markers. `size` and `symbol` style them; other options go on the trace."""
    size, symbol = options.pop("size", 7), options.pop("symbol", "circle")
    marker = {"color": colour, "size": size, "symbol": symbol}
    if symbol != "circle":
        marker["line"] = {"color": colour, "width": 1.5}
    return line(x, y, name, colour, **{"mode": "markers", "marker": marker, **options})


def banded(x: Floats, triple: Floats, name: str, colour: str, **options: Any) -> list[PlotPart]:
    """A confidence band and its curve, from rows of estimates, lower limits and upper limits."""
    meta = options.pop("meta", {})
    limits = triple[1:].clip(-1e30, 1e30).astype(np.float32)  # Half as many digits to send.
    band = {
        "type": "scatter",
        "mode": "lines",
        "x": np.concatenate([x, x[::-1]]),
        "y": np.concatenate([limits[0], limits[1, ::-1]]),
        "name": f"{name}, limits",
        "fill": "toself",
        "fillcolor": faded(colour, 0.2),
        "line": {"width": 0},
        "hoverinfo": "skip",
        "showlegend": False,
        "meta": meta | {"role": "band"},
    } | {key: options[key] for key in ("xaxis", "yaxis", "legendgroup") if key in options}
    hover = "%{x:.6~g}: %{y:.4~g} (%{customdata[0]:.4~g} to %{customdata[1]:.4~g})"
    defaults = {
        "width": 2.5,
        "customdata": limits.T,
        "hovertemplate": hover + "<extra>%{fullData.name}</extra>",
        "meta": meta | {"role": "curve", "columns": ["Lower limit", "Upper limit"]},
    }
    return [band, line(x, triple[0], name, colour, **defaults | options)]


def label(x: float, y: float, text: str, colour: str = MUTED, **options: Any) -> PlotPart:
    """An annotation. On a log axis, y is a power of ten."""
    font = {"color": colour, "size": options.pop("size", 12)}
    return {"x": x, "y": y, "text": text, "showarrow": False, "font": font, **options}


def level_line(y: float, xref: str = "x", yref: str = "y", **style: Any) -> PlotPart:
    """A shape that runs across a whole axis at height y."""
    return {
        "type": "line",
        "xref": f"{xref} domain",
        "yref": yref,
        "x0": 0,
        "x1": 1,
        "y0": y,
        "y1": y,
        "layer": "below",
        "line": {"color": MUTED, "width": 1, **style},
    }


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 and so on, or of their tenths, that is no less."""
    unit = 10.0 ** math.floor(math.log10(least))
    return next(unit * k for k in (1, 2, 5, 10) if unit * k >= least)


def _power_text(value: float) -> str:
    """Such as 2e−7."""
    digits, power = f"{value:.5e}".split("e")
    return f"{float(digits):g}e{int(power)}".replace("-", "−")


def _log_ticks(low: float, high: float) -> list[float]:
    if high - low < 0.5:
        step = round_step((10**high - 10**low) / 6)
        ticks = [step * k for k in range(math.ceil(10**low / step), int(10**high / step) + 1)]
    else:
        within = next(marks for most, marks in _TICKS if high - low <= most)
        every = math.ceil((high - low) / 9)
        powers = range(every * math.floor(low / every), math.ceil(high) + 1, every)
        ticks = [mark * 10.0**power for power in powers for mark in within]
    return [float(f"{tick:.6g}") for tick in ticks]

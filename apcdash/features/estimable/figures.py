"""Estimable functions with their limits, and the tilted curves that they are computed from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from apcdash.arrays import Floats
from apcdash.features.estimable.captions import unit_text
from apcdash.figures.effects import SWEEP, effects_figure, estimates, grid_for
from apcdash.figures.frame import AXES, Frame
from apcdash.figures.labels import AXIS_TITLES, number_text
from apcdash.figures.overlays import overlaid_figure, with_legend
from apcdash.figures.palette import INK, MUTED, SCALE_COLOURS, faded
from apcdash.figures.parts import (
    Figure,
    PlotPart,
    axis,
    banded,
    figure,
    label,
    level_line,
    line,
    log_axis,
)
from apcdash.lexis.levels import SCALES
from apcdash.model.estimable.contrast import SlopeContrast
from apcdash.model.estimable.quantities import CURVES
from apcdash.model.estimable.result import Estimable
from apcdash.model.schemes import CALENDAR

OVERVIEW = ("local_drifts", "longitudinal_age", "period_rr", "cohort_rr")

_MOST_MARKERS = 40
# A line of text, as a share of a small plot's height.
_NAME_HEIGHT = 0.12

# A band leaves the frame where it is this many times as wide as usual.
_WIDEST = 4


def tilted_figure(result: Estimable) -> Figure:
    """The three curves, in a frame that holds the slider's whole sweep."""
    effects, grid = result.effects, grid_for(result.effects.fit)
    left, level, right = (
        estimates(replace(effects, added_drift=drift), grid) for drift in (-SWEEP, 0, SWEEP)
    )
    rates = [curves["age"] for curves in (left, right)]
    ratios = [curves[scale] for curves in (left, right) for scale in CALENDAR]
    style = {"dash": "dot", "width": 1.2}
    before = [
        line(grid[s], level[s], f"{s.capitalize()}, no added drift", MUTED, **style, **AXES[s])
        for s in SCALES
        if effects.added_drift
    ]
    frame = Frame.around([effects.fit.cells], rates, ratios)
    return effects_figure(effects, frame=frame, grid=grid, extra=before, name_size=11)


def curve_figure(results: Mapping[str, Estimable], name: str) -> Figure:
    """One of `CURVES`, which must have a point, for one table or overlaid for several groups."""
    shapes = {"rate": [], "ratio": [level_line(1)]}.get(CURVES[name].kind, [level_line(0)])
    figures = {
        g: _figure(each, name, [], shapes) for g, each in results.items() if len(each.x(name))
    }
    if name == "local_drifts":
        for group, drawn in figures.items():
            _add_net_drift(drawn, results[group], alone=not group)
    return figures.get("") or overlaid_figure(figures)


def with_points(results: Mapping[str, Estimable], names: Iterable[str]) -> list[str]:
    return [name for name in names if any(len(each.x(name)) for each in results.values())]


def overview_figure(results: Mapping[str, Estimable]) -> Figure:
    """The curves of `OVERVIEW` that have a point, two to a row."""
    traces, axes = [], {}
    marks: dict[str, list[PlotPart]] = {"shapes": [], "annotations": []}
    for at, name in enumerate(with_points(results, OVERVIEW)):
        drawn, number = curve_figure(results, name), str(at + 1) if at else ""
        x, y, layout = f"x{number}", f"y{number}", drawn["layout"]
        unlisted = {"showlegend": False} if at else {}
        traces += [trace | {"xaxis": x, "yaxis": y} | unlisted for trace in drawn["data"]]
        across, upright = [[0, 0.385], [0.615, 1]][at % 2], [[0.6, 1], [0, 0.4]][at // 2]
        axes[f"xaxis{number}"] = layout["xaxis"] | {"domain": across, "anchor": y}
        axes[f"yaxis{number}"] = layout["yaxis"] | {"domain": upright, "anchor": x}
        marks["shapes"] += [each | {"xref": f"{x} domain", "yref": y} for each in layout["shapes"]]
        corner = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        title = label(across[0], upright[1], f"<b>{CURVES[name].title}</b>", INK, size=13, **corner)
        marks["annotations"] += [
            title | {"xshift": -34, "yshift": 4},
            *(each | {"xref": x, "yref": y} for each in layout.get("annotations", [])),
        ]
    whole = figure(traces, **axes, **marks, margin={"l": 62, "r": 12, "t": 26, "b": 44})
    if "" not in results:
        with_legend(whole)["layout"]["legend"]["y"] = 1.06
    return whole


def contrast_figure(result: Estimable, contrast: SlopeContrast) -> Figure:
    """The two lines whose slopes are compared, over Holford's deviations."""
    name = f"holford_{contrast.scale}_deviations"
    x, y = result.x(name), result.triple(name)[0]
    lines, shapes, labels = [], [level_line(0)], []
    for title, (low, high), opacity in (
        ("First range", contrast.first, 0.07),
        ("Second range", contrast.second, 0.16),
    ):
        inside = (x >= low) & (x <= high)
        if inside.sum() > 1:
            fitted = np.polynomial.Polynomial.fit(x[inside], y[inside], 1)
            ends = np.array([low, high])
            lines.append(line(ends, fitted(ends), f"Line in the {title.lower()}", INK, width=2))
        fill = {"fillcolor": faded(MUTED, opacity), "line": {"width": 0}, "layer": "below"}
        across = {"x0": low, "x1": high, "yref": "paper", "y0": 0, "y1": 1}
        shapes.append({"type": "rect", **across, **fill})
        labels.append(label((low + high) / 2, 1, title, INK, yref="paper", yanchor="bottom"))
    drawn = _figure(result, name, lines, shapes)
    drawn["layout"]["annotations"] = labels
    drawn["layout"]["margin"]["t"] = 22
    return drawn


def _figure(
    result: Estimable, name: str, over: Sequence[PlotPart], shapes: Sequence[PlotPart]
) -> Figure:
    title, scale, kind = CURVES[name]
    x, triple, colour = result.x(name), result.triple(name), SCALE_COLOURS[scale]
    band, curve = banded(x, triple, title, colour, width=2)
    traces = [band, curve]
    if len(x) <= _MOST_MARKERS and (result.model == "factor" or len(x) < 3):
        curve |= {"mode": "lines+markers", "marker": {"size": 6, "color": colour}}
        if name.endswith("curvatures") or len(x) == 1:
            # Neighbouring curvatures make no trend, so they stand alone.
            arms = {"array": triple[2] - triple[0], "arrayminus": triple[0] - triple[1]}
            bars = {"color": colour, "thickness": 1.4, "width": 0, **arms}
            traces = [curve | {"mode": "markers", "error_y": bars}]
    unit = unit_text(result, name)
    if kind in ("rate", "ratio"):
        logs = np.log10(triple)
        upright = log_axis(unit, _range(logs, through_zero=kind == "ratio"))
    else:
        upright = axis(unit, range=list(_range(triple, through_zero=True)), tickformat="~g")
    # Margins are fixed, since Plotly's own shift from one drawing to the next.
    margin = {"l": 62, "r": 12, "t": 6, "b": 44}
    if len(unit) > 22:
        margin["l"] += 16
        upright["title"]["text"] = unit_text(result, name, two_lines=True)
    levels = result.layout.points[scale]
    pad = 0.03 * float(np.ptp(levels))
    across = axis(AXIS_TITLES[scale], range=[levels[0] - pad, levels[-1] + pad], tickformat="~g")
    across["nticks"] = 7
    across["automargin"] = upright["automargin"] = False
    return figure([*traces, *over], xaxis=across, yaxis=upright, shapes=shapes, margin=margin)


def _range(triple: Floats, *, through_zero: bool) -> tuple[float, float]:
    """Rounded, so that the last digits of a recomputed curve cannot move its axis."""
    reach = max(_WIDEST * float(np.median(triple[2] - triple[0])), float(np.ptp(triple[0])) / 4)
    shown = triple.clip(triple[0].min() - reach, triple[0].max() + reach).clip(-300, 300)
    values = np.append(shown, [0.0] if through_zero else [])
    pad = max(0.06 * float(np.ptp(values)), 0.002)
    return round(float(values.min()) - pad, 6), round(float(values.max()) + pad, 6)


def _add_net_drift(drawn: Figure, result: Estimable, *, alone: bool) -> None:
    layout, net = drawn["layout"], result.net_drift
    ends = np.array(layout["xaxis"]["range"])
    triple = np.repeat(np.array(net)[:, None], 2, axis=1)
    # It belongs to no age, so it stays out of the figure's table of numbers.
    style = {"width": 1.5, "dash": "dash", "hoverinfo": "skip", "hovertemplate": None}
    band, level = banded(ends, triple, "Net drift", MUTED, **style)
    drawn["data"][:0] = (
        [band, level]
        if alone
        else [level | {"meta": {}, "line": level["line"] | {"dash": "dot", "width": 1}}]
    )
    # The name goes at the end and on the side where the curve leaves it the most room.
    x, (_, lower, upper) = result.x("local_drifts"), result.triple("local_drifts")
    low, high = layout["yaxis"]["range"]
    places = []
    for side, near in enumerate((x <= np.quantile(ends, 0.5), x >= np.quantile(ends, 0.5))):
        for anchor, gaps, edge in (
            ("bottom", np.where(upper > net.upper, lower - net.upper, np.inf), high - net.upper),
            ("top", np.where(lower < net.lower, net.lower - upper, np.inf), net.lower - low),
        ):
            places.append((gaps[near].min(initial=edge), side, anchor))
    room, side, anchor = max(places)
    height = net.upper if anchor == "bottom" else net.lower
    if room < _NAME_HEIGHT * (high - low):  # The curve winds about the line, so go above it all.
        height, anchor = high, "bottom"
        layout["yaxis"]["range"][1] += 1.3 * _NAME_HEIGHT * (high - low) * alone
    dashes = "Dashed: net" if height == high else "Net"
    name = f"{dashes} drift {number_text(net.estimate, '.2f')}"
    place: PlotPart = {
        "xanchor": "right" if side else "left",
        "yanchor": anchor,
        "xshift": -4 if side else 4,
    }
    layout["annotations"] = [label(ends[side], height, name, **place)]

"""The three effect curves in one frame.

A trace whose `meta` names a scale moves with that scale's curve while a slider is dragged.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from apcdash.arrays import Floats, evenly
from apcdash.figures.curve_names import text_trace
from apcdash.figures.frame import AXES, NAMED_AT, Frame
from apcdash.figures.labels import rate_title, ratio_title, tilt_text
from apcdash.figures.palette import MUTED, SCALE_COLOURS, ordered
from apcdash.figures.parts import Figure, PlotPart, banded, line, near_curve, points
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.table import cases_by
from apcdash.model.bases import PLAIN_SPLINES
from apcdash.model.effects import Effects
from apcdash.model.fitted import FittedModels
from apcdash.model.fitting import Fit
from apcdash.model.schemes import CALENDAR

DrawnPoints = Mapping[Scale, Floats]

SWEEP = 0.04
FAN = np.linspace(-SWEEP, SWEEP, 9)

# Plotly's dash styles for pinned curves, with the words for them.
PIN_DASHES = {"dash": "dashed", "dot": "dotted", "dashdot": "dash-dot", "longdash": "long dashes"}

_MOST_POINTS, _SMOOTH = 300, 45


def grid_for(fit: FittedModels) -> dict[Scale, Floats]:
    """Where to draw each curve: at the table's values, and between them where they are few."""
    grid = {}
    for scale, basis in fit.bases.items():
        x = basis.levels
        if basis.model != "factor":
            knots = basis.knots[(basis.knots > x[0]) & (basis.knots < x[-1])]
            between = np.linspace(x[0], x[-1], _SMOOTH) if len(x) < _SMOOTH else x[:0]
            if len(x) > _MOST_POINTS:
                x = x[evenly(len(x), _MOST_POINTS)]
            x = np.unique(np.concatenate([x, knots, between]))
        grid[scale] = x
    return grid


def estimates(effects: Effects, grid: DrawnPoints) -> dict[Scale, Floats]:
    """The curves as drawn, without their limits."""
    curves = {scale: np.exp(effects.log_curve(scale, grid[scale])) for scale in CALENDAR}
    age = effects.scale * effects.fit.likelihood.rate(effects.log_curve("age", grid["age"]))
    return {"age": age, "period": curves["period"], "cohort": curves["cohort"]}


def roomy_frame(fit: Fit, parm: str, scale: float, ref_cohort: float | None) -> Frame:
    """A frame that the curves fill, with room for half the sweep in the years with the cases."""
    middle = {s: _central(fit, s) for s in SCALES}
    start = fit.parametrize(parm, "Y", ref_cohort, None, scale=scale)
    moved = [start.with_added_drift(drift / 2) for drift in (-SWEEP, SWEEP)]
    curves = [estimates(start, grid_for(fit)), *(estimates(each, middle) for each in moved)]
    return Frame.around([fit.cells], *_by_axis(curves))


def effects_figure(
    effects: Effects,
    *,
    frame: Frame | None = None,
    grid: DrawnPoints | None = None,
    fan: bool = False,
    steady: bool = False,
    pinned: Mapping[str, Effects] | None = None,
    extra: Sequence[PlotPart] = (),
    name_size: int = 14,
) -> Figure:
    """`frame` is widened if it does not hold the curves. `pinned` is keyed by dash style.

    A move is best seen against axes that hold still, so a `steady` frame lets their far ends go.
    A very small plot needs a smaller `name_size`, for the names to stay in their places.
    """
    fit = effects.fit
    grid = grid or grid_for(fit)
    triples = {scale: effects.curve(scale, grid[scale]) for scale in SCALES}
    behind = _fan(effects, grid) if fan else []
    for dash, other in (pinned or {}).items():
        behind += _pinned(other, dash)
    behind += [*_drift_term(effects), *extra]
    rates, ratios = _by_axis([{scale: triple[0] for scale, triple in triples.items()}])
    for trace in behind:
        (rates if trace["yaxis"] == "y" else ratios).append(np.asarray(trace["y"]))
    if frame is None:
        near = {s: near_curve(t) for s, t in triples.items()}
        more_rates, more_ratios = _by_axis([near])
        frame = Frame.around([fit.cells], rates + more_rates, ratios + more_ratios)
    elif not (frame.holds(rates, ratios) or (steady and _only_tails_out(frame, effects))):
        frame = _widened(frame, fit, rates, ratios)
    curves = [t for s in SCALES for t in _curve(effects, s, grid[s], triples[s])]
    traces = [*behind, *curves, *_references(effects)]
    for scale, panel in frame.name_placers(traces).items():
        x, y, colour = grid[scale], triples[scale][0], SCALE_COLOURS[scale]
        name = panel.name(x, y, scale.capitalize(), colour, near=NAMED_AT[scale])
        name["textfont"]["size"] = name_size
        traces.append(_decoration(name, scale))
    return frame.figure(
        traces,
        rate_title(fit.table, effects.scale, fit.dist),
        ratio_title(fit.dist),
        [_knot_ticks(fit, s) for s in SCALES if fit.model in PLAIN_SPLINES],
    )


def cell_marks(effects: Effects, cell: int) -> list[PlotPart]:
    """A ring on each curve where it meets one of the fitted cells."""
    where = {
        s: levels.values[levels.index[[cell]]] for s, levels in effects.fit.cells.levels.items()
    }
    return [
        _decoration(
            points(where[s], y, "Picked cell", SCALE_COLOURS[s], symbol="circle-open", size=12), s
        )
        for s, y in estimates(effects, where).items()
    ]


def _curve(effects: Effects, scale: Scale, x: Floats, triple: Floats) -> list[PlotPart]:
    name, colour = scale.capitalize(), SCALE_COLOURS[scale]
    traces = banded(x, triple, name, colour, meta={"scale": scale}, **AXES[scale])
    if effects.fit.model == "factor" and len(x) < 40:
        traces[1] |= {"mode": "lines+markers", "marker": {"size": 5, "color": colour}}
    return traces


def _references(effects: Effects) -> list[PlotPart]:
    dots = []
    for scale, reference in effects.references.items():
        if effects.scheme.uses_reference(scale):
            # An empty trace where the reference is off, for a drag to switch it on.
            x = np.array([] if reference is None else [reference])
            y = np.exp(effects.log_curve(scale, x)) if len(x) else x
            dot = points(x, y, f"Reference {scale}", SCALE_COLOURS[scale], size=11)
            dots.append(_decoration(dot, scale, role="reference"))
    return dots


def _drift_term(effects: Effects) -> list[PlotPart]:
    if not effects.scheme.apart:
        return []
    carrier = effects.scheme.carrier
    x = effects.fit.bases[carrier].levels[[0, -1]]
    y = np.exp(effects.drift_row @ effects.terms.coefficients * (x - effects.pivots[carrier]))
    meta = {"meta": {"scale": "drift"}}
    term = line(x, y, "Drift", MUTED, dash="dash", width=1.5, **AXES[carrier], **meta)
    side = "top left" if y[1] > y[0] else "bottom left"
    return [term, _text(carrier, x[1:], y[1:], "Drift", MUTED, side, 12) | meta]


def _fan(effects: Effects, grid: DrawnPoints) -> list[PlotPart]:
    traces = []
    for drift, colour in zip(FAN.tolist(), ordered(len(FAN)), strict=True):
        name = tilt_text(drift)
        curves = estimates(replace(effects, added_drift=drift), grid)
        for scale, y in curves.items():
            meta = {"meta": {"scale": scale, "drift": 100 * drift}}
            title = f"{scale.capitalize()}, added drift {name}"
            traces.append(line(grid[scale], y, title, colour, width=1.2, **AXES[scale], **meta))
            if scale == "cohort" and abs(drift) == SWEEP:
                # The two outer curves are named, at the end where the fan is wider.
                end = 0 if effects.pivots[scale] > grid[scale][[0, -1]].mean() else -1
                upper = (drift > 0) == (end == 0)
                side = f"{'top' if upper else 'bottom'} {'left' if end else 'right'}"
                traces.append(
                    _text(scale, grid[scale][[end]], y[[end]], name, MUTED, side, 11) | meta
                )
    return traces


def _pinned(effects: Effects, dash: str) -> list[PlotPart]:
    grid = grid_for(effects.fit)
    style = {"dash": dash, "width": 1.6}
    return [
        line(
            grid[s], y, f"{s.capitalize()}, pinned ({PIN_DASHES[dash]})", SCALE_COLOURS[s], **style
        )
        | AXES[s]
        for s, y in estimates(effects, grid).items()
    ]


def _knot_ticks(fit: FittedModels, scale: Scale) -> PlotPart:
    low, knots = 0.03 if scale == "period" else 0, fit.bases[scale].knots.tolist()
    return {
        "type": "path",
        "path": "".join(f"M{x:.3f},{low}L{x:.3f},{low + 0.025}" for x in knots),
        "xref": AXES[scale]["xaxis"],
        "yref": "paper",
        "line": {"color": SCALE_COLOURS[scale], "width": 1.5},
    }


def _text(
    scale: Scale, x: Floats, y: Floats, text: str, colour: str, side: str, size: int
) -> PlotPart:
    return _decoration(text_trace(x, y, text, colour, side, size), scale)


def _decoration(trace: PlotPart, scale: Scale, **meta: str) -> PlotPart:
    bare = {key: value for key, value in trace.items() if key != "hovertemplate"}
    return bare | AXES[scale] | {"hoverinfo": "skip", "meta": {"scale": scale, **meta}}


def _by_axis(curves: Sequence[Mapping[Scale, Floats]]) -> tuple[list[Floats], list[Floats]]:
    return [each["age"] for each in curves], [each[s] for each in curves for s in CALENDAR]


def _only_tails_out(frame: Frame, effects: Effects) -> bool:
    middle = {scale: _central(effects.fit, scale) for scale in SCALES}
    return frame.holds(*_by_axis([estimates(effects, middle)]))


def _widened(frame: Frame, fit: FittedModels, rates: list[Floats], ratios: list[Floats]) -> Frame:
    """A frame for the curves that is no smaller than the old one."""
    needed = Frame.around([fit.cells], rates, ratios)
    span = max(each.rates[1] - each.rates[0] for each in (frame, needed))
    moved = []
    for (low, _), values in ((frame.rates, rates), (frame.ratios, [*ratios, np.ones(1)])):
        logs = np.log10(np.concatenate(values).clip(1e-30, 1e30))
        low = float(np.clip(low, logs.max() - 0.97 * span, logs.min() - 0.03 * span))
        moved.append((low, low + span))
    return replace(needed, rates=moved[0], ratios=moved[1])


def _central(fit: FittedModels, scale: Scale) -> Floats:
    levels = fit.cells.levels[scale]
    seen = np.cumsum(cases_by(fit.cells)[scale]) / fit.cells.D.sum()
    first, last = np.searchsorted(seen, [0.01, 0.99])
    return levels.values[np.unique(np.linspace(first, last, 15).astype(int))]

"""Several groups' curves in one frame, and the ratios between them.

Colour tells the groups apart, so here the period curves are dashed and the cohort curves solid.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from apcdash.arrays import Floats, evenly
from apcdash.figures.curve_names import NamePlacer
from apcdash.figures.frame import AXES, NAMED_AT, Frame
from apcdash.figures.labels import (
    AXIS_TITLES,
    group_text,
    rate_title,
    ratio_title,
    year_text,
)
from apcdash.figures.overlays import FEW_GROUPS, band_colour, with_legend
from apcdash.figures.palette import DISTINCT, SCALE_COLOURS
from apcdash.figures.parts import (
    Figure,
    PlotPart,
    axis,
    banded,
    decades_of,
    figure,
    label,
    level_line,
    line,
    log_axis,
    near_curve,
    round_step,
    with_fixed_margins,
)
from apcdash.lexis.levels import SCALES, Scale
from apcdash.model.groups.effects import GroupEffects
from apcdash.model.schemes import CALENDAR

Curves = Mapping[tuple[str, Scale], tuple[Floats, Floats]]

_MOST_POINTS = 120
# Longer names than this go in a legend too.
_LONGEST_NAMED = 12


def curves_figure(effects: GroupEffects) -> Figure:
    comparison = effects.comparison
    curves = {(g, s): _thinned(*effects.curve(g, s)) for g in effects.terms for s in SCALES}
    by_scale = {s: [t[0] for (_, on), (_, t) in curves.items() if on == s] for s in SCALES}
    tables = list(comparison.joint.cells.values())
    frame = Frame.around(tables, by_scale["age"], by_scale["period"] + by_scale["cohort"])
    colours, first = _colours(effects), next(iter(effects.terms))
    traces: list[PlotPart] = []
    for (group, scale), (x, triple) in curves.items():
        options = {"dash": "6px,3px" if scale == "period" else "solid", **AXES[scale]}
        if scale == "age":
            traces += _traces(
                x, triple, group_text(group), colours[group], len(colours), True, options
            )
        elif scale not in comparison.shared:
            name = f"{group_text(group)}, {scale}"
            traces += _traces(x, triple, name, colours[group], len(colours), False, options)
        elif group == first:
            x, triple = _thinned(*_whole_shared_curve(effects, scale))
            traces += _traces(x, triple, f"Shared {scale}", SCALE_COLOURS[scale], 1, False, options)
    panels = frame.name_placers(traces)
    names = _group_names(panels["age"], curves, colours)
    traces += names + [_scale_name(effects, panels[s], curves, s) for s in CALENDAR]
    drawn = frame.figure(
        traces,
        rate_title(comparison.pooled, effects.scale, comparison.dist),
        ratio_title(comparison.dist),
    )
    return drawn if names else with_legend(drawn)


def ratios_figure(effects: GroupEffects, baseline: str) -> Figure:
    """Three panels on one vertical axis, each with a ratio for every group but the baseline."""
    colours = {group: colour for group, colour in _colours(effects).items() if group != baseline}
    ratios = {(g, s): _thinned(*effects.ratio(g, baseline, s)) for g in colours for s in SCALES}
    resting = replace(effects, added=dict.fromkeys(effects.added, 0.0))
    traces: list[PlotPart] = []
    layout, shapes, notes, ghosts = {}, [], [], []
    for at, scale in enumerate(SCALES):
        name = f"x{at + 1 if at else ''}"
        domain = [at * 0.345, at * 0.345 + 0.31]
        years = effects.comparison.bases[scale].levels
        ticks = {"tickformat": "~g", "dtick": round_step(float(np.ptp(years)) / 5)}
        span = years[[0, -1]].tolist()
        across = axis(AXIS_TITLES[scale], range=span, domain=domain, anchor="y", **ticks)
        across["title"]["font"]["color"] = SCALE_COLOURS[scale]
        layout[f"xaxis{name[1:]}"] = across | {"tickangle": 0}
        shapes.append(level_line(1, name))
        for group, colour in colours.items():
            x, triple = ratios[group, scale]
            title = group_text(group) + ("" if scale == "age" else f", {scale}")
            options = {"xaxis": name, "yaxis": "y"}
            traces += _traces(x, triple, title, colour, len(colours), scale == "age", options)
            if any(effects.added.values()):
                x, still = _thinned(*resting.ratio(group, baseline, scale))
                ghosts.append(still[0])
                style = {"dash": "dot", "width": 1.2, "showlegend": False, **options}
                traces.append(line(x, still[0], f"{title}, no added drift", colour, **style))
        where = {"xref": f"{name} domain", "yref": "y domain", "yanchor": "bottom"}
        notes.append(label(1, 0, ratio_status(effects, scale), size=11, xanchor="right", **where))
    shown = [near_curve(t, 1.5) for x, t in ratios.values() if len(x)]
    decades = decades_of(*shown, *ghosts, np.array([0.9, 1.1]), margin=0.12)
    title = f"{ratio_title(effects.comparison.dist)} to {group_text(baseline, 14)}"
    ages = effects.comparison.bases["age"].levels
    panel = NamePlacer((ages[0], ages[-1]), decades, 0.31, [t for t in traces if t["xaxis"] == "x"])
    names = _group_names(panel, ratios, colours)
    layout |= {"yaxis": log_axis(title, decades)}
    drawn = with_fixed_margins(figure(traces + names, shapes=shapes, annotations=notes, **layout))
    return drawn if names else with_legend(drawn)


def ratio_status(effects: GroupEffects, scale: Scale) -> str:
    if not effects.comparison.identified:
        return "arbitrary slope"
    return "shared" if scale in effects.comparison.shared else "identified"


def identification(effects: GroupEffects) -> str:
    """What the model says of the ratios between groups, and what it leaves open."""
    shared = effects.comparison.shared
    own = [scale for scale in SCALES if scale not in shared]
    if not shared:
        return (
            "In separate fits each group's curves can be tilted alone, so all three ratios carry "
            "an arbitrary slope. Only their bends, and their product in any cell, are identified."
        )
    if not own:
        return (
            "With all three effects shared, the groups differ by one constant ratio, which is "
            "identified."
        )
    if len(own) == 1:
        return (
            f"The ratio between groups depends on {own[0]} alone and is identified, slope "
            "included. The curves still carry an arbitrary slope, but the same one in every group."
        )
    return (
        f"The ratios by {own[0]} and by {own[1]} are identified, slopes included, up to a constant "
        f"that the references fix. That rests on the groups having the same {shared[0]} slope, "
        f"which no test can check: the data can only test that their {shared[0]} curves bend alike."
    )


def reading(effects: GroupEffects) -> str:
    """How to read the levels of the curves and of the ratios."""
    period, cohort = (year_text(effects.references[scale]) for scale in CALENDAR)
    return (
        f"Period curves are 1 in {period}, cohort curves in {cohort}, and age carries each group's "
        "level. The three ratios multiply to the ratio in any cell."
    )


def _colours(effects: GroupEffects) -> dict[str, str]:
    return dict(zip(effects.terms, DISTINCT, strict=False))


def _traces(
    x: Floats, triple: Floats, name: str, colour: str, count: int, listed: bool, options: PlotPart
) -> Sequence[PlotPart]:
    """Among `count` groups, bands must be the fainter the more of them there are."""
    band, curve = banded(x, triple, name, colour, width=2, showlegend=listed, **options)
    if len(x) == 1:
        curve |= {"mode": "markers", "marker": {"color": colour}}
    return [band | {"fillcolor": band_colour(colour, count)}, curve]


def _group_names(panel: NamePlacer, curves: Curves, colours: Mapping[str, str]) -> list[PlotPart]:
    """Names beside the age curves, or none where the groups need a legend."""
    ages = {group: curves[group, "age"] for group in colours}
    unfit = any(len(group) > _LONGEST_NAMED or not len(x) for group, (x, _) in ages.items())
    if unfit or len(ages) > FEW_GROUPS:
        return []
    return [
        panel.name(x, triple[0], group_text(group), colours[group], near=0.4, size=13) | AXES["age"]
        for group, (x, triple) in ages.items()
    ]


def _thinned(x: Floats, triple: Floats) -> tuple[Floats, Floats]:
    if len(x) <= 2 * _MOST_POINTS:
        return x, triple
    some = evenly(len(x), _MOST_POINTS)
    return x[some], triple[:, some]


def _whole_shared_curve(effects: GroupEffects, scale: Scale) -> tuple[Floats, Floats]:
    parts = [effects.curve(group, scale) for group in effects.terms]
    x, first = np.unique(np.concatenate([x for x, _ in parts]).round(6), return_index=True)
    return x, np.hstack([triple for _, triple in parts])[:, first]


def _scale_name(effects: GroupEffects, panel: NamePlacer, curves: Curves, scale: Scale) -> PlotPart:
    """One name for all the groups' curves, by the middle of them."""
    x = effects.comparison.bases[scale].levels
    logs = [np.interp(x, at, np.log(t[0])) for (_, on), (at, t) in curves.items() if on == scale]
    text = scale.capitalize() + (", shared" if scale in effects.comparison.shared else "")
    y = np.exp(np.median(logs, axis=0))
    return panel.name(x, y, text, SCALE_COLOURS[scale], near=NAMED_AT[scale], size=13) | AXES[scale]

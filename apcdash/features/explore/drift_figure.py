"""The extracted drift against the weight q, on an axis of its own because q matters so little."""

import numpy as np

from apcdash.arrays import Floats
from apcdash.figures.labels import number_text, percent
from apcdash.figures.palette import INK, MUTED
from apcdash.figures.parts import Figure, axis, figure, label, line, points
from apcdash.model.allocation import Lines
from apcdash.model.effects import Effects
from apcdash.model.trends import drift_of, drift_with


def drift_figure(effects: Effects, position: Floats, lines: Lines, current: float | None) -> Figure:
    """`position` places each q of `lines`: in powers of ten from K, between 0 and infinity."""
    drift = 100 * (drift_of(lines) - 1)
    equal = drift_with(effects.fit, "1")
    marks = {"Equal weights": equal, "Age-drift model": effects.age_drift.estimate}
    heights = {name: percent(ratio) for name, ratio in marks.items()}
    everything = np.append(drift, list(heights.values()))
    pad = max(0.4 * float(np.ptp(everything)), 0.002)
    hover = "%{y:.4f}% a year<extra>%{fullData.name}</extra>"
    ends = position[[0, -1]]
    traces = [
        line(ends, np.full(2, y), name, MUTED, width=1.2, dash=dash, hovertemplate=hover)
        for (name, y), dash in zip(heights.items(), ("dash", "dot"), strict=True)
    ]
    traces.append(line(position, drift, "Weights D + qY", INK, hovertemplate=hover))
    traces[-1]["meta"] = {"role": "track"}
    if current is not None:
        at = [int(np.abs(position - current).argmin())]
        dot = points(position[at], drift[at], "Now", INK, size=10, hovertemplate=hover)
        traces.append(dot | {"meta": {"role": "rider"}})
    names = []
    for name, y in heights.items():
        # Each name goes at the end where the curve is further off, on the side with more room.
        end = 0 if abs(drift[0] - y) > abs(drift[-1] - y) else -1
        gaps = np.array([drift[end], *heights.values()]) - y
        upper = gaps[gaps > 0].min(initial=np.inf) >= (-gaps[gaps < 0]).min(initial=np.inf)
        anchors = {"xanchor": "right" if end else "left", "yanchor": "bottom" if upper else "top"}
        names.append(
            label(float(ends[end]), y, f"{name} {number_text(y, '.2f')}", size=11, **anchors)
        )
    ticks = {
        "tickvals": [ends[0], -1, 0, 1, ends[1]],
        "ticktext": ["cases", "", "both alike", "", "person-years"],
    }
    return figure(
        traces,
        xaxis=axis("Weights in the trend", range=[ends[0] - 0.15, ends[1] + 0.15], **ticks),
        yaxis=axis("% a year", range=[everything.min() - pad, everything.max() + pad], nticks=5),
        annotations=names,
        margin={"l": 50, "r": 36, "t": 9, "b": 40},
    )

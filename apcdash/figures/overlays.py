"""One plot for each group, laid over each other."""

from collections.abc import Mapping
from itertools import cycle

from apcdash.figures.labels import group_text
from apcdash.figures.palette import DISTINCT, faded
from apcdash.figures.parts import Figure, PlotPart, log_axis

# More groups than this have fainter bands.
FEW_GROUPS = 3


def overlaid_figure(figures: Mapping[str, Figure]) -> Figure:
    """The plots have one pair of axes each. Every group gets a colour and a place in the legend.

    The first plot gives the titles and the shapes. Labels within the plots are dropped.
    """
    traces = []
    for (group, drawn), colour in zip(figures.items(), cycle(DISTINCT)):
        name, listed = group_text(group), False
        for trace in drawn["data"]:
            chief = not listed and trace.get("meta", {}).get("role") == "curve"
            listed |= chief
            own = name if chief else f"{name}: {trace['name']}"
            trace = _coloured(trace, colour, len(figures))
            traces.append(trace | {"name": own, "showlegend": chief})
    layouts = [drawn["layout"] for drawn in figures.values()]
    axes = {key: _joint_axis([each[key] for each in layouts]) for key in ("xaxis", "yaxis")}
    layout = layouts[0] | axes | {"annotations": [], "margin": layouts[0]["margin"] | {"r": 12}}
    return with_legend({"data": traces, "layout": layout})


def with_legend(drawn: Figure) -> Figure:
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False}
    drawn["layout"] |= {"showlegend": True, "legend": legend | {"itemdoubleclick": False}}
    drawn["layout"]["margin"]["t"] = 24
    return drawn


def band_colour(colour: str, groups: int) -> str:
    return faded(colour, 0.16 if groups <= FEW_GROUPS else 0.09)


def _coloured(trace: PlotPart, colour: str, groups: int) -> PlotPart:
    if "fill" in trace:
        return trace | {"fillcolor": band_colour(colour, groups)}
    parts = (part for part in ("line", "marker", "error_y") if part in trace)
    return trace | {part: trace[part] | {"color": colour} for part in parts}


def _joint_axis(axes: list[PlotPart]) -> PlotPart:
    first = axes[0]
    ends = min(each["range"][0] for each in axes), max(each["range"][1] for each in axes)
    if first.get("type") != "log":
        return first | {"range": list(ends)}
    return first | {key: log_axis("", ends)[key] for key in ("range", "tickvals", "ticktext")}

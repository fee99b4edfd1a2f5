"""The Lexis diagram: every cell in its true shape, coloured by its rate or its residual."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from apcdash.arrays import Floats, Integers
from apcdash.figures.classical import decades_for
from apcdash.figures.labels import figure_text, number_text, rate_title, year_text
from apcdash.figures.palette import GRID, INK, MUTED, ORDERED, PAPER, SCALE_COLOURS, ordered
from apcdash.figures.parts import Figure, PlotPart, axis, figure, label, line, log_axis, round_step
from apcdash.figures.pooling import Pooled, distinct_cells
from apcdash.lexis.levels import SCALES
from apcdash.lexis.shapes import Bounds
from apcdash.lexis.table import Table, display_scale
from apcdash.model.fitting import Fit
from apcdash.model.likelihoods import LIKELIHOODS
from apcdash.model.terms import FULL

MOST_CELLS = 12_000
MARGIN = {"l": 48, "r": 40, "t": 80, "b": 44}

# Areas can take the pale end of viridis, which lines cannot.
SEQUENTIAL = (*ORDERED, "#fde725")
# Brewer's red and blue.
DIVERGING = ("#2166ac", "#67a9cf", "#d1e5f0", "#f7f7f7", "#fddbc7", "#ef8a62", "#b2182b")

# Shapes of one colour share a trace, so their number bounds the traces.
_SHADES = 65


@dataclass(frozen=True, eq=False)
class _Colouring:
    """`values` are what a reader is told, `z` is where they lie on the key, and NaN is blank."""

    title: str
    values: Floats
    z: Floats
    limits: tuple[float, float]
    stops: tuple[str, ...]
    ticks: dict[float, str]
    diagonals: str | None


def lexis_cells(table: Table) -> Pooled:
    """The cells that the diagram draws. Their `note` says if a large table was pooled."""
    return distinct_cells(table, MOST_CELLS)


def lexis_rates(
    table: Table, dist: str = "poisson", *, beside: Sequence[Table] = (), diagonals: bool = True
) -> Figure:
    """The observed rates, on a key that suits the tables `beside` too. No case gives a blank."""
    cells = lexis_cells(table)
    others = [lexis_cells(other).rates() for other in beside]
    colouring = _rates(cells, cells.rates(), rate_title(table, dist=dist), others)
    return _diagram(cells, colouring if diagonals else replace(colouring, diagonals=None), dist)


def lexis_fitted(fit: Fit, submodel: str = FULL) -> Figure:
    """One model's fitted rates, on the key of the observed ones, widened if they need it."""
    cells = lexis_cells(fit.table)
    title = rate_title(fit.table, dist=fit.dist)
    rates = cells.rates(fit.fitted_rates(submodel))
    return _diagram(cells, _rates(cells, rates, f"{title}, fitted"), fit.dist)


def lexis_residuals(
    fit: Fit, submodel: str = FULL, *, beside: Sequence[tuple[Fit, str]] = ()
) -> Figure:
    """Deviance residuals, on a key that suits the fits and models `beside` too."""
    cells = lexis_cells(fit.table)
    values = _residuals(cells, fit, submodel)
    others = [_residuals(lexis_cells(other.table), other, model) for other, model in beside]
    # Never under 3, so that a good fit looks pale; and a few wild cells do not bleach the rest.
    limit = max(3, *(math.ceil(np.nanquantile(np.abs(each), 0.99)) for each in (values, *others)))
    step = max(1, float(f"{limit / 3:.1g}"))
    marks = step * np.arange(-(limit // step), limit // step + 1)
    ticks = {float(mark): number_text(mark) for mark in marks}
    colouring = _Colouring(
        "Deviance residual", values, values, (-limit, limit), DIVERGING, ticks, "#00000059"
    )
    return _diagram(cells, colouring, fit.dist)


def shades_of(stops: tuple[str, ...]) -> list[str]:
    """Written as rgb(), which the dark theme leaves alone, so that they stay true to the key."""
    return ["rgb({},{},{})".format(*bytes.fromhex(shade[1:])) for shade in ordered(_SHADES, stops)]


def years_spanned(diagram: Figure) -> tuple[float, float]:
    """How wide and how high a diagram is, for giving it a box of the same shape."""
    x, y = (diagram["layout"][name]["range"] for name in ("xaxis", "yaxis"))
    return x[1] - x[0], y[1] - y[0]


def _residuals(cells: Pooled, fit: Fit, submodel: str) -> Floats:
    """Where cells are pooled, they are those of the pooled counts."""
    rates = cells.rates(fit.fitted_rates(submodel))
    used = rates > 0
    eta = logit(rates[used].clip(max=1 - 1e-16)) if fit.dist == "binomial" else np.log(rates[used])
    values = np.full(len(cells), np.nan)
    values[used] = LIKELIHOODS[fit.dist](cells.D[used], cells.Y[used]).residuals(eta)
    return values


def _rates(cells: Pooled, rates: Floats, title: str, others: Sequence[Floats] = ()) -> _Colouring:
    scale = display_scale(cells.table)
    observed = np.concatenate([cells.rates(), *others])
    low, high = decades_for(observed * scale, rates * scale, margin=0)
    key = log_axis(title, (low, high))
    marks = zip(np.log10(key["tickvals"]).tolist(), key["ticktext"], strict=True)
    inside = [(z, text) for z, text in marks if low <= z <= high]
    ticks = dict(inside[:: math.ceil(len(inside) / 7) or 1])
    z = np.log10(np.where(rates > 0, rates * scale, np.nan))
    return _Colouring(title, rates * scale, z, (low, high), SEQUENTIAL, ticks, "#ffffff99")


def _diagram(cells: Pooled, colouring: _Colouring, dist: str) -> Figure:
    period, age = cells.bounds.corners()
    periods = float(period.min()), float(period.max())
    ages = float(age.min()), float(age.max())
    text = _descriptions(cells, colouring, dist)
    traces = _heatmap(cells.bounds, colouring, text) or _polygons(cells, colouring, text)
    years: list[PlotPart] = []
    if colouring.diagonals:
        diagonals, years = _diagonals(periods, ages, colouring.diagonals)
        traces.append(diagonals)
    # Plotly wants four ticks however narrow an axis is, and years do not fit a slim diagram so.
    slim = periods[1] - periods[0] < 0.6 * (ages[1] - ages[0])
    ticks = {
        "tickformat": "~g",
        "tickangle": 0,
    }
    if slim:
        step = round_step((ages[1] - ages[0]) / 6)
        first, last = math.ceil(periods[0] / step), math.floor(periods[1] / step)
        marks = [step * k for k in range(first, last + 1)] or [round(sum(periods) / 2)]
        if len(marks) < 2 and periods[1] - periods[0] > (ages[1] - ages[0]) / 5:
            marks = [math.ceil(periods[0]), math.floor(periods[1])]
        ticks |= {"tickvals": marks, "ticktext": [year_text(mark) for mark in marks]}
    both = {"showgrid": False, "constrain": "domain"}
    return figure(
        traces,
        xaxis=axis("Period", range=list(periods), **ticks, **both),
        yaxis=axis("Age", range=list(ages), scaleanchor="x", constraintoward="top", **both),
        annotations=years,
        # The key's title. Plotly would print the colour bar's own title over the bar.
        title={"text": colouring.title, "font": {"size": 12}, "x": 0.5, "xref": "paper"}
        | {"y": 1, "yanchor": "top", "pad": {"t": 6}},
        plot_bgcolor=GRID,
        # The margins already hold the key, and pages size the diagram's box from them.
        margin=MARGIN | {"autoexpand": False},
        hoverlabel={"bgcolor": PAPER, "bordercolor": MUTED, "font": {"color": INK}},
        hoverdistance=60,
    )


def _key(colouring: _Colouring) -> PlotPart:
    places = np.linspace(0, 1, len(colouring.stops)).tolist()
    return {
        "colorscale": [list(stop) for stop in zip(places, colouring.stops, strict=True)],
        "showscale": True,
        "colorbar": {
            "orientation": "h",
            # Anchored to the paper instead, a level bar makes Plotly shift every other title.
            "yref": "container",
            "y": 1,
            "yanchor": "top",
            "ypad": 26,
            "xpad": 0,
            "lenmode": "pixels",
            "len": 260,
            "thickness": 10,
            "outlinewidth": 0,
            "ticks": "outside",
            "ticklen": 3,
            "tickangle": 0,
            "tickfont": {"size": 11},
            "tickvals": list(colouring.ticks),
            "ticktext": list(colouring.ticks.values()),
        },
    }


def _heatmap(bounds: Bounds, colouring: _Colouring, text: list[str]) -> list[PlotPart]:
    """Rectangles in rows and columns as one image; nothing if the cells are anything else."""
    if not np.allclose(bounds.areas(), (np.diff(bounds.age) * np.diff(bounds.period))[:, 0]):
        return []
    (x, columns), (y, rows) = _edges(bounds.period), _edges(bounds.age)
    shape = len(y) - 1, len(x) - 1
    if (np.diff(columns) != 1).any() or (np.diff(rows) != 1).any():
        return []
    if shape[0] * shape[1] > 4 * MOST_CELLS:
        return []
    z, texts = np.full(shape, np.nan), np.full(shape, "No data", dtype=object)
    z[rows[:, 0], columns[:, 0]] = colouring.z.round(4)
    texts[rows[:, 0], columns[:, 0]] = text
    low, high = colouring.limits
    name = colouring.title if colouring.z is colouring.values else f"log10({colouring.title})"
    trace = {"type": "heatmap", "name": name, "x": x, "y": y, "z": z}
    hover = {"text": texts.tolist(), "hovertemplate": "%{text}<extra></extra>"}
    return [trace | hover | {"zmin": low, "zmax": high} | _key(colouring)]


def _edges(classes: Floats) -> tuple[Floats, Integers]:
    edges, index = np.unique(classes.round(4), return_inverse=True)
    return edges, index.reshape(classes.shape)


def _polygons(cells: Pooled, colouring: _Colouring, text: list[str]) -> list[PlotPart]:
    """A filled trace for each shade, and an unseen dot in each cell for the hover and the key."""
    low, high = colouring.limits
    shades = np.round(((colouring.z - low) / (high - low)).clip(0, 1) * (_SHADES - 1))
    gap = np.full((len(cells), 1), np.nan)
    x, y = (np.hstack([c, c[:, :1], gap]).round(4) for c in cells.bounds.corners())
    moved = (np.diff(x, prepend=np.inf) != 0) | (np.diff(y, prepend=np.inf) != 0)
    traces = []
    for shade, colour in enumerate(shades_of(colouring.stops)):
        if (keep := moved & (shades == shade)[:, None]).any():
            # The hairline outline closes the seams that smoothing leaves between neighbours.
            style = {"fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
            traces.append(_decoration(x[keep], y[keep], "Cells", colour, 0.5) | style)
    marker = {"color": colouring.z.round(4), "cmin": low, "cmax": high, "opacity": 0, "size": 2}
    dots = {
        "type": "scatter",
        "mode": "markers",
        "name": "Cells",
        "x": cells.means["period"].round(3),
        "y": cells.means["age"].round(3),
        "marker": marker | _key(colouring),
        "text": text,
        "customdata": colouring.values[:, None].astype(np.float32),
        "meta": {"columns": [colouring.title]},
        "hovertemplate": "%{text}<extra></extra>",
    }
    return [*traces, dots]


def _descriptions(cells: Pooled, colouring: _Colouring, dist: str) -> list[str]:
    triangles = cells.bounds.triangles()
    places: list[list[str]] = [[] for _ in range(len(cells))]
    for scale in SCALES:
        classes = cells.classes(scale)
        for cell in np.flatnonzero(triangles | (scale in cells.grid)).tolist():
            places[cell].append(f"{scale} {classes.names[classes.index[cell]]}")
    denominator, what = cells.denominator(dist), colouring.title.lower().removeprefix("rate ")
    numbers = np.column_stack([colouring.values, cells.D.round(2), cells.Y]).tolist()
    return [
        f"{', '.join(place).capitalize()}<br>"
        f"{'Not fitted' if math.isnan(value) else f'<b>{figure_text(value)}</b> {what}'}<br>"
        f"Cases {cases:,.10g}<br>{denominator} {figure_text(risk)}"
        for place, (value, cases, risk) in zip(places, numbers, strict=True)
    ]


def _diagonal_step(periods: tuple[float, float], ages: tuple[float, float]) -> float:
    """Years between diagonals."""
    return round_step(max((periods[1] - periods[0]) / 6.5, (ages[1] - ages[0]) / 11))


def _diagonals(
    periods: tuple[float, float], ages: tuple[float, float], colour: str
) -> tuple[PlotPart, list[PlotPart]]:
    """Life lines of people born in round years, each named where it leaves the frame."""
    step = _diagonal_step(periods, ages)
    first, last = periods[0] - ages[1], periods[1] - ages[0]
    born = step * np.arange(math.floor(first / step) + 1, math.ceil(last / step))
    enter, leave = np.maximum(periods[0], born + ages[0]), np.minimum(periods[1], born + ages[1])
    x = np.column_stack([enter, leave, np.full(len(born), np.nan)])
    trace = _decoration(x.ravel(), (x - born[:, None]).ravel(), "Cohorts", colour, 1)
    years = []
    # Along the top, years stand side by side, and a tall diagram has room for only every other.
    crowded = step < (ages[1] - ages[0]) / 7
    for year, end in zip(born.tolist(), leave.tolist(), strict=True):
        on_top = year + ages[1] <= periods[1]
        if not (on_top and crowded and round(year / step) % 2):
            xanchor, yanchor = ("center", "bottom") if on_top else ("left", "middle")
            place = {"xref": "x", "yref": "y", "xanchor": xanchor, "yanchor": yanchor}
            age, green = min(end - year, ages[1]), SCALE_COLOURS["cohort"]
            years.append(label(end, age, year_text(year), green, size=11, **place))
    return trace, years


def _decoration(x: Floats, y: Floats, name: str, colour: str, width: float) -> PlotPart:
    # A hover template, even with hoverinfo="skip", would bring the hover back.
    return line(x, y, name, colour, width=width, hoverinfo="skip", hovertemplate="")

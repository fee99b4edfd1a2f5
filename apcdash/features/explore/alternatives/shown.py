"""What any of these models shows: on the page, on paper and in files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from apcdash.export.document import Section, TextTable
from apcdash.export.encoding import long_frame
from apcdash.export.printed import PrintedFigure
from apcdash.features.declaration import Analysis
from apcdash.features.shared import html
from apcdash.features.shared.widgets import Node, card, note, plot, small, text_table
from apcdash.figures.labels import AXIS_TITLES, level_text
from apcdash.figures.palette import SCALE_COLOURS
from apcdash.figures.parts import (
    Figure,
    axis,
    banded,
    decades_of,
    figure,
    level_line,
    log_axis,
    near_curve,
)
from apcdash.lexis.levels import Scale
from apcdash.model.verdict import Verdict
from apcdash.state.state import State


class ModelCurve(NamedTuple):
    """`frame` has x, estimate, lower and upper. `neutral` is the height that means no effect."""

    title: str
    scale: Scale
    unit: str
    frame: pd.DataFrame
    log: bool
    neutral: float | None


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """`reading` says how to read the curves, and `members` are the further ones of the JSON."""

    phrases: Sequence[str]
    methods: str
    reading: str
    notes: Sequence[str]
    verdict: Verdict
    alpha: float
    curves: Mapping[str, ModelCurve]
    numbers: Sequence[TextTable]
    deviances: pd.DataFrame
    fitted: pd.DataFrame
    members: Mapping[str, object]
    script: Sequence[str]


def analysis(title: str, compute: Callable[[State], Alternative]) -> Analysis[Alternative]:
    return Analysis(
        command="fit",
        title=title,
        summary="",
        settings={},
        compute=compute,
        model=lambda found: found.phrases,
        methods=lambda found: found.methods,
        notes=lambda found: found.notes,
        verdict=lambda found: found.verdict,
        tables={
            "effects": ("Curves", _stacked),
            "fitted": ("Fitted rates", lambda found: found.fitted),
            "deviance": ("Deviances", lambda found: found.deviances),
        },
        figures={"effects": ("Curves", _printed)},
        record=lambda found: {
            **{name: curve.frame for name, curve in found.curves.items()},
            **found.members,
            "deviance": found.deviances.to_dict("records"),
            "fitted": found.fitted,
        },
        sections=_sections,
        script=lambda found: found.script,
    )


def cards_of(title: str, found: Alternative) -> list[Node]:
    plots = [
        html.Div(
            [html.H3(each.title), plot(f"{name}-curve", _figure(each), each.title, height=300)]
        )
        for name, each in found.curves.items()
    ]
    numbers = [
        card(
            each.caption,
            text_table(each, id=f"alternative-{at}"),
            small(each.note),
            id=f"numbers-{at}",
        )
        for at, each in enumerate(found.numbers)
    ]
    return [
        *(note(text, kind="warning") for text in found.notes),
        card(title, html.P(found.reading), html.Div(plots, className="cards"), id="alternative"),
        html.Div(numbers, className="cards"),
        small(found.methods),
    ]


def _figure(curve: ModelCurve) -> Figure:
    x, *rows = curve.frame.to_numpy().T
    triple, marked = np.array(rows), [] if curve.neutral is None else [curve.neutral]
    if curve.log:
        upright = log_axis(curve.unit, decades_of(near_curve(triple), np.array(marked)))
    else:
        reach = max(float(np.ptp(triple[0])), 2 * float(np.median(triple[2] - triple[0])))
        shown = np.append(triple.clip(triple[0].min() - reach, triple[0].max() + reach), marked)
        pad = 0.05 * float(np.ptp(shown)) or 1.0
        upright = axis(curve.unit, range=[shown.min() - pad, shown.max() + pad])
    return figure(
        banded(x, triple, curve.title, SCALE_COLOURS[curve.scale]),
        xaxis=axis(AXIS_TITLES[curve.scale], range=[x[0], x[-1]], tickformat="~g"),
        yaxis=upright,
        shapes=[level_line(y) for y in marked],
    )


def _printed(found: Alternative) -> PrintedFigure:
    plots = {each.title: _figure(each) for each in found.curves.values()}
    caption = f"{found.reading} Bands are {level_text(found.alpha)} confidence limits."
    return PrintedFigure.lettered(plots, 3, 270, caption)


def _stacked(found: Alternative) -> pd.DataFrame:
    return long_frame({name: curve.frame for name, curve in found.curves.items()}, "effect")


def _sections(found: Alternative) -> list[Section]:
    estimates = [
        TextTable.of_curve(f"{title}: {unit}", AXIS_TITLES[scale], frame.to_numpy(), found.alpha)
        for title, scale, unit, frame, *_ in found.curves.values()
    ]
    return [
        Section("Results", [partial(_printed, found), *found.numbers]),
        Section("The estimates", estimates),
    ]

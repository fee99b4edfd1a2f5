"""The results on the Estimable page, a few at a time."""

from collections.abc import Callable
from typing import NamedTuple

from apcdash.errors import SettingError
from apcdash.export.document import TextTable
from apcdash.features.estimable import results, settings
from apcdash.features.estimable.captions import EQUAL_WEIGHTS, shared_meaning
from apcdash.features.estimable.document import coefficient_rows, wald_rows
from apcdash.features.estimable.figures import (
    OVERVIEW,
    contrast_figure,
    curve_figure,
    overview_figure,
    with_points,
)
from apcdash.features.estimable.summary import limits_heading
from apcdash.features.shared import html
from apcdash.features.shared.controls import field, row, select
from apcdash.features.shared.equal_drifts import estimates
from apcdash.features.shared.regrouping import regrouping_offer
from apcdash.features.shared.widgets import Node, button, card, note, plot, small, table, text_table
from apcdash.figures.labels import interval_cells, p_text, year_text
from apcdash.lexis.levels import SCALES
from apcdash.model.estimable.quantities import CURVES
from apcdash.model.estimable.result import Estimable
from apcdash.state.comparing import overlaid
from apcdash.state.data import dataset
from apcdash.state.params import Choice
from apcdash.state.state import State

_HEIGHT = 205

# With narrower classes than this, a factor's second differences are mostly noise.
_USUAL_WIDTH = 5


class View(NamedTuple):
    label: str
    lead: str
    cards: Callable[[State], list[Node]]


def _shown(state: State) -> dict[str, Estimable]:
    """The one table's functions under an empty label, or those of each overlaid group."""
    return estimates(state) or {"": results.tilted(state)}


def _curve_card(state: State, name: str) -> Node:
    shown, (title, scale, _) = _shown(state), CURVES[name]
    id, meaning = f"estimable-{name.replace('_', '-')}", shared_meaning(shown, name)
    if with_points(shown, [name]):
        body = plot(id, curve_figure(shown, name), title, height=_HEIGHT)
    elif name == "local_drifts":
        body = note("A local drift needs an age class that was observed in two periods.")
    else:
        body = note(f"A curvature needs three equally spaced {scale}s, and this table has none.")
    return card(title, body, small(meaning) if meaning else None, id=f"{id}-card")


def _curves(*names: str) -> Callable[[State], list[Node]]:
    return lambda state: [_curve_card(state, name) for name in names]


def _curvatures(state: State) -> list[Node]:
    cards = [_curve_card(state, f"{scale}_curvatures") for scale in SCALES]
    result = results.tilted(state)
    step = result.curvature_steps["age"]
    if result.model == "factor" and step <= 1 and len(result.x("age_curvatures")) > 15:
        reason = f"Over {step:g}-year steps, curvatures are mostly noise."
        cards.append(regrouping_offer(state, reason, id="estimable-wider", width=_USUAL_WIDTH))
    return cards


def _contrast(state: State) -> list[Node]:
    result, params = results.tilted(state), results.ranges(state)
    inputs = row(select(state, settings.CONTRAST_SCALE), *(field(state, p) for p in params))
    title, id = "Tarone and Chu's contrast", "estimable-contrast-card"
    if overlaid(state):
        title += f" for {dataset(state).table.name}"
    try:
        found = results.contrast(state, result)
    except SettingError as error:
        chosen = any(param.key in state.values for param in params)
        reset = button("Use the opening ranges", dict.fromkeys(param.key for param in params))
        few = f"A change of slope needs three {settings.contrast_scale(state)}s or more."
        why = note(
            html.Span(str(error) if chosen else few), reset if chosen else None, kind="warning"
        )
        return [card(title, inputs, why, id=id)]
    first, second = (" to ".join(map(year_text, ends)) for ends in (found.first, found.second))
    cells = interval_cells((found.estimate, found.lower, found.upper), ",.4f")
    columns = ["Change of slope", limits_heading(state), "χ²", "p"]
    numbers = [[*cells, f"{found.chi2:,.2f}", p_text(found.p_value)]]
    straight = " The spline is straight here, so its slope cannot change."
    drawn = contrast_figure(result, found)
    return [
        card(
            title,
            inputs,
            html.P(
                f"The {found.scale} slope in {second}, less that in {first}, in log rate a year."
                + (straight if found.p_value is None else "")
            ),
            table(title, columns, numbers, id="estimable-contrast-table", text=0),
            small(
                "The p-value holds only for ranges that were chosen before looking at the curve."
            ),
            id=id,
        ),
        card(
            f"The two slopes, on Holford's {found.scale} deviations",
            plot(
                "estimable-contrast", drawn, "Deviations with a line in each range", height=_HEIGHT
            ),
            id="estimable-ranges-card",
        ),
    ]


def _overview(state: State) -> list[Node]:
    shown, title = _shown(state), "Drifts, age curve and rate ratios"
    drawn = plot("estimable-overview", overview_figure(shown), title, height=450)
    meanings = (
        part
        for name in OVERVIEW
        for part in (html.B(f"{CURVES[name].title}. "), f"{shared_meaning(shown, name)} ")
    )
    return [card(title, drawn, small(*meanings), id="estimable-overview-card")]


def _drifts(state: State) -> list[Node]:
    shown = TextTable.of_groups({g: coefficient_rows(each) for g, each in _shown(state).items()})
    numbers = card(
        shown.caption,
        text_table(shown, id="estimable-coefficients"),
        small("Below the net drift: log rate per unit of risk time, and its slopes a year."),
        id="estimable-coefficients-card",
    )
    return [_curve_card(state, "local_drifts"), numbers]


def _tests(state: State) -> list[Node]:
    shown = TextTable.of_groups({g: wald_rows(each) for g, each in _shown(state).items()})
    return [card(shown.caption, text_table(shown, id="estimable-wald"), id="estimable-wald-card")]


_CLASSICAL = {
    "holford": View(
        "Deviations",
        "Holford's deviations are what is left of each curve once its straight line is taken "
        "out, every class counting alike. A tilt changes only the line.",
        _curves(*(f"holford_{scale}_deviations" for scale in SCALES)),
    ),
    "curvatures": View(
        "Curvatures",
        "Clayton and Schifflers' curvatures are second differences of the log effects. Below zero "
        "the trend slows down at that point, and above zero it speeds up.",
        _curvatures,
    ),
    "contrast": View(
        "Change of slope",
        "A tilt adds the same to the slope in both ranges, so their difference can be estimated.",
        _contrast,
    ),
}
_NCI = {
    "overview": View("Overview", "", _overview),
    "drifts": View("Local drifts", EQUAL_WEIGHTS, _drifts),
    "age": View(
        "Age curves",
        EQUAL_WEIGHTS,
        _curves("longitudinal_age", "cross_sectional_age", "longitudinal_to_cross_sectional"),
    ),
    "trends": View(
        "Fitted trends", EQUAL_WEIGHTS, _curves("fitted_temporal_trend", "fitted_cohort_pattern")
    ),
    "ratios": View("Rate ratios", EQUAL_WEIGHTS, _curves("period_rr", "cohort_rr")),
    "deviations": View(
        "Deviations",
        "These rest on equal weights for the cells, where Holford's have equal weights for the "
        "classes. On a full grid that matters only for the cohorts.",
        _curves(*(f"{scale}_deviations" for scale in SCALES)),
    ),
    "tests": View("Wald tests", EQUAL_WEIGHTS, _tests),
}
_GROUPS = {"NCI web tool": _NCI, "Classical": _CLASSICAL}
_VIEWS = _CLASSICAL | _NCI

VIEW = Choice(
    "est-view",
    "The view",
    "holford",
    {key: view.label for key, view in _VIEWS.items()},
    varies=lambda state: "overview" if state.version > 1 else "holford",
)


def view_picker(state: State) -> Node:
    groups = []
    for title, views in _GROUPS.items():
        buttons = [
            button(view.label, {VIEW.key: key}, id=f"est-view-{key}", current=key == state[VIEW])
            for key, view in views.items()
        ]
        named: dict[str, Node] = {"role": "group", "aria-label": title}
        groups.append(html.Div([html.B(title), *buttons], className="buttons", **named))
    label: dict[str, Node] = {"aria-label": "Estimable functions"}
    return html.Nav(groups, id="estimable-views", **label)


def chosen_view(state: State) -> list[Node]:
    view = _VIEWS[state[VIEW]]
    return [
        html.P(view.lead, id="estimable-lead") if view.lead else None,
        html.Div(view.cards(state), id="estimable-cards"),
    ]

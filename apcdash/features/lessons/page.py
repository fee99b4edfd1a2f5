"""The Lessons page: predict, try, and see the answer, one step at a time."""

from collections.abc import Callable

from apcdash.errors import ApcError
from apcdash.features.lessons import asking
from apcdash.features.lessons.panels import PANELS, STRIPS
from apcdash.features.lessons.prose import NOW, START, Prose, filled
from apcdash.features.lessons.quantities import QUANTITIES
from apcdash.features.lessons.scene import Scene, reachable
from apcdash.features.lessons.settings import (
    CONTROLS,
    OWN_KEYS,
    PREFIX,
    VERSION,
    short_menu,
    state_for,
)
from apcdash.features.lessons.visit import ANSWERED, LESSON_KEY, OPENING, STEP_KEY, Visit, visit
from apcdash.features.shared import html
from apcdash.features.shared.controls import folded
from apcdash.features.shared.source import source_line
from apcdash.features.shared.widgets import Node, button, note, widget
from apcdash.state import parametrizing
from apcdash.state.state import State

# What stays when a link leads to other data: the look, an upload, and the way back.
_KEPT = ("theme", "present", "file", LESSON_KEY, STEP_KEY)


def main_of(state: State, *, alone: bool = False) -> list[Node]:
    """A step that is `alone` stands in another site's page, and leads nowhere within it."""
    here = visit(state)
    step = here.step
    story = [html.H2(step.title, id="step-title"), _guarded(_paragraph, here, step.text)]
    words = [
        None if alone else _navigation(here),
        html.Section(story, id="story"),
        _guarded(asking.question, here) if step.question else None,
        _guarded(_trial, here) if here.opened and (step.controls or step.task) else None,
        _links(here) if step.links and not alone and (step.lists or state[ANSWERED]) else None,
    ]
    try:
        shown = [_recap(here) if step.lists else None, *_evidence(here, alone)]
    except ApcError as error:
        # The last good picture may be another step's, so none is kept.
        reset = button("Reset the step", here.setting({})) if here.changed else None
        shown = [note(html.Span(str(error)), reset, kind="error", role="alert")]
    footer = _footer(here, alone)
    here.report_problems()
    faults = [] if alone else [note(fault, kind="warning") for fault in here.library.faults]
    if len(faults) > 2:
        faults = [folded(f"{len(faults)} lesson files have faults", *faults, id="lesson-faults")]
    columns = [
        html.Div(words, id="lesson-words"),
        html.Div([*shown, footer, *faults], id="lesson-view"),
    ]
    return [html.Div(columns, id="lesson")]


def _navigation(here: Visit) -> Node:
    lessons = here.library.lessons
    route = {"prefix": PREFIX, "keys": (LESSON_KEY, STEP_KEY), "here": (here.name, here.number)}
    listed = [[name, each.title, [s.title for s in each.steps]] for name, each in lessons.items()]
    return widget("LessonRoute", id="lesson-route", lessons=listed, opening=OPENING, **route)


def _trial(here: Visit) -> Node:
    step, now = here.step, here.states[NOW]
    reset = button(
        "Reset", here.setting({}), id="reset", className="link", disabled=not here.changed
    )
    controls = [
        short_menu(now, name, step.options[name]) if name in step.options else CONTROLS[name](now)
        for name in step.controls
    ]
    heading = html.Div([html.H3("Try"), reset], className="card-heading")
    return html.Section([heading, _guarded(_paragraph, here, step.task), *controls], id="try")


def _evidence(here: Visit, alone: bool) -> list[Node]:
    """The pictures side by side, and below them the lines of numbers and the answer."""
    step, start = here.step, here.states[START]
    changes = [step.answer_shows or {}, *reachable(start, step.controls, step.options)]
    others = [state_for(step.settings, each) for each in changes if each]
    scene = Scene(here.states[NOW], start, others, here.opened)
    held = () if here.opened else step.evidence
    cover = html.Div("This picture appears once you have predicted.", className="card held")
    pictures = [
        cover if name in held else PANELS[name](scene) for name in step.panels if name not in STRIPS
    ]
    strips = [
        None if name in held else PANELS[name](scene) for name in step.panels if name in STRIPS
    ]
    return [
        html.Div(pictures, id="lesson-panels", className=f"of-{len(pictures)}"),
        *strips,
        _readouts(here) if here.opened and step.readouts else None,
        None if step.lists else asking.answer(here, alone=alone),
    ]


def _readouts(here: Visit) -> Node:
    now, drift = here.states[NOW], parametrizing.ADDED_DRIFT

    def tile(name: str) -> Node:
        quantity = QUANTITIES[name]
        value: Node = quantity.text(now)
        if quantity.tilts:
            motion = {"setting": now.key(drift), "rest": now[drift], "tilts": quantity.tilts}
            value = widget("Slope", text=value, **motion)
        return html.Div([html.Dt(quantity.label), html.Dd(value)], id=f"now-{name}")

    return html.Dl([tile(name) for name in here.step.readouts], id="readouts")


def _recap(here: Visit) -> Node:
    cards = [
        html.Section(
            [html.H3(each.title), html.Ul([html.Li(filled(i, here.states)) for i in each.items])],
            className="card",
        )
        for each in here.step.lists
    ]
    return html.Div(cards, id="recap")


def _links(here: Visit) -> Node:
    links = [
        button(each.text, each.settings, page=each.page, keep=_KEPT) for each in here.step.links
    ]
    return html.Section([html.H3("Where to go next"), *links], id="onward")


def _footer(here: Visit, alone: bool) -> Node:
    now = here.states[NOW]
    settings = {key: value for key, value in now.values.items() if key not in OWN_KEYS}
    way = button(
        "Open in Explore",
        settings | {VERSION: str(now.version)},
        page="explore",
        keep=_KEPT,
        id="to-explore",
        className="link",
        title="Replaces your own data set and settings with these",
    )
    way = widget("WayOut", page="lessons") if alone else way
    return html.Div([source_line(now), way], id="lesson-footer")


def _paragraph(here: Visit, prose: Prose) -> Node:
    return html.P(filled(prose, here.states)) if prose else None


def _guarded(part: Callable[..., Node], *arguments: object) -> Node:
    """A text whose numbers cannot be had says why, and leaves the rest of the step working."""
    try:
        return part(*arguments)
    except ApcError as error:
        return note(str(error), kind="error")

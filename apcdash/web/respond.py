"""Answer one request from the browser with the parts of a page."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from apcdash.errors import ApcError
from apcdash.features.data.feature import FEATURE as DATA
from apcdash.features.data.upload import reminder, upload_card
from apcdash.features.declaration import Feature, Outcome
from apcdash.features.registry import LANDING, features
from apcdash.features.shared import html
from apcdash.features.shared.verdicts import verdict_note
from apcdash.features.shared.widgets import Node, button, note
from apcdash.state import parametrizing
from apcdash.state.alternatives import LEE_CARTER, REFERENCE_KEY
from apcdash.state.data import TABULATION
from apcdash.state.state import LINK_VERSION, Problem, State
from apcdash.state.uploads.finding import missing_upload
from apcdash.web.header import header, heading, introduction
from apcdash.web.hosting.faults import UNEXPECTED, log_fault
from apcdash.web.uploads.keeping import visitor_state

_DEFAULTS = dict.fromkeys((*parametrizing.KEYS, LEE_CARTER.key, REFERENCE_KEY))


@dataclass(frozen=True)
class Response:
    """`results` is None where the browser is to keep those that it has."""

    page: Feature
    header: list[Node]
    controls: list[Node]
    messages: list[Node]
    results: list[Node] | None
    stale: bool


def respond(request: Mapping[str, object]) -> Response:
    """`request` has the "page" wanted, the "state", and the page whose results are "shown"."""
    # An address that was typed names no version, and gets the newest defaults.
    given = request.get("state")
    values = {"v": str(LINK_VERSION), **(given if isinstance(given, dict) else {})}
    name = str(request.get("page") or LANDING)
    page = features().get(name, features()[LANDING])
    state = State(values) if page.framed else visitor_state(values)
    if name not in features():
        state.problems["page"] = Problem(
            f"There is no page “{name[:40]}”. Choose one from the menu."
        )
    if not page.own_data and (why := missing_upload(state)):
        ways = button("Look at an example", {"data": None}, keep=("theme", "present"), id="example")
        said = note(html.Span(why), ways, kind="warning", id="missing-upload")
        return Response(page, header(state, page), [], [said], [upload_card(state)], False)

    def main(state: State) -> list[Node]:
        parts = page.main(state)
        if page.framed:
            return parts
        about = None if page.own_data else html.Div(_about(state, page), id="about")
        return [introduction(state, page), about, *parts]

    results, failure = _attempt(main, state)
    controls, controls_failure = _attempt(page.sidebar, state)
    top = _attempt(lambda state: header(state, page), state)[0] if not page.framed else []
    failure = failure or controls_failure
    stale = results is None
    if stale and request.get("shown") != page.name:
        defaults = state.changed(_DEFAULTS)
        results = _attempt(main, defaults)[0] or []
        if results:
            failure += " The picture below has the default settings instead."
    elif stale:
        failure += " The picture below is out of date."
    messages = _messages(state, failure)
    top = header(State(), features()[LANDING]) if top is None else top
    return Response(page, top, controls or [], messages, results, stale)


def _about(state: State, page: Feature) -> list[Node]:
    doubts = None if page is DATA else reminder(page.shown(state))
    return [heading(state, page), doubts, _verdict(state, page)]


def _verdict(state: State, page: Feature) -> Node:
    if page.analysis is None:
        return None
    shown = page.shown(state)
    return verdict_note(shown, Outcome(page.analysis, shown).verdict, page.analysis.cures, state)


def _attempt(part: Callable[[State], list[Node]], state: State) -> tuple[list[Node] | None, str]:
    try:
        return part(state), ""
    except ApcError as error:
        return None, str(error)
    except Exception as error:
        log_fault(error)
        return None, UNEXPECTED


def _messages(state: State, failure: str) -> list[Node]:
    whole = dict.fromkeys(param.key for param in TABULATION)
    messages = []
    if failure:
        reset = button("Reset the settings", _DEFAULTS)
        changed = any(key in state.values for key in _DEFAULTS)
        cut = any(key in state.values for key in whole)
        ways = reset if changed else None, button("Use the whole table", whole) if cut else None
        messages.append(note(html.Span(failure), *ways, kind="error"))
    for key, problem in state.problems.items():
        forget = button("Dismiss", whole if key == "tabulation" else {key: None})
        can_forget = key in state.values or key == "tabulation"
        messages.append(
            note(
                html.Span(" ".join(problem).strip()), forget if can_forget else None, kind="warning"
            )
        )
    return messages

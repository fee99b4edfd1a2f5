"""The verdict on a page, with its cure and the way to the residuals, and its cure as flags."""

from collections.abc import Mapping

from apcdash.features.shared import html
from apcdash.features.shared.widgets import Node, button, note
from apcdash.model.verdict import CURES, Cure, Verdict
from apcdash.state import fitting, parametrizing
from apcdash.state.alternatives import LEE_CARTER
from apcdash.state.state import Changes, State

_BY_THE_DATA = dict.fromkeys(fitting.SHAPE_KEYS)
_CHANGES: dict[Cure, Changes] = {
    "smooth": {fitting.MODEL.key: "smooth", parametrizing.OVERDISPERSION.key: None, **_BY_THE_DATA},
    "smoothness": _BY_THE_DATA,
    "overdispersion": {parametrizing.OVERDISPERSION.key: "1"},
    "lee-carter": {LEE_CARTER.key: "period"},
}
_FLAGS: dict[Cure, str] = {
    "smooth": "give --model smooth, without knots",
    "smoothness": "give --smoothing auto, without knots",
    "separate": "leave out --shared",
    "overdispersion": "give --overdispersion",
    "lee-carter": "run apcdash fit with --lee-carter period",
}

# What opens the Rates page on the Lexis diagram of residuals.
RESIDUALS = {"lexis": "residuals", "lexis-model": None, "lexis-first": "1"}


def verdict_note(
    state: State,
    verdict: Verdict | None,
    cures: Mapping[Cure, Changes] | None = None,
    asked: State | None = None,
) -> Node:
    """`cures` are a page's own further changes. `asked` is the link, if `state` departs from it."""
    if verdict is None:
        return None
    # The residuals must be those of the fit that was judged.
    linked = (asked or state).values
    same_fit = {key: text for key, text in state.values.items() if text != linked.get(key)}
    if verdict.model != state[fitting.MODEL]:
        same_fit[fitting.MODEL.key] = verdict.model
    if verdict.widened and not state[parametrizing.OVERDISPERSION]:
        same_fit[parametrizing.OVERDISPERSION.key] = "1"
    options = {"page": "rates", "id": "verdict-residuals", "className": "link"}
    # The Rates page shows the age-period-cohort model of the one table on show, and no other.
    elsewhere = verdict.group or verdict.model not in fitting.MODEL.options
    residuals = None if elsewhere else button("See the residuals", same_fit | RESIDUALS, **options)
    if verdict.ok:
        return html.P([html.Span(str(verdict)), residuals], id="verdict", className="small")
    cure = None
    if verdict.cure:
        changes = {**_CHANGES.get(verdict.cure, {}), **(cures or {}).get(verdict.cure, {})}
        page = "explore" if verdict.cure == "lee-carter" else None
        cure = button(CURES[verdict.cure], changes, page=page, id="verdict-cure")
    return note(html.Span(str(verdict)), cure, residuals, kind="warning", id="verdict")


def command_notes(verdict: Verdict | None) -> list[str]:
    """The warning, if there is one, with the flags that cure it."""
    if verdict is None or verdict.ok:
        return []
    cure = f" {CURES[verdict.cure]}: {_FLAGS[verdict.cure]}." if verdict.cure else ""
    return [f"{verdict}{cure}"]

"""Say why a method does not apply to the table, and offer the regrouping that would let it."""

from apcdash.features.shared import html
from apcdash.features.shared.widgets import Node, button, note
from apcdash.lexis.grid import Regrouping, suggest_regrouping
from apcdash.lexis.notes import span_text
from apcdash.state.cache import cached
from apcdash.state.data import AGE_WIDTH, AGES, PERIOD_WIDTH, YEARS, dataset, with_corners
from apcdash.state.state import Changes, State


def regrouping_offer(
    state: State, reason: str, *, id: str, width: float | None = None, also: Changes | None = None
) -> Node:
    """`reason` is whole sentences. The button, `id`-button, also makes the changes in `also`."""
    offer = suggested(state, width)
    if offer is None:
        dead_end = " No regrouping gives a full grid of at least three age classes and periods."
        return note(html.Span(reason + dead_end), id=id)
    if regrouping_changes(offer).items() <= state.values.items():
        return note(html.Span(reason), id=id)
    changes = {**regrouping_changes(offer), **(also or {})}
    return note(html.Span(reason), button(_label(offer), changes, id=f"{id}-button"), id=id)


def suggested(state: State, width: float | None = None) -> Regrouping | None:
    data = dataset(with_corners(state))
    return cached(("regrouping", data.key, width), lambda: suggest_regrouping(data.table, width))


def regrouping_changes(offer: Regrouping) -> dict[str, str]:
    windows = {AGES.key: offer.ages, YEARS.key: offer.years}
    return {key: f"{low:.10g},{high:.10g}" for key, (low, high) in windows.items()} | {
        param.key: f"{offer.width:.10g}" for param in (AGE_WIDTH, PERIOD_WIDTH)
    }


def _label(offer: Regrouping) -> str:
    return (
        f"Regroup into {offer.width:g}-year squares: ages {span_text(*offer.ages)}, "
        f"years {span_text(*offer.years)}"
    )

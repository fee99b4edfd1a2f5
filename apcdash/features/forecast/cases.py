"""The Forecast page's card for a future population and the cases to expect."""

from contextlib import suppress

from apcdash.errors import ApcError
from apcdash.features.forecast import rows, settings
from apcdash.features.forecast.results import ForecastResult
from apcdash.features.shared import html
from apcdash.features.shared.widgets import Node, button, card, note, small, text_table, widget
from apcdash.lexis.notes import span_text
from apcdash.state import population
from apcdash.state.config import config
from apcdash.state.uploads.finding import POPULATION


def cases_card(found: ForecastResult) -> Node:
    state, file = found.state, None
    with suppress(ApcError):
        file = population.uploaded(state)
    taker = widget(
        "Population",
        id="population",
        setting=POPULATION,
        limit={"bytes": config().upload_bytes, "text": config().too_large_text},
        reading=file.account.choices | {"token": file.token} if file and file.account else None,
    )
    keys = POPULATION, settings.HELD.key
    drop = button("Stop using it", dict.fromkeys(keys), className="link")
    held = "as in the last period" if state[settings.HELD] else ""
    name = file.parts[0].name if file else held
    used = any(key in state.values for key in keys)
    in_use = small(name and f"Population: {name}. ", drop if used else None)
    return card(
        "Expected cases",
        html.Div([html.Div([taker, in_use]), html.Div(_outcome(found))], className="beside"),
        id="cases-card",
        aside=small("the future rates times a future population"),
    )


def _outcome(found: ForecastResult) -> list[Node]:
    result, cases, change = found.forecast, found.cases, found.change
    if found.cases_problem:
        return [note(found.cases_problem, kind="warning", id="cases-problem")]
    if cases is not None and change is not None:
        return [
            text_table(rows.case_rows(result, cases, change), id="cases-table"),
            small(" ".join([rows.cases_key(result), *found.cases_notes])),
        ]
    ages, future = result.grid.ages, result.future
    wanted = small(
        f"Give population counts or person-years for the ages "
        f"{span_text(ages.start[0], ages.reach[-1])}, in some or all of the years "
        f"{span_text(future.start[0], future.end[-1])}. The file stays private to this browser, "
        f"and is kept for {config().lifetime_text}."
    )
    hold = button(settings.HELD.label, {settings.HELD.key: "1"}, id="hold-population")
    return [wanted, html.P(["No file at hand? ", hold])]

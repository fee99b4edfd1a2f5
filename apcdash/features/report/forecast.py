"""The report's part on the forecast."""

import math
from collections.abc import Sequence

import pandas as pd

from apcdash.features.forecast.feature import ANALYSIS
from apcdash.features.forecast.figures import class_names, has_limits, unit_text
from apcdash.features.forecast.results import ForecastResult
from apcdash.features.overlay import Grouped
from apcdash.features.report.cells import estimate_text, groups_across
from apcdash.features.report.chapter import Chapter, figure, findings, frames, notes, verdicts
from apcdash.features.report.references import MOLLER
from apcdash.figures.labels import figure_text, interval_cells, level_text
from apcdash.model.intervals import LIMITS
from apcdash.state.state import State

_COUNT_LIMITS = ["estimate", "count_lower", "count_upper"]
# The table's rows are about this many years apart.
_STEP = 5


def chapter(state: State) -> Chapter:
    found = Grouped(ANALYSIS, state)
    results, first = found.results, found.first.forecast
    note = f"In brackets, {level_text(first.alpha)} limits." * has_limits(first)
    rates = {g: _cells(r, r.forecast.standardized(r.standard)) for g, r in results.items()}
    cases = {g: _cells(r, r.cases) for g, r in results.items() if r.cases is not None}
    unit = unit_text(first)
    caption = f"Forecast of the age-standardized {unit[0].lower()}{unit[1:]}"
    tables = groups_across(caption, "Period", "Forecast", rates, note)
    if cases:
        held = found.first.population is None
        caption = f"Expected cases, {'with the last' if held else 'in the given future'} population"
        tables += groups_across(caption + " held constant" * held, "Period", "Cases", cases, note)
    nordpred = first.name == "nordpred"
    source = f" The rule is that of Nordpred ({MOLLER})." * nordpred
    return Chapter(
        methods=[found.methods + source, verdicts(found)],
        findings=findings(found, _finding),
        figures=[figure(found, "standardized")],
        tables=tables,
        notes=notes(found),
        frames=frames(found, "rates"),
    )


def _finding(found: ForecastResult) -> str:
    result = found.forecast
    triple = result.standardized(found.standard)[LIMITS].to_numpy()[-1]
    limits = ""
    if has_limits(result):
        limits = f" ({level_text(result.alpha)} limits {interval_cells(triple)[1]})"
    return (
        f"The forecast of the age-standardized rate for {class_names(result.future)[-1]} is "
        f"{figure_text(triple[0])}{limits}."
    )


def _cells(found: ForecastResult, frame: pd.DataFrame) -> dict[str, str]:
    """The first period, and then every five years back from the last."""
    future, counted = found.forecast.future, "Y" in frame
    names = dict(zip(future.point, class_names(future), strict=True))
    columns: Sequence[str] = _COUNT_LIMITS if _COUNT_LIMITS[1] in frame else LIMITS
    rows = frame[["period", *columns]].to_numpy().tolist()
    step = math.ceil(_STEP / future.step - 1e-6)
    return {
        names[period]: estimate_text(triple, 0 if counted else None)
        for at, (period, *triple) in enumerate(rows)
        if not at or (len(rows) - 1 - at) % step == 0
    }

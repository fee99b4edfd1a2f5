"""The tables of a forecast as a reader sees them, on the page and in a report."""

import numpy as np
import pandas as pd

from apcdash.arrays import Floats, evenly
from apcdash.export.document import TextTable
from apcdash.features.forecast.figures import class_names, unit_text
from apcdash.features.forecast.results import ForecastResult
from apcdash.features.forecast.settings import ALL_RULES
from apcdash.figures.labels import figure_text, interval_text, level_text, number_text, year_text
from apcdash.model.forecasts.backtest import CARRIED, Backtest
from apcdash.model.forecasts.origins import RollingBacktest
from apcdash.model.forecasts.projection import CurveForecast
from apcdash.model.forecasts.result import Forecast

_MOST_COLUMNS, _MOST_ROWS = 5, 120
_NAMES = ALL_RULES | {CARRIED: "Last rates carried forward"}


def rate_rows(result: Forecast, weights: Floats) -> TextTable:
    shown = evenly(len(result.future), _MOST_COLUMNS)
    standardized = result.scale * result.weighted_sum(weights)
    rows = [["Standardized", "", *map(_interval, standardized.T[shown])]]
    for at, name in enumerate(class_names(result.grid.ages)[:_MOST_ROWS]):
        rows.append([name, f"{weights[at]:.2%}", *map(_interval, result.triples[:, shown, at].T)])
    periods = class_names(result.future)
    return TextTable(unit_text(result), ["Age", "Weight", *(periods[at] for at in shown)], rows)


def rule_rows(found: ForecastResult) -> TextTable:
    """Each rule's standardized rate at the horizon."""
    rows = []
    for name, each in found.rivals[0].items():
        triple = each.scale * each.weighted_sum(each.weights(found.standard))[:, -1]
        covered = "Estimation only" if isinstance(each, CurveForecast) else "Changing trends too"
        covered = "No limits" if np.isnan(triple).any() else covered
        rows.append([_NAMES[name], covered, class_names(each.future)[-1], _interval(triple)])
    limits = f"Rate ({level_text(found.forecast.alpha)} limits)"
    caption = "The standardized rate at the horizon, by each rule"
    return TextTable(caption, ["Rule", "Limits cover", "Period", limits], rows, 3)


def case_rows(result: Forecast, cases: pd.DataFrame, change: pd.DataFrame) -> TextTable:
    """Limits are those of the count where the rule has them."""
    names = dict(zip(result.future.point, class_names(result.future), strict=True))
    limits = ["count_lower", "count_upper"] if "count_lower" in cases else ["lower", "upper"]
    parts = ["population_size", "ageing", "risk"]
    rows = [
        [
            names[period],
            *(f"{years:g}", f"{person_years:,.0f}", _cases(triple), f"{baseline:,.0f}"),
            *(number_text(each, ",.0f", signed=round(each) != 0) for each in split),
        ]
        for (period, years, person_years), triple, (baseline, *split) in zip(
            cases[["period", "years", "Y"]].to_numpy().tolist(),
            cases[["estimate", *limits]].to_numpy(),
            change[["baseline", *parts]].to_numpy().tolist(),
            strict=True,
        )
    ]
    headings = ["Period", "Years", "Person-years", "Cases", "Baseline", "Size", "Ageing", "Risk"]
    return TextTable("Expected cases, and the split of their change", headings, rows)


def cases_key(result: Forecast) -> str:
    if isinstance(result, CurveForecast):
        limits = "The limits are for the expected number, and take the population as known. "
    elif np.isnan(result.triples).any():
        limits = ""
    else:
        limits = (
            f"The {level_text(result.alpha)} limits are for the count: they include chance in it, "
            "and take the population as known. "
        )
    return limits + (
        f"The baseline is the number in {class_names(result.grid.periods)[-1]}, for as many years. "
        "The changes in the population's size, its age structure and the rates make up the rest."
    )


def backtest_rows(test: Backtest | RollingBacktest) -> TextTable:
    errors = test.errors
    # The last rule is that of the last rates.
    carried = errors["cell_error"].iloc[-1]
    shown = {
        "Rule": errors["rule"].map(_NAMES),
        "Error in total": errors["total_error"].map(lambda x: _share(x, ".1%", signed=True)),
        "Error by cell": errors["cell_error"].map(lambda x: _share(x, ".1%")),
    }
    if isinstance(test, Backtest):
        shown = {"Rule": shown["Rule"], "Cases": errors["forecast"].map("{:,.0f}".format)} | shown
        shown["÷ last rates"] = (errors["cell_error"] / carried).map(lambda x: _share(x, ".2f"))
    else:
        shown["Cells held"] = errors["cells_held"].map(lambda x: _share(x, ".0%"))
        shown["Totals held"] = errors["totals_held"].map(lambda x: _share(x, ".0%"))
    return TextTable(
        "Errors in the back-test", list(shown), pd.DataFrame(shown).to_numpy().tolist()
    )


def backtest_key(result: Forecast, test: Backtest | RollingBacktest) -> str:
    if isinstance(test, Backtest):
        return (
            f"The model is refitted without these periods, which had {test.cells['D'].sum():,.0f} "
            "cases. Error by cell: the absolute errors, summed, as a share of those cases. Below 1 "
            "in the last column, a rule beat carrying the last observed rates forward."
        )
    origins = ", ".join(map(year_text, np.unique(test.by_origin["origin"])))
    key = (
        f"Means over the forecasts from {origins} to the end of the table. Error by cell: the "
        "absolute errors in five-by-five-year cells, summed, as a share of the cases. Held: how "
        f"many counts lay within the {level_text(result.alpha)} limits, with chance in the counts "
        "included. One table is little evidence, since its periods tend to miss together."
    )
    partly = ["A rule's means are over the starts from which it could be tried."] * bool(test.notes)
    return " ".join([key, *partly, *test.notes])


def _interval(triple: Floats) -> str:
    return figure_text(triple[0]) if np.isnan(triple).any() else interval_text(triple)


def _cases(triple: Floats) -> str:
    """Whole limits are written as such."""
    if (triple[1:] % 1).any():
        return _interval(triple)
    return f"{figure_text(triple[0])} ({triple[1]:,.0f} to {triple[2]:,.0f})"


def _share(value: float, spec: str, *, signed: bool = False) -> str:
    return number_text(value, spec, signed=signed) if np.isfinite(value) else ""

"""Trends as flat tables, as the members of the JSON, and as a journal's tables."""

from collections.abc import Callable

import pandas as pd

from apcdash.export.document import TextTable
from apcdash.export.encoding import long_frame
from apcdash.features.trends.descriptions import period_names, rate_name, years_text
from apcdash.features.trends.results import TrendsResult
from apcdash.figures.labels import (
    denominator_text,
    interval_text,
    level_text,
    number_text,
    rate_title,
    year_text,
)
from apcdash.model.intervals import LIMITS
from apcdash.model.observed.trend import Trend

_CHANGES = {
    "segment": "Segment",
    "average": "Average of the fitted line (AAPC)",
    "estimated": "One unweighted line (EAPC)",
}


def rates_frame(found: TrendsResult) -> pd.DataFrame:
    trend = found.first
    parts = {"standardized": trend.rates} if trend.standard is not None else {}
    return long_frame(parts | {"crude": trend.crude}, "quantity")


def changes_frame(found: TrendsResult) -> pd.DataFrame:
    return _changes(found.first)


def record(found: TrendsResult) -> dict[str, object]:
    own = found.options["standard"]
    named = own if own is None or isinstance(own, str) else "own"
    return {"settings": {**found.options, "standard": named}, **_record(found.first)}


def change_rows(found: TrendsResult) -> TextTable | None:
    def rows(trend: Trend) -> list[list[str]]:
        changes = _changes(trend)
        if len(changes) == 3:  # The only segment is its own average.
            changes = changes.iloc[1:]
        return [
            [_CHANGES[kind], years_text(start, end), interval_text(triple, ".2f")]
            for kind, start, end, *triple in changes.itertuples(index=False)
        ]

    caption = f"Annual per cent change in the {rate_name(found.first)}"
    columns = ["Part", "Years", f"% a year ({level_text(found.first.alpha)} limits)"]
    return _by_group(found, caption, columns, rows, 2)


def rate_rows(found: TrendsResult) -> TextTable | None:
    first = found.first
    standardized = first.standard is not None

    def rows(trend: Trend) -> list[list[str]]:
        frames = [trend.crude, trend.rates][: 1 + standardized]
        rates = (map(interval_text, frame[LIMITS].to_numpy()) for frame in frames)
        totals = (map("{:,.0f}".format, trend.crude[name]) for name in "DY")
        return list(map(list, zip(period_names(trend), *totals, *rates, strict=True)))

    caption = f"{rate_title(first.table, first.scale)}, with {level_text(first.alpha)} limits"
    rates = ["Crude", "Standardized"][: 1 + standardized]
    columns = ["Period", "Cases", denominator_text(first.table).capitalize()]
    columns += rates if first.table.measure == "rate" else ["Ratio"]
    return _by_group(found, caption, columns, rows, 1)


def model_rows(found: TrendsResult) -> TextTable | None:
    def rows(trend: Trend) -> list[list[str]]:
        if not (fitted := trend.joinpoint) or not fitted.selection:
            return []
        return [
            [
                f"{count}{' (chosen)' * (count == len(fitted.joinpoints))}",
                ", ".join(map(year_text, years)),
                number_text(squares, ",.2f"),
                number_text(bic, ".3f"),
            ]
            for count, years, squares, bic in fitted.models.itertuples(index=False)
        ]

    columns = ["Joinpoints", "Best years", "Weighted sum of squares", "BIC"]
    return _by_group(found, "The best fit with each number of joinpoints", columns, rows, 2)


def permutation_rows(found: TrendsResult) -> TextTable | None:
    def rows(trend: Trend) -> list[list[str]]:
        tests = trend.joinpoint.tests.itertuples(index=False) if trend.joinpoint else ()
        return [
            [f"{null} against {other}", f"{p:.4f}", f"{level:.4f}", f"{null} {outcome}"]
            for null, other, p, level in tests
            for outcome in ["rejected" if p <= level else "kept"]
        ]

    return _by_group(found, "Permutation tests", ["Joinpoints", "p", "Level", "Outcome"], rows, 1)


def _changes(trend: Trend) -> pd.DataFrame:
    rows = []
    if trend.joinpoint and trend.change:
        whole = trend.rates["year"].iloc[[0, -1]].tolist()
        rows = [["segment", *row] for row in trend.joinpoint.segments.to_numpy().tolist()]
        rows += [
            ["average", *whole, *trend.joinpoint.average],
            ["estimated", *whole, *trend.change],
        ]
    return pd.DataFrame(rows, columns=["quantity", "start", "end", *LIMITS])


def _record(trend: Trend) -> dict[str, object]:
    ages, fitted = trend.ages, trend.joinpoint
    return {
        "rates": trend.rates,
        "crude": trend.crude,
        "age_weights": {"start": ages.start, "end": ages.end, "weight": trend.weights},
        "change": trend.change and trend.change._asdict(),
        "joinpoint": fitted and vars(fitted) | {"average": fitted.average._asdict()},
        "problem": trend.problem,
    }


def _by_group(
    found: TrendsResult,
    caption: str,
    columns: list[str],
    rows_of: Callable[[Trend], list[list[str]]],
    words: int,
) -> TextTable | None:
    each = {
        g: TextTable(caption, columns, rows_of(trend), words) for g, trend in found.trends.items()
    }
    table = TextTable.of_groups(each)
    return table if table.rows else None

"""Trends in a report, on paper and in a script."""

from functools import partial

from apcdash.export.document import Section
from apcdash.export.printed import PrintedFigure
from apcdash.export.script import Code, call
from apcdash.features.trends import descriptions, tables
from apcdash.features.trends.figures import rates_figure
from apcdash.features.trends.results import TrendsResult
from apcdash.figures.labels import level_text

_HEIGHT = 340


def trend_figure(found: TrendsResult) -> PrintedFigure:
    trend = found.first
    standard = f"; standard: {descriptions.standard_name(trend)}" * (trend.standard is not None)
    caption = (
        f"The {descriptions.rate_name(trend)} at ages {descriptions.ages_text(trend)}{standard}. "
        f"{_key(found)}"
    )
    if fits := [each.joinpoint for each in found.trends.values() if each.joinpoint]:
        way = (
            "weighted least squares"
            if descriptions.straight_only(found)
            else "joinpoint regression"
        )
        caption += f" Lines are from {way}"
        caption += (
            ", and open symbols mark the joinpoints" * any(each.joinpoints for each in fits) + "."
        )
        caption += " Above each segment is its annual per cent change." * ("" in found.trends)
    return PrintedFigure.of(rates_figure(found.trends), _HEIGHT, caption)


def crude_figure(found: TrendsResult) -> PrintedFigure:
    caption = (
        f"Cases over their denominator at ages {descriptions.ages_text(found.first)}, with no "
        f"standard. {_key(found)}"
    )
    return PrintedFigure.of(rates_figure(found.trends, crude=True), _HEIGHT, caption)


def findings(found: TrendsResult) -> list[str]:
    return [
        f"{label and f'{label}: '}{descriptions.finding(trend)}"
        for label, trend in found.trends.items()
    ]


def sections(found: TrendsResult) -> list[Section]:
    changes = tables.change_rows(found)
    shown = [*findings(found), partial(trend_figure, found), changes]
    return [
        Section("Trend", [*shown, descriptions.NOT_NET_DRIFT if changes else None]),
        Section("Number of joinpoints", [tables.model_rows(found), tables.permutation_rows(found)]),
        Section("Rates", [tables.rate_rows(found)]),
    ]


def script(found: TrendsResult) -> list[str]:
    options = dict(found.options)
    made = call("apcdash.trend", Code("table"), options.pop("standard"), **options)
    return [
        f"result = {made}",
        "",
        "print(result.rates.to_string(index=False))",
        "if result.joinpoint:",
        "    print(result.joinpoint.segments.to_string(index=False))",
        '    print("Average of the segments:", result.joinpoint.average)',
        '    print("Estimated annual per cent change:", result.change)',
    ]


def _key(found: TrendsResult) -> str:
    return f"Points are observed, with {level_text(found.first.alpha)} limits, on a log axis."

"""The report's part on the observed rates and their joinpoints."""

import pandas as pd

from apcdash.features.overlay import Grouped
from apcdash.features.report.cells import estimate_text, groups_down, limits_note
from apcdash.features.report.chapter import Chapter, figure, findings, frames, notes
from apcdash.features.trends import descriptions
from apcdash.features.trends.feature import ANALYSIS
from apcdash.features.trends.results import joined
from apcdash.features.trends.tables import changes_frame
from apcdash.figures.labels import rate_title
from apcdash.model.intervals import LIMITS
from apcdash.model.observed.trend import Trend
from apcdash.state.data import with_corners
from apcdash.state.state import State

_CHANGES = {"segment": "Segment", "average": "Average (AAPC)", "estimated": "One line (EAPC)"}
_KEY = "AAPC, average annual per cent change; EAPC, estimated annual per cent change."


def chapter(state: State) -> Chapter:
    found = Grouped(ANALYSIS, with_corners(state))
    trends, first = joined(found.results).trends, found.first.first
    standardized, name = first.standard is not None, descriptions.rate_name(first)
    rates = ["Crude", "Standardized"][: 1 + standardized]
    columns = ["Period", "Cases", *(rates if first.table.measure == "rate" else ["Ratio"])]
    unit, note = rate_title(first.table, first.scale), limits_note(first.alpha)
    about = f"Ages {descriptions.ages_text(first)}. "
    about += f"Standard: {descriptions.standard_name(first)}. " * standardized
    rows = {label: _rate_rows(trend) for label, trend in trends.items()}
    ends = {label: own[:: max(len(own) - 1, 1)] for label, own in rows.items()}
    changes = {label: _change_rows(changes_frame(each)) for label, each in found.results.items()}
    return Chapter(
        methods=[found.methods],
        findings=findings(found, lambda each: descriptions.finding(each.first)),
        figures=[figure(found, "trend")],
        tables=[
            *groups_down(
                f"{unit}, in the first and the last period", columns, ends, 1, about + note
            ),
            *groups_down(
                f"Annual per cent change in the {name}",
                ["Trend", "Years", "Change, % a year"],
                changes,
                2,
                f"{note} {_KEY}",
            ),
        ],
        appendix=groups_down(f"{unit}, in each period", columns, rows, 1, about + note),
        notes=notes(found),
        frames=frames(found, "rates", "changes"),
    )


def _rate_rows(trend: Trend) -> list[list[str]]:
    frames = [trend.crude, trend.rates][: 1 + (trend.standard is not None)]
    rates = (map(estimate_text, frame[LIMITS].to_numpy()) for frame in frames)
    cases = map("{:,.0f}".format, trend.crude["D"])
    return list(map(list, zip(descriptions.period_names(trend), cases, *rates, strict=True)))


def _change_rows(changes: pd.DataFrame) -> list[list[str]]:
    """The only segment is its own average, and the others are numbered."""
    rows = changes[["quantity", "start", "end", *LIMITS]].to_numpy().tolist()
    return [
        [
            _CHANGES[kind] + f" {number}" * (kind == "segment"),
            descriptions.years_text(start, end),
            estimate_text(triple, 2),
        ]
        for number, (kind, start, end, *triple) in enumerate(rows[len(rows) == 3 :], 1)
    ]

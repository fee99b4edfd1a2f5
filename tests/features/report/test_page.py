"""What the Report page says above the report, and what its settings leave alone."""

import numpy as np

from apcdash.lexis.notes import on_lines, without_lines
from tests.features.pages import props, text, view


def test_a_fit_that_cannot_be_trusted_is_flagged_with_its_cure():
    cure = props(view("report", data="breast-scotland").results, "verdict-cure")
    changes = {key: value for key, value in cure["changes"].items() if value}
    assert "too narrow" not in text(view("report", data="breast-scotland", **changes).results)


def test_another_model_from_explore_is_said_to_be_left_out():
    page = view("report", data="lung-dk", lee_carter="period", report_forecast=0)
    assert "Lee-Carter" in text(props(page.results, "report-other-model")["children"])


def test_leaving_out_the_corners_keeps_every_period_of_the_observed_trend():
    for name in ("trends", "report"):
        page = view(name, data="lung-dk", no_corners=1, report_forecast=0)
        assert "in 1943–1947 and" in text(page.results)


def test_a_series_too_short_for_a_joinpoint_explains_both_of_its_lines():
    said = text(view("report", data="bladder-it", report_forecast=0).results)
    assert "A line weighted by precision gives 2.79% a year" in said
    assert "Joinpoint regression" not in said


def test_the_paper_does_not_cite_the_lines_of_the_file():
    lines = np.array([2, 3, 4, 9, *range(20, 4000, 2)])
    assert without_lines(f"Left out 85+ (old){on_lines(lines)}.") == "Left out 85+ (old)."

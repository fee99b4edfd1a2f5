"""The Trends page and its command."""

import json

import numpy as np
import pytest

import apcdash
from apcdash.export.drawing.canvas import svg
from apcdash.features.trends import descriptions, document, tables
from apcdash.features.trends.figures import rates_figure
from apcdash.features.trends.results import TrendsResult
from apcdash.lexis.examples import catalogue
from apcdash.web.application import create_app
from tests.features.pages import props, text, view
from tests.support import grid, random_table


def traces(page, id="trend-plot"):
    return {trace["name"]: trace for trace in props(page.results, id)["figure"]["data"]}


@pytest.mark.parametrize("name", catalogue())
def test_every_example_opens_on_the_library_s_numbers(name):
    page, expected = view("trends", data=name), apcdash.trend(apcdash.example(name))
    assert not page.messages
    assert traces(page)["Observed"]["y"] == pytest.approx(expected.rates.estimate)
    assert traces(page)["Fitted"]["y"] == pytest.approx(expected.joinpoint.fitted.estimate)
    assert traces(page, "crude-plot")["Observed"]["y"] == pytest.approx(expected.crude.estimate)
    assert f"{expected.change.estimate:.2f}".replace("-", "−") in text(page.results)
    assert "net drift" in text(props(page.results, "not-net-drift")["children"])


def test_the_settings_reach_the_fit():
    page = view(
        "trends", trends_crude=1, trends_selection="permutation", trends_most=1, ages="20,40"
    )
    expected = apcdash.trend(
        apcdash.example("testis-dk"), None, ages=(20, 40), max_joinpoints=1, selection="permutation"
    )
    assert traces(page)["Fitted"]["y"] == pytest.approx(expected.joinpoint.fitted.estimate)
    assert traces(page)["Observed"]["y"] == pytest.approx(expected.crude.estimate)
    assert props(page.results, "trends-tests")["rows"][0][0] == "0 against 1"
    assert props(page.controls, "forecast-standard")["disabled"]


def test_only_as_many_joinpoints_are_offered_as_there_is_room_for():
    options = props(view("trends", data="lung-dk").controls, "trends-joinpoints")["options"]
    assert [value for value, _ in options] == ["auto", "0", "1", "2"]
    assert "at most 2" in text(view("trends", data="lung-dk", trends_joinpoints=3).messages)


def test_slow_tests_are_left_to_the_command():
    page = view("trends", trends_selection="permutation", trends_most=4)
    assert "apcdash trend" in text(page.messages)


def test_a_period_without_a_case_is_explained_and_not_drawn():
    page = view("trends", ages="15,16")
    assert "a rate of 0 has no logarithm" in text(page.results)
    assert props(page.results, "trends-merge")["changes"] == {"period-width": "5"}
    assert None in traces(page)["Observed"]["y"]
    assert "Fitted" not in traces(page)


@pytest.mark.parametrize("cells", [grid([42.5], [2000.5]), grid([42.5], [1, 2, 3]).assign(D=0)])
def test_the_least_tables_can_be_written_and_drawn(cells):
    found = TrendsResult({"": apcdash.trend(cells)}, {"standard": "world"})
    assert tables.changes_frame(found).empty
    assert "oinpoint" not in descriptions.methods(found)
    assert "<svg" in svg(document.trend_figure(found))


def test_groups_are_named_as_text_and_told_apart_without_colour():
    labels = ["<b>North</b>", "South"]
    trends = {label: apcdash.trend(random_table(at)) for at, label in enumerate(labels)}
    drawn = rates_figure(trends)
    observed = [trace for trace in drawn["data"] if "error_y" in trace]
    assert [trace["marker"]["symbol"] for trace in observed] == ["circle", "triangle-up"]
    assert {each["text"] for each in drawn["layout"]["annotations"]} == {
        "&lt;b&gt;North&lt;/b&gt;",
        "South",
    }
    found = TrendsResult(trends, {"standard": "world"})
    assert [row[0] for row in tables.rate_rows(found).rows if row[0]] == labels


def test_groups_of_other_ages_are_said_not_to_compare():
    trends = {
        label: apcdash.trend(random_table(1), ages=(30, end))
        for label, end in [("a", 80), ("b", 70)]
    }
    assert "a 30–79; b 30–69" in descriptions.unlike_ages(TrendsResult(trends, {}))[-1]


def test_the_labels_of_short_segments_do_not_meet():
    cells = grid([42.5], np.arange(1950.5, 2010))
    cells["D"] = 1e4 * np.exp(np.interp(cells.P, [1980.5, 1983.5, 1986.5, 1989.5], [0, 1, 0, 1]))
    words = rates_figure({"": apcdash.trend(cells)})["layout"]["annotations"]
    assert [word["yshift"] for word in words] == [0, 0, 13, 26, 0]


def test_the_json_has_the_whole_result():
    record = json.loads(create_app().server.test_client().get("/trends.json?v=2").data)
    expected = apcdash.trend(apcdash.example("testis-dk"))
    assert record["joinpoint"]["joinpoints"] == expected.joinpoint.joinpoints
    assert record["change"] == pytest.approx(expected.change._asdict())
    assert sum(record["age_weights"]["weight"]) == pytest.approx(1)

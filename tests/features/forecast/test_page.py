"""The Forecast page and its files."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import apcdash
from apcdash.lexis.examples import catalogue
from apcdash.lexis.table import as_table
from apcdash.state import cache
from apcdash.state.data import Dataset
from apcdash.state.sources import examples
from apcdash.web.application import create_app
from tests.features.pages import props, text, view
from tests.support import random_table


@pytest.fixture(scope="module")
def client():
    return create_app().server.test_client()


@pytest.mark.parametrize("model", ["ns", "bs"])
@pytest.mark.parametrize("data", catalogue())
def test_every_example_shows_the_lesson(data, model):
    page = view("forecast", v=1, data=data, model=model)
    assert not page.messages
    drift, knots = (props(page.results, f"forecast-{id}") for id in ("invariance", "knots"))
    assert drift["data-max-change"] < 1e-10
    assert drift["data-flat-change"] > 0.5
    assert knots["data-max-change"] > 0.01
    assert props(page.results, "backtest-table")["rows"][-1][0] == "Last rates carried forward"
    assert "estimation error only" in text(props(page.results, "forecast-caveat")["children"])


def _scattered(table):
    rng = np.random.default_rng(0)
    return table.assign(**{c: table[c] + rng.uniform(-0.3, 0.3, len(table)) for c in "AP"})


@pytest.mark.parametrize(
    "table",
    [
        as_table(_scattered(random_table(1))),
        as_table(random_table(2).assign(P=lambda t: t.P + t.A - 30)),
        as_table(random_table(3, periods=(1990, 2000, 5))),
        as_table(random_table(4, size=3e3)),
        replace(as_table(random_table(5)), measure="ratio"),
    ],
    ids=["scattered", "by cohort", "two periods", "few cases", "ratios"],
)
def test_awkward_tables_get_a_page(table, monkeypatch):
    monkeypatch.setattr(
        examples, "_dataset", lambda name: Dataset(object(), name, table, (4, 3, 4))
    )
    for rule in ("spline", "osmond", "flat", *["auto"] * (len(table.levels["period"]) > 2)):
        page = view("forecast", forecast_rule=rule, forecast_damping=10, forecast_horizon=5)
        assert text(page.messages) == ""
        assert props(page.results, "forecast-table")["rows"][0][0] == "Standardized"
    cache.clear()


def test_too_long_a_horizon_is_named_and_cut(client):
    page = view("forecast", data="bladder-it", forecast_horizon=40)
    assert "40 years is longer than the 25 years observed" in text(page.messages)
    assert props(page.results, "forecast-table")["columns"][-1] == "2000–2004"
    assert client.get("/forecast.csv?data=bladder-it&forecast-horizon=40").status_code == 400


@pytest.mark.parametrize(
    ("weights", "problem"),
    [
        ("40: 1, 60:0", ""),
        ("1,1,1,1,0,0,0,0,0,0", ""),
        ("1,2", "2 weights for 10"),
        ("a:b", "pairs"),
    ],
)
def test_own_weights(weights, problem):
    page = view("forecast", data="lung-dk", forecast_standard="own", forecast_weights=weights)
    first = props(page.results, "forecast-table")["rows"][1][1]
    assert problem in text(page.messages)
    assert first == ("18.75%" if problem else "25.00%")


def test_the_files_match_python(client):
    query = "?data=lung-dk&forecast-rule=osmond&forecast-damping=8&weights=D&forecast-standard=who"
    effects = apcdash.fit(apcdash.example("lung-dk")).parametrize(weights="D", scale=1e5)
    result = apcdash.forecast(effects, rule="osmond", damping=0.08)
    table = pd.read_csv(io.BytesIO(client.get(f"/forecast.csv{query}").data))
    assert_allclose(table.query("quantity == 'rate'").iloc[:, 1:], result.rates)
    record = client.get(f"/forecast.json{query}").json
    assert_allclose(pd.DataFrame(record["standardized"]), result.standardized("who"))
    assert "with the cases as weights" in record["methods"]
    errors = pd.read_csv(io.BytesIO(client.get(f"/forecast-backtest.csv{query}").data))
    assert_allclose(errors.cell_error, result.backtest().errors.cell_error)


def test_a_link_does_not_carry_a_population():
    page = view("forecast", forecast_population="0" * 24)
    assert "no link carries it" in text(page.results)


def test_new_links_open_on_auto_and_old_ones_on_the_splines(client):
    for version, rule in ((1, "spline"), (2, "auto")):
        page = view("forecast", v=version, data="bladder-it")
        assert props(page.controls, "forecast-rule")["value"] == rule
        record = client.get(f"/forecast.json?v={version}&data=bladder-it").json
        assert record["settings"]["rule"]["name"] == rule


def test_the_fans_and_tables_hold_the_numbers_of_python():
    page = view("forecast", data="lung-dk", forecast_age=45, forecast_held=1)
    table = apcdash.example("lung-dk")
    for level, columns in ((95, [0, 1]), (80, [2, 3]), (50, [4, 5])):
        result = apcdash.forecast(table, alpha=1 - level / 100, scale=1e5)
        expected = {
            "standardized": result.standardized(),
            "by-age": result.rates.query("age == 47.5"),
        }
        for name, frame in expected.items():
            curve = props(page.results, f"{name}-plot")["figure"]["data"][-1]
            assert_allclose(curve["y"], frame.estimate)
            limits = np.array(curve["customdata"])[:, columns]
            assert_allclose(limits, frame[["lower", "upper"]], rtol=1e-6)
    result = apcdash.forecast(table)
    cases = result.expected_cases().iloc[0]
    shown = props(page.results, "cases-table")["rows"][0][3]
    assert shown == f"{cases.estimate:,.0f} ({cases.count_lower:,.0f} to {cases.count_upper:,.0f})"
    tried, errors = props(page.results, "backtest-table")["rows"], result.backtest().errors
    assert [row[2] for row in tried[:3]] == [f"{error:.1%}" for error in errors.cell_error[:3]]
    assert (len(tried), len(props(page.results, "rules-table")["rows"])) == (7, 6)
    assert "future changes in the trends" in text(page.results)


def test_nordpred_says_what_it_chose_and_takes_weights_for_the_ungrouped_ages():
    weights = ",".join(["1"] * 5 + ["0"] * 10)
    own = {"forecast_standard": "own", "forecast_weights": weights, "forecast_base": "4"}
    window = {"ages": "25,40", "years": "1975,1997"}
    page = view("forecast", data="testis-dk", forecast_rule="nordpred", **window, **own)
    assert not page.messages
    assert "last 4 five-year periods, from 1977" in text(page.results)
    assert props(page.results, "forecast-table")["rows"][1][:2] == ["25–29", "100.00%"]


@pytest.mark.parametrize("model", ["smooth", "fp", "factor"])
def test_other_knots_are_other_splines_under_a_model_without_such_knots(model):
    page = view("forecast", data="lung-dk", model=model, forecast_rule="osmond")
    traces = props(page.results, "knots-fan-plot")["figure"]["data"]
    ends = {each["y"][-1] for each in traces if each["name"].endswith(" knots")}
    assert len(ends) == 4

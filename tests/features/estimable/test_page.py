import json

import numpy as np
import pytest
from flask import Flask

import apcdash
from apcdash.features.estimable.views import VIEW
from apcdash.model.estimable.quantities import CURVES
from apcdash.web.downloads import blueprint
from tests.features.pages import props, text, view, walk
from tests.support import reference_cases


def page(**state):
    shown = view("estimable", **state)
    assert not shown.stale, text(shown.messages)
    assert "fault in apcdash" not in text(shown.messages)
    return shown


def figures(shown):
    parts = [item for item in walk(shown.results) if isinstance(item, dict)]
    return {item["id"]: item["figure"] for item in parts if "figure" in item}


@pytest.fixture
def client():
    app = Flask(__name__)
    app.register_blueprint(blueprint())
    return app.test_client()


@pytest.mark.parametrize(
    "state",
    [
        {"data": "bladder-it", "est_estimator": "wls"},
        {"data": "lung-dk-triangles", "overdispersion": 1},
        {"data": "lung-dk", "est_curves": "shared", "model": "bs"},
    ],
    ids=["factors", "triangles", "splines by choice"],
)
def test_every_curve_is_in_some_view_and_only_the_tilted_ones_move(state):
    seen = set()
    for name in VIEW.options:
        level, tilted = (figures(page(est_view=name, added_drift=d, **state)) for d in (0, -3))
        before, after = level.pop("estimable-tilted"), tilted.pop("estimable-tilted")
        assert before["layout"]["yaxis"]["range"] == after["layout"]["yaxis"]["range"]
        periods = [next(t for t in f["data"] if t["name"] == "Period") for f in (before, after)]
        slope = np.polyfit(periods[0]["x"], np.log(np.divide(periods[1]["y"], periods[0]["y"])), 1)
        assert slope[0] == pytest.approx(-0.03)
        for id, figure in level.items():
            assert figure["layout"]["yaxis"] == tilted[id]["layout"]["yaxis"]
            for one, other in zip(figure["data"], tilted[id]["data"], strict=True):
                assert one["y"] == pytest.approx(other["y"], rel=1e-6, abs=1e-9)
        seen |= set(level)
    assert seen == {
        f"estimable-{name.replace('_', '-')}" for name in (*CURVES, "contrast", "overview")
    }


def test_the_largest_change_is_stated():
    results = page(added_drift=4).results
    assert 0 < float(props(results, "estimable-invariance")["data-max-difference"]) < 1e-12
    assert "Largest change" in text(results)


def test_the_page_has_the_nci_tools_tests_and_says_what_they_rest_on():
    case = reference_cases("nci-web-tool")[0]
    results = page(data=case["data"], est_estimator="wls", est_view="tests").results
    expected = [[f"{test['chi2']:,.2f}", str(test["df"])] for test in case["expected"]["wald"]]
    assert [row[1:3] for row in props(results, "estimable-wald")["rows"]] == expected
    assert "equal weights for the cells" in text(results)
    assert "widened by a factor of 1.71" in text(results)


@pytest.mark.parametrize(
    ("state", "reason"),
    [
        ({"data": "lung-dk-triangles", "knots_cohort": 7}, "Lexis triangles"),
        ({"data": "lung-dk-triangles", "knots_cohort": 7, "model": "factor"}, "Lexis triangles"),
        ({"age_width": 5, "knots_cohort": 7}, "5-year age classes but 1-year periods"),
    ],
)
def test_other_tables_get_the_shared_splines_and_an_offer_that_works(state, reason):
    state = state | {"est_curves": "factor"}
    results = page(**state).results
    assert reason in text(results)
    assert "and 7 knots" in text(results)
    changes = props(results, "estimable-offer-button")["changes"]
    settings = {key.replace("-", "_"): value for key, value in changes.items() if value}
    regrouped = text(page(**state | settings).results)
    assert "Factors, by Poisson" in regrouped
    assert reason not in regrouped


def test_one_year_curvatures_come_with_an_offer_of_wider_classes():
    offer = props(
        page(est_view="curvatures", est_curves="factor").results, "estimable-wider-button"
    )
    assert offer["changes"]["age-width"] == offer["changes"]["period-width"] == "5"


def test_a_table_of_two_periods_explains_what_it_lacks():
    state = {"data": "lung-dk", "years": "1943,1953", "est_scale": "period"}
    views = {name: page(est_view=name, **state).results for name in VIEW.options}
    assert "three equally spaced periods" in text(views["curvatures"])
    assert "three periods or more" in text(views["contrast"])
    assert props(views["tests"], "estimable-wald")["rows"][2][-1] == "not testable"


def test_a_bad_range_is_explained_beside_its_fields():
    results = page(data="lung-dk", est_view="contrast", est_first_cohort="1700,1750").results
    assert "1700 to 1750, holds 0" in text(results)
    assert props(results, "est-first-cohort")["value"] == "1700, 1750"


def test_a_bad_reference_gives_the_default_and_a_warning():
    shown = page(data="lung-dk", est_ref_age=5)
    assert "from 40 to 90" in text(shown.messages)
    assert props(shown.controls, "est-ref-age")["placeholder"] == "62.5"


def test_the_downloads_hold_what_the_page_is_set_to(client):
    query = {"data": "lung-dk", "est-ref-period": "1950.5", "level": "90", "overdispersion": "1"}
    query |= {"est-scale": "age", "est-first-age": "40,60", "est-second-age": "70,90"}
    found = json.loads(client.get("/estimable.json", query_string=query).text)
    options = {"ref_period": 1950.5, "alpha": 0.1, "overdispersion": True}
    result = apcdash.estimable(apcdash.example("lung-dk"), **options)
    assert found["period_rr"]["upper"] == pytest.approx(result.period_rr.upper.tolist())
    contrast = result.slope_contrast("age", (40, 60), (70, 90))
    assert found["slope_contrasts"][0]["lower"] == pytest.approx(contrast.lower)
    assert (
        "\nperiod_rr,,1950.5,1.0,1.0,1.0," in client.get("/estimable.csv", query_string=query).text
    )


@pytest.mark.parametrize("query", ["est-first-cohort=1,2", "est-estimator=ols", "est-ref-age=5"])
def test_no_file_is_made_from_bad_settings(client, query):
    assert client.get(f"/estimable.csv?data=lung-dk&{query}").status_code == 400

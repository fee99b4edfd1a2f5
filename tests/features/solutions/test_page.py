import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import apcdash
from apcdash.features.solutions import estimates, slices
from apcdash.lexis.examples import catalogue
from apcdash.state import cache
from apcdash.state.data import dataset
from apcdash.state.state import State
from apcdash.web.application import create_app
from apcdash.web.respond import respond
from tests.features.pages import props, text, view

SCOTLAND = {"data": "breast-scotland", "sol-replicates": "50"}


@pytest.fixture(scope="module")
def client():
    return create_app().server.test_client()


def shown(values):
    return respond({"page": "solutions", "state": values})


def rows(page, id):
    return {row[0]: row[1:] for row in props(page.results, id)["rows"]}


def bootstrapped(client, values):
    """The keys that the browser would set, with every slice from a worker that knows nothing."""
    asked, sent = props(shown(values).results, "bootstrap"), {}
    for job in asked["jobs"]:
        parts = []
        while (start := sum(part["tried"] for part in parts)) < asked["replicates"]:
            cache.clear()
            query = asked["query"] | job["ask"] | {asked["startKey"]: start}
            parts.append(client.get("/bootstrap.json", query_string=query).json)
        assert len(parts) > 1
        count, total, squares = (
            np.sum([part[name] for part in parts], axis=0) for name in ("count", "total", "squares")
        )
        errors = np.sqrt((squares - total**2 / count) / (count - 1))
        sent[job["key"]] = ",".join(map(str, [asked["stamp"], count, *errors]))
    return sent


@pytest.mark.parametrize("name", catalogue())
def test_every_example_gives_both_families_and_the_bias(name):
    page = view("solutions", data=name)
    assert not page.messages
    assert len(rows(page, "same-table")) == (4 if "triangles" in name else 7)
    assert len(rows(page, "other-table")) == 5
    assert props(page.results, "same-fit-proof")["data-max-difference"] < 1e-10
    assert props(page.results, "bias")["children"] == "2.00% a year"
    assert props(page.results, "bootstrap")["unasked"]
    assert ("regrouped to 5-year squares" in text(page.results)) == (
        len(apcdash.example(name)) > 500
    )


def test_slices_give_pythons_limits_on_the_page_and_in_the_file(client):
    sent = bootstrapped(client, SCOTLAND)
    page = shown(SCOTLAND | sent)
    assert rows(page, "other-table")["Lee–Lin"][3] == "50 replicates"
    assert not props(page.results, "bootstrap")["jobs"]
    file = pd.read_csv(
        io.BytesIO(client.post("/solutions.csv", query_string=SCOTLAND, json=sent).data)
    )
    table = apcdash.example("breast-scotland")
    for method, part in file.groupby("method"):
        result = apcdash.solution(table, method, ref_cohort=1920, scale=1e5, replicates=50)
        for scale in ("age", "period", "cohort"):
            assert_allclose(part[part.quantity == scale].iloc[:, 2:6], getattr(result, scale), 1e-6)
    assert file.method.nunique() == 12
    for change in ({"sol-seed": "2"}, {"ref-cohort": "1900"}, {"ages": "30,80"}):
        assert len(props(shown(SCOTLAND | sent | change).results, "bootstrap")["jobs"]) == 3


@pytest.mark.parametrize(
    "errors", ["50,0.1", "50" + ",nan" * 34, "x" + ",1" * 34, "51" + ",1" * 34]
)
def test_damaged_errors_are_ignored(errors):
    sent = {"_sol-lee-lin": f"{slices.stamp(State(SCOTLAND))},{errors}"}
    assert rows(shown(SCOTLAND | sent), "other-table")["Lee–Lin"][3] == "bootstrap needed"


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"sol-replicates": 10**6}, "from 10 to 2000"),
        ({"sol-start": 50}, "from 0 to 49"),
        ({"sol-run": "intrinsic"}, "must be one of"),
        ({"data": "lung-dk-triangles"}, "Lexis triangles"),
    ],
)
def test_a_slice_is_checked(client, query, words):
    reply = client.get("/bootstrap.json", query_string=SCOTLAND | query)
    assert reply.status_code == 400
    assert words in reply.text


def test_large_tables_get_a_reason_and_a_regrouping(client, monkeypatch):
    monkeypatch.setattr(slices, "MOST_CLASSES", 150)
    assert "at most 150" in client.get("/bootstrap.json").text
    assert "5-year" in props(view("solutions", v=1).results, "bootstrap-offer-button")["label"]
    monkeypatch.setattr(estimates, "MOST_CLASSES", 150)
    cache.clear()
    page = view("solutions", v=1)
    cache.clear()
    assert "natural splines" in text(page.results)
    assert "5-year" in props(page.results, "same-offer-button")["label"]


@pytest.mark.parametrize("values", [{"data": "lung-dk-triangles"}, {"age-width": "5"}])
def test_the_offered_regrouping_lets_the_methods_apply(values):
    page = shown(values | {"model": "factor"})
    assert "of one width" in text(page.results)
    after = shown(values | props(page.results, "same-offer-button")["changes"])
    assert len(rows(after, "same-table")) == 7
    assert "Lee–Lin" in rows(after, "other-table")


def test_equal_classes_that_fix_nothing_leave_the_other_methods():
    page = view(
        "solutions", data="bladder-it", sol_equal="age", sol_age_first=50, sol_age_second=50
    )
    assert "Both choices fall on age" in text(page.results)
    assert len(rows(page, "same-table")) == 6


def test_the_truth_is_marked_unless_it_is_hidden():
    values = {"data": "simulated", "sol-squares": "0"}
    years = dataset(State(values)).table.levels["period"].values
    slope = 100 * np.polyfit(years, dataset(State(values)).truth("period", years), 1)[0]
    for id in ("same-drift", "other-drift"):
        marks = props(shown(values).results, id)["figure"]["layout"]["shapes"]
        assert [mark["x0"] for mark in marks] == [0, pytest.approx(slope, abs=1e-9)]
    hidden = shown(values | {"sim-challenge": "5"})
    assert len(props(hidden.results, "same-drift")["figure"]["layout"]["shapes"]) == 1
    assert "Truth" not in str(props(hidden.results, "same-cohort"))


def test_a_belief_that_risk_rises_opens_after_the_fall_in_childhood():
    page = view("solutions", data="mortality-dk-male", sol_age_rises=1)
    assert props(page.results, "sol-age-rises-span")["value"].startswith(("7,", "12,"))

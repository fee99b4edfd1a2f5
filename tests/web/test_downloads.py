import json
import threading

import pytest
from numpy.testing import assert_allclose

from apcdash import __version__
from apcdash.features.formats import outputs
from apcdash.features.registry import exported
from apcdash.state import cache, parametrizing
from apcdash.state.state import State
from apcdash.web import downloads
from apcdash.web.application import create_app
from tests.features.pages import props, text, view


@pytest.fixture(scope="module")
def client():
    cache.clear()
    return create_app().server.test_client()


def test_each_page_has_a_menu_of_its_own_files_and_of_all_of_them():
    for page, menu in downloads.menus().items():
        routes = [route for rows in menu.values() for row in rows.values() for _, route in row]
        offered = [downloads.exports()[route] for route in routes]
        assert {each.feature.name for each in offered} == {page}
        assert len(offered) == len(outputs(exported(offered[0].feature)))


def test_a_page_that_falls_back_on_other_data_names_them(client):
    page = view("groups", data="lung-dk")
    assert props(page.header, "data")["value"] == "mortality-dk-male"
    assert text(props(page.results, "provenance")["children"]).startswith("All deaths, Danish men;")
    response = client.get("/groups.csv?data=lung-dk")
    assert (
        "All-deaths-Danish-men-All-deaths-Danish-women" in response.headers["Content-Disposition"]
    )
    assert client.get("/simulate.json?data=lung-dk").json["provenance"]["file"] == "simulated"


def test_a_file_has_the_settings_of_the_page(client):
    values = {"data": "lung-dk", "parm": "APC", "added-drift": "2", "level": "90", "ages": "50,80"}
    response = client.get("/export/analysis.json", query_string=values)
    name = "fit_Lung-cancer-Danish-men-squares_ages-50-79_1943-1997_natural-splines"
    name += f"_v{__version__}.json"
    assert response.headers["Content-Disposition"] == f'attachment; filename="{name}"'
    got = json.loads(response.data)
    assert_allclose(got["age"]["upper"], parametrizing.effects(State(values)).age.upper)
    assert got["provenance"]["window"] == {"ages": [50, 80], "years": [1943, 1998]}


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("nothing.csv", 404, "effects.csv"),
        ("effects.svg?knots-age=many", 400, "No file was made"),
        ("effects.csv?data=lung-dk-triangles&model=factor", 400, "two separate halves"),
        ("effects.svg?data=lung-dk-triangles&model=factor", 400, "two separate halves"),
        ("lexis.svg?data=lung-dk-triangles&model=factor", 200, "Rate per 100,000"),
    ],
)
def test_only_what_cannot_be_made_is_refused(client, path, status, words):
    response = client.get(f"/export/{path}")
    assert response.status_code == status
    assert words in response.text


def test_a_picture_is_made_once_for_each_setting_and_served_while_others_are_made(client):
    first, other = (client.get(f"/export/effects.svg?ref-cohort={c}").data for c in (1920, 1930))
    assert first != other
    with downloads.pool.borrow():
        assert client.get("/export/effects.svg?ref-cohort=1920").data == first
        assert client.get("/export/effects.csv").status_code == 200


def test_a_third_heavy_file_is_told_to_come_back(client, monkeypatch):
    monkeypatch.setattr(downloads.pool, "_callers", threading.Semaphore(0))
    response = client.get("/export/report.html")
    assert (response.status_code, response.headers["Retry-After"]) == (503, "2")


def test_a_large_table_is_written_by_a_child_to_the_same_bytes(client, monkeypatch):
    quick = client.get("/export/analysis.R?data=lung-dk").data
    monkeypatch.setattr(downloads, "QUICK_CELLS", 0)
    assert client.get("/export/analysis.R?data=lung-dk").data == quick
    monkeypatch.setattr(downloads.pool, "_callers", threading.Semaphore(0))
    assert client.get("/export/analysis.R?data=bladder-it").status_code == 503


def test_a_file_too_large_for_a_worker_to_hold_is_refused(client, monkeypatch):
    monkeypatch.setattr(downloads, "MOST_BYTES", len(client.get("/explore.csv").data) - 1)
    assert "the `apcdash` command" in client.get("/explore.csv").text

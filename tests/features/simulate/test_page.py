import hashlib
import re

import numpy as np
import pytest

from apcdash.features.registry import NAMES
from apcdash.lexis.levels import SCALES
from apcdash.lexis.simulation import secret_slope
from apcdash.state.data import dataset
from apcdash.state.sources import simulated
from apcdash.state.state import State
from apcdash.web.callback import serialized
from tests.features.pages import props, text, view, walk

STEPS = {"sim_age_step": 10, "sim_period_step": 30, "sim_cohort_step": -20}


def data(**settings):
    values = {key.replace("_", "-"): str(value) for key, value in settings.items()}
    return dataset(State({"data": "simulated", **values}))


def page(**settings):
    return view("simulate", data="simulated", **settings)


def curves(response, plot):
    traces = props(response.results, plot)["figure"]["data"]
    return {t["name"]: (t["x"], np.log(t["y"])) for t in traces if t["mode"] == "lines"}


def gap(response, plot):
    """The largest distance, on the log scale, between an estimated curve and the true one."""
    drawn = curves(response, plot)
    pairs = [(drawn[f"True {scale}"], drawn[scale.capitalize()]) for scale in SCALES]
    return max(np.abs(np.interp(x, *estimated) - y).max() for (x, y), estimated in pairs)


@pytest.mark.parametrize(
    ("settings", "cases", "digest"),
    [
        ({}, 166547, "bec7c519eb1a0e10"),
        ({"sim_size": 8, "sim_seed": 7, **STEPS}, 6540730, "919fd6a4cc617188"),
        ({"sim_size": 4}, 564, "761d08efe4783cf4"),
    ],
)
def test_a_link_gives_the_same_data_in_every_release(settings, cases, digest):
    D = data(**settings).table.D
    assert D.sum() == cases
    assert hashlib.sha256(D.astype("<i8").tobytes()).hexdigest()[:16] == digest


def test_a_challenge_has_the_same_secret_in_every_release():
    assert [secret_slope(n) for n in (1, 2, 3)] == [-0.01, -0.025, 0.022]


def test_the_cases_scatter_round_the_truth_as_poisson_counts():
    drawn = data(sim_size=7, **STEPS)
    table = drawn.table
    where = zip(SCALES, (table.A, table.P, table.P - table.A), strict=True)
    expected = table.Y * np.exp(sum(drawn.truth(scale, x) for scale, x in where))
    z = (table.D - expected) / np.sqrt(expected)
    assert abs(z.mean()) < 3 / 50
    assert z.var() == pytest.approx(1, abs=3 * np.sqrt(2) / 50)


def test_the_settings_shape_the_curves():
    truth = data(sim_period_slope=1, sim_period_bump=0, sim_period_step=30).truth
    rises = np.diff(truth("period", np.array([1983.5, 1984.5, 1985.5])))
    np.testing.assert_allclose(rises, [0.01, 0.01 + np.log(1.3)])
    truth = data(sim_cohort_slope=0, sim_cohort_bump=-40, sim_cohort_bump_at=1950).truth
    np.testing.assert_allclose(np.exp(truth("cohort", np.array([1890, 1950]))), [1, 0.6])


@pytest.mark.parametrize("end", ["low", "high"])
@pytest.mark.parametrize("size", [4, 8])
def test_the_sliders_ends_give_a_picture_or_a_reason(end, size):
    ends = {p.key: getattr(p, end) for shape in simulated.SHAPES.values() for p in shape}
    response = page(sim_size=size, **ends)
    assert "fault in apcdash" not in text(response.messages)
    assert not response.stale or "knots" in text(response.messages)


@pytest.mark.parametrize("settings", [{}, {"parm": "APC", "ref_cohort": "off", "ref_period": 1970}])
def test_the_right_added_drift_lays_the_estimates_on_the_truth(settings):
    # Natural splines are straight among the young, who have few cases, and the truth bends there.
    settings = {"sim_size": 8, "model": "bs", **settings}
    start = page(**settings)
    assert gap(start, "effects-plot") > 0.4
    drift = props(start.results, "match")["changes"]["added-drift"]
    matched = page(added_drift=drift, **settings)
    assert gap(matched, "effects-plot") < 0.06
    assert gap(matched, "twin-plot") > 1
    for scale in SCALES:
        then, now = (curves(each, "effects-plot")[f"True {scale}"] for each in (start, matched))
        np.testing.assert_allclose(then, now, atol=1e-10)


def test_the_second_truth_has_the_same_rates_and_cases():
    said = text(props(page(**STEPS).results, "same-rates")["children"])
    assert float(re.search(r"rounding error \((\S+)\)", said)[1]) < 1e-13
    assert "2,500 of 2,500" in said
    twin = data(sim_age_slope=8, sim_period_slope=-2, sim_cohort_slope=3)
    assert np.array_equal(twin.table.D, data().table.D)


@pytest.mark.parametrize("name", [name for name in NAMES if name != "lessons"])
def test_no_page_depends_on_a_hidden_truth(name):
    def sent(challenge):
        response = view(name, data="simulated", sim_challenge=challenge)
        assert "fault in apcdash" not in text(response.messages)
        whole = serialized([*response.controls, *response.results])
        return whole.replace(b'"sim-challenge":"%d"' % challenge, b"")  # The link's own words.

    view(name, data="simulated", sim_challenge=2, sim_guess=0)  # Leaves the truth in any cache.
    assert sent(2) == sent(3)
    assert data(sim_challenge=2).truth is None


def test_a_challenge_offers_no_slopes_and_keeps_the_data():
    ids = [
        item.get("id", "") for item in walk(page(sim_challenge=2).controls) if type(item) is dict
    ]
    assert "added-drift" in ids
    assert not [id for id in ids if id.endswith("-slope")]
    assert np.array_equal(data(sim_challenge=2).table.D, data().table.D)


@pytest.mark.parametrize("parm", ["ACP", "APC"])
def test_the_reveal_gives_the_miss_and_a_truth_that_fits_the_guess(parm):
    settings = {"sim_period_bump": 0, "sim_size": 8, "model": "bs", "parm": parm}
    response = page(sim_challenge=2, sim_guess=1, added_drift=1, **settings)
    verdict = text(props(response.results, "verdict")["children"])
    assert "need −2.5%" in verdict
    assert "missed by 3.5" in verdict
    assert gap(response, "twin-plot") < 0.06 < 1 < gap(response, "effects-plot")


def test_the_page_simulates_whatever_data_are_chosen_and_says_so():
    response = view("simulate", data="lung-dk", ages="50,70", parm="AC-P")
    assert "2,500 cells" in text(response.results)
    assert "other pages show “Lung cancer" in text(response.results)
    assert "ACP is on show" in text(response.results)


def test_a_bad_setting_is_named():
    assert "Seed cannot be “x”" in text(page(sim_seed="x").messages)

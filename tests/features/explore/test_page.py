import random

import numpy as np
import pytest

import apcdash
from apcdash.lexis.examples import catalogue
from apcdash.model.schemes import SCHEMES
from apcdash.state import fitting, parametrizing
from apcdash.state.alternatives import REFERENCE_KEY
from tests.features.pages import props, text, view


def effects_figure(**state):
    return props(view(**state).results, "effects-plot")["figure"]


def curves(figure):
    found = [t for t in figure["data"] if t.get("meta", {}).get("role") == "curve"]
    return {trace["meta"]["scale"]: trace for trace in found}


def test_the_page_draws_the_librarys_numbers():
    fit = apcdash.fit(apcdash.example("lung-dk"), knots=(6, 4, 7))
    effects = fit.parametrize("APC", "D", 1900, 1970, alpha=0.1, scale=1e5).with_added_drift(0.015)
    state = {"data": "lung-dk", "knots_age": 6, "knots_period": 4, "knots_cohort": 7, "level": 90}
    state |= {"parm": "APC", "weight_q": -2.1, "ref_cohort": 1900, "ref_period": 1970}
    for scale, trace in curves(effects_figure(**state, added_drift=1.5)).items():
        expected = getattr(effects, scale)
        at = np.searchsorted(trace["x"], expected.x - 1e-9)
        np.testing.assert_allclose(np.array(trace["y"])[at], expected.estimate, rtol=1e-12)
        limits = np.array(trace["customdata"])[at]
        np.testing.assert_allclose(limits, expected[["lower", "upper"]], rtol=1e-6)


@pytest.mark.parametrize("data", catalogue())
def test_a_year_and_a_decade_are_equally_long_on_both_halves(data):
    layout = effects_figure(data=data)["layout"]
    left, right = (
        np.ptp(layout[x]["range"]) / np.ptp(layout[x]["domain"]) for x in ("xaxis", "xaxis2")
    )
    assert left == pytest.approx(right)
    assert np.ptp(layout["yaxis"]["range"]) == pytest.approx(np.ptp(layout["yaxis2"]["range"]))


@pytest.mark.parametrize(
    "move", [{"added_drift": 2}, {"ref_cohort": 1920}, {"knots_cohort": 6}, {"weight_q": 2.1}]
)
def test_sliders_leave_the_axes_alone(move):
    before, after = effects_figure()["layout"], effects_figure(**move)["layout"]
    assert [after[axis] for axis in ("yaxis", "yaxis2")] == [before["yaxis"], before["yaxis2"]]


@pytest.mark.parametrize("drift", [-4, 4])
def test_at_rest_the_frame_holds_the_curves(drift):
    figure = effects_figure(added_drift=drift, ref_cohort=1880)
    for scale, trace in curves(figure).items():
        low, high = figure["layout"]["yaxis" if scale == "age" else "yaxis2"]["range"]
        assert 10**low <= min(trace["y"]) < max(trace["y"]) <= 10**high


def test_a_dot_marks_only_a_reference_that_is_on():
    dots = [t for t in effects_figure()["data"] if t["meta"].get("role") == "reference"]
    assert {t["meta"]["scale"]: t["x"] for t in dots} == {"cohort": [1940], "period": []}
    assert dots[1]["y"] == pytest.approx([1])


@pytest.mark.parametrize("parm", SCHEMES)
def test_only_a_sequential_fit_shows_a_real_difference(parm):
    results = view(parm=parm, added_drift=3).results
    difference = props(results, "invariance")["difference"]
    assert difference > 0.01 if SCHEMES[parm].sequential else difference < 1e-12
    assert ("is another model" in text(results)) == SCHEMES[parm].sequential


@pytest.mark.parametrize(
    ("state", "control", "reason"),
    [
        ({"model": "factor"}, "knots-age", "no knots"),
        ({"at_period": "1950,1970,1990"}, "knots-period", "positions"),
        ({"weights": "1"}, "weight-q", "D + qY"),
        ({"parm": "AC-P"}, "weight-q", "sequential"),
        ({"parm": "AC-P"}, "ref-period", "no reference"),
    ],
)
def test_a_control_without_effect_says_why(state, control, reason):
    assert reason in props(view(**state).controls, control)["disabled"]
    assert "disabled" not in props(view().controls, control)


def test_a_pin_keeps_its_own_settings():
    pin = props(view(added_drift=2, knots_age=4).results, "pin")["changes"]
    drawn = {trace["name"]: trace for trace in effects_figure(**pin)["data"]}
    then = curves(effects_figure(added_drift=2, knots_age=4))["cohort"]
    assert drawn["Cohort, pinned (dashed)"]["y"] == pytest.approx(then["y"])
    assert drawn["Cohort"]["y"] != pytest.approx(then["y"])


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"data": "bladder-it", "knots_period": 40}, "too many for these data"),
        ({"data": "lung-dk-triangles", "model": "factor"}, "two separate halves"),
        ({"weights": "R"}, "empty cell"),
    ],
)
def test_a_failure_keeps_the_last_picture_or_else_draws_the_defaults(state, words):
    later, first = view(shown="explore", **state), view(**state)
    assert later.results is None
    assert props(first.results, "effects-plot")
    for response in (later, first):
        assert response.stale
        assert words in text(response.messages)
        assert props(response.controls, "knots-age")


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"knots_age": "1e9"}, "Age knots cannot be “1e9”"),
        ({"added_drift": "nan"}, "from -4 to 4"),
        ({"data": "../../etc"}, "The data set cannot be"),
        ({"v": 3}, "newer apcdash"),
        ({"page": "nowhere"}, "no page “nowhere”"),
        ({"age_width": 2.5}, "would split"),
        ({"pin1": "knots-age=x"}, "Pin 1"),
    ],
)
def test_a_nonsense_link_is_named_and_still_draws(state, words):
    response = view(**state)
    assert words in text(response.messages)
    assert props(response.results, "effects-plot")


@pytest.mark.parametrize("seed", range(60))
def test_any_mixture_of_settings_gives_finite_curves_or_a_cause(seed, caplog):
    rng = random.Random(seed)
    choices = {p.key: list(p.options) for p in (fitting.MODEL, fitting.DIST, parametrizing.PARM)}
    choices |= {"weights": list(parametrizing.WEIGHTS.options), "data": list(catalogue())}
    choices |= {f"knots-{s}": [1, 2, 3, 9, 30] for s in ("age", "period", "cohort")}
    choices |= {
        "ref-cohort": ["off", 1900.5],
        "ref-period": ["off", 1975],
        "fan": [1],
        "tight": [1],
    }
    choices |= {
        "ages": ["40,60"],
        "years": ["1970,1990"],
        "period-width": [5, 10],
        "level": [1, 99.9],
    }
    state = {key: rng.choice(values) for key, values in choices.items() if rng.random() < 0.5}
    response = view(shown="explore", **state)
    assert not caplog.records
    if response.stale:
        assert "out of date" in text(response.messages)
    else:
        for trace in curves(props(response.results, "effects-plot")["figure"]).values():
            assert np.isfinite(np.array(trace["customdata"], dtype=float)).all()
        difference = props(response.results, "invariance")["difference"]
        assert difference < 1e-9 or "-" in state["parm"]


def test_spread_knots_find_the_dip_in_childhood_mortality():
    def infant_to_child(**state):
        age = curves(props(view(**state).results, "effects-plot")["figure"])["age"]
        return age["y"][0] / np.interp(8.5, age["x"], age["y"])

    assert infant_to_child(data="mortality-dk-male") > 20
    assert infant_to_child(data="mortality-dk-male", spread_knots=0) < 1


def test_a_table_that_bears_no_factors_offers_the_regrouping_that_does():
    state = {"data": "lung-dk-triangles", "model": "factor"}
    changes = props(view(**state).controls, "factor-offer-button")["changes"]
    regrouped = view(**state | changes)
    assert not regrouped.stale
    assert "Factors need" not in text(regrouped.controls)


def test_the_smoothness_sliders_show_the_fit_against_a_reference_population():
    male, female = (apcdash.example(f"mortality-dk-{sex}") for sex in ("male", "female"))
    edf = apcdash.fit(male.window((30, 90)), "smooth", reference=female).smoothness.edf["age"]
    picker = props(view(data="mortality-dk-male").controls, REFERENCE_KEY)
    state = {"data": "mortality-dk-male", "ages": "30,90", REFERENCE_KEY: picker["options"][-1][0]}
    assert props(view(**state).controls, "knots-age")["value"] == round(edf, 1)


def test_fractional_polynomials_show_the_powers_that_were_chosen():
    first, second = apcdash.fit(apcdash.example("lung-dk"), "fp").powers["A"]
    field = props(view(data="lung-dk", model="fp").controls, "powers-age")
    assert field["placeholder"] == f"automatic: {first:g}, {second:g}"


def test_no_other_cohort_is_named_beside_the_ring():
    def named(**state):
        layout = props(view(**state).results, "invariance-plot")["figure"]["layout"]
        return {each["text"]: each["x"] for each in layout["annotations"]}

    assert 45 < named(cell_age=20.5, cell_period=1950.5)["1950"] < 52
    assert not any(45 < age < 52 for age in named().values())

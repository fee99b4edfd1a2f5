"""The Nordpred rule against the R package, and the choices that it makes by itself."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apcdash
from apcdash import ModelError, Nordpred, SettingError, forecast
from tests.model.forecasts.tables import pooled
from tests.support import frame, grid, random_table, reference_cases

FIVE_YEAR = {
    "mortality-men": ("mortality-dk", (0, 90), (1978, 2013), 5, "male"),
    "mortality-women": ("mortality-dk", (0, 90), (1978, 2013), 5, "female"),
    "testis": ("testis-dk", (15, 65), (1947, 1997)),
    "lung": ("lung-dk", (40, 90), (1943, 1998)),
    "bladder": ("bladder-it", (25, 80), (1955, 1980)),
    "breast": ("breast-scotland", (30, 85), (1960, 1990)),
}
TABLE = random_table(1)


@pytest.mark.parametrize("case", reference_cases("nordpred"), ids=lambda case: case["data"])
def test_it_equals_the_r_package(case):
    table = pooled(*FIVE_YEAR[case["data"].removeprefix("five-year/")])
    ours = forecast(table, case["horizon"], rule=Nordpred(**case["arguments"]))
    for column, name in (("age", "age"), ("period", "period"), ("estimate", "rate")):
        assert_allclose(ours.rates[column], case["expected"][name], rtol=1e-5)
    chosen = {name: ours.chosen[name] for name in case["chosen"]}
    assert chosen == pytest.approx(case["chosen"], rel=1e-5, abs=1e-12)


def test_it_regroups_and_keeps_the_newest_years():
    ours = forecast(apcdash.example("testis-dk"), 25, rule="nordpred")
    by_hand = forecast(pooled(*FIVE_YEAR["testis"]), 25, rule="nordpred")
    assert_allclose(ours.rates, by_hand.rates)
    assert "1947–1996 were put in five-year classes" in ours.notes[0]
    assert "last 6 five-year periods, from 1967, and from age 15" in ours.notes[1]


def test_triangles_are_put_together():
    triangles = frame("lung-dk-triangles")
    squares = pooled("lung-dk-triangles", (40, 90), (1943, 1998))
    assert_allclose(*(forecast(t, rule="nordpred").rates for t in (triangles, squares)))


def test_it_starts_above_ages_with_few_cases():
    table = TABLE.assign(D=np.where(TABLE.A < 40, TABLE.P < 1995, TABLE.D))
    ours = forecast(table, 10, rule="nordpred")
    assert ours.chosen["first_age_estimated"] == ours.chosen["first_age_used"] == 40
    young = table[(table.A == 32.5) & (table.P > 1990)]
    assert_allclose(ours.estimates[:, 0], (young.D / young.Y).mean())
    with pytest.raises(ModelError, match=r"no case there \(age 30\)"):
        forecast(table, rule=Nordpred(first_age_estimated=30))


def test_it_has_no_limits_and_says_so():
    ours = forecast(TABLE, rule="nordpred")
    assert ours.standardized()[["lower", "upper"]].isna().all(axis=None)
    assert ours.expected_cases()[["lower", "count_lower", "count_upper"]].isna().all(axis=None)
    assert "Nordpred gives no limits." in ours.notes


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"link": "log"}, "power5, poisson"),
        ({"recent": "yes"}, "True, False or None"),
        ({"cut_trend": [0, 25]}, "from 0 to 1"),
        ({"cut_trend": [0, 0.5]}, "enough for 10 years"),
        ({"base_periods": [2, 4]}, "from 3 to the table's 8"),
        ({"base_periods": 9}, "from 3 to the table's 8"),
        ({"first_age_estimated": 33}, "from 30 to 75"),
        ({"first_age_estimated": 40, "first_age_used": 35}, "cannot lie below"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(SettingError, match=words):
        forecast(TABLE, 20, rule=Nordpred(**settings))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (random_table(1, periods=(1990, 2004, 1)), "last years make 2"),
        (random_table(1, periods=(1960, 2002, 3)), "five-year periods in a row"),
        (random_table(1, ages=(30, 80, 10)), "ages from 30 to 40"),
        (grid([42.5, 47.5], np.arange(1962.5, 2000, 5)), "at least 3 five-year age classes"),
        (TABLE.iloc[:-3], "lacks some"),
    ],
)
def test_tables_that_it_cannot_use_are_refused(table, words):
    with pytest.raises(ModelError, match=words):
        forecast(table, 5, rule="nordpred")

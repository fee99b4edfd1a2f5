"""The verdict names a misfit, tells of narrow limits, and is quiet on a good fit."""

from dataclasses import replace

import numpy as np
import pytest

import apcdash
from tests.support import random_table

WOMEN = apcdash.example("mortality-dk-female")


def with_excess(where, factor, **shape):
    cells = random_table(1, **{"size": 2e6} | shape)
    return cells.assign(D=cells.D * np.where(cells.eval(where), factor, 1))


def test_five_knots_miss_childhood_and_the_notes_say_by_how_much():
    fit = apcdash.fit(WOMEN)
    young = WOMEN.A < 5
    ratio = WOMEN.D[young].sum() / (fit.fitted_rates() * WOMEN.Y)[young].sum()
    assert f"ages 0-4: fitted {ratio:.0f} times too low" in fit.notes[0]
    assert f"limits are {fit.dispersion**0.5:.0f} times too narrow" in fit.notes[0]
    assert fit.verdict.cure == "smooth"


@pytest.mark.parametrize("name", ["breast-scotland", "bladder-it"])
def test_scatter_from_stiff_curves_asks_for_the_smooth_model_and_not_for_wider_limits(name):
    table = apcdash.example(name)
    stiff, smooth = apcdash.fit(table), apcdash.fit(table, "smooth")
    assert stiff.verdict.cure == "smooth"
    assert "misses no age" not in str(stiff.verdict)
    assert stiff.dispersion > 4
    assert smooth.dispersion < 1.5
    assert smooth.verdict.ok


def test_a_stiff_curve_does_not_hide_its_worst_miss_behind_the_lesser_ones():
    table = apcdash.example("breast-scotland")
    fit, young = apcdash.fit(table), table.A < 35
    ratio = table.D[young].sum() / (fit.fitted_rates() * table.Y)[young].sum()
    assert fit.verdict.misfit.place == "ages 30-34"
    assert fit.verdict.misfit.ratio == pytest.approx(ratio)


def test_widening_the_limits_ends_the_warning_about_them():
    fit = apcdash.fit(apcdash.example("lung-dk"))
    assert (fit.verdict.misfit, fit.verdict.cure) == (None, "overdispersion")
    widened = fit.parametrize(overdispersion=True)
    assert widened.notes == ()
    assert "were made 2.1 times as wide" in str(widened.verdict)


@pytest.mark.parametrize(
    ("where", "factor", "shape", "words"),
    [
        ("P == 1982.5", 1.6, {}, "years 1980-1984: fitted 18%"),
        ("P == 1982.5", 0.7, {"periods": (1960, 2000, 1)}, "year 1982: fitted 3"),
        (
            "P - A == 1919",
            1.5,
            {"ages": (30, 80, 1), "periods": (1960, 2000, 1)},
            "birth years 1918",
        ),
    ],
)
def test_a_misfit_is_found_on_the_scale_where_it_is(where, factor, shape, words):
    verdict = apcdash.fit(with_excess(where, factor, **shape), knots=(8, 4, 8)).verdict
    assert words in str(verdict)
    assert str(verdict.misfit).endswith("too low" if factor > 1 else "too high")


def test_a_patch_that_no_three_curves_can_fit_is_named_without_a_false_cure():
    cells = with_excess("A == 42.5 and P == 1982.5", 3)
    verdict = apcdash.fit(cells, "smooth").verdict
    assert (verdict.misfit.place, verdict.cure) == ("ages 40-44 in years 1980-1984", None)


def test_an_open_class_is_named_as_open():
    table = apcdash.fit(with_excess("A == 77.5", 3)).table
    assert (
        apcdash.fit(replace(table, open_age=77.5), knots=(2, 5, 2)).verdict.misfit.place
        == "ages 75+"
    )


@pytest.mark.parametrize("model", ["factor", "smooth"])
@pytest.mark.parametrize("size", [2e3, 2e5, 2e7])
def test_it_is_quiet_on_a_good_fit(model, size):
    verdicts = [apcdash.fit(random_table(seed, size=size), model).verdict for seed in range(8)]
    assert [verdict.notes for verdict in verdicts] == [()] * 8


def test_one_case_where_none_was_expected_is_no_overdispersion():
    cells = random_table(2, ages=(0, 90, 1), periods=(1980, 2000, 1), size=1e4)
    cells.loc[0, ["D", "Y"]] = 1, 1
    fit = apcdash.fit(cells, "smooth")
    assert fit.likelihood.pearson(fit.solution.eta) / fit.df > 3
    assert fit.dispersion == pytest.approx(1, abs=0.1)


def test_one_such_case_does_not_blow_up_the_dispersion_that_is_reported():
    cells = random_table(1, size=2e6)
    cells["D"] = np.round(cells.D * np.random.default_rng(1).gamma(50, 1 / 50, len(cells)))
    without = apcdash.fit(cells.iloc[1:]).verdict
    cells.loc[0, ["D", "Y"]] = 1, 1e-9
    fit = apcdash.fit(cells)
    assert (without.cure, fit.verdict.cure) == ("overdispersion", "smooth")
    assert fit.verdict.dispersion == pytest.approx(without.dispersion, rel=0.1)
    assert "(dispersion over a million)" in str(fit.parametrize(overdispersion=True).verdict)


def test_every_analysis_carries_the_verdict():
    sexes = {"men": apcdash.example("mortality-dk-male"), "women": WOMEN}
    assert "ages 0-4 in “women”" in apcdash.compare(sexes).notes[-1]
    assert "ages 0-4" in apcdash.estimable(WOMEN, model="ns").notes[-1]
    assert "ages 0-4" in apcdash.solution(apcdash.fit(WOMEN), "ACP").notes[-1]


def test_groups_that_are_forced_to_share_are_told_to_differ():
    groups = {"a": random_table(1, size=2e6), "b": with_excess("A < 45", 3)}
    assert apcdash.compare(groups, ["age"], model="smooth").verdict.cure == "separate"

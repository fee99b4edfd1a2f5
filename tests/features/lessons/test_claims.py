"""What each shipped step says in words, held against the numbers under that step's settings."""

import numpy as np
import pytest

from apcdash.features.lessons.library import library
from apcdash.features.lessons.quantities import QUANTITIES, cell, drifts
from apcdash.features.lessons.settings import state_for
from apcdash.model.dips import dip
from apcdash.model.recovery import trend
from apcdash.state import fitting, parametrizing
from apcdash.state.data import dataset

approx = pytest.approx


class Case:
    def __init__(self, name, number, variant=None, **more):
        step = library().lessons[name].steps[number - 1]
        more = {key.replace("_", "-"): str(value) for key, value in more.items()}
        self.state = state_for(step.settings, step.variants[variant] if variant else {}, more)
        self.table, self.fit = dataset(self.state).table, fitting.fitted(self.state)
        self.effects = parametrizing.effects(self.state)
        self.deviances = {model: each.deviance for model, each in self.fit.solutions.items()}
        self.gains = [row.test_deviance for row in self.fit.deviance_rows[1:]]

    def says(self, quantity):
        return QUANTITIES[quantity].text(self.state)

    def slope(self, scale):
        return trend(self.effects, scale, self.effects.log_curve)

    def factor(self, scale):
        return self.effects.log_factors()[scale][cell(self.state)]

    def dips(self):
        return np.array([dip(self.effects, "cohort", at, 8) for at in (1919, 1945)])

    def drift(self, name):
        return drifts(self.state)[name].estimate


def grid(case, per_cell):
    """Values with a row for each age and a column for each period."""
    frame = case.table.to_frame().assign(value=per_cell)
    return frame.pivot(index="A", columns="P", values="value").to_numpy()


def same_rates(first, second):
    return first.effects.fitted_rates() == approx(second.effects.fitted_rates(), rel=1e-12)


def test_the_same_men_twenty_years_earlier():
    now, then = Case("lexis", 1), Case("lexis", 1, "earlier")
    assert float(now.says("period")) - float(then.says("period")) == 20
    assert now.says("cohort") == then.says("cohort") == "1913"


def test_bladder_cancer_follows_cohorts():
    case = Case("lexis", 2)
    modelled = grid(case, np.log(case.fit.fitted_rates("Age-Period")))
    assert np.ptp(np.diff(modelled, axis=1), axis=0).max() < 1e-10
    observed = grid(case, case.table.D / case.table.Y)
    rise = observed[:, -1] / observed[:, 0]
    assert rise[-3:].min() > 2
    assert rise[2:-3].max() < 1.5
    assert case.deviances["Age-Cohort"] < case.deviances["Age-Period"] / 10
    assert case.deviances["Age-Period"] <= case.deviances["Age-drift"]
    assert (case.says("gain_cohort"), case.says("p_period")) == ("479.33 on 13 df", "p = 0.102")


def test_the_age_period_residuals_run_along_diagonals():
    case = Case("lexis", 4)
    residuals = case.fit.residuals("Age-Period")
    assert np.sum(residuals**2) == approx(case.deviances["Age-Period"])
    r = grid(case, residuals)
    along, across = (np.mean(r[1:, 1:] * r[:-1, :-1]), np.mean(r[1:, :-1] * r[:-1, 1:]))
    assert along > 0.3 * np.mean(r**2) > across


def test_the_two_drift_models_are_one():
    cohort, period = Case("drift", 2), Case("drift", 2, "period")
    assert cohort.effects.age_drift.lower > 1
    assert cohort.deviances["Age-Cohort"] == approx(cohort.deviances["Age-Period"], rel=1e-12)
    assert cohort.fit.deviance == approx(cohort.deviances["Age-drift"], rel=1e-12)
    assert same_rates(cohort, period)
    assert (cohort.slope("period"), period.slope("cohort")) == approx((0, 0), abs=1e-12)


def test_the_age_curves_differ_by_the_drift():
    period, cohort = Case("drift", 3), Case("drift", 3, "cohort")
    gap = cohort.slope("age") - period.slope("age")
    assert gap == approx(np.log(period.effects.age_drift.estimate))
    assert period.says("slope_sum") == f"{100 * gap:.2f}%"


@pytest.mark.parametrize("step", [("drift", 4, "beyond"), ("levels-and-slope", 3, "tilted")])
def test_the_cohort_trend_can_be_reversed_at_no_cost(step):
    start, tilted = Case(*step[:2]), Case(*step)
    assert tilted.slope("cohort") < 0 < start.slope("cohort")
    assert same_rates(start, tilted)
    assert start.says("slope_sum") == tilted.says("slope_sum")


@pytest.mark.parametrize(("number", "scale"), [(1, "cohort"), (2, "period")])
def test_a_reference_passes_a_level_to_the_age_curve(number, scale):
    start, moved = Case("levels-and-slope", number), Case("levels-and-slope", number, "moved")
    shift = moved.effects.log_curve(scale) - start.effects.log_curve(scale)
    assert shift == approx(shift[0])
    assert shift[0] > 0.1
    assert start.effects.log_curve("age") - moved.effects.log_curve("age") == approx(shift[0])
    assert same_rates(start, moved)


def test_more_data_do_not_find_the_true_slope():
    few, many = Case("levels-and-slope", 4), Case("levels-and-slope", 4, "huge")
    true = trend(many.effects, "cohort", dataset(many.state).truth)
    assert true < -0.01 < 0.005 < many.slope("cohort")
    widths = [np.ptp(each.effects.drift) for each in (few, many)]
    assert widths[1] < widths[0] / 20


def test_the_weights_matter_far_more_than_the_limits():
    equal, cases = Case("trend", 1), Case("trend", 1, "cases")
    # Carstensen (2019) prints these.
    assert equal.says("drift") == "3.23% a year (3.15 to 3.30)"
    assert cases.says("drift") == "1.96% a year (1.90 to 2.02)"
    cohorts = cases.table.levels["cohort"]
    rise = np.diff(cases.effects.log_curve("cohort")) / np.diff(cohorts.values)
    early = cases.table.P - cases.table.A < 1890
    assert rise[cohorts.values[1:] < 1890].min() > 2 * rise[cohorts.values[1:] > 1905].max()
    assert cases.table.D[early].mean() < cases.table.D[~early].mean() / 3


@pytest.mark.parametrize("parts", range(2, 11))
def test_splitting_moves_only_the_equal_weight_drift(parts):
    whole, split = Case("trend", 2), Case("trend", 2, split_parts=parts)
    assert split.drift("equal") < whole.drift("equal") - 0.005
    for name in ("cases", "balanced", "years", "model"):
        assert split.drift(name) == approx(whole.drift(name), rel=1e-10)


def test_splitting_every_row_restores_the_equal_weight_drift():
    start, whole, every = (Case("trend", 3, variant) for variant in (None, "whole", "all"))
    assert start.drift("equal") < every.drift("equal") == approx(whole.drift("equal"), rel=1e-10)


def test_q_runs_from_the_cases_to_the_person_years():
    low, high = Case("trend", 4), Case("trend", 4, "years")
    ends = low.effects.drift.estimate, high.effects.drift.estimate
    assert ends == approx((low.drift("cases"), low.drift("years")), rel=1e-12)
    assert 0 < ends[1] - ends[0] < (low.drift("equal") - ends[1]) / 10


def test_the_dips_are_there_and_survive_every_parametrization():
    start = Case("dips", 1)
    assert (start.dips()[:, 2] < 1).all()
    curve = start.effects.log_curve("cohort", np.array([1937.0, 1945, 1953]))
    depth = 100 * (1 - np.exp(curve[1] - curve[[0, 2]].mean()))
    assert start.says("last_dip").startswith(f"{depth:.1f}% (")
    others = [Case("dips", 1, "tilted"), Case("dips", 2, "other")]
    others += [Case("dips", 2, parm=parm) for parm in list(parametrizing.PARM.options)[:4]]
    others += [Case("dips", 2, weights=w) for w in ("1", "classes", "D", "Y", "points")]
    for other in others:
        assert other.dips() == approx(start.dips(), rel=1e-9)


def test_five_knots_hide_the_first_dip():
    many, few = Case("dips", 3), Case("dips", 3, "few")
    (first, second), (lost, kept) = many.dips(), few.dips()
    assert first[0] < 0.9 < 1 < lost[0]
    assert second[0] < kept[0] < kept[2] < 0.95
    assert np.ptp(lost) < np.ptp(first) / 5
    assert first[2] > 0.95
    assert sum(knot < 1930 for knot in few.fit.knots["C"]) == 1


def test_merging_cells_changes_the_deviance_greatly_and_its_differences_a_little():
    fine, coarse = Case("tabulation", 1), Case("tabulation", 1, "coarse")
    assert coarse.fit.deviance < fine.fit.deviance / 20
    assert coarse.gains == approx(fine.gains, rel=0.4)
    assert coarse.says("gain_cohort") != fine.says("gain_cohort")


@pytest.mark.parametrize("width", range(1, 11))
def test_every_width_of_the_slider_can_be_fitted(width):
    case = Case("tabulation", 1, cell_width=width)
    assert not case.state.problems
    assert len(case.table) == -(-50 // width) * -(-54 // width)


def test_splitting_rows_leaves_differences_of_deviance_exactly():
    whole, split = Case("tabulation", 2), Case("tabulation", 2, "split")
    assert split.fit.deviance > 2 * whole.fit.deviance
    assert split.gains == approx(whole.gains, rel=1e-9)
    assert split.fit.fitted_rates()[:220] == approx(whole.fit.fitted_rates(), rel=1e-8)


def test_only_the_true_means_clear_the_triangles_pattern():
    def upper_less_lower(case):
        bounds = case.table.bounds
        upper = bounds.cohort[:, 0] < (bounds.period - bounds.age)[:, 0] - 1
        order = np.lexsort((upper, bounds.period[:, 0], bounds.age[:, 0]))
        middle_aged = order[bounds.age[order, 0] < 65]
        return np.diff(case.fit.residuals()[middle_aged].reshape(-1, 2))

    centres, means = Case("tabulation", 3), Case("tabulation", 3, "means")
    for case in (centres, Case("tabulation", 3, knots_age=10)):
        assert np.mean(upper_less_lower(case) > 0) > 0.85
    assert 0.3 < np.mean(upper_less_lower(means) > 0) < 0.7
    assert means.fit.df == centres.fit.df
    assert means.fit.deviance < 0.6 * centres.fit.deviance
    within = (means.table.A - means.table.bounds.age[:, 0]) / 5
    assert np.unique(within.round(6)) == approx([1 / 3, 2 / 3], abs=1e-6)


def test_three_curves_need_the_drift_to_give_the_rate():
    def product(case):
        names = ("age_rate", "period_ratio", "cohort_ratio")
        return np.prod([float(case.says(name)) for name in names])

    apart, three = Case("reporting", 1), Case("reporting", 1, "three")
    rate = float(apart.says("fitted_rate"))
    assert product(apart) < 0.8 * rate
    assert product(three) == approx(rate, rel=0.01)


def test_two_papers_differ_in_the_age_curve_and_agree_on_the_rates():
    first, second = Case("reporting", 2), Case("reporting", 2, "other")
    assert abs(first.factor("age") - second.factor("age")) > 0.3
    assert same_rates(first, second)


def test_the_drifts_agree_only_for_straight_curves():
    bent, stiff = Case("reporting", 3), Case("reporting", 3, "stiff")
    assert bent.effects.drift.upper < bent.effects.age_drift.lower
    assert bent.effects.drift.estimate == approx(bent.drift("balanced"), rel=1e-12)
    for drift in drifts(stiff.state).values():
        assert drift.estimate == approx(stiff.drift("model"), rel=1e-10)


def test_a_highly_significant_period_effect_is_small():
    case = Case("reporting", 4)
    assert case.says("p_period") == "p < 0.001"
    assert np.abs(np.expm1(case.effects.log_curve("period"))).max() < 0.1
    assert case.fit.dispersion > 1


def test_the_five_minute_path():
    start, tilted = Case("start", 2), Case("start", 2, "tilted")
    assert tilted.slope("cohort") < 0 < start.slope("cohort")
    assert tilted.slope("period") > 0.03
    assert same_rates(start, tilted)
    assert Case("start", 3).says("slope_sum") == Case("start", 3, "tilted").says("slope_sum")
    few, many = Case("start", 4), Case("start", 4, "huge")
    assert many.table.Y.sum() == approx(1000 * few.table.Y.sum())
    true = trend(many.effects, "cohort", dataset(many.state).truth)
    assert many.slope("cohort") - true == approx(few.slope("cohort") - true, rel=0.15)
    dips = Case("start", 5).dips()
    assert (dips[:, 2] < 1).all()
    assert Case("start", 5, "tilted").dips() == approx(dips, rel=1e-9)

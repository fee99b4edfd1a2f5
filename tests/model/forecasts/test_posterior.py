"""The rules "auto" and "bayesian": against other computations, and on awkward tables."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import t as student

import apcdash
from apcdash import ModelError, SettingError, forecast
from tests.model.forecasts.tables import pooled
from tests.support import frame, random_table, reference_cases, triangles

TABLE = random_table(1)
AUTO = forecast(TABLE, 15)
LIMITS = ["estimate", "lower", "upper"]
both = pytest.mark.parametrize("rule", ["auto", "bayesian"])


def log_errors(rates, quantile):
    return np.log(rates.upper / rates.estimate).to_numpy() / quantile


@pytest.mark.parametrize("case", reference_cases("bayesian"), ids=lambda case: case["data"])
def test_bayesian_agrees_with_a_long_sampler_run(case):
    table = pooled(case["data"], case["ages"], case["years"], case["period_width"])
    ours = forecast(table, case["ahead"] * case["period_width"], rule="bayesian").rates
    mean, sd = (np.array(case["expected"][name]) for name in ("mean", "sd"))
    assert np.abs((np.log(ours.estimate) - mean) / sd).max() < 0.1
    assert_allclose(log_errors(ours, 1.96), sd, rtol=0.06)


def auto_as_gaussian_process(table, future, sd):
    """The model of docs/forecast.md with a full covariance matrix, by Newton's method."""
    a, p = (np.append(table[x], future[y]) for x, y in (("A", "age"), ("P", "period")))
    p, known = p - table.P.max(), len(table)
    x = np.log((a + 1) / (a.min() + 1))

    def from_increments(variance, x):
        return (variance(abs(x))[:, None] + variance(abs(x)) - variance(abs(x[:, None] - x))) / 2

    def trend(x):
        return from_increments(lambda h: 2 * 15**2 * (h / 15 - 1 + np.exp(-h / 15)), x)

    low, high, near = np.minimum.outer(x, x), np.maximum.outer(x, x), abs(a[:, None] - a) / 20
    parts = {
        "age_bend": low**2 * high / 2 - low**3 / 6,
        "period_slope": trend(p),
        "cohort_slope": trend(p - a + a.mean()),
        "age_specific_slope": (1 + 3**0.5 * near) * np.exp(-(3**0.5) * near) * trend(p),
        "period_step": from_increments(lambda h: h, p),
        "period_shock": p[:, None] == p,
        "cell_noise": np.eye(len(p)),
    }
    K = sum(sd[name] ** 2 * part for name, part in parts.items())
    K = K + 100 + 100 * np.outer(x - x.mean(), x - x.mean()) + 0.02**2 * np.outer(p, p)
    D, level = table.D.to_numpy(), np.log(table.D.sum() / table.Y.sum())
    expected, eta = table.Y.to_numpy() * np.exp(level), np.log(D / table.Y).to_numpy() - level
    for _ in range(10):
        mean = expected * np.exp(eta)
        total = K[:known, :known] + np.diag(1 / mean)
        weights = np.linalg.solve(total, eta + D / mean - 1)
        eta = K[:known, :known] @ weights
    across = K[known:, :known]
    covariance = K[known:, known:] - across @ np.linalg.solve(total, across.T)
    evidence = D @ eta - mean.sum() - eta @ weights / 2
    evidence -= (np.linalg.slogdet(total)[1] + np.log(mean).sum()) / 2
    return level + across @ weights, covariance, evidence


def test_auto_is_the_model_that_the_manual_describes():
    mean, covariance, _ = auto_as_gaussian_process(TABLE, AUTO.rates, AUTO.chosen)
    quantile = student.ppf(0.975, 10)
    assert_allclose(np.log(AUTO.rates.estimate), mean, atol=0.01)
    assert_allclose(log_errors(AUTO.rates, quantile), np.sqrt(covariance.diagonal()), rtol=0.02)
    shares = AUTO.weights() * np.exp(mean[-10:])
    error = np.sqrt(shares @ covariance[-10:, -10:] @ shares) / shares.sum()
    assert log_errors(AUTO.standardized(), quantile)[-1] == pytest.approx(error, rel=0.02)


def test_the_sizes_of_the_parts_of_auto_are_the_posterior_mode():
    priors = {"period_slope": 0.015, "cohort_slope": 0.02, "age_specific_slope": 0.007}
    priors = {name: (sd, 0.3) for name, sd in (priors | {"period_step": 0.01}).items()}
    priors |= {"age_bend": (3, 0.7), "period_shock": (0.01, 0.7), "cell_noise": (0.02, 0.7)}

    def posterior(sd):
        prior = sum((np.log(sd[name] / m) / spread) ** 2 for name, (m, spread) in priors.items())
        return auto_as_gaussian_process(TABLE, AUTO.rates, sd)[2] - prior / 2

    for name, sd in AUTO.chosen.items():
        others = (posterior(AUTO.chosen | {name: sd * factor}) for factor in (0.9, 1.1))
        assert max(others) < posterior(AUTO.chosen)


@both
def test_the_digits_depend_on_nothing_but_the_cases(rule):
    first = forecast(TABLE, 10, rule=rule).rates[LIMITS]
    assert_array_equal(forecast(TABLE, 10, rule=rule).rates[LIMITS], first)
    moved = apcdash.fit(TABLE).parametrize("APC", "Y").with_added_drift(0.03)
    assert_array_equal(forecast(moved, 10, rule=rule).rates[LIMITS], first)
    assert_allclose(forecast(TABLE, 25, rule=rule).rates[LIMITS][:20], first, rtol=1e-9)
    other = (
        triangles(TABLE, 5).sample(frac=1, random_state=1).eval("P = P + 37").eval("Y = Y / 1e5")
    )
    assert_allclose(forecast(other, 10, rule=rule).rates[LIMITS] / 1e5, first, rtol=1e-5)


def test_auto_is_the_default_for_a_table_only():
    assert (AUTO.name, forecast(apcdash.fit(TABLE)).name) == ("auto", "spline")
    assert isinstance(AUTO, apcdash.Forecast)
    by_fit = forecast(apcdash.fit(TABLE), rule="osmond")
    pd.testing.assert_frame_equal(forecast(TABLE, rule="osmond").rates, by_fit.rates)


def test_level_and_scale_come_from_the_arguments_or_the_fit():
    half = forecast(TABLE, 15, alpha=0.5, scale=1e5).rates
    assert_allclose(half.estimate, 1e5 * AUTO.rates.estimate)
    wide = log_errors(AUTO.rates, student.ppf(0.975, 10))
    assert_allclose(log_errors(half, student.ppf(0.75, 10)), wide)
    effects = apcdash.fit(TABLE).parametrize(alpha=0.5, scale=1e5)
    assert_array_equal(forecast(effects, 15, rule="auto").rates, half)


AWKWARD = {
    "uneven ages": random_table(2).query("A not in (37.5, 42.5)").replace({"A": {32.5: 37.5}}),
    "a gap": TABLE[TABLE.P != 1982.5],
    "holes": TABLE.sample(frac=0.7, random_state=1),
    "one age": TABLE[TABLE.A == 52.5],
    "narrow ages": random_table(3, ages=(50, 65, 1)),
    "sparse": random_table(2, size=4000),
    "huge": random_table(2, size=1e11),
    "three periods": TABLE[TABLE.P > 1985],
}


@both
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_tables_go_on_near_their_last_rates(name, rule):
    table = AWKWARD[name]
    first = forecast(table, 5, rule=rule).rates
    assert np.isfinite(first).all(axis=None)
    assert ((first.lower < first.estimate) & (first.estimate < first.upper)).all()
    last = table[table.P > 1990].merge(first, left_on="A", right_on="age")
    assert 0.7 < (last.estimate @ last.Y) / last.D.sum() < 1.4


def test_a_table_by_birth_cohort_is_forecast_on_rectangles():
    ours = forecast(frame("../inputs/expected/age-cohort"), 5)
    assert np.isfinite(ours.triples).all()
    assert any("missing in the last period" in note for note in ours.notes)


@both
def test_ages_without_cases(rule):
    ours = forecast(TABLE.assign(D=TABLE.D * ~TABLE.A.isin([32.5, 57.5])), 5, rule=rule)
    youngest, between = (ours.rates.set_index("age").loc[age] for age in (32.5, 57.5))
    assert youngest.estimate == youngest.lower == 0
    assert youngest.upper == pytest.approx(3.689 / TABLE.Y[TABLE.A == 32.5].sum(), rel=1e-3)
    assert between.estimate > 0
    assert "The ages 30–34 have had no case, and are forecast to have none." in ours.notes


def test_the_ages_without_cases_at_both_ends_are_named():
    last = TABLE.A.max()
    ours = forecast(TABLE.assign(D=TABLE.D * TABLE.A.between(40, last - 1)), 5)
    assert any(f"30–39 and {last - 2.5:g}–{last + 1.5:g} have had" in note for note in ours.notes)


YEARLY = random_table(3, periods=(1995, 2022, 1), size=1e7)


@pytest.mark.parametrize(
    ("table", "horizon", "words"),
    [
        (TABLE[TABLE.P > 1985], 5, "only 15 years"),
        (TABLE, 25, "beyond the 20 years"),
        (random_table(2, size=500), 5, "rests mostly on what the rule assumes"),
        (YEARLY.assign(D=YEARLY.D * np.where(YEARLY.P > 2020, 1.25, 1)), 5, "abruptly in 2020"),
        (TABLE.assign(D=TABLE.D * (TABLE.P > 1990)), 5, "far more abruptly"),
    ],
)
def test_doubtful_forecasts_get_a_note(table, horizon, words):
    assert any(words in note for note in forecast(table, horizon).notes)


def test_ordinary_forecasts_get_none():
    assert AUTO.notes == forecast(YEARLY).notes == forecast(apcdash.example("lung-dk")).notes == ()


@pytest.mark.parametrize(
    ("table", "options", "error", "words"),
    [
        (TABLE[TABLE.P > 1990], {}, ModelError, "too short.*2 period"),
        (YEARLY[YEARLY.P > 2018], {}, ModelError, "too short.*5 years"),
        (TABLE.assign(D=0.0), {}, ModelError, "no cases"),
        (random_table(1, ages=(0, 70, 0.5)), {}, ModelError, "140 age classes.*Regroup"),
        (TABLE, {"horizon": 45}, SettingError, "longer than the 40 years"),
        (TABLE, {"damping": 0.1}, SettingError, 'go with the rules "spline"'),
        (TABLE, {"rule": "bapc"}, SettingError, "auto, bayesian, nordpred, spline"),
        (TABLE, {"alpha": 95}, SettingError, "between 0 and 1"),
        (TABLE, {"scale": 0}, SettingError, "positive"),
    ],
)
def test_refusals_name_the_cause(table, options, error, words):
    with pytest.raises(error, match=words):
        forecast(table, **options)

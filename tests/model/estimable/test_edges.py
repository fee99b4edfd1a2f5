"""Small and sparse tables, references, and refusals."""

import numpy as np
import pandas as pd
import pytest

from apcdash import DataError, ModelError, NotIdentifiableError, SettingError, Table
from apcdash.model.estimable.quantities import CURVES
from apcdash.model.estimable.result import estimable
from tests.support import frame, grid, random_table

SQUARES = random_table(1)


def all_finite(result):
    return all(np.isfinite(getattr(result, name).to_numpy()).all() for name in CURVES)


@pytest.mark.parametrize("estimator", ["poisson", "wls"])
@pytest.mark.parametrize(
    ("ages", "periods", "df"),
    [
        (2, 2, [1, 0, 0, 1, 1, 2, 1]),
        (5, 2, [1, 3, 0, 4, 1, 5, 4]),
        (3, 3, [1, 1, 1, 3, 2, 4, 2]),
        (4, 3, [1, 2, 1, 4, 2, 5, 4]),
        (5, 3, [1, 3, 1, 5, 2, 6, 4]),
        (3, 9, [1, 1, 7, 9, 8, 10, 3]),
    ],
)
def test_the_smallest_tables(estimator, ages, periods, df):
    result = estimable(grid(40.5 + np.arange(ages), 1980.5 + np.arange(periods)), estimator)
    assert result.wald.df.tolist() == df
    assert len(result.period_curvatures) == periods - 2
    assert all_finite(result)


def test_cohorts_without_cases_are_left_out_by_poisson_and_filled_by_least_squares():
    poisson, wls = (estimable(frame("testis-dk"), each) for each in ("poisson", "wls"))
    assert poisson.notes == ("Left out for having no cases: cohort 1879, 1881.",)
    assert poisson.cohort_rr.x[:2].tolist() == [1880, 1882]
    assert poisson.cohort_curvatures.x[0] == 1883
    assert "zero counts to 0.1" in wls.notes[0]
    assert wls.wald.df.tolist() == [1, 48, 52, 101, 53, 102, 50]
    assert all_finite(poisson)
    assert all_finite(wls)


def test_a_grid_too_sparse_for_factors_gets_splines_and_says_so():
    # The only case at the first age is in the corner, which its cohort fits alone.
    sparse = SQUARES.assign(D=SQUARES.D.mask((SQUARES.A == 32.5) & (SQUARES.P < 1995), 0))
    result = estimable(sparse)
    assert result.model == "ns"
    assert "too few for a parameter in every class" in result.notes[0]
    with pytest.raises(ModelError):
        estimable(sparse, model="factor")


def test_many_scattered_cells_are_reported_at_a_selection():
    rng = np.random.default_rng(0)
    A, P = rng.uniform(30, 80, 3000), rng.uniform(1960, 2000, 3000)
    result = estimable(pd.DataFrame({"A": A, "P": P, "D": rng.poisson(A / 10), "Y": 1e3}))
    assert len(result.cohort_rr) == 400
    assert len(result.local_drifts) > 10
    assert all_finite(result)


def test_a_reference_stands_for_the_class_that_holds_it():
    result = estimable(SQUARES, ref_age=60, ref_period=1964)
    assert result.references == {"age": 62.5, "period": 1962.5, "cohort": 1900}
    assert "The reference age is 62.5" in result.notes[0]
    assert result.period_rr.iloc[0].tolist() == [1962.5, 1, 1, 1]


def test_a_reference_cohort_without_cases_moves_to_its_neighbour():
    empty = SQUARES.assign(D=SQUARES.D.mask(SQUARES.P - SQUARES.A == 1965, 0))
    result = estimable(empty, ref_age=32.5, ref_period=1997.5)
    assert result.references["cohort"] == 1960
    assert "nearest to 1965" in result.notes[-1]


def test_standardized_ratios_are_not_multiplied():
    columns = {name: SQUARES[name].to_numpy() for name in "APDY"}
    ratios, rates = (estimable(Table(**columns, measure=each)) for each in ("ratio", "rate"))
    assert rates.longitudinal_age.estimate[0] == pytest.approx(
        1e5 * ratios.longitudinal_age.estimate[0]
    )


@pytest.mark.parametrize("estimator", ["poisson", "wls"])
@pytest.mark.parametrize(
    ("cells", "options", "error", "words"),
    [
        (SQUARES, {"model": "loess"}, SettingError, "Unknown model"),
        (SQUARES, {"ref_age": 1940}, SettingError, "from 30 to 80"),
        (SQUARES, {"ref_period": "1970"}, SettingError, "finite number"),
        (SQUARES, {"alpha": 95}, SettingError, "between 0 and 1"),
        (SQUARES, {"scale": 0}, SettingError, "positive"),
        (SQUARES.assign(D=0), {}, ModelError, "no cases"),
        (SQUARES[SQUARES.A < 35], {}, ModelError, "only one age"),
        (SQUARES.drop(columns="Y"), {}, DataError, "no column Y"),
        (frame("lung-dk-triangles"), {"model": "factor"}, NotIdentifiableError, "regroup"),
    ],
)
def test_refusals_name_the_cause(estimator, cells, options, error, words):
    with pytest.raises(error, match=words):
        estimable(cells, estimator, **options)


def test_an_unknown_estimator_is_refused():
    with pytest.raises(SettingError, match="poisson, wls"):
        estimable(SQUARES, "ols")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("year", (1, 2), (3, 4)), "Unknown effect"),
        (("age", (30, 34), (50, 80)), "first range, 30 to 34, holds 1"),
        (("age", (30, 50), (80, 50)), "lower one first"),
        (("age", (30, 50), 60), "two ends"),
        (("age", (30, 50), (31, 49)), "same ages"),
    ],
)
def test_ranges_without_a_contrast_are_refused(arguments, words):
    with pytest.raises(SettingError, match=words):
        estimable(SQUARES).slope_contrast(*arguments)

import numpy as np
import pandas as pd
import pytest

from apcdash.model.terms import SUBMODELS
from apcdash.state import fitting
from apcdash.state.data import dataset
from apcdash.state.state import State


@pytest.mark.parametrize(
    ("change", "kept"),
    [
        ({"knots-cohort": "4"}, {"Age", "Age-drift", "Age-Period"}),
        ({"knots-period": "4"}, {"Age", "Age-drift", "Age-Cohort"}),
        ({"knots-age": "4"}, set()),
        ({"dist": "binomial"}, set()),
        ({"model": "ls"}, set()),
        ({"ages": "45,85"}, set()),
        ({"data": "testis-dk"}, set()),
    ],
)
def test_a_change_keeps_only_the_sub_models_that_it_leaves_alone(change, kept):
    first = State({"data": "lung-dk", "model": "ns"})
    before, second = fitting.fitted(first)._scores, first.changed(change)
    after = fitting.fitted(second)
    assert {name for name in SUBMODELS if after._scores[name] is before[name]} == kept
    fresh = fitting.model_settings(second).fit(dataset(second).table)
    pd.testing.assert_frame_equal(after.deviance_table, fresh.deviance_table, rtol=1e-7)
    np.testing.assert_allclose(after.parametrize().age_drift, fresh.parametrize().age_drift)


def test_a_knot_move_keeps_the_other_two_bases():
    first = State({"data": "lung-dk", "model": "ns"})
    before, after = (fitting.fitted(s).bases for s in (first, first.changed({"knots-age": "4"})))
    assert {scale for scale in before if before[scale] is after[scale]} == {"period", "cohort"}
    assert len(after["age"].knots) == 4

"""Fits that converge although the data barely determine some part of a curve."""

import numpy as np
import pytest

import apcdash
from apcdash.lexis.examples import catalogue
from apcdash.lexis.levels import SCALES
from apcdash.model.schemes import SCHEMES
from tests.support import random_table


def without_early_cohorts(first):
    """A table with no case in the cohorts before `first`, the corner cohort being 1885."""
    frame = random_table(0, size=4e3)
    return frame.assign(D=frame.D * (first <= frame.P - frame.A))


@pytest.mark.parametrize("name", catalogue())
def test_the_examples_get_no_such_note(name):
    fit = apcdash.fit(apcdash.example(name), knots=catalogue()[name].knots)
    assert not any("say little" in note for note in fit.notes)


def test_very_wide_limits_are_given_with_a_note():
    fit = apcdash.fit(without_early_cohorts(1900), "bs", (4, 4, 6))
    corner = fit.parametrize().cohort.iloc[0]
    assert 100 < corner.upper / corner.estimate < 1e100
    (note,) = fit.notes
    assert "cohort 1885" in note
    assert note.endswith("more than 100 times above and below the estimate.")


def test_limits_that_are_in_effect_infinite_are_refused():
    with pytest.raises(apcdash.ModelError, match=r"cohort 1885.* zero and infinity"):
        apcdash.fit(without_early_cohorts(1905), "bs", (4, 4, 7))


@pytest.mark.parametrize("seed", range(25))
def test_a_sparse_table_is_refused_or_has_finite_limits(seed):
    try:
        fit = apcdash.fit(random_table(seed, size=500), "bs", (6, 5, 9))
    except apcdash.ModelError:
        return
    for parm in SCHEMES:
        curves = np.hstack([fit.parametrize(parm).curve(scale) for scale in SCALES])
        assert np.all(np.isfinite(curves) & (curves > 0))

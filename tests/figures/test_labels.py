"""Numbers on axes and in captions."""

import pytest

from apcdash.figures.labels import widening_text
from apcdash.figures.parts import log_axis


@pytest.mark.parametrize(
    ("decades", "first", "last"), [((-6, 1), "0.000001", "10"), ((-7, 0), "1e−7", "1e0")]
)
def test_an_axis_writes_all_its_ticks_one_way(decades, first, last):
    texts = log_axis("Rate", decades)["ticktext"]
    assert (texts[0], texts[-1]) == (first, last)
    assert len({"e" in text for text in texts}) == 1


def test_limits_are_never_said_to_be_widened_by_a_factor_of_one():
    assert widening_text(1.004) == "widened by less than 1%"
    assert widening_text(4) == "widened by a factor of 2.00"

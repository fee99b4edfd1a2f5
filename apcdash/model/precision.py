"""Find the parts of a converged fit that the data barely determine."""

import numpy as np

from apcdash.arrays import Floats
from apcdash.errors import ModelError
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.table import Table, cases_by, once_per_table
from apcdash.model.bases import BENDS
from apcdash.model.intervals import normal_quantile, standard_errors
from apcdash.model.support import listed
from apcdash.model.terms import Terms
from apcdash.model.weights import line_operator

# How many powers of ten the 95% limits may lie from the estimate. A level with one case has 0.85.
NOTED_DECADES = 2
REFUSED_DECADES = 100
_DECADES_PER_ERROR = normal_quantile(0.05) / np.log(10)


def check_precision(table: Table, terms: Terms) -> tuple[str, ...]:
    """Notes on curves with very wide limits. Limits that are in effect infinite are refused."""
    decades = {scale: _decades(table, terms, scale) for scale in SCALES}
    vague = [scale for scale in SCALES if decades[scale].max() > NOTED_DECADES]
    if not vague:
        return ()
    worst = max(vague, key=lambda scale: decades[scale].max())

    def place(scale: Scale, limit: float) -> str:
        return f"{scale} {listed(terms.bases[scale].levels[decades[scale] > limit], most=5)}"

    if decades[worst].max() > REFUSED_DECADES:
        others = {"factor": "splines", "smooth": "wider classes"}
        fewer = others.get(terms.bases[worst].model, f"fewer {worst} knots")
        raise ModelError(
            f"The data do not determine the curve at {place(worst, REFUSED_DECADES)}: its "
            f"confidence limits there are in effect zero and infinity. Use {fewer}, or leave out "
            "the ages or years with few cases."
        )
    places = "; ".join(place(scale, NOTED_DECADES) for scale in vague)
    return (
        f"The data say little about {places}: the 95% limits there are more than "
        f"{10**NOTED_DECADES} times above and below the estimate.",
    )


def _decades(table: Table, terms: Terms, scale: Scale) -> Floats:
    """The margin at each level, about the curve's own line, which no parametrization changes."""
    basis, into = terms.bases[scale], terms.maps[scale][BENDS:]
    # Only the coefficients that bend this curve matter.
    own = np.flatnonzero(into.any(axis=0))
    rows = basis.at_levels[:, BENDS:].dot(into.take(own, 1))
    x, operator = _lines(table)[scale]
    height, slope = operator.dot(rows)
    about_line = rows - height - x * slope
    error = standard_errors(about_line, terms.covariance.take(own, 0).take(own, 1))
    return _DECADES_PER_ERROR * error


@once_per_table
def _lines(table: Table) -> dict[Scale, tuple[Floats, Floats]]:
    """Each scale's levels as a column, and the matrix that fits a line to values at them."""
    # Cases as weights pin the line where the curve is well known. The floor keeps it defined.
    floor, lines = 1e-6 * table.D.mean(), {}
    for scale, levels in table.levels.items():
        x = levels.values - levels.values[0]
        lines[scale] = x[:, None], line_operator(x, cases_by(table)[scale] + floor)
    return lines

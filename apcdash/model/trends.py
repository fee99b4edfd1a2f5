"""The trends under the weights D + qY, for many q at once."""

import numpy as np

from apcdash.arrays import Floats
from apcdash.lexis.table import Table, once_per_table
from apcdash.model.allocation import Lines
from apcdash.model.bases import LINE
from apcdash.model.fitted import FittedModels
from apcdash.model.schemes import CALENDAR, Calendar
from apcdash.model.weights import Weights, trend_line


def lines_by_q(fit: FittedModels, q: Floats) -> dict[Calendar, Floats]:
    """For each q, the line in `fit.terms`: its height at the basis's centre, and its slope."""
    # The normal equations are linear in the weights, so those for D and for Y serve every q.
    on_cases = 1 / (1 + q)
    on_years = np.where(q > 1, 1 - on_cases, np.minimum(q, 1) * on_cases)
    shares, lines = np.array([on_cases, on_years]).T, {}
    for scale in CALENDAR:
        x, y = fit.bases[scale].at_levels[:, LINE], fit.terms.values(scale)
        weights = shares.dot(_cases_and_years(fit.cells)[scale])
        total, sx, sy, sxx, sxy = np.array([x**0, x, y, x * x, x * y]).dot(weights.T)
        slope = (total * sxy - sx * sy) / (total * sxx - sx * sx)
        lines[scale] = np.array([(sy - slope * sx) / total, slope]).T
    return lines


def drift_of(lines: Lines) -> Floats:
    """The extracted drift for each q of `lines_by_q`, as a rate ratio a year."""
    return np.exp(lines["period"][:, LINE] + lines["cohort"][:, LINE])


def drift_with(fit: FittedModels, weights: Weights) -> float:
    """The extracted drift under any weights, without its limits."""
    slopes = (trend_line(fit.cells, fit.used, fit.bases[s], weights)[LINE] for s in CALENDAR)
    row = sum(slope @ fit.terms.maps[s] for slope, s in zip(slopes, CALENDAR, strict=True))
    return float(np.exp(np.dot(row, fit.terms.coefficients)))


@once_per_table
def _cases_and_years(cells: Table) -> dict[Calendar, Floats]:
    return {s: np.array([cells.levels[s].total(w) for w in (cells.D, cells.Y)]) for s in CALENDAR}

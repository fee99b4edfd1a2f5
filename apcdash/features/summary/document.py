"""The summary in words, and its forest plot for print."""

import numpy as np

from apcdash.errors import ModelError
from apcdash.export.document import Document, Section
from apcdash.export.printed import PrintedFigure
from apcdash.features.declaration import Outcome
from apcdash.features.shared.descriptions import named
from apcdash.features.summary.results import Summary
from apcdash.features.summary.tables import text_table
from apcdash.figures.labels import level_text, rate_title, short_label
from apcdash.figures.palette import INK, MUTED
from apcdash.figures.parts import axis, figure, points
from apcdash.model.estimable.estimators import ESTIMATORS
from apcdash.model.standards import STANDARDS
from apcdash.state import estimating, parametrizing
from apcdash.state.data import dataset
from apcdash.state.standard import standard

# A page has room for so many named rows. More are drawn by rank.
_MOST_NAMED, _ROW = 50, 14


def key(found: Summary) -> str:
    state = found.state
    table, weights = dataset(state).table, standard(state)
    name = f"the {STANDARDS[weights]} standard" if isinstance(weights, str) else "given weights"
    unit = rate_title(table, parametrizing.rate_scale(state)).removeprefix("Rate ")
    level = level_text(state[parametrizing.ALPHA])
    rates = f"Rates are {unit}, standardized to {name}"
    if table.measure == "ratio":
        rates = "The rates are ratios of observed to expected cases"
    return (
        f"{rates}, and their change is that of a line through their logarithms. The net drift "
        "comes from each stratum's own age-period-cohort model, and counts every age alike. The "
        "Wald tests are of local drifts that all equal the net drift, and of period and cohort "
        f"rate ratios that all equal 1. Limits are at {level}, and "
        "neither they nor the tests allow for the number of strata."
    )


def methods(found: Summary) -> str:
    models = "; ".join(dict.fromkeys(row.model for row in found.rows if row.model))
    estimator = ESTIMATORS[found.state[estimating.ESTIMATOR]]
    if all(row.verdict.model == "smooth" for row in found.rows if row.verdict):
        estimator = "penalized Poisson likelihood"
    return key(found) + f" The models were {models}, by {estimator}." * bool(models)


def notes(found: Summary) -> list[str]:
    failed = sum(bool(row.problem) for row in found.rows)
    doubted = [row.verdict for row in found.rows if row.verdict and not row.verdict.ok]
    of = f"of {len(found.rows):,} strata"
    cure = " The smooth model would follow them better." * any(v.cure == "smooth" for v in doubted)
    return [
        *found.shared_notes,
        *[f"{failed:,} {of} could not be fitted, and each row says why."] * bool(failed),
        *[f"In {len(doubted):,} {of} the verdict finds fault with the fit.{cure}"] * bool(doubted),
    ]


def document(outcome: Outcome[Summary]) -> Document:
    found, known = outcome.result, outcome.provenance
    problems = [named(", ".join(row.labels), row.problem) for row in found.rows if row.problem]
    drawn = (lambda: forest(found)) if len(problems) < len(found.rows) else None
    said = None if outcome.state.command else outcome.notes
    sections = [
        Section("Methods", [known.source and f"Source: {known.source}", outcome.methods, said]),
        Section("Results", [drawn, text_table(found)]),
        Section("Strata that could not be fitted", [problems]),
    ]
    return Document(known.name, outcome.analysis.title, known.details(), sections)


def forest(found: Summary) -> PrintedFigure:
    fitted = sorted((row.net_drift, ", ".join(row.labels)) for row in found.rows if row.net_drift)
    if not fitted:
        raise ModelError("No stratum could be fitted, so there is no net drift to draw.")
    estimates, lower, upper = np.array([drift for drift, _ in fitted]).T
    count, ranks = len(fitted), np.arange(1.0, len(fitted) + 1)
    few = count <= _MOST_NAMED
    bars = {"array": upper - estimates, "arrayminus": estimates - lower, "color": MUTED}
    dots = points(estimates, ranks, "Net drift", INK, size=6 if few else 2.5)
    dots["error_x"] = bars | {"thickness": 1 if few else 0.5, "width": 0}
    down = axis("Rank", range=[count + 0.7, 0.3])
    if few:
        names = [short_label(name, 44) for _, name in fitted]
        down = axis("", range=down["range"], tickvals=ranks.tolist(), ticktext=names, ticks="")
    low, high = (
        min(np.quantile(lower, 0.02), estimates[0], 0),
        max(np.quantile(upper, 0.98), estimates[-1], 0),
    )
    pad = 0.06 * (high - low)
    zero = {"type": "line", "yref": "paper", "x0": 0, "x1": 0, "y0": 0, "y1": 1}
    drawn = figure(
        [dots],
        xaxis=axis("Net drift, % a year", range=[low - pad, high + pad]),
        yaxis=down,
        shapes=[zero | {"line": {"color": MUTED, "width": 1}}],
    )
    level = level_text(found.state[parametrizing.ALPHA])
    caption = f"The net drift in each stratum, with {level} limits."
    return PrintedFigure.of(drawn, 90 + _ROW * min(count, _MOST_NAMED), caption)

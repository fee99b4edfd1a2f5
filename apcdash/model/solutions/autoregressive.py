"""Lee and Lin's model: fixed age and period effects, and cohorts that follow an AR(1) process."""

from functools import cache

import numpy as np

from apcdash.arrays import Floats
from apcdash.errors import ModelError
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.table import Table, cases_by
from apcdash.model import support
from apcdash.model.likelihoods import likelihood_of
from apcdash.model.solutions.bootstrap import simulated
from apcdash.model.solutions.classes import References, StackLayout
from apcdash.model.solutions.estimate import Estimate, pearson_per_df
from apcdash.model.solutions.marginal import AUTOCORRELATIONS, MarginalLikelihood
from apcdash.model.solutions.processes import ProcessPosterior

_FIXED: tuple[Scale, ...] = ("age", "period")

# Cohort effects that use up less than this share of a degree of freedom are as good as none.
_NEGLIGIBLE = 0.05


def lee_lin(table: Table, dist: str, references: References) -> Estimate:
    """The classes must be equally wide. Cohorts without a case stay in: the process holds them."""
    empty = {s: cases_by(table)[s] == 0 for s in _FIXED}
    used = ~np.logical_or.reduce([empty[s][table.levels[s].index] for s in _FIXED])
    cells = table if used.all() else table.take(used)
    support.check_table(cells)
    classes = StackLayout(cells.levels, references)
    if min(len(cells.levels[s]) for s in _FIXED) < 3:
        raise ModelError(
            "Lee and Lin's model needs at least three age classes and three periods with cases, "
            "to tell how much the cohorts vary. Use a larger table."
        )
    # The series also runs through any cohorts that the table skips.
    born, first = classes.x("cohort"), classes.parts["cohort"].start
    steps = np.round((born - born[0]) / np.diff(born).min()).astype(np.intp)
    places, cohorts = np.concatenate([np.arange(first), first + steps]), int(steps[-1]) + 1
    columns = np.array([places[classes.parts[s]][cells.levels[s].index] for s in SCALES])
    pinned = classes.position("period", references["period"])
    model = MarginalLikelihood(columns, first + cohorts, cohorts, pinned)
    likelihood = likelihood_of(cells, dist)
    guess, ages = np.zeros(model.size), cells.levels["age"]
    guess[: len(ages)] = np.log(cases_by(cells)["age"] / ages.total(cells.Y))
    found = model.maximum(likelihood, guess)

    plausible = cache(lambda: ProcessPosterior.given(*model.about_series(likelihood, found)))

    def replicate(random: np.random.Generator) -> Floats:
        truth, process = found.effects.copy(), plausible().draw(random)
        # The series is put at the level of the real cohorts, so that the counts stay alike.
        truth[first:] = truth[first:].mean() + _centred_series(*process, cohorts, random)
        fixed = [cells.levels[s] for s in _FIXED]
        drawn = simulated(likelihood, classes.in_cells(truth[places]), fixed, random)
        return classes.report((model.maximum(drawn, truth, process).effects - truth)[places])

    stack, df = found.effects[places], len(cells) - found.parameters
    notes = [
        f"Left out for having no cases: {s} {support.listed(table.levels[s].values[empty[s]])}."
        for s in _FIXED
        if empty[s].any()
    ]
    if found.parameters - (first - 1) < _NEGLIGIBLE:
        notes.append(
            "The cohorts vary no more than chance explains, so the estimates are in effect those "
            "of the age-period model."
        )
    elif found.autocorrelation >= AUTOCORRELATIONS[1]:
        notes.append(
            "The autocorrelation is at its upper bound, as is usual with smooth cohort effects: "
            "the series is in effect a random walk without drift, which gives the first and the "
            "last cohort nearly the same effect."
        )
    return Estimate(
        classes=classes,
        values=classes.report(stack),
        used=used,
        likelihood=likelihood,
        df=df,
        dispersion=pearson_per_df(likelihood, classes.in_cells(stack), df),
        replicator=lambda: replicate,
        notes=tuple(notes),
        autocorrelation=found.autocorrelation,
        variance=found.variance,
    )


def _centred_series(variance: float, phi: float, count: int, random: np.random.Generator) -> Floats:
    series = random.normal(0, variance**0.5, count)
    series[0] /= (1 - phi**2) ** 0.5
    for position in range(1, count):
        series[position] += phi * series[position - 1]
    return series - series.mean()

"""The tabulation, the model and the limits: in sentences for a paper, and as a script's calls."""

from collections.abc import Mapping, Sequence

import numpy as np

from apcdash.export.document import TextTable
from apcdash.export.script import Code, call
from apcdash.figures.labels import (
    denominator_text,
    figure_text,
    level_text,
    number_text,
    widening_text,
    year_text,
)
from apcdash.figures.pooling import pooled
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.notes import group_name
from apcdash.lexis.table import Table
from apcdash.model.bases import MODELS, PLAIN_SPLINES, Basis, powers_of
from apcdash.model.knots import DEGREE, LETTERS
from apcdash.model.settings import ModelSettings, ParmSettings
from apcdash.model.smoothing import Smoothness


def named(label: str, text: str) -> str:
    """The label starts a sentence, so a plain word gets a capital."""
    name = label.capitalize() if label.isalpha() and label.islower() else group_name(label)
    return f"{name}: {text}" if label else text


def shared_or_named(sentences: Mapping[str, Sequence[str]]) -> list[str]:
    """Once what holds for all the groups, and then what holds for each."""
    every = [text for texts in sentences.values() for text in texts]
    shared = [t for t in dict.fromkeys(every) if all(t in texts for texts in sentences.values())]
    own = {g: " ".join(t for t in texts if t not in shared) for g, texts in sentences.items()}
    return [*shared, *(named(label, text) for label, text in own.items() if text)]


def tabulation_text(table: Table, dist: str) -> str:
    if table.bounds.triangles().all():
        cells = f"Lexis triangles, classed by age, period and cohort in {_width(table, 'age')}"
    elif table.bounds.triangles().any():
        cells = "cells, some of them Lexis triangles"
    else:
        first, second = (f"{s} in {_width(table, s)}" for s in pooled(table, 0).grid)
        cells = f"cells, classed by {first} and by {second}"
    ages, periods, cohorts = (
        " to ".join(map(year_text, table.levels[scale].values[[0, -1]])) for scale in SCALES
    )
    empty = int(np.sum(table.D == 0))
    return (
        f"The data were {table.D.sum().round(2):,.12g} cases and {figure_text(table.Y.sum())} "
        f"{denominator_text(table, dist)} in {len(table):,} {cells}. Mean ages ran from {ages}, "
        f"mean dates from {periods}, and mean dates of birth from {cohorts}."
    ) + (f" There was no case in {empty:,} of the cells." if empty else "")


def _width(table: Table, scale: Scale) -> str:
    is_open = table.open_cells & (scale == "age") & (not table.open_cells.all())
    widths, last = (
        np.diff(table.bounds.on(scale)[~is_open]),
        " and an open one" * bool(is_open.any()),
    )
    least, most = year_text(widths.min()), year_text(widths.max())
    return (
        f"{least}-year classes" if least == most else f"classes of {least} to {most} years"
    ) + last


def model_phrases(settings: ModelSettings) -> list[str]:
    """For the provenance."""
    counts = "/".join(str(len(k) if isinstance(k, tuple) else k or "auto") for k in settings.knots)
    unit = (
        "parameters" if settings.model in DEGREE and isinstance(settings.knots[0], int) else "knots"
    )
    phrases = [MODELS[settings.model]]
    if settings.model != "factor" and any(settings.knots):
        phrases.append(f"{counts} {unit}")
    if isinstance(settings.smoothing, tuple):
        phrases.append("/".join(f"{e:g}" if e else "auto" for e in settings.smoothing) + " edf")
    elif settings.smoothing == "reml":
        phrases.append("plain REML")
    return phrases + ["binomial"] * (settings.dist == "binomial")


def model_text(
    table: Table, bases: Mapping[Scale, Basis], dist: str, smoothness: Smoothness | None = None
) -> str:
    """What was modelled, and by which curves."""
    outcome = "log standardized ratio" if table.measure == "ratio" else "log rate"
    outcome, likelihood = ("log odds", dist) if dist == "binomial" else (outcome, "Poisson")
    model, (age, period, cohort) = bases["age"].model, (len(bases[s].knots) for s in SCALES)
    curves = f"{MODELS[model]} with {age}, {period} and {cohort} knots, boundary knots included"
    if powers := powers_of(bases):
        curves = (
            "fractional polynomials (Royston and Altman 1994), each a straight line and further "
            f"powers: {powers_text(powers)}. The limits take the powers as given"
        )
    if model == "factor":
        omitted = any(len(bases[scale].levels) < len(table.levels[scale]) for scale in SCALES)
        curves = f"factors with {age}, {period} and {cohort} levels"
        curves += "; levels without a case were left out" * omitted
    return (
        f"The {outcome} was modelled as a sum of effects of age, period and cohort (period minus "
        f"age), each taken at the cell's mean, with a {likelihood} likelihood for the cases D "
        f"given the {denominator_text(table, dist)} Y. The effects were {curves}."
    ) + (f" {smoothness_text(smoothness)} They had {edf_text(smoothness)}." if smoothness else "")


def powers_text(powers: Mapping[str, Sequence[float]]) -> str:
    each = (", ".join(map(number_text, own)) or "none" for own in powers.values())
    return "; ".join(f"{text} for {scale}" for text, scale in zip(each, SCALES, strict=True))


def edf_text(smoothness: Smoothness) -> str:
    age, period, cohort = (f"{smoothness.edf[scale]:.1f}" for scale in SCALES)
    return f"{age}, {period} and {cohort} effective degrees of freedom"


def smoothness_text(smoothness: Smoothness) -> str:
    chosen = "chosen by restricted maximum likelihood (Wood 2011)"
    if smoothness.method == "auto":
        chosen += ", allowing for overdispersion, under a flat prior on each curve's roughness"
    if smoothness.wanted_edf:
        set_by_hand = f"set by hand for {' and '.join(smoothness.wanted_edf)}"
        others = len(smoothness.wanted_edf) < len(SCALES)
        chosen = f"{set_by_hand}, and otherwise {chosen}" if others else set_by_hand
    return (
        "The curves of age, period and cohort were natural cubic splines, each penalized by its "
        f"integrated squared second derivative. Their smoothness was {chosen}. The limits allow "
        "for smoothing bias, and the tests are approximate."
    )


def limits_text(alpha: float, dispersion: float, overdispersion: bool) -> str:
    """`dispersion` is the factor on the variances, and `overdispersion` whether one was allowed."""
    start = f"Confidence limits are pointwise {level_text(alpha)} Wald limits"
    if dispersion > 1:
        return (
            f"{start}, {widening_text(dispersion)} for overdispersion "
            "(the root of Pearson's chi-square per degree of freedom), and tests between models "
            "are F tests scaled by that dispersion."
        )
    if overdispersion:
        return f"{start}; Pearson's chi-square showed no overdispersion, so they were not widened."
    return f"{start}, with no allowance for overdispersion."


def tests_text(scaled: bool, smoothness: Smoothness | None) -> str:
    """What sets these tests apart from plain likelihood-ratio tests, to follow a caption."""
    kinds = ["approximate"] * (smoothness is not None) + ["scaled for overdispersion"] * scaled
    return f" ({', '.join(kinds)})" if kinds else ""


def df_heading(smoothness: Smoothness | None) -> str:
    """Under a penalty, a test's degrees of freedom exceed the difference of the models'."""
    return "Test df" if smoothness else "Δdf"


def knots_table(bases: Mapping[Scale, Basis]) -> TextTable | None:
    rows = [[s.capitalize(), ", ".join(map(year_text, bases[s].knots.tolist()))] for s in SCALES]
    # The smooth model's many knots say little, and its scripts and JSON hold them.
    splines = bases["age"].model in PLAIN_SPLINES
    return TextTable("Positions of the knots", ["Scale", "Knots"], rows, 2) if splines else None


def model_arguments(settings: ModelSettings) -> dict[str, object]:
    """The keywords of `fit` and `compare`."""
    knots = {LETTERS[scale]: each for scale, each in zip(SCALES, settings.knots, strict=True)}
    splines = {"knots": knots} if settings.model != "factor" and any(settings.knots) else {}
    return {
        "model": settings.model,
        **splines,
        "dist": settings.dist,
        "smoothing": settings.smoothing,
        "powers": settings.powers,
    }


def parametrize_call(fitted: str, settings: ParmSettings) -> str:
    """The call that gives the curves of the variable `fitted`, before any added drift."""
    keywords = {key: value for key, value in vars(settings).items() if key != "added_drift"}
    return call(f"{fitted}.parametrize", **keywords)


def effects_lines(model: ModelSettings, parm: ParmSettings) -> list[str]:
    """Lines of a script that leave `fit` and `effects`."""
    tilt = f"effects = {call('effects.with_added_drift', parm.added_drift)}"
    return [
        f"fit = {call('apcdash.fit', Code('table'), **model_arguments(model))}",
        f"effects = {parametrize_call('fit', parm)}",
        *([tilt] if parm.added_drift else []),
    ]

"""What Carstensen recommends that an analysis should report."""

from functools import partial

from apcdash.export.document import Section, TextTable
from apcdash.features.explore import figures
from apcdash.features.explore.results import Exploration
from apcdash.features.explore.tables import drifts
from apcdash.features.shared.descriptions import df_heading, knots_table, tests_text
from apcdash.figures.labels import (
    df_text,
    interval_text,
    level_text,
    p_text,
    percent,
    rate_title,
    ratio_title,
)
from apcdash.lexis.levels import SCALES, Scale
from apcdash.model.effects import Effects

_DRIFTS = {"drift": "Extracted from the age-period-cohort model", "age_drift": "Age-drift model"}
_EXTRACTED = (
    "The extracted drift depends on how it is defined, which the methods state. That of the "
    "age-drift model is not adjusted for curvature in period or cohort."
)
_SEQUENTIAL = "A sequential fit extracts no drift, so only the age-drift model's is given."
_TESTS = (
    "With many cases, an effect too small to matter can be significant. No goodness-of-fit test is "
    "given, since the deviance itself depends on how finely the table is cut."
)
_REFERENCE = (
    "Carstensen B. Age-period-cohort models for the Lexis diagram. Statistics in Medicine 2007; "
    "26(15): 3018–45."
)


def sections(result: Exploration) -> list[Section]:
    fit, effects = result.fit, result.effects
    curves, residuals = partial(figures.effects, result), partial(figures.residuals, result)
    return [
        Section("Observed rates", [partial(figures.rates, result)]),
        Section("Age, period and cohort effects", [curves, knots_table(fit.bases)]),
        Section("Drift", [_drifts(effects), _EXTRACTED if effects.drift else _SEQUENTIAL]),
        Section("Analysis of deviance", [deviance_rows(effects), _TESTS, residuals]),
        Section("The estimates", [_curve(effects, scale) for scale in SCALES]),
        Section("Reference", [_REFERENCE]),
    ]


def deviance_rows(effects: Effects) -> TextTable:
    rows = [
        [
            row.model,
            row.test,
            f"{row.deviance:,.2f}",
            df_text(row.df),
            "" if row.test_deviance is None else f"{row.test_deviance:,.2f}",
            "" if row.test_df is None else df_text(row.test_df),
            p_text(row.p_value),
        ]
        for row in effects.deviance_rows
    ]
    kind = tests_text(effects.dispersion > 1, effects.fit.smoothness)
    columns = [
        "Model",
        "Tests",
        "Deviance",
        "df",
        "Change",
        df_heading(effects.fit.smoothness),
        "p",
    ]
    return TextTable(f"Each model is tested against the one above it{kind}", columns, rows, 2)


def _drifts(effects: Effects) -> TextTable:
    rows = [
        [_DRIFTS[name], interval_text(map(percent, drift), ".3f"), interval_text(drift, ".5f")]
        for name, drift in drifts(effects).items()
    ]
    caption = f"The average annual change, with {level_text(effects.alpha)} confidence limits"
    return TextTable(caption, ["Drift", "Per cent", ratio_title(effects.fit.dist)], rows)


def _curve(effects: Effects, scale: Scale) -> TextTable:
    fit, name = effects.fit, scale.capitalize()
    rate = rate_title(fit.table, effects.scale, fit.dist)
    caption = f"{name} effect: {rate if scale == 'age' else ratio_title(fit.dist)}"
    rows = getattr(effects, scale).to_numpy().tolist()
    return TextTable.of_curve(caption, name, rows, effects.alpha)

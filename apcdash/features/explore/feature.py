"""Explore: the landing page, and the command `fit`."""

from dataclasses import replace

from apcdash.features.declaration import Analysis, Feature
from apcdash.features.explore import figures, page, results, tables
from apcdash.features.explore.alternatives import choice
from apcdash.features.explore.animation import animation
from apcdash.features.explore.document import sections
from apcdash.features.explore.methods import methods
from apcdash.features.explore.scripts import python_lines, r_script
from apcdash.features.formats import SCRIPT
from apcdash.features.shared.descriptions import model_phrases
from apcdash.state import fitting, parametrizing

_PER = "give rates per this many person-years (default: 1; in figures and the report, 100000)"

ANALYSIS = Analysis(
    command="fit",
    title="Age-period-cohort analysis",
    summary="Fit the age-period-cohort model to a table and print the results.",
    settings={
        "model (changes the fit)": [fitting.MODEL, *fitting.SPLINE_SETTINGS, fitting.DIST],
        "parametrization (leaves the fit alone)": [
            parametrizing.PARM,
            *parametrizing.DRIFT_SETTINGS,
            *parametrizing.REFERENCES.values(),
            parametrizing.ALPHA,
            replace(
                parametrizing.RATE_SCALE, flag=replace(parametrizing.RATE_SCALE.flag, help=_PER)
            ),
            parametrizing.OVERDISPERSION,
        ],
        "other models": choice.SETTINGS,
    },
    compute=results.compute,
    model=lambda result: [*model_phrases(result.model), result.parm.parm],
    methods=methods,
    notes=results.notes,
    verdict=results.verdict,
    version=1,
    variant=choice.chosen,
    tables={
        "effects": ("Effects and drifts", tables.effects_table),
        "fitted": ("Fitted rates", tables.fitted_table),
        "deviance": ("Analysis of deviance", tables.deviance_table),
    },
    figures={
        "effects": ("Age, period and cohort curves", figures.effects),
        "rates": ("The four plots of rates", figures.rates),
        "fitted": ("Fitted rates by cohort", figures.fitted),
        "lexis": ("Lexis diagram of rates", figures.observed),
        "residuals": ("Lexis diagram of residuals", figures.residuals),
    },
    record=tables.record,
    sections=sections,
    script=python_lines,
    others={
        "r": (SCRIPT, r_script),
        "gif": ("Animation of the added drift", lambda outcome: animation(outcome.result)),
    },
)

FEATURE = Feature(
    "explore",
    "Explore",
    page.sidebar_of,
    page.main_of,
    ANALYSIS,
    purpose="Learn",
    question="Did the rates change with the times, or with the generations?",
    manual="explore",
    invitation=page.invitation,
)

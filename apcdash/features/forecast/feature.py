"""Forecast: its page and its command."""

from apcdash.features.declaration import Analysis, Feature
from apcdash.features.forecast import (
    descriptions,
    document,
    groups,
    page,
    results,
    settings,
    tables,
)
from apcdash.features.overlay import Grouped, with_overlay
from apcdash.state import fitting, parametrizing, population, standard

_SINGLE = Analysis(
    command="forecast",
    title="Forecast of rates and cases",
    summary="Project the rates beyond the table, and test the rules on its last periods.",
    settings={
        "forecast": [
            settings.HORIZON,
            settings.RULE,
            standard.STANDARD,
            standard.OWN_STANDARD,
            population.FILE,
            population.WHERE,
            settings.HELD,
            settings.HOLDOUT,
            parametrizing.ALPHA,
            parametrizing.RATE_SCALE,
        ],
        "the rule nordpred": settings.NORDPRED,
        "the rules spline, osmond and flat": [
            *settings.OSMOND,
            settings.DRIFT_LOST,
            *fitting.MODEL_SETTINGS,
            parametrizing.JOINT_PARM,
            *parametrizing.DRIFT_SETTINGS,
            parametrizing.OVERDISPERSION,
        ],
    },
    compute=results.compute,
    model=descriptions.phrases,
    methods=descriptions.methods,
    notes=descriptions.notes,
    verdict=lambda found: found.verdict,
    tables={
        "rates": ("Future rates and cases", tables.rates_table),
        "change": ("Change in the cases, split", tables.change_table),
        "rules": ("Standardized rates by each rule", tables.rules_table),
        "backtest": ("Errors in the back-test", tables.backtest_table),
    },
    figures={
        "standardized": ("Standardized rate", document.standardized),
        "ages": ("Rates by age", document.by_age),
        "rules": ("The rules side by side", document.rules),
        "backtest": ("Back-test", document.backtest),
    },
    record=tables.record,
    sections=document.sections,
    script=document.script,
)
ANALYSIS = with_overlay(_SINGLE, {"standardized": groups.standardized, "ages": groups.by_age})

FEATURE = Feature(
    "forecast",
    "Forecast",
    page.sidebar_of,
    lambda state: page.main_of(Grouped(_SINGLE, state)),
    ANALYSIS,
    purpose="Analyse",
    question="What rates and how many cases should we expect in the coming years?",
    manual="forecast",
)

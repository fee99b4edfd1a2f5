"""Estimable: its page and its command."""

from functools import partial

from apcdash.export.printed import PrintedFigure
from apcdash.features.declaration import Analysis, Feature
from apcdash.features.estimable import document, page, results, settings, tables
from apcdash.features.overlay import with_overlay
from apcdash.features.shared.descriptions import model_phrases
from apcdash.model.estimable.estimators import ESTIMATORS
from apcdash.state import estimating, fitting, parametrizing


def _estimator(found: results.EstimableResult) -> list[str]:
    return [] if found.model.model == "smooth" else [ESTIMATORS[found.functions.estimator]]


def _figure(part: str, found: results.EstimableResult) -> PrintedFigure:
    return document.printed(part, {"": found})


_SINGLE = Analysis(
    command="estimable",
    title="Estimable functions of the age-period-cohort model",
    summary="Print what no parametrization changes, with the outputs of the NCI web tool.",
    settings={
        "model": [estimating.ESTIMATOR, fitting.FACTORS_FIRST, *fitting.SPLINE_SETTINGS],
        "reporting": [
            *estimating.REFERENCES.values(),
            *settings.CONTRASTS.values(),
            *parametrizing.LIMIT_SETTINGS,
        ],
    },
    compute=results.compute,
    model=lambda found: [*model_phrases(found.model), *_estimator(found)],
    methods=document.methods,
    notes=lambda found: found.notes,
    verdict=lambda found: found.functions.verdict,
    cures={"smooth": {estimating.ESTIMATOR.key: None, estimating.FORM.key: "shared"}},
    version=1,
    tables={"results": ("All functions, in one table", tables.long_table)},
    figures={
        part: (title, partial(_figure, part)) for part, (title, _) in document.FIGURES.items()
    },
    record=tables.record,
    sections=document.sections,
    script=document.script,
)
ANALYSIS = with_overlay(
    _SINGLE, {part: partial(document.printed, part) for part in document.FIGURES}
)

FEATURE = Feature(
    "estimable",
    "Estimable",
    page.sidebar_of,
    page.main_of,
    ANALYSIS,
    purpose="Analyse",
    question="What do the data say about age, period and cohort, whichever way the curves tilt?",
    manual="estimable",
)

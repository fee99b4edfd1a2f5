"""Solutions: its page, its command and the slices of its bootstrap."""

from dataclasses import asdict
from functools import partial

from apcdash.export.encoding import json_text
from apcdash.features.declaration import Analysis, Download, Feature
from apcdash.features.shared.descriptions import model_phrases
from apcdash.features.solutions import document, opening, page, results, settings, slices, tables
from apcdash.features.solutions.bounds import BELIEFS
from apcdash.state import fitting, parametrizing
from apcdash.state.state import State


def _bootstrap_slice(state: State) -> Download:
    return Download("bootstrap.json", json_text(asdict(slices.next_slice(opening.opened(state)))))


ANALYSIS = Analysis(
    command="solutions",
    title="Published solutions to the identification problem",
    summary="Apply the published solutions to the identification problem, side by side.",
    settings={
        "model": [fitting.FACTORS_FIRST, *fitting.SPLINE_SETTINGS, fitting.DIST],
        "methods": [
            settings.ONLY,
            settings.EQUAL,
            settings.ALIAS_RANGE,
            settings.CODING,
            settings.WEIGHTS,
            *parametrizing.REFERENCES.values(),
        ],
        "bounds": [BELIEFS],
        "limits": [*parametrizing.LIMIT_SETTINGS, settings.REPLICATES, settings.SEED],
    },
    compute=results.compute,
    model=lambda found: model_phrases(found.model),
    methods=document.methods,
    notes=document.notes,
    verdict=lambda found: found.full.verdict_at(found.full.widening(found.overdispersion)),
    prepared=opening.opened,
    tables={"results": ("All methods, in one table", tables.long_table)},
    figures={
        "same-fit": (document.FAMILIES[True], partial(document.printed, True)),
        "other-fit": (document.FAMILIES[False], partial(document.printed, False)),
        "bounds": ("The curves within the bounds", document.printed_bounds),
    },
    record=tables.record,
    sections=document.sections,
    script=document.script,
)

FEATURE = Feature(
    "solutions",
    "Solutions",
    page.sidebar_of,
    page.main_of,
    ANALYSIS,
    opening.opened,
    files={"bootstrap.json": _bootstrap_slice},
    purpose="Analyse",
    question="How does each published method share out the trend, and what does it assume?",
    manual="solutions",
)

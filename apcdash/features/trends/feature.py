"""Trends: its page and its command."""

from apcdash.features.declaration import Analysis, Feature
from apcdash.features.overlay import Grouped, with_overlay
from apcdash.features.trends import descriptions, document, page, results, settings, tables
from apcdash.state import parametrizing
from apcdash.state.data import with_corners
from apcdash.state.standard import OWN_STANDARD, STANDARD

_SINGLE = Analysis(
    command="trend",
    title="Trend in the observed rates",
    summary="Standardize the observed rates, and find their yearly change and their joinpoints.",
    settings={
        "rates": [
            STANDARD,
            OWN_STANDARD,
            settings.CRUDE,
            parametrizing.ALPHA,
            parametrizing.RATE_SCALE,
        ],
        "joinpoints": [settings.JOINPOINTS, settings.MAX_JOINPOINTS, settings.SELECTION],
    },
    compute=results.compute,
    model=descriptions.phrases,
    methods=descriptions.methods,
    notes=lambda found: found.first.notes,
    tables={
        "rates": ("Standardized and crude rates", tables.rates_frame),
        "changes": ("Annual per cent changes", tables.changes_frame),
    },
    figures={
        "trend": ("Trend, with its joinpoints", document.trend_figure),
        "crude": ("Crude rate", document.crude_figure),
    },
    record=tables.record,
    sections=document.sections,
    script=document.script,
    prepared=with_corners,
)
ANALYSIS = with_overlay(
    _SINGLE,
    {
        "trend": lambda found: document.trend_figure(results.joined(found)),
        "crude": lambda found: document.crude_figure(results.joined(found)),
    },
    lambda found: descriptions.unlike_ages(results.joined(found)),
)

FEATURE = Feature(
    "trends",
    "Trends",
    page.sidebar_of,
    lambda state: page.main_of(Grouped(_SINGLE, with_corners(state))),
    ANALYSIS,
    shown=with_corners,
    purpose="Look at the data",
    question="Are the rates rising or falling, how fast, and when did the trend turn?",
    manual="trends",
)

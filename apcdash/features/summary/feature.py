"""Summary: a view of the Groups tab, and the command `summary`."""

from apcdash.export.report import html_report
from apcdash.export.text import plain_text
from apcdash.features.declaration import Analysis, Feature
from apcdash.features.summary import document, page, results, tables
from apcdash.state import estimating, fitting, parametrizing
from apcdash.state.standard import OWN_STANDARD, STANDARD

ANALYSIS = Analysis(
    command="summary",
    title="Trends and net drifts by stratum",
    summary="Print one row for each stratum: its rates, net drift, Wald tests and verdict.",
    settings={
        "strata": [results.BY],
        "rates": [STANDARD, OWN_STANDARD],
        "model, as for estimable": [
            *(estimating.ESTIMATOR, fitting.FACTORS_FIRST),
            *(*fitting.SPLINE_SETTINGS, *parametrizing.LIMIT_SETTINGS),
        ],
    },
    compute=results.Summary,
    model=lambda found: [],
    methods=document.methods,
    notes=document.notes,
    tables={"strata": ("One row for each stratum", tables.frame)},
    figures={"forest": ("Forest plot of the net drifts", document.forest)},
    record=lambda found: {"strata": tables.frame(found)},
    others={
        "html": ("Report", lambda outcome: html_report(document.document(outcome))),
        "text": ("All results", lambda outcome: plain_text(document.document(outcome))),
    },
    # The defaults of the command `estimable`, whose net drift this repeats.
    version=1,
    data=results.described,
    slow=True,
)

FEATURE = Feature(
    "summary",
    "All strata",
    page.sidebar_of,
    page.main_of,
    ANALYSIS,
    files={page.ROUTE: page.slice_file},
    purpose=None,
    under="groups",
    question="In which sex, place or cause are the rates rising, and in which falling?",
    manual="strata#a-row-for-each-stratum",
)

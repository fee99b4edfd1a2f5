"""Groups: its page, and the command `compare`."""

from apcdash.features.declaration import Analysis, Feature
from apcdash.features.groups import document, page, results, tables
from apcdash.state import comparing, fitting, parametrizing

ANALYSIS = Analysis(
    command="compare",
    title="Age-period-cohort comparison of groups",
    summary="Compare the groups of one column, in separate fits or a joint one.",
    settings={
        "groups": [comparing.BY, results.CHOSEN, results.BASELINE],
        "model (changes the fit)": [results.SHARING, *fitting.MODEL_SETTINGS],
        "parametrization (leaves the fit alone)": [
            parametrizing.JOINT_PARM,
            *parametrizing.DRIFT_SETTINGS,
            *results.REFERENCES.values(),
            *parametrizing.LIMIT_SETTINGS,
        ],
    },
    data=results.tables,
    compute=results.compute,
    model=document.model,
    methods=document.methods,
    notes=document.notes,
    verdict=lambda result: result.effects.verdict,
    cures={"separate": dict.fromkeys(switch.key for switch in results.SHARED.values())},
    tables={
        "curves": ("Curves and ratios", tables.curves_table),
        "tests": ("Tests between the models", lambda result: result.effects.test_table),
    },
    figures={
        "curves": ("Each group's curves", document.curves),
        "ratios": ("Ratios between the groups", document.ratios),
    },
    record=tables.record,
    sections=document.sections,
    script=document.script,
)

FEATURE = Feature(
    "groups",
    "Groups",
    page.sidebar_of,
    page.main_of,
    ANALYSIS,
    results.with_groups,
    purpose="Analyse",
    question="How do the rates differ between groups, such as sexes or countries?",
    manual="groups",
)

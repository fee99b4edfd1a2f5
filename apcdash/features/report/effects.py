"""The report's part on the three effect curves, which depend on the parametrization."""

from dataclasses import replace

from apcdash.features.explore.document import deviance_rows
from apcdash.features.explore.feature import ANALYSIS
from apcdash.features.overlay import Grouped
from apcdash.features.report.cells import groups_down
from apcdash.features.report.chapter import Chapter, findings, frames, verdicts
from apcdash.features.shared.descriptions import named, shared_or_named
from apcdash.figures.labels import drift_text
from apcdash.model.effects import Effects
from apcdash.state.state import State

_CAUTION = (
    "Other parametrizations fit the data equally well and tilt these curves, so their slopes are "
    "a convention. Their bends are not."
)


def chapter(state: State) -> Chapter:
    found = Grouped(replace(ANALYSIS, variant=lambda state: None), state)
    results = found.results
    figures = {label: ANALYSIS.figures["effects"][1](each) for label, each in results.items()}
    tables = {label: deviance_rows(each.effects) for label, each in results.items()}
    first = next(iter(tables.values()))
    captions = shared_or_named({g: [f"{table.caption}."] for g, table in tables.items()})
    return Chapter(
        methods=[found.methods, verdicts(found)],
        findings=[_CAUTION, *findings(found, lambda each: _finding(each.effects))],
        figures=[replace(each, caption=named(g, each.caption)) for g, each in figures.items()],
        tables=groups_down(
            "Analysis of deviance",
            first.columns,
            {label: table.rows for label, table in tables.items()},
            first.words,
            " ".join([*captions, "df, degrees of freedom."]),
        ),
        notes=found.notes,
        frames=frames(found, "effects", "deviance"),
        verdict=found.verdict,
    )


def _finding(effects: Effects) -> str:
    if effects.drift is None:
        return f"The drift of the age-drift model was {drift_text(effects.age_drift)}."
    return f"The drift that this parametrization extracts was {drift_text(effects.drift)}."

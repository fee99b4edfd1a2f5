"""The chapters in the order of a paper: data, methods, results, references and appendix."""

from dataclasses import replace
from functools import partial

from apcdash import __version__
from apcdash.export.document import Block, Document, Section
from apcdash.features.declaration import Outcome
from apcdash.features.report.chapter import Chapter
from apcdash.features.report.references import WORKS
from apcdash.features.report.results import PARTS, Paper
from apcdash.features.shared.descriptions import shared_or_named, tabulation_text
from apcdash.lexis.notes import without_lines
from apcdash.state import fitting

TITLE = "Age-period-cohort analysis"


def document(outcome: Outcome[Paper]) -> Document:
    paper, known = outcome.result, outcome.provenance
    chapters = paper.chapters.values()
    methods = [text for each in chapters for text in each.methods]
    sections = [
        Section("Data", _data(outcome)),
        Section("Methods", [*methods, f"The analyses were done with apcdash {__version__}."]),
        *(Section(PARTS[name].heading, _results(each)) for name, each in paper.parts.items()),
        Section("References", [text for key, text in WORKS.items() if key in " ".join(methods)]),
        Section("Appendix", [table for each in chapters for table in each.appendix]),
    ]
    return Document(TITLE, known.name, known.details(), sections)


def _data(outcome: Outcome[Paper]) -> list[Block]:
    tables, source = outcome.tables, outcome.provenance.source
    dist = outcome.state[fitting.DIST]
    notes = shared_or_named({g: list(map(without_lines, t.notes)) for g, t in tables.items()})
    return [
        source and f"Source: {source}",
        *shared_or_named({g: [tabulation_text(table, dist)] for g, table in tables.items()}),
        "What was assumed and left out in making the table:" * bool(notes),
        notes,
    ]


def _results(chapter: Chapter | str) -> list[Block]:
    if isinstance(chapter, str):
        return [f"This part could not be computed for these data. {chapter}"]
    figures = [partial(replace, each) for each in chapter.figures]
    return [*chapter.findings, *figures, *chapter.tables, list(chapter.notes)]

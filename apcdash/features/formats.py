"""The files that follow from an analysis's declaration."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeVar

from apcdash import __version__
from apcdash.errors import SettingError
from apcdash.export.document import Document, Section
from apcdash.export.encoding import csv_text, json_text, printable
from apcdash.export.report import html_report
from apcdash.export.script import python_script
from apcdash.export.text import plain_text
from apcdash.features.declaration import Analysis, Outcome
from apcdash.features.shared.descriptions import tabulation_text
from apcdash.model.verdict import Verdict
from apcdash.state import fitting

T = TypeVar("T")


@dataclass(frozen=True)
class Format:
    """`drawn` ones hold figures, and are slow to make."""

    suffix: str
    label: str
    drawn: bool = False
    binary: bool = False


FORMATS = {
    "text": Format("txt", "Text"),
    "json": Format("json", "JSON"),
    "csv": Format("csv", "CSV"),
    "r": Format("R", "R"),
    "python": Format("py", "Python"),
    "html": Format("html", "HTML", drawn=True),
    "svg": Format("svg", "SVG", drawn=True),
    "png": Format("png", "PNG", drawn=True, binary=True),
    "gif": Format("gif", "GIF", drawn=True, binary=True),
    "docx": Format("docx", "Word", drawn=True, binary=True),
    "zip": Format("zip", "Zip", drawn=True, binary=True),
}
SCRIPT = "Script, with the data inside"


@dataclass(frozen=True)
class Output:
    """One file: the whole analysis in a format, or one `part` of it."""

    format: str
    part: str | None
    title: str
    write: Callable[[Outcome[Any]], str | bytes]


@cache
def outputs(analysis: Analysis[Any]) -> list[Output]:
    """The first of each format is what that format gives unless a part is named."""
    general = [
        (analysis.sections, Output("html", None, "Report, with figures and methods", _html)),
        (analysis.sections, Output("text", None, "All results", _text)),
        (analysis.record, Output("json", None, "All results", _json)),
        (analysis.script, Output("python", None, SCRIPT, _script)),
    ]
    found = [output for needed, output in general if needed]
    found += [
        Output(name, None, title, partial(_other, name))
        for name, (title, _) in analysis.others.items()
    ]
    for part, (title, _) in analysis.figures.items():
        found += [Output(name, part, title, partial(_image, name, part)) for name in ("svg", "png")]
    for part, (title, _) in analysis.tables.items():
        found += [
            Output(name, part, title, partial(_table, name, part)) for name in ("csv", "json")
        ]
    return found


def document(outcome: Outcome[Any], *, notes: bool = True) -> Document:
    analysis, known, dist = outcome.analysis, outcome.provenance, outcome.state[fitting.DIST]
    described = [
        f"{label and f'{label}: '}{tabulation_text(table, dist)}"
        for label, table in outcome.tables.items()
    ]
    data = [known.source and f"Source: {known.source}", *described]
    methods = f"{outcome.methods} The analysis was done with apcdash {__version__}."
    sections = [
        Section("Data", [*data, outcome.data_notes if notes else None]),
        Section("Methods", [methods, outcome.notes if notes else None]),
        Section("Does the model fit?", [str(outcome.verdict or "")]),
        *(analysis.sections(outcome.result) if analysis.sections else ()),
    ]
    return Document(known.name, analysis.title, known.details(), sections)


def _html(outcome: Outcome[Any]) -> str:
    return html_report(document(outcome))


def _text(outcome: Outcome[Any]) -> str:
    """A command prints its notes apart from its results."""
    return plain_text(document(outcome, notes=not outcome.state.command))


def _json(outcome: Outcome[Any]) -> str:
    known, first = outcome.provenance, next(iter(outcome.tables.values()))
    assert outcome.analysis.record
    verdict = outcome.verdict
    name = printable(first.name) if len(outcome.tables) == 1 else known.name
    notes = *outcome.data_notes, *outcome.notes, *(verdict.notes if verdict else ())
    return json_text(
        {
            **outcome.analysis.record(outcome.result),
            "data": {"name": name, "source": known.source, "measure": first.measure},
            "methods": printable(outcome.methods),
            "notes": [printable(note) for note in notes],
            **({"verdict": _verdict(verdict)} if verdict else {}),
            "provenance": known.record(),
        }
    )


def _verdict(verdict: Verdict) -> dict[str, object]:
    misfit = verdict.misfit
    return {
        "text": printable(str(verdict)),
        "ok": verdict.ok,
        "misfit": misfit and misfit._replace(place=printable(misfit.place))._asdict(),
        "dispersion": verdict.dispersion,
        "too_narrow": verdict.too_narrow,
        "cure": verdict.cure,
    }


def _script(outcome: Outcome[Any]) -> str:
    assert outcome.analysis.script
    return python_script(outcome.about, outcome.tables, outcome.analysis.script(outcome.result))


def _offered(outcome: Outcome[Any], among: Mapping[str, tuple[str, T]], name: str) -> T:
    if name not in among:
        raise SettingError(f"“{outcome.analysis.title}” has no {name!r}. Choose another export.")
    return among[name][1]


def _other(format: str, outcome: Outcome[Any]) -> str | bytes:
    return _offered(outcome, outcome.analysis.others, format)(outcome)


def _table(format: str, part: str, outcome: Outcome[Any]) -> str:
    frame = _offered(outcome, outcome.analysis.tables, part)(outcome.result)
    return csv_text(frame) if format == "csv" else json_text(frame)


def _image(format: str, part: str, outcome: Outcome[Any]) -> str | bytes:
    from apcdash.export.drawing.canvas import png, svg

    figure = _offered(outcome, outcome.analysis.figures, part)(outcome.result)
    return svg(figure) if format == "svg" else png(figure)

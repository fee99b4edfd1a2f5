"""The Report page: the parts to tick, the report as it will be, and its files."""

from apcdash.export.document import Content, TextTable
from apcdash.export.printed import PrintedFigure
from apcdash.features.declaration import Outcome
from apcdash.features.estimable.feature import ANALYSIS as ESTIMABLE
from apcdash.features.explore.alternatives.choice import chosen
from apcdash.features.report import settings
from apcdash.features.report.document import document
from apcdash.features.report.results import PARTS, Paper
from apcdash.features.shared import html
from apcdash.features.shared.controls import checkbox, group, select
from apcdash.features.shared.strata_controls import overlay_controls
from apcdash.features.shared.verdicts import verdict_note
from apcdash.features.shared.widgets import (
    Node,
    button,
    card,
    download,
    note,
    plot,
    small,
    text_table,
)
from apcdash.state.comparing import OVERLAY
from apcdash.state.state import State

_FILES = {"docx": "Word file", "html": "HTML file", "zip": "Zip for a journal"}
_ZIP = (
    "The zip has both, and the figures as PDF, SVG and TIFF, the tables as a workbook and as CSV, "
    "and the data with a script that makes it all again."
)
_LEAST_HEIGHT = 230


def sidebar_of(asked: State) -> list[Node]:
    state = settings.prepared(asked)
    parts = [checkbox(state, switch) for switch in settings.PARTS.values()]
    return [
        overlay_controls(state, settings.BY_GROUP),
        group("Parts", "of the report", *parts, select(state, settings.WIDTH), id="report-parts"),
    ]


def main_of(outcome: Outcome[Paper]) -> list[Node]:
    files = [
        download(
            label,
            f"report.{end}",
            id=f"report-{end}",
            className="button primary" if not at else "button",
        )
        for at, (end, label) in enumerate(_FILES.items())
    ]
    pages = {part.heading: part.page for part in PARTS.values()}
    cards = [
        card(
            heading,
            *(_block(label, block) for label, block in blocks),
            id=f"report-section-{at}",
            aside=_settings_link(pages.get(heading), outcome.state),
        )
        for at, (heading, blocks) in enumerate(document(outcome).numbered().items())
    ]
    top = card("Download", html.Div(files, className="buttons"), small(_ZIP), id="report-files")
    return [_warning(outcome), _other_model(outcome.state), html.Div([top, *cards], id="report")]


def _warning(outcome: Outcome[Paper]) -> Node:
    """The first fit that cannot be trusted, where it is seen before the report is saved."""
    verdicts = (chapter.verdict for chapter in outcome.result.chapters.values())
    doubt = next((verdict for verdict in verdicts if verdict and not verdict.ok), None)
    return verdict_note(outcome.state, doubt, ESTIMABLE.cures)


def _other_model(state: State) -> Node:
    if not (other := chosen(state)):
        return None
    said = f"The report leaves out the model chosen on Explore ({other.title}). Export it there."
    return note(html.Span(said), button("Open Explore", page="explore"), id="report-other-model")


def _settings_link(page: str | None, state: State) -> Node:
    same_groups = {OVERLAY.key: state.values[OVERLAY.key]}
    return page and button("Change its settings", same_groups, page=page, className="link")


def _block(label: str, block: Content) -> Node:
    if isinstance(block, str):
        return html.P(block)
    if isinstance(block, list):
        return html.Ul([html.Li(item) for item in block], className="small")
    id = f"report-{label.lower().replace(' ', '-')}"
    caption = html.P([html.B(f"{label}."), f" {block.caption}"], className="caption")
    if isinstance(block, TextTable):
        foot = small(block.note) if block.note else None
        return html.Div([caption, text_table(block, id=id), foot], className="exhibit")
    return html.Div([_panels(block, id, label), caption], className="exhibit")


def _panels(figure: PrintedFigure, id: str, label: str) -> Node:
    """The pages' own plots, which the files have as they are drawn for print."""
    plots = [
        html.Div(
            [
                html.B(panel.heading) if panel.heading else None,
                plot(
                    f"{id}-{at}",
                    panel.figure,
                    f"{label} {panel.heading}".strip(),
                    height=max(round(panel.box.height), _LEAST_HEIGHT),
                ),
            ],
            className="half" if panel.box.width < figure.width else "whole",
        )
        for at, panel in enumerate(figure.panels)
    ]
    return html.Div(plots, id=id, className="panels")

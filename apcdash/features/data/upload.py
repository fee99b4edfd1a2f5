"""Where files go in, the pickers for their groups, and the account of how they were read."""

import re
from collections.abc import Sequence

from apcdash.features.shared import html
from apcdash.features.shared.controls import group, row
from apcdash.features.shared.strata_controls import among_control, column_control
from apcdash.features.shared.widgets import Node, button, card, download, note, small, table, widget
from apcdash.figures.labels import figure_text, year_text
from apcdash.reading.options import Options
from apcdash.state.comparing import group_strata
from apcdash.state.config import config
from apcdash.state.data import strata, whole_dataset
from apcdash.state.state import State
from apcdash.state.uploads import picks
from apcdash.state.uploads.finding import upload_on_show
from apcdash.state.uploads.record import ReadFile, StoredAccount, StoredTable

_FIRST_SENTENCE, _MOST_REMINDED = re.compile(r"(?<=\.) (?=[A-Z])"), 3


def upload_card(state: State) -> Node:
    settings, shown = config(), _on_show(state)
    about = None
    if shown and (account := shown[0].account):
        about = {"name": shown[0].name, "token": shown[0].token, "population": account.population}
        about |= {key: account.choices[key] for key in ("size", "options")}
    elif shown and shown[0].labels:
        options = Options(labels=shown[0].labels).to_json()
        about = {"savedFrom": shown[1].name, "options": options}
    limit = {"bytes": settings.upload_bytes, "text": settings.too_large_text}
    return card(
        "Your own data",
        widget("Uploader", id="uploader", limit=limit, shown=about),
        id="upload-card",
        aside=small(
            f"Up to {settings.upload_mb:g} MB, as it was exported. Only the tabulated cells are "
            f"kept, for {settings.lifetime_text}, and only this browser can see them."
        ),
    )


def caveats(state: State) -> list[Node]:
    """Where the file's counts went, and the reader's warnings."""
    shown = _on_show(state)
    if not (shown and shown[0].account):
        return []
    return [_ledger(shown[1]), *(note(text, kind="warning") for text in shown[1].warnings)]


def reminder(state: State) -> Node:
    """The reader's warnings in brief, for the pages that rest on the reading."""
    if not ((shown := _on_show(state)) and (warnings := shown[1].warnings)):
        return None
    starts = " ".join(_FIRST_SENTENCE.split(text)[0] for text in warnings[:_MOST_REMINDED])
    way = button("Check the reading", page="data", className="link")
    return note(html.Span(starts), way, kind="warning", id="reading-reminder")


def _ledger(part: StoredTable) -> Node:
    """A file of rates has no counts to account for."""
    if part.in_file is None or not any(cases for _, cases in part.left_out):
        whole = (
            f"All {figure_text(part.in_file, 1)} cases in the file were read."
            if part.in_file
            else ""
        )
        sentences = [whole, *(reason for reason, _ in part.left_out)]
        return html.P(" ".join(filter(None, sentences)), id="ledger")
    kept = part.in_file - sum(cases for _, cases in part.left_out)
    entries = [("In the file", part.in_file), *part.left_out, ("Kept", kept)]
    rows = [[text, figure_text(cases, 1)] for text, cases in entries]
    title = "Where the file's counts went"
    return table(title, [title, "Cases"], rows, id="ledger")


def reading_card(state: State) -> Node:
    """For data that were not read from a file, whatever notes they carry."""
    shown = _on_show(state)
    if not (shown and (account := shown[0].account)):
        notes = _sentences("Notes", whole_dataset(state).table.notes)
        return card("How it was made", *notes, id="reading") if notes else None
    file, part = shown
    names = f"{file.name} with {account.population}" if account.population else file.name
    keys = ("columns", "guesses", "labels", "roles", "corrected")
    choices = {key: account.choices[key] for key in keys}
    assumed = part.notes[: part.assumed] or ["Nothing beyond the choices above."]
    sentences = _sentences("Assumed", assumed)
    return card(
        "How it was read",
        widget("Corrections", id="correct", token=file.token, **choices),
        html.Div([html.Div(sentences), _classes(account)], className="account"),
        id="reading",
        aside=small(" · ".join(filter(None, [names, account.layout, f"{account.lines:,} lines"]))),
    )


def group_controls(state: State) -> Node:
    upload = upload_on_show(state)
    if not upload:
        return None
    files = upload.files
    file = files[picks.shown_file(state, files)]
    remove = widget(
        "UploadButton", id="upload-remove", label="Take this file out", action="removeFile"
    )
    return group(
        "Groups",
        "pick one at the top of any page" if strata(state).columns else "this file has none",
        remove if len(files) > 1 else None,
        *([] if file.complete else _rereaders(file)),
        *_comparison_controls(state),
        widget("AddGroups", hint="one file a group, to compare with this one"),
        id="group-controls",
    )


def file_controls() -> Node:
    return group(
        "Files",
        "",
        row(
            download("Save analysis", "save", id="save-analysis"),
            widget("OpenSaved"),
        ),
        small("One file holds the table and all the settings."),
        row(
            download("Table (CSV)", "table.csv", id="download-table"),
            download("Template (CSV)", "template.csv", id="download-template"),
        ),
        small("The table in use, and a layout to fill with your own figures."),
        widget("UploadButton", id="upload-delete", label="Delete my uploads", action="deleteAll"),
        small(f"Otherwise the server deletes each one after {config().lifetime_text}."),
        id="file-controls",
    )


def _on_show(state: State) -> tuple[ReadFile, StoredTable] | None:
    upload = upload_on_show(state)
    if not upload:
        return None
    number = picks.shown_file(state, upload.files)
    file = upload.files[number]
    return file, file.parts[picks.picked_part(state, upload.files, number)]


def _rereaders(file: ReadFile) -> list[Node]:
    pickers = [
        widget(
            "Reread",
            id=f"reread-{column}",
            token=file.token,
            option=grouping.key,
            label=grouping.name,
            value=grouping.values[at],
            choices=[(value, value) for value in grouping.values],
        )
        for column, (grouping, at) in enumerate(
            zip(file.groupings, file.parts[file.chosen].values, strict=True)
        )
    ]
    why = "The file has too many groups to keep, so each is read when you pick it. After a reload, "
    return [*pickers, small(why, "choose the file again first.")]


def _comparison_controls(state: State) -> list[Node]:
    if not (count := len(group_strata(state))):
        return []
    onward = button(f"Compare the {count} groups", page="groups", id="compare-groups")
    return [column_control(state), among_control(state), onward]


def _sentences(title: str, sentences: Sequence[str]) -> list[Node]:
    return [html.H3(title), html.Ul([html.Li(text) for text in sentences])] if sentences else []


def _classes(account: StoredAccount) -> Node:
    rows = [
        [scale.capitalize(), label, *map(year_text, years)]
        for scale, label, *years in account.classes
    ]
    title, columns = "How classes became means", ["Scale", "In the file", "From", "Up to", "Mean"]
    shown = table(title, columns, rows, id="classes-table", text=2)
    return html.Div([html.H3(title), shown]) if rows else None

"""Take in a file, and delete what a visitor has sent.

The body of an upload is one line of JSON, followed by the bytes of the files that it lists. The
reply is lines of JSON: reports of "progress", and then a new "state", a "problem" or "busy".
"""

import time
from collections.abc import Iterator
from typing import Any

import orjson
from flask import Blueprint, Response, request, stream_with_context
from werkzeug.exceptions import ClientDisconnected

from apcdash.errors import ApcError, DataError
from apcdash.state.config import config
from apcdash.state.uploads.record import ReadFile
from apcdash.web.hosting.children import BusyError, Streamed
from apcdash.web.hosting.faults import log_fault
from apcdash.web.hosting.guards import refusal
from apcdash.web.uploads import placing, readers
from apcdash.web.uploads.keeping import visitor_state
from apcdash.web.uploads.store import StoreError, store
from apcdash.web.uploads.sweeping import BEFORE_FORK, keep_sweeping
from apcdash.web.uploads.visitor import Visitor, from_our_page, visitor

blueprint = Blueprint("upload", __name__)

_LONGEST_HEAD, _LONGEST_NAME, _PIECE = 2**18, 120, 2**16
# A sender that has stalled or crawls must not keep a reader from everybody else.
_SILENT_SECONDS, _SENDING_SECONDS = 30, 900
_CUT_OFF = "The file did not arrive whole. Check your connection and try again."
_FAULT = (
    "This file met a fault in apcdash itself. Try it as a CSV file laid out like the template, "
    "and please report what kind of file it was."
)


@blueprint.before_app_request
def _sweep() -> None:
    if BEFORE_FORK not in request.environ:
        keep_sweeping()


@blueprint.before_request
def _guard() -> Response | None:
    return None if from_our_page() else refusal("Files are sent from the Data page.", 403)


@blueprint.post("/upload")
def upload() -> Response:
    request.max_content_length = config().upload_bytes + _LONGEST_HEAD
    if (request.content_length or 0) > request.max_content_length:
        return refusal(config().too_large_text, 413)
    if connection := request.environ.get("gunicorn.socket"):
        connection.settimeout(_SILENT_SECONDS)
    head, owner = _head(), visitor()
    if sum(size for _, size in head["files"]) > config().upload_bytes:
        return refusal(config().too_large_text, 413)
    lines = (orjson.dumps(reply) + b"\n" for reply in _replies(head, owner))
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    response = Response(stream_with_context(lines), 200, headers, "application/x-ndjson")
    owner.remember(response)
    return response


@blueprint.post("/upload/ready")
def ready() -> Response:
    readers.warm_up()
    return Response(status=204)


@blueprint.post("/upload/remove")
def remove() -> dict[str, object]:
    return {"state": placing.remove(visitor_state(request.args.to_dict()), visitor())}


@blueprint.post("/upload/delete")
def delete() -> Response:
    store().delete_all(visitor().owner)
    return Response(status=204)


def _head() -> dict[str, Any]:
    try:
        given = orjson.loads(request.stream.readline(_LONGEST_HEAD))
        files = [(_name(name), size) for name, size in given["files"]]
        answers = {key: str(value) for key, value in given.get("answers", {}).items()}
        if len(files) in (1, 2) and all(type(size) is int and size >= 0 for _, size in files):
            return {
                "files": files,
                "options": str(given.get("options") or "{}"),
                "answers": answers,
                "insteadOf": str(given.get("insteadOf")),
                "state": given.get("state"),
            }
    except (AttributeError, KeyError, TypeError, ValueError, OSError):
        pass
    raise DataError("This upload is not in the form that the Data page sends. Reload the page.")


def _name(name: str) -> str:
    """Shortened in the middle, since the ending tells the kind of file."""
    name, half = " ".join(name.split()) or "File", _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}"


def _pieces(size: int) -> Iterator[bytes]:
    deadline = time.monotonic() + _SENDING_SECONDS
    while size:
        try:
            piece = request.stream.read(min(size, _PIECE))
        except (ClientDisconnected, OSError):
            piece = b""
        if not piece or time.monotonic() > deadline:
            raise DataError(_CUT_OFF)
        size -= len(piece)
        yield piece


def _replies(head: dict[str, Any], owner: Visitor) -> Iterator[dict[str, Any]]:
    files = [(name, Streamed(size, _pieces(size))) for name, size in head["files"]]
    try:
        outcome = yield from readers.read_upload(files, head["options"], head["answers"])
        yield outcome if "problem" in outcome else _placed(outcome, head, owner)
    except BusyError as error:
        yield {"busy": str(error)}
    except ApcError as error:
        yield {"problem": {"message": str(error), "again": isinstance(error, StoreError)}}
    except Exception as error:
        # The reply has begun, so the application's own handler would not see this.
        log_fault(error)
        yield {"problem": {"message": _FAULT}}


def _placed(outcome: dict[str, Any], head: dict[str, Any], owner: Visitor) -> dict[str, Any]:
    file: ReadFile = outcome["file"]
    if file.account:
        values = placing.place(visitor_state(head["state"]), owner, file, head["insteadOf"])
        options, paired = file.account.choices["options"], bool(file.account.population)
        return {"state": values, "token": file.token, "options": options, "paired": paired}
    if head["insteadOf"] == placing.ADD:
        raise DataError("A saved analysis cannot be added as a group. Add its table as CSV.")
    return {"state": placing.reopen(owner, file, **outcome["saved"])}

"""The one callback: a request for a page, and the page's parts as JSON."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import orjson
from dash import Dash, Input, Output
from flask import Response, request
from numpy.typing import NDArray

from apcdash.features.registry import LANDING
from apcdash.state.priority import urgent
from apcdash.web.hosting.guards import refusal
from apcdash.web.respond import respond

CALLBACK = "/_dash-update-component"
MAX_CALLBACK_BYTES = 256_000

_PARTS = ("header", "controls", "messages", "results")


def register(app: Dash) -> dict[str, Any]:
    """Declare the callback and serve it. The result is what a request must say to reach it."""
    outputs = [*(Output(part, "children") for part in _PARTS), Output("connection", "reply")]
    app.callback(*outputs, Input("connection", "request"), prevent_initial_call=True)(answer)
    [name] = app.callback_map
    # Dash's own view would walk every number of every figure in Python, and copy the text twice.
    endpoint, _ = app.server.url_map.bind("").match(CALLBACK, "POST")
    app.server.view_functions[endpoint] = lambda: _view(name)
    return {"output": name, "outputs": [each.to_dict() for each in outputs]}


def _view(name: str) -> Response:
    if request.content_encoding:
        return refusal("A request for a page cannot be compressed.", 415)
    request.max_content_length = MAX_CALLBACK_BYTES
    try:
        body = request.get_json(silent=True) or {}
        known, asked = body["output"] == name, body["inputs"][0].get("value")
    except (LookupError, TypeError, AttributeError, RecursionError):
        known = False
    if not known:
        return refusal("This is not a request that the page makes. Reload the page.")
    return Response(answer(asked), mimetype="application/json")


@urgent()
def answer(asked: object) -> bytes:
    """The reply, in the form that Dash gives it."""
    asked = asked if isinstance(asked, dict) else {}
    opening = asked.get("page") == LANDING and not asked.get("state")
    parts, reply = _opening_page() if opening else _page(asked)
    serial = asked.get("serial")
    serial = serial if isinstance(serial, int) and 0 <= serial < 2**53 else None
    connection = {"reply": {"serial": serial, **reply}}
    return serialized({"multi": True, "response": {**parts, "connection": connection}})


@cache
def _opening_page() -> tuple[dict[str, Any], dict[str, Any]]:
    """It is the same for everybody, and a whole class asks for it at once."""
    parts, reply = _page({})
    return {id: orjson.Fragment(serialized(props)) for id, props in parts.items()}, reply


def _page(asked: Mapping[str, object]) -> tuple[dict[str, Any], dict[str, Any]]:
    response = respond(asked)
    parts = {
        id: {"children": nodes} for id in _PARTS if (nodes := getattr(response, id)) is not None
    }
    reply = {
        "page": response.page.name,
        "title": response.page.title,
        "stale": response.stale,
        "empty": response.results == [],
    }
    return parts, reply


def serialized(nodes: object) -> bytes:
    return orjson.dumps(nodes, _plain, orjson.OPT_SERIALIZE_NUMPY)


def _plain(array: NDArray[Any]) -> object:
    """orjson takes only arrays of numbers that lie in one piece."""
    return array.tolist() if array.flags.c_contiguous else array.copy()

"""Ask the server's side of a page for its parts, without a browser."""

import orjson

from apcdash.web.callback import serialized
from apcdash.web.respond import respond

_PARTS = ("header", "controls", "messages", "results")


def view(page="explore", shown=None, **state):
    """Underscores in the keys stand for hyphens."""
    values = {key.replace("_", "-"): str(value) for key, value in state.items()}
    return respond({"page": page, "state": values, "shown": shown})


def walk(nodes):
    """Every component's props and every piece of text, as the browser gets them."""
    stack = [orjson.loads(serialized(nodes))]
    while stack:
        node = stack.pop()
        if isinstance(node, list):
            stack += node[::-1]
        elif isinstance(node, dict):
            yield node["props"]
            stack.append(node["props"].get("children"))
        elif node is not None:
            yield node


def props(nodes, id):
    return next(item for item in walk(nodes) if isinstance(item, dict) and item.get("id") == id)


def text(nodes):
    words = (item.get("text") if isinstance(item, dict) else item for item in walk(nodes))
    return "".join(word for word in words if isinstance(word, str))


def callback_body(page="explore", state=None):
    """What the browser posts to ask for a page."""
    outputs = [{"id": id, "property": "children"} for id in _PARTS]
    outputs.append({"id": "connection", "property": "reply"})
    request = {"serial": 1, "page": page, "state": state or {}, "shown": page}
    return {
        "output": "..{}..".format("...".join("{id}.{property}".format(**o) for o in outputs)),
        "outputs": outputs,
        "inputs": [{"id": "connection", "property": "request", "value": request}],
        "changedPropIds": ["connection.request"],
    }

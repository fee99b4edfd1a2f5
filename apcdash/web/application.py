"""Assemble the Dash application: a fixed shell, and one callback that fills it."""

import re
from typing import Any

from dash import Dash, html

from apcdash.features.registry import LANDING, features
from apcdash.features.shared.widgets import Node, widget
from apcdash.figures.palette import THEMED
from apcdash.resources import ASSETS
from apcdash.state.state import LINK_VERSION
from apcdash.web import callback, downloads, manual
from apcdash.web.hosting.compression import compress
from apcdash.web.hosting.guards import guard
from apcdash.web.hosting.prefix import dash_variables_hidden, stripping, url_prefix
from apcdash.web.hosting.static import (
    JOINED,
    describe,
    icon_address,
    joined_address,
    joined_file,
    without_unused,
)
from apcdash.web.uploads import routes
from apcdash.web.uploads.sweeping import BEFORE_FORK

# Plotly comes last, so that the first page is asked for while it is being compiled.
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>
<noscript>apcdash needs JavaScript.</noscript>
{%app_entry%}{%config%}{%scripts%}{%renderer%}<script src="PLOTLY"></script>
</body>
</html>"""


class _Dash(Dash):
    def __init__(self, name: str, **settings: Any) -> None:
        with dash_variables_hidden():
            Dash.__init__(self, name, **settings)

    def interpolate_index(self, **parts: str) -> str:  # type: ignore[override]
        parts["scripts"] = without_unused(parts["scripts"])
        return Dash.interpolate_index(self, **parts)


def create_app() -> Dash:
    prefix = url_prefix()
    index = _INDEX.replace("PLOTLY", joined_address(prefix, "vendor"))
    index = index.replace("ICON", icon_address(prefix))
    app = _Dash(
        __name__,
        requests_pathname_prefix=prefix,
        routes_pathname_prefix="/",
        title="apcdash",
        update_title=None,
        index_string=index,
        assets_folder=str(ASSETS),
        assets_path_ignore=list(JOINED),
        external_scripts=[joined_address(prefix, "scripts")],
        external_stylesheets=[joined_address(prefix, "styles")],
        compress=False,
        shared_storage=None,
        enable_mcp=False,
        add_log_handler=False,
        health_endpoint="healthz",
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    app.layout = _shell(prefix, callback.register(app))
    app.server.register_blueprint(routes.blueprint)
    app.server.register_blueprint(downloads.blueprint())
    app.server.register_blueprint(manual.blueprint(prefix))
    app.server.add_url_rule("/joined/<name>", view_func=joined_file)
    framed = [f"/{each.name}" for each in features().values() if each.framed]
    guard(app.server, app.csp_hashes(), framed)
    for step in (compress, describe):  # Flask runs the last one first.
        app.server.after_request(step)
    app.server.wsgi_app = stripping(prefix, app.server.wsgi_app)
    return app


def warm_up(app: Dash) -> None:
    """Make the first page and fetch its files, so that no visitor waits and a fault shows.

    Dash also sets itself up during its first request, and a second one does not wait for that.
    """
    client = app.server.test_client()
    client.environ_base[BEFORE_FORK] = "1"
    for address in [*re.findall(r'(?:src|href)="([^"]+)"', client.get("/").text), "/_dash-layout"]:
        client.get(address, headers={"Accept-Encoding": "gzip"}).close()
    callback.answer({"page": LANDING})


def _shell(prefix: str, address: dict[str, Any]) -> Node:
    """`address` is what a request must say to reach the one callback."""
    connection = widget(
        "Connection",
        id="connection",
        prefix=prefix,
        callback=address,
        version=LINK_VERSION,
        colours=THEMED,
        exports=downloads.menus(),
    )
    main = html.Main(
        [connection, html.Div(id="messages", role="status"), html.Div(id="results")],
        id="main",
        tabIndex=-1,
    )
    return html.Div(
        [
            html.A("Skip to the results", href="#main", className="skip"),
            html.Header(id="header"),
            html.Aside(id="controls", **{"aria-label": "Settings"}),  # type: ignore[arg-type]
            main,
        ],
        id="shell",
    )

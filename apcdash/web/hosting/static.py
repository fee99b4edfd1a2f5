"""Scripts and styles: joined, and kept by browsers, so that a class can arrive at once."""

import hashlib
import re
from functools import cache

from flask import Response, abort, request

from apcdash.resources import ASSETS

_FOLDERS = ("/assets/", "/joined/", "/_dash-component-suites/")
_YEAR_SECONDS = 365 * 24 * 3600

# Flask and Dash ask the system, and Windows may say text/plain, which "nosniff" keeps from running.
_MEDIA_TYPES = {"js": "text/javascript", "css": "text/css"}

# Dash adds these to every page. Our controls, tables and plots are in assets/scripts, and the
# polyfill, which is for browsers that could not run those, takes a fifth of a second to start.
_UNUSED = re.compile(r'<script src="[^"]*/dash/(dcc/|dash_table/|deps/polyfill).*?</script>')


# Each of these folders of assets is served as one file, since a request costs more than its bytes.
JOINED = {"scripts": "js", "styles": "css", "vendor": "js"}

# Chromium then compiles the whole of Plotly as it arrives, beside the page's own thread.
_COMPILE_AT_ONCE = b"//# allFunctionsCalledOnLoad"


@cache
def _joined(folder: str) -> bytes:
    parts = [path.read_bytes() for path in sorted((ASSETS / folder).glob(f"*.{JOINED[folder]}"))]
    return b"\n".join([_COMPILE_AT_ONCE] * (folder == "vendor") + parts)


def joined_address(prefix: str, folder: str) -> str:
    """It changes with the content."""
    return f"{prefix}joined/{folder}.{JOINED[folder]}?m={_mark(_joined(folder))}"


def icon_address(prefix: str) -> str:
    """Unless it may keep the icon, Chromium asks for it again at every move of a slider."""
    return f"{prefix}assets/favicon.svg?m={_mark((ASSETS / 'favicon.svg').read_bytes())}"


def _mark(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def joined_file(name: str) -> Response:
    folder, _, ending = name.partition(".")
    if JOINED.get(folder) != ending:
        abort(404)
    return Response(_joined(folder))


def without_unused(scripts: str) -> str:
    return _UNUSED.sub("", scripts)


def is_static() -> bool:
    return request.path.startswith(_FOLDERS)


def describe(response: Response) -> Response:
    """Give a static file its type, and say for how long it may be kept."""
    if response.status_code != 200 or not is_static():
        return response
    if media_type := _MEDIA_TYPES.get(request.path.rpartition(".")[2]):
        response.mimetype = media_type
    if "m" in request.args:  # That is the file's date, or a mark of its content.
        response.headers["Cache-Control"] = f"public, max-age={_YEAR_SECONDS}"
    return response

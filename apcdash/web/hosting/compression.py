"""Compress replies: files that never change once and well, and the rest quickly."""

import gzip
from functools import lru_cache

from flask import Response, request
from isal import igzip

from apcdash.web.hosting.static import is_static

_SMALLEST_BYTES = 500
_TEXTS = ("text/", "application/json", "image/svg+xml")


def compress(response: Response) -> Response:
    if response.status_code != 200 or not (response.mimetype or "").startswith(_TEXTS):
        return response
    response.vary.add("Accept-Encoding")
    if not request.accept_encodings["gzip"]:
        return response
    response.direct_passthrough = False
    content = response.get_data()
    if is_static():
        response.set_data(_compressed_once(content))
    elif len(content) >= _SMALLEST_BYTES:
        # The standard library would take a tenth of a page's time.
        response.set_data(igzip.compress(content, 1, mtime=0))
    else:
        return response
    response.headers["Content-Encoding"] = "gzip"
    if tag := response.get_etag()[0]:
        response.set_etag(tag, weak=True)
    return response


@lru_cache(maxsize=128)
def _compressed_once(content: bytes) -> bytes:
    return gzip.compress(content, mtime=0)

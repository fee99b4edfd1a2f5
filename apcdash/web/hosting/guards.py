"""The headers that every reply carries, and the reply to a request that fails."""

from collections.abc import Container, Sequence

from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException

from apcdash.errors import ApcError
from apcdash.web.hosting.faults import UNEXPECTED, log_fault

_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}


def guard(server: Flask, script_hashes: Sequence[str], framed: Container[str]) -> None:
    """`script_hashes` admit Dash's one inline script. Other sites may frame the `framed` paths."""
    policy = {
        "default-src": "'self'",
        "script-src": " ".join(["'self'", *script_hashes]),
        # Plotly writes its own style sheet, and makes a PNG by way of a blob.
        "style-src": "'self' 'unsafe-inline'",
        "img-src": "'self' data: blob:",
        "object-src": "'none'",
        "base-uri": "'none'",
        "form-action": "'self'",
    }
    policy_text = "; ".join(f"{name} {sources}" for name, sources in policy.items())

    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        if request.path in framed:
            response.headers["Content-Security-Policy"] = policy_text
            response.headers["Cross-Origin-Resource-Policy"] = "cross-origin"
        else:
            response.headers["Content-Security-Policy"] = f"{policy_text}; frame-ancestors 'none'"
            response.headers["X-Frame-Options"] = "DENY"
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    server.debug = False  # Whatever FLASK_DEBUG says.
    server.after_request(add_headers)
    server.register_error_handler(Exception, _explain)


def refusal(message: str, status: int = 400) -> Response:
    return Response(message, status, mimetype="text/plain")


def _explain(error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal(error.description or error.name, error.code or 400)
    if isinstance(error, ApcError):
        return refusal(str(error))
    log_fault(error)
    return refusal(UNEXPECTED, 500)

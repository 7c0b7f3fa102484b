"""This module keeps out every request but those of the workbench's own page.

Any page in the user's browser can send requests to a local port, and so can any user of the machine. The token is
part of the path and no cookie, since a browser would give a cookie to every other server on the same host.
"""

import hmac

from flask import Flask, Response, abort, request

HOST = "127.0.0.1"

_OWN_PAGE = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
REPORT_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data:; frame-ancestors 'self'"
)
"""A file from the disk runs with no origin, so that it can send no request as the workbench."""


def guard(app: Flask, token: str, port: int) -> None:
    """Refuse a request that lacks the token, names another host, or comes from another origin."""
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}

    @app.before_request
    def refuse_strangers() -> None:
        host = request.headers.get("Host", "").lower()
        if host not in hosts:
            abort(403, "The workbench answers only under its own address.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403, "The workbench answers only its own page.")
        offered = request.path.removeprefix("/").partition("/")[0]
        if not hmac.compare_digest(offered.encode(errors="replace"), token.encode()):
            abort(403, "Open the whole address that synth serve printed. It changes with each start.")

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", _OWN_PAGE)
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["Cache-Control"] = "no-store"
        return response

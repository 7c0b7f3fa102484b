"""This module joins the workbench to Flask: its addresses, the types of a request's fields, and its errors."""

import inspect
import json
import logging
from collections.abc import Callable
from types import UnionType
from typing import Any, get_args, get_origin

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from synth.errors import InputError
from synth.files.confinement import confined_to
from synth.files.text import MAX_BYTES
from synth.workbench.folder import ChangedOnDisk
from synth.workbench.guards import REPORT_POLICY, guard
from synth.workbench.routes import Workbench
from synth.workbench.statement import fault

MOST_REQUEST_BYTES = 3 * MAX_BYTES
"""A request holds a document with its variants. Each file in it keeps the readers' own limit."""


def create_app(workbench: Workbench, token: str, port: int) -> Flask:
    """Return the application, which answers under ``/token/`` on this port only."""
    app = Flask(__name__, static_url_path=f"/{token}/static")
    app.config["MAX_CONTENT_LENGTH"] = MOST_REQUEST_BYTES
    guard(app, token, port)

    @app.get(f"/{token}/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.after_request
    def name_scripts(response: Response) -> Response:
        # On Windows the registry may call a script plain text, and a browser then refuses it as a module.
        if request.endpoint == "static" and request.path.endswith(".js") and response.status_code == 200:
            response.mimetype = "text/javascript"
        return response

    @app.post(f"/{token}/api/<action>")
    def act(action: str) -> Response:
        if action not in Workbench.ACTIONS:
            abort(404)
        method, fields = getattr(workbench, action), request.get_json()
        if not _suits(method, fields):
            abort(400, "The request does not have this action's fields.")
        with confined_to(workbench.folder.root):
            return _json(method(**fields))

    @app.post(f"/{token}/upload")
    def upload() -> Response:
        return _json(workbench.upload(request.args["file"], request.args["name"], request.get_data()))

    @app.get(f"/{token}/files/<path:name>")
    def written(name: str) -> Response:
        if name not in workbench.written or not (path := workbench.folder.path(name)).is_file():
            abort(404, "This file is not there any more; write the files again.")
        response = send_file(path, as_attachment=path.suffix != ".html")
        response.headers["Content-Security-Policy"] = REPORT_POLICY
        return response

    @app.get(f"/{token}/rankings/<search_id>/ranking.csv")
    def ranking(search_id: str) -> Response:
        text = workbench.searches[search_id].known.get("csv") or abort(404)
        return Response(text, mimetype="text/csv", headers={"Content-Disposition": "attachment"})

    app.register_error_handler(Exception, _refusal)
    return app


def _suits(method: Callable[..., Any], fields: object) -> bool:
    """Tell whether a request has the fields that a method takes, each of its annotated type."""
    signature = inspect.signature(method)
    try:
        bound = signature.bind(**fields)  # type: ignore[arg-type]
    except TypeError:
        return False
    return all(_is_a(value, signature.parameters[name].annotation) for name, value in bound.arguments.items())


def _is_a(value: Any, kind: Any) -> bool:
    origin, inner = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return any(_is_a(value, choice) for choice in inner)
    if origin in (list, dict) and isinstance(value, origin):
        return all(_is_a(item, inner[-1]) for item in (value.values() if origin is dict else value))
    return kind is Any or (origin is None and isinstance(value, kind))


def _json(answer: dict[str, Any], status: int = 200) -> Response:
    return Response(json.dumps(answer, allow_nan=False), status, mimetype="application/json")


def _refusal(error: Exception) -> Response:
    if isinstance(error, InputError):
        return _json({"refused": fault(error) | {"file": error.file}}, 422)
    if isinstance(error, ChangedOnDisk):
        return _json({"refused": {"cause": "the file on the disk is not the one that was opened"}}, 409)
    if isinstance(error, HTTPException):
        return Response(error.description, error.code, mimetype="text/plain")
    logging.getLogger("synth").warning("warning: the workbench could not answer: %r", error)
    return _json({"refused": {"cause": f"synth could not finish, and gives no verdict: {error!r}"}}, 500)

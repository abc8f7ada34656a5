"""The web application: limits, headers, the reader's language, and errors as messages."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

import flask
import jinja2
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Request

from portsched import InputError, PortschedError
from portsched.board import steps, views
from portsched.language import current, languages, say, speaking, translate
from portsched.session import contents
from portsched.session.desk import Desk, Stale, words

if TYPE_CHECKING:
    from _typeshed.wsgi import StartResponse, WSGIEnvironment

MOST_UPLOADED = 20 * 2**20
_MOST_SENT = 2 * 2**20
"""Bytes, in a request that brings no files."""
_MOST_PARTS = 40
_MOST_SHOWN = 50
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class App(flask.Flask):
    """Speaks the site's language, or else the browser's."""

    language: str | None = None

    def speaking_to(self, request: Request) -> AbstractContextManager[None]:
        wanted = (tag.split("-")[0].lower() for tag in request.accept_languages.values())
        return speaking(self.language or next((tag for tag in wanted if tag in languages()), "en"))

    def wsgi_app(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with self.speaking_to(Request(environ, populate_request=False)):
            return super().wsgi_app(environ, start_response)


def create_app(desk: Desk) -> App:
    app = App("portsched.board")
    app.language, app.extensions["desk"] = desk.session.settings.language, desk
    app.config.update(MAX_CONTENT_LENGTH=MOST_UPLOADED, MAX_FORM_PARTS=_MOST_PARTS)
    app.jinja_options = {"autoescape": True, "undefined": jinja2.StrictUndefined}
    app.jinja_env.globals.update(say=say, translate=translate, language=current, words=words)
    app.jinja_env.globals.update(contents=contents, MOST_UPLOADED=MOST_UPLOADED)
    app.register_blueprint(views.blueprint)
    app.register_blueprint(steps.blueprint)
    app.before_request(_limit)
    app.after_request(_with_headers)
    app.register_error_handler(Exception, _explained)
    return app


def _limit() -> None:
    if flask.request.endpoint != "steps.open_files":
        flask.request.max_content_length = _MOST_SENT


def _with_headers(response: flask.Response) -> flask.Response:
    response.headers.update(_HEADERS)
    return response


def _explained(error: Exception) -> tuple[dict[str, Any], int]:
    if isinstance(error, Stale):
        return {"errors": [translate(str(error))]}, 409
    if isinstance(error, InputError):
        return {"errors": [translate(str(each)) for each in error.problems[:_MOST_SHOWN]]}, 422
    if isinstance(error, HTTPException):
        code = "board.too_large" if error.code == 413 else "board.bad_request"
        return {"errors": [say(code, megabytes=MOST_UPLOADED >> 20)]}, error.code or 400
    if isinstance(error, PortschedError):
        return {"errors": [translate(str(error))]}, 500
    flask.current_app.log_exception((type(error), error, error.__traceback__))  # type: ignore[arg-type]
    return {"errors": [say("cli.internal", type=type(error).__name__, text=str(error))]}, 500

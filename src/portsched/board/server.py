"""The server, and what keeps it closed to everyone but the user who started it."""

from __future__ import annotations

import logging
import secrets
import socket
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from waitress.server import create_server
from werkzeug.wrappers import Request, Response

from portsched import InputError
from portsched.board.app import MOST_UPLOADED, create_app
from portsched.language import Message, say
from portsched.session import Session
from portsched.session.desk import Desk

if TYPE_CHECKING:
    from _typeshed.wsgi import StartResponse, WSGIEnvironment

_LOOPBACK = "127.0.0.1"


class Board:
    """Listens from the moment that it is made, and answers once it runs."""

    def __init__(self, session: Session, folder: Path, path: Path | None, port: int = 0) -> None:
        try:
            listener = socket.create_server((_LOOPBACK, port))
        except OSError as error:
            raise InputError(Message("board.port_taken", port=str(port))) from error
        port = listener.getsockname()[1]
        # The key is in the path, as a cookie would also go to every other port of this machine.
        self._key = secrets.token_urlsafe(24)
        self._hosts = [f"{name}:{port}".removesuffix(":80") for name in (_LOOPBACK, "localhost")]
        self.address = f"http://{self._hosts[0]}/{self._key}/"
        self._desk = Desk(session, folder, path)
        self._app = create_app(self._desk)
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A short queue is no news.
        self._server = create_server(
            self._guarded, sockets=[listener], threads=6, max_request_body_size=MOST_UPLOADED
        )

    def run(self) -> None:
        """Until Ctrl-C."""
        try:
            self._server.run()
        finally:
            self._desk.stop()

    def _guarded(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        """A page of another site can reach loopback too, directly or by a name of its own."""
        host, origin = environ.get("HTTP_HOST"), environ.get("HTTP_ORIGIN")
        key, slash, path = environ["PATH_INFO"].removeprefix("/").partition("/")
        is_ours = host in self._hosts and origin in (None, f"http://{host}")
        if not (is_ours and secrets.compare_digest(key.encode(), self._key.encode())):
            with self._app.speaking_to(Request(environ)):
                return Response(say("board.refused"), 403)(environ, start)
        return self._app({**environ, "SCRIPT_NAME": f"/{key}", "PATH_INFO": slash + path}, start)

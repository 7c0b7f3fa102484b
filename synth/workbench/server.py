"""This module listens on the loopback interface until it is interrupted."""

import logging
import os
import secrets
import socket
import threading
import webbrowser
from pathlib import Path

from waitress import create_server

from synth.errors import InputError
from synth.workbench.app import MOST_REQUEST_BYTES, create_app
from synth.workbench.guards import HOST
from synth.workbench.routes import Workbench

_THREADS = 8


class Server:
    """A server has its port from the start, so that its `address` can be opened before it runs."""

    def __init__(self, root: Path, file: Path | None = None, port: int = 0) -> None:
        self.workbench = Workbench(root)
        if file is not None:
            folder = self.workbench.folder
            self.workbench.first = folder.name(folder.path(str(file.parent.resolve() / file.name), ".toml"))
            folder.read(self.workbench.first)
        try:
            self.socket = socket.create_server((HOST, port))
        except OSError as error:
            cause = f"cannot be used ({os.strerror(error.errno or 0)}); choose another, or 0 for a free one"
            raise InputError(cause, f"--port {port}") from None
        token, port = secrets.token_hex(16), self.socket.getsockname()[1]
        self.address = f"http://{HOST}:{port}/{token}/"
        # A page asks for all its scripts at once, and that some then wait is no news.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        app = create_app(self.workbench, token, port)
        self._server = create_server(
            app, sockets=[self.socket], threads=_THREADS, max_request_body_size=MOST_REQUEST_BYTES
        )

    def run(self) -> None:
        """Answer requests until Ctrl-C, and then end every search."""
        try:
            self._server.run()
        finally:
            self.workbench.searches.stop_all()

    def open_in_browser(self) -> None:
        threading.Thread(target=webbrowser.open, args=(self.address,), daemon=True).start()

"""This module defines the command serve."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from synth.model.text import printable


def serve(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A spec or a design to open.", show_default=False)
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 takes a free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the workbench in a browser: state, rank, try and finish."""
    from synth.workbench.server import Server

    server = Server(Path.cwd(), file, port)
    # A request to end must stop the searches too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(server.address)
    print(f"The workbench reads and writes only in {printable(str(Path.cwd()))}. Ctrl-C ends it.", flush=True)
    if not no_browser:
        server.open_in_browser()
    server.run()

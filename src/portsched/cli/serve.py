"""`portsched serve`."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

import click

from portsched.cli import console
from portsched.cli.site import PATH, Outcome, at_site
from portsched.language import say
from portsched.session import Session


@click.command()
@click.argument("path", metavar="[INSTANCE]", type=PATH, required=False)
@click.option(
    "--port",
    metavar="N",
    type=click.IntRange(0, 65535),
    default=0,
    help="The port to listen on.  [default: a free one]",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option(
    "--work",
    metavar="FOLDER",
    type=PATH,
    envvar="PORTSCHED_WORK",
    help="Where work is saved as it goes.  [default: $PORTSCHED_WORK, or in the user's settings]",
)
@at_site
def serve(
    session: Session, path: Path | None, port: int, no_browser: bool, work: Path | None
) -> Outcome:
    """Open the planning board in the browser.

    Only this machine can reach it, and only at the address that is printed. Ctrl-C ends it. The
    same command then takes up the work where it was left.
    """
    import threading
    import webbrowser

    from portsched.board import Board

    board = Board(session, work or Path(click.get_app_dir("portsched")), path, port)
    # A command's own standard output is held back until it ends, and this one goes on.
    os.write(1, f"{board.address}\n".encode())
    console.tell(say("board.serving"))
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(board.address,), daemon=True).start()
    with suppress(KeyboardInterrupt):
        board.run()
    return Outcome([])

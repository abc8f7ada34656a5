"""While the search runs: the live line on a terminal, and Ctrl-C."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from portsched import Progress
from portsched.cli import console
from portsched.language import say
from portsched.session import figure_words

if TYPE_CHECKING:
    from rich.status import Status


@contextmanager
def progress_line() -> Iterator[Callable[[Progress], None] | None]:
    """A callback that keeps one line up to date and wipes it at the end; None in a pipe."""
    status: Status | None = None

    def show(progress: Progress) -> None:
        nonlocal status
        name, gap, seconds = progress.objective, progress.gap, progress.seconds
        best = figure_words(name, progress.best)
        text = say("cli.progress", objective=name, best=best, gap=gap, seconds=seconds)
        if status is None:
            from rich.console import Console

            status = Console(file=sys.stderr).status(text, spinner="line", refresh_per_second=8)
            status.start()
        status.update(text)

    try:
        yield show if sys.stderr and sys.stderr.isatty() else None
    finally:
        if status is not None:
            status.stop()


@contextmanager
def guarding_the_plan() -> Iterator[Callable[[], None]]:
    """Let Ctrl-C stop the search, but not let one press more throw its plan away.

    The callable that this gives marks the end of the search.
    """
    sparing = False

    def spare() -> None:
        nonlocal sparing
        sparing = True

    def on_interrupt(number: int, frame: object) -> None:
        nonlocal sparing
        sparing = not sparing
        if sparing:
            raise KeyboardInterrupt
        console.tell(say("cli.finishing"), "note")

    ours = threading.current_thread() is threading.main_thread() and (
        signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield spare
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)

"""Decides when to stop: at the time limit, on Ctrl-C, or when the progress callback asks."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

import portsched

DEFAULT_SECONDS = 60.0


class Stopped(Exception):
    """The run is over, and the best plan so far is to be returned."""


class Watch:
    """One clock and one stop flag for the search and all the CP-SAT runs that follow it."""

    def __init__(self, request: portsched.Request) -> None:
        self._request = request
        self._began = time.monotonic()
        self.limit = DEFAULT_SECONDS if request.time_limit is None else request.time_limit
        self.interrupted = False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        return self.limit - self.seconds

    def check(self) -> None:
        """Raise Stopped if the run is over."""
        if self.interrupted or self.left <= 0:
            raise Stopped

    def report(self, best: float, bound: float) -> bool:
        """Tell the progress callback, and return whether the run has been interrupted."""
        if self._request.progress is not None and not self.interrupted:
            progress = portsched.Progress(
                objective=self._request.objective[0],
                best=best,
                lower_bound=bound,
                seconds=self.seconds,
            )
            try:
                if self._request.progress(progress):
                    self.interrupted = True
            except KeyboardInterrupt:
                self.interrupted = True
        return self.interrupted

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Turn the first KeyboardInterrupt into the stop flag, whichever handler raises it.

        The search answers KeyboardInterrupt by returning as usual, so it would go unnoticed here.
        """
        usual = signal.getsignal(signal.SIGINT)
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or not callable(usual):
            yield
            return

        def interrupt(number: int, frame: FrameType | None) -> None:
            try:
                usual(number, frame)
            except KeyboardInterrupt:
                self.interrupted = True
                signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)

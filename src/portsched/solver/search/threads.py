"""Work in other threads. Python's executors take none once the main thread has ended."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
from threading import Thread
from typing import Generic, TypeVar

Result = TypeVar("Result")


class Batch(Generic[Result]):
    """Calls to be made in order by a few threads, each with a future for its result."""

    def __init__(self, calls: Sequence[Callable[[], Result]]) -> None:
        self.futures: list[Future[Result]] = [Future() for _ in calls]
        self._waiting = deque(zip(calls, self.futures, strict=True))

    def start(self, threads: int) -> None:
        """Each thread gets the caller's context, and so its language and its listener for notes."""
        for _ in range(threads):
            Thread(target=copy_context().run, args=[self.work], name="portsched").start()

    def work(self) -> None:
        """Make calls in this thread until none is left."""
        with suppress(IndexError):  # of the empty queue
            while True:
                call, future = self._waiting.popleft()
                if future.set_running_or_notify_cancel():
                    try:
                        future.set_result(call())
                    except BaseException as error:
                        future.set_exception(error)

    def results(self) -> list[Result]:
        """Wait for every call to end, and only then raise the first one's error, if any."""
        for future in self.futures:
            future.exception()
        return [future.result() for future in self.futures]

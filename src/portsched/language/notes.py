"""Notes and warnings. They go to the call that listens for them, and to the `portsched` logger."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple

Level = Literal["routine", "note", "warning"]
"""A routine note, such as a synonym or a converted unit, needs no second look."""


class Note(NamedTuple):
    """Something said to the user. `subject` is a Message, or a Problem, which has a place."""

    level: Level
    subject: object
    error: BaseException | None = None

    @property
    def text(self) -> str:
        return str(self.subject)


_listener: ContextVar[Callable[[Note], object] | None] = ContextVar("listener", default=None)
_held: ContextVar[list[Note] | None] = ContextVar("held", default=None)
_log = logging.getLogger("portsched")


def note(subject: object, *, routine: bool = False) -> None:
    """Say what was chosen."""
    tell(Note("routine" if routine else "note", subject))


def warn(subject: object, *, error: BaseException | None = None) -> None:
    """Say what may be a mistake."""
    tell(Note("warning", subject, error))


def tell(said: Note) -> None:
    """Pass a note on. With a listener, the logger's last resort must not print it again."""
    if (kept := _held.get()) is not None:
        kept.append(said)
        return
    listener = _listener.get()
    if listener is not None:
        listener(said)
    if listener is None or _log.hasHandlers():
        level = logging.WARNING if said.level == "warning" else logging.INFO
        _log.log(level, "%s", said.subject, exc_info=said.error, extra={"note": said})


@contextmanager
def listening(listener: Callable[[Note], object]) -> Iterator[None]:
    """Give this thread's notes to `listener` for the length of the block."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def held() -> Iterator[list[Note]]:
    """Keep back the notes of an attempt that may be abandoned. `tell` passes them on."""
    kept: list[Note] = []
    token = _held.set(kept)
    try:
        yield kept
    finally:
        _held.reset(token)

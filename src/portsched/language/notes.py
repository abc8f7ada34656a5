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
    """Pass a note on."""
    if (kept := _held.get()) is not None:
        kept.append(said)
        return
    if (listener := _listener.get()) is not None:
        listener(said)
    level = logging.WARNING if said.level == "warning" else logging.INFO
    _log.log(level, "%s", said.subject, exc_info=said.error, extra={"note": said})


def note_of(record: logging.LogRecord) -> Note:
    """The note behind a record, or one made of what a plugin has logged."""
    level: Level = "warning" if record.levelno >= logging.WARNING else "note"
    error = record.exc_info[1] if record.exc_info else None
    return getattr(record, "note", None) or Note(level, record.getMessage(), error)


def _overhear(record: logging.LogRecord) -> bool:
    """Give the listener what plugins log, and keep the logger's last resort from repeating it."""
    if (listener := _listener.get()) is None:
        return True
    if not hasattr(record, "note"):
        listener(note_of(record))
    record.heard = True
    return _log.hasHandlers()


_log.addFilter(_overhear)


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

"""Results go to standard output; notes, warnings and errors to standard error."""

from __future__ import annotations

import errno
import io
import logging
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress

import click

from portsched import InputError, PlanError, PortschedError
from portsched.language import Message, say, translate
from portsched.language.notes import Note, note_of
from portsched.session import harmless

DONE, BROKEN_RULE, BAD_INPUT, FAILURE, INTERRUPTED = 0, 1, 2, 3, 130

_COLOURS = {"note": "cyan", "warning": "yellow", "error": "red"}


def tolerate_any_encoding() -> None:
    """Have a character that the output cannot encode escaped, in place of an exception."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def as_json(document: Mapping[str, object]) -> list[str]:
    """The lines of a JSON result: ASCII, so that it reads the same in any encoding."""
    import json

    return [json.dumps(document)]


def show(lines: list[str]) -> None:
    """Print a result. A reader that has gone away, such as `head`, is no error."""
    try:
        if lines:
            click.echo("\n".join(lines))
    except OSError as error:
        _discard(sys.stdout.fileno())
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # A closed pipe is EINVAL on Windows.
            raise InputError(Message("cli.no_stdout", reason=error.strerror)) from error


def tell(text: str, label: str | None = None) -> None:
    """Print on standard error, with the label before each line that is not indented."""
    word = label and say(f"cli.label_{label}")
    prefix = click.style(f"{word}: ", fg=_COLOURS[label], bold=True) if label else ""
    lines = translate(text).split("\n")
    lines = [("" if line[:1] == " " else prefix) + harmless(line) for line in lines]
    try:
        click.echo("\n".join(lines), file=sys.stderr)
    except OSError:
        _discard(sys.stderr.fileno())


def _discard(descriptor: int) -> None:
    """Send what is still buffered nowhere, or Python fails on it again at exit."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def report(error: Exception, *, debug: bool) -> int:
    """Print an error and return its exit status."""
    if debug:
        _trace(error)
    if isinstance(error, InputError | PlanError):
        tell(str(error), "error")
        return BAD_INPUT if isinstance(error, InputError) else BROKEN_RULE
    if isinstance(error, PortschedError):
        tell(str(error), "error")
    elif isinstance(error, MemoryError):
        tell(say("cli.no_memory"), "error")
    else:
        tell(say("cli.internal", type=type(error).__name__, text=str(error)), "error")
    if not debug and (error.__cause__ or not isinstance(error, PortschedError)):
        tell(say("cli.try_debug"))
    return FAILURE


def _trace(error: BaseException) -> None:
    import traceback

    tell("".join(traceback.format_exception(error)).rstrip())


class _Notes(logging.Handler):
    def __init__(self, debug: bool, verbose: bool) -> None:
        super().__init__()
        self._debug, self._verbose = debug, verbose
        self._routine: list[Note] = []
        self._warned: set[str] = set()

    def hear(self, note: Note) -> None:
        if self._debug and note.error:
            _trace(note.error)
        if note.level == "routine" and not self._verbose:
            self._routine.append(note)
        elif note.level != "warning":
            tell(note.text, "note")
        elif note.text not in self._warned:  # A method that calls `solve` has it warn again.
            self._warned.add(note.text)
            tell(note.text, "warning")

    def fold(self) -> None:
        """One line for all the routine notes."""
        if len(self._routine) == 1:
            tell(self._routine[0].text, "note")
        elif self._routine:
            tell(say("cli.routine", count=len(self._routine)), "note")

    def emit(self, record: logging.LogRecord) -> None:
        """What the session has not heard, such as a plugin's thread."""
        if not hasattr(record, "heard"):
            self.hear(note_of(record))


@contextmanager
def showing_notes(*, debug: bool, verbose: bool) -> Iterator[Callable[[Note], None]]:
    """A listener that prints a session's notes. What else is logged meanwhile is printed too."""
    log, handler = logging.getLogger("portsched"), _Notes(debug, verbose)
    level, propagate = log.level, log.propagate
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        yield handler.hear
    finally:
        handler.fold()
        log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = propagate

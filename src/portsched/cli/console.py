"""Results go to standard output; notes, warnings and errors to standard error."""

from __future__ import annotations

import errno
import io
import json
import logging
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

import click

from portsched.model.errors import InputError, PlanError, PortschedError
from portsched.writers.console.text import harmless

DONE, BROKEN_RULE, BAD_INPUT, FAILURE, INTERRUPTED = 0, 1, 2, 3, 130

_COLOURS = {"note": "cyan", "warning": "yellow", "error": "red"}


def tolerate_any_encoding() -> None:
    """Have a character that the output cannot encode escaped, in place of an exception."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def as_json(document: Mapping[str, object]) -> list[str]:
    """The lines of a JSON result: ASCII, so that it reads the same in any encoding."""
    return [json.dumps(document)]


def show(lines: list[str]) -> None:
    """Print a result. A reader that has gone away, such as `head`, is no error."""
    try:
        if lines:
            click.echo("\n".join(lines))
    except OSError as error:
        _discard(sys.stdout.fileno())
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # A closed pipe is EINVAL on Windows.
            raise InputError(f"standard output cannot be written: {error.strerror}") from error


def tell(text: str, label: str | None = None) -> None:
    """Print on standard error, with the label before each line that is not indented."""
    prefix = "" if label is None else click.style(f"{label}: ", fg=_COLOURS[label], bold=True)
    lines = [("" if line[:1] == " " else prefix) + harmless(line) for line in text.split("\n")]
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
        tell("there is not enough memory", "error")
    else:
        tell(f"internal failure: {type(error).__name__}: {error}", "error")
    if not debug and (error.__cause__ or not isinstance(error, PortschedError)):
        tell("Run again with --debug for the details.")
    return FAILURE


def _trace(error: BaseException) -> None:
    import traceback

    tell("".join(traceback.format_exception(error)).rstrip())


class _Notes(logging.Handler):
    def __init__(self, debug: bool) -> None:
        super().__init__()
        self._debug = debug

    def emit(self, record: logging.LogRecord) -> None:
        if self._debug and record.exc_info and record.exc_info[1]:
            _trace(record.exc_info[1])
        tell(record.getMessage(), "warning" if record.levelno >= logging.WARNING else "note")


@contextmanager
def showing_notes(*, debug: bool) -> Iterator[None]:
    """Print what the library logs."""
    log, handler = logging.getLogger("portsched"), _Notes(debug)
    level, propagate = log.level, log.propagate
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = propagate

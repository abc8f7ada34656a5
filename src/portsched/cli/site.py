"""The options that every command takes, before or after its name, and what they set up."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple

import click

from portsched.cli import console
from portsched.language import speaking
from portsched.session import Session

PATH = click.Path(path_type=Path, readable=False)
"""Any path: the readers and writers have better words than click for what is wrong with one."""


class Outcome(NamedTuple):
    """What a command has to print on standard output, and its exit status."""

    lines: list[str]
    status: int = console.DONE


def _keep(context: click.Context, option: click.Parameter, value: Any) -> None:
    """Gather an option from before and after the command. Plugins add up; else the last wins."""
    if value:
        given = context.ensure_object(dict)
        given[option.name] = given.get(option.name, ()) + value if option.multiple else value


_SETTINGS = ("decimal", "date_order", "language")
"""The options that overrule the site's settings."""
_option = functools.partial(click.option, expose_value=False, callback=_keep)
_OPTIONS = (
    _option(
        "--config",
        metavar="FILE",
        type=PATH,
        help="The site's TOML settings.  [default: $PORTSCHED_CONFIG]",
    ),
    _option("--plugin", metavar="FILE.py", type=PATH, multiple=True, help="Load a plugin file."),
    _option("--decimal", metavar=".|,", help="The decimal mark, where a file leaves it open."),
    _option(
        "--date-order",
        metavar="dmy|mdy|ymd",
        help="How to read 01/02/2024, where a file leaves it open.",
    ),
    _option("--lang", "language", metavar="en|pt", help="The language of all that a person reads."),
    _option("-v", "--verbose", is_flag=True, help="List the routine notes too."),
    _option("--debug", is_flag=True, help="Show the traceback of an error."),
)


def site_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the shared options to a command or to the group."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def at_site(work: Callable[..., Outcome]) -> Callable[..., int]:
    """Make a command's body of a function that takes a Session first and returns an Outcome."""

    @site_options
    @functools.wraps(work)
    def command(**arguments: Any) -> int:
        given = click.get_current_context().ensure_object(dict)
        speak = given["until_exit"].enter_context
        speak(speaking(given.get("language", "en")))
        # What a plugin prints must not end up in the result, which a script may be parsing.
        notes = console.showing_notes(debug="debug" in given, verbose="verbose" in given)
        with notes as listener, redirect_stdout(sys.stderr):
            session = Session(
                given.get("config") or os.environ.get("PORTSCHED_CONFIG"),
                plugins=given.get("plugin", ()),
                listener=listener,
                **{name: given[name] for name in _SETTINGS if name in given},
            )
            speak(speaking(session.settings.language or "en"))
            outcome = work(session, **arguments)
        console.show(outcome.lines)
        return outcome.status

    return command

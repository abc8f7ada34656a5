"""`portsched plugins`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import click

from portsched._registry import BUILT_IN, Provided, registry
from portsched.cli.site import Outcome, Site, at_site
from portsched.hookspecs import Criterion, Loader, Method, Writer
from portsched.writers.console.text import harmless, heading, table

_KINDS: dict[str, Any] = {
    "Loaders": Loader,
    "Criteria": Criterion,
    "Methods": Method,
    "Writers": Writer,
}


@click.command(short_help="List what is built in and what plugins add.")
@at_site
def plugins(site: Site) -> Outcome:
    """List loaders, criteria, methods and writers, with their providers."""
    lines: list[str] = []
    clashes: list[str] = []
    for title, kind in _KINDS.items():
        provided = registry().provided(kind)
        columns = {
            "name": [entry.item.name for entry in provided],
            "files": [_files(entry) for entry in provided],
            "provided by": [_origin(entry) for entry in provided],
        }
        lines += [heading(title), *table(columns), ""]
        clashes += _clashes(provided)
    for title, problems in ("Clashes", clashes), ("Failed to load", registry().failures):
        if problems:
            lines += [heading(title), *(harmless(str(problem)) for problem in problems), ""]
    return Outcome(lines[:-1])


def _origin(entry: Provided[Any]) -> str:
    return f"{BUILT_IN} (built in)" if entry.plugin == BUILT_IN else entry.plugin


def _extensions(entry: Provided[Any]) -> list[str]:
    return [extension.lower() for extension in getattr(entry.item, "extensions", ())]


def _files(entry: Provided[Any]) -> str:
    return " ".join("folder" if end == "/" else end for end in _extensions(entry))


def _clashes(provided: Sequence[Provided[Any]]) -> Iterator[str]:
    """Pairs with one name, and pairs of plugins that take every file of one extension."""
    for index, later in enumerate(provided):
        for first in provided[:index]:
            if first.item.name == later.item.name:
                yield f"{first} and {later} both claim the name '{first.item.name}'"
            elif _takes_all(first) and _takes_all(later):
                for extension in sorted({*_extensions(first)} & {*_extensions(later)}):
                    yield f"{first} and {later} both claim {extension}"


def _takes_all(entry: Provided[Any]) -> bool:
    return entry.plugin != BUILT_IN and getattr(entry.item, "accepts", None) is None

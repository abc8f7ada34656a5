"""What is built in and what plugins add, as lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from portsched._registry import BUILT_IN, HOOKS, Provided, registry
from portsched.hookspecs import Objective
from portsched.language import say, translate
from portsched.model.values import OBJECTIVES
from portsched.writers.console.text import harmless, heading, table


def plugin_lines() -> list[str]:
    """What each hook has given, with the providers, then clashes and failures."""
    lines: list[str] = []
    clashes: list[str] = []
    for kind in HOOKS:
        provided = registry().provided(kind)
        if kind is Objective:
            provided[:0] = [Provided(Objective(name), BUILT_IN) for name in OBJECTIVES]
        columns = {
            say("plugins.name"): [entry.item.name for entry in provided],
            say("plugins.files"): [_files(entry) for entry in provided],
            say("plugins.provider"): [_origin(entry) for entry in provided],
        }
        rows = table(columns) if provided else [say("plugins.none")]
        lines += [heading(say(f"plugins.title_{kind.__name__.lower()}")), *rows, ""]
        clashes += _clashes(provided)
    failures = [translate(str(failure)) for failure in registry().failures]
    for title, problems in ("plugins.clashes", clashes), ("plugins.failures", failures):
        if problems:
            lines += [heading(say(title)), *map(harmless, problems), ""]
    return lines[:-1]


def _origin(entry: Provided[Any]) -> str:
    return say("plugins.ourselves") if entry.plugin == BUILT_IN else entry.plugin


def _extensions(entry: Provided[Any]) -> list[str]:
    return [extension.lower() for extension in getattr(entry.item, "extensions", ())]


def _files(entry: Provided[Any]) -> str:
    return " ".join(say("plugins.folder") if end == "/" else end for end in _extensions(entry))


def _clashes(provided: Sequence[Provided[Any]]) -> Iterator[str]:
    """Pairs with one name, and pairs of plugins that take every file of one extension."""
    for index, later in enumerate(provided):
        for first in provided[:index]:
            rivals = [str(first), str(later)]
            if first.item.name == later.item.name:
                yield say("plugins.name_clash", rivals=rivals, name=first.item.name)
            elif _takes_all(first) and _takes_all(later):
                for extension in sorted({*_extensions(first)} & {*_extensions(later)}):
                    yield say("plugins.file_clash", rivals=rivals, file=extension)


def _takes_all(entry: Provided[Any]) -> bool:
    return entry.plugin != BUILT_IN and getattr(entry.item, "accepts", None) is None

"""Every extension point.

A plugin is a module whose functions bear these names and the `portsched.hookimpl` mark. Each
returns, or yields, the records of what the plugin provides. The built-ins do the same.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pluggy

from portsched.model.instance import Instance
from portsched.model.plan import Plan
from portsched.model.request import Candidates, Request

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_hookspec = pluggy.HookspecMarker("portsched")
hookimpl = pluggy.HookimplMarker("portsched")


@dataclass(frozen=True)
class Loader:
    """Reads an instance from a file whose name ends in one of `extensions`.

    `load` returns an Instance, or plain tables for portsched to parse and validate: a mapping
    from table name to a list of rows, each a mapping from column name to value. A plugin's loader
    is asked before the built-in ones; it passes a file on if `accepts` returns False.
    """

    name: str
    extensions: Sequence[str]
    load: Callable[[Path], Instance | Mapping[str, Any]]
    accepts: Callable[[Path], bool] | None = None


@dataclass(frozen=True)
class Criterion:
    """Scores a reclaimer's candidates, one number each. DRC takes the lowest."""

    name: str
    score: Callable[[Candidates], ArrayLike]


@dataclass(frozen=True)
class Method:
    """Makes a plan. Its tasks, `lower_bound` and `drc` are kept, if the checker passes it."""

    name: str
    solve: Callable[[Request], Plan]


@dataclass(frozen=True)
class Writer:
    """Writes a checked plan for a file whose name ends in one of `extensions`.

    `write` is given a temporary path, which replaces the user's file once it is complete.
    """

    name: str
    extensions: Sequence[str]
    write: Callable[[Plan, Path], object]


@_hookspec
def portsched_loaders() -> Iterable[Loader]:
    """Instance formats, picked by the ending of the file's name."""
    raise NotImplementedError


@_hookspec
def portsched_criteria() -> Iterable[Criterion]:
    """Selection criteria for DRC, picked by `--criterion`."""
    raise NotImplementedError


@_hookspec
def portsched_methods() -> Iterable[Method]:
    """Solving methods, picked by `--method`."""
    raise NotImplementedError


@_hookspec
def portsched_writers() -> Iterable[Writer]:
    """Output formats, picked by the ending of the name given to `-o`."""
    raise NotImplementedError

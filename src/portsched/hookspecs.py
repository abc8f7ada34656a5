"""Every extension point.

A plugin is a module whose functions bear these names and the `portsched.hookimpl` mark. Each
returns, or yields, the records of what the plugin provides. The built-ins do the same.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pluggy

from portsched._dataclass import dataclass
from portsched.model.instance import Instance
from portsched.model.plan import Plan, Task
from portsched.model.records import Delivery, Pile, Reclaimer, Ship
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


@dataclass(frozen=True)
class Preparer:
    """Turns a site's own columns into our rules. It runs on each instance that is loaded."""

    name: str
    prepare: Callable[[Instance], Instance]


@dataclass(frozen=True)
class Objective:
    """A site's own cost. Each function is asked once for each of its cases, before the search.

    `task_cost` is that of a machine reclaiming a pile. `ship_cost` is that of each minute of a
    ship's time in port, and may not be negative.
    """

    name: str
    task_cost: Callable[[Instance, Pile, Reclaimer], float] | None = None
    ship_cost: Callable[[Instance, Ship], float] | None = None


@dataclass(frozen=True)
class Finding:
    """What an audit has against a plan, and where. Records and their ids serve alike."""

    message: str
    task: Task | None = None
    ship: Ship | str | None = None
    pile: Pile | str | None = None
    delivery: Delivery | str | None = None


@dataclass(frozen=True)
class Audit:
    """Holds a finished plan to a rule of the site. No method plans for it."""

    name: str
    audit: Callable[[Plan], Iterable[Finding] | None]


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


@_hookspec
def portsched_preparers() -> Iterable[Preparer]:
    """Edits of the instance. All of them run, after any loader."""
    raise NotImplementedError


@_hookspec
def portsched_objectives() -> Iterable[Objective]:
    """Costs to minimise, picked by `--objective`."""
    raise NotImplementedError


@_hookspec
def portsched_audits() -> Iterable[Audit]:
    """Checks of a finished plan. All of them run."""
    raise NotImplementedError

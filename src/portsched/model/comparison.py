"""The outcome of a what-if study."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from pathlib import Path
from typing import Literal

from portsched._dataclass import dataclass
from portsched.model.columns import NO_EXTRA
from portsched.model.plan import Figures, Plan


@dataclass(frozen=True, kw_only=True)
class Case:
    """A case has either a checked `plan` with its `figures`, or an `error`."""

    name: str
    plan: Plan | None = field(default=None, repr=False)
    figures: Figures | None = None
    """Those of `plan`, or the base's where `remark` says that there is no gain or no loss."""
    error: str | None = None
    ships: Mapping[str, int] = NO_EXTRA
    """How many minutes longer than in the base each ship is in port, where that is not 0."""
    remark: str | None = None
    resource: str | None = None
    """In a search for bottlenecks: what was changed, and how."""
    change: Literal["faster", "no_rate", "out"] | None = None


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`cases` has the base first, and the bottlenecks last, with most at stake first."""

    cases: tuple[Case, ...]
    base: Plan = field(repr=False)
    files: tuple[Path, ...] = field(default=(), compare=False, repr=False)
    """The files of the cases, which no output may replace."""

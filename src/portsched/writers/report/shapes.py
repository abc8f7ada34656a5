"""What the charts are made of. Across, all is in minutes; down, in pixels from the top of a row."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from portsched.writers.report.colours import Colour
from portsched.writers.report.labels import Label
from portsched.writers.report.story import Entry

Kind = Literal["reclaimers", "ships", "rails"]
_PAGE_HEIGHT, _SCREEN_HEIGHT = 632, 1000


@dataclass(frozen=True, slots=True)
class Bar:
    """A task. `travel` is the minutes drawn before it."""

    entry: Entry
    y: float
    height: float
    travel: int = 0
    label: Label | None = None


@dataclass(frozen=True, slots=True)
class Outage:
    start: int
    end: int
    y: float
    height: float
    title: str


@dataclass(frozen=True, slots=True)
class Stay:
    """A ship from berthing to finish. In a row that ships share, `name` shows from `level`."""

    ship: int
    colour: Colour
    berthing: int
    finish: int
    due: int | None
    y: float
    height: float
    title: str
    name: str | None = None
    level: int | None = None


@dataclass(frozen=True, slots=True)
class Track:
    """A machine's way along its rail, as SVG points in thousandths of the axis, and its key."""

    name: str
    points: str
    style: int


@dataclass(kw_only=True)
class Row:
    """`name` and `note` stand left of the axis, at `name_y`. `ship` makes the name a button."""

    name: str = ""
    note: str = ""
    ship: int | None = None
    height: float
    name_y: float = 0
    bars: list[Bar] = field(default_factory=list)
    outages: list[Outage] = field(default_factory=list)
    stays: list[Stay] = field(default_factory=list)
    tracks: list[Track] = field(default_factory=list)
    positions: list[tuple[float, str]] = field(default_factory=list)
    y: float = 0


@dataclass(frozen=True)
class Chart:
    """Rows under one copy of the axis. A screen shows a `joined` chart as part of the one above."""

    kind: Kind
    rows: list[Row]
    height: float
    joined: bool

    @classmethod
    def of(cls, kind: Kind, rows: Iterable[Row], joined: bool = False) -> Chart:
        """The rows, one below the other."""
        stack, height = list(rows), 0.0
        for row in stack:
            row.y = height
            height += row.height
        return cls(kind, stack, height, joined)


def paged(chart: Chart) -> list[Chart]:
    """A chart in parts of about equal height that each fit a printed page."""
    if not chart.rows:
        return []
    even = chart.height / math.ceil(chart.height / _PAGE_HEIGHT)
    parts: list[list[Row]] = []
    top = -math.inf
    for row in chart.rows:
        if row.y - top >= even or row.y + row.height - top > _PAGE_HEIGHT:
            parts.append([])
            top = row.y
        parts[-1].append(row)
    short = chart.height <= _SCREEN_HEIGHT
    return [Chart.of(chart.kind, rows, short and n > 0) for n, rows in enumerate(parts)]

"""What the charts are made of. Across, all is in minutes; down, in pixels from the top of a row."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field
from typing import Literal, NamedTuple

from portsched._dataclass import dataclass
from portsched.model.periods import Periods, within
from portsched.writers.report.colours import Colour
from portsched.writers.report.labels import Label

Kind = Literal["berths", "reclaimers", "ships", "equipment", "rails"]
Data = Mapping[str, str | int | None]
"""The `data-` attributes by which a script knows what a shape stands for."""
Sign = Literal["broken", "remark"]
_PAGE_HEIGHT, _SCREEN_HEIGHT = 632, 1000


class Part(NamedTuple):
    """A stretch of a bar, a stay or a row. Its kind is its class in the style sheet."""

    kind: str
    start: float
    end: float


def parts_of(kind: str, periods: Periods, start: int, end: int) -> list[Part]:
    """As much of the periods as lies in [start, end)."""
    return [Part(kind, *period) for period in within(periods, start, end)]


@dataclass(frozen=True, slots=True)
class Subject:
    """What a bar stands for: a `task`, a ship's `call` at a berth, or its time `queued`."""

    kind: Literal["task", "call", "queued"]
    start: int
    end: int
    colour: Colour
    title: str
    data: Data
    parts: Sequence[Part] = ()
    sign: Sign | None = None


@dataclass(frozen=True, slots=True)
class Bar:
    """`travel` is the minutes drawn before it. A `bare` bar goes without its subject's parts."""

    subject: Subject
    y: float
    height: float
    travel: int = 0
    label: Label | None = None
    bare: bool = False


@dataclass(frozen=True, slots=True)
class Band:
    """A period behind the bars of a row: downtime, a pause or a sailing window."""

    part: Part
    y: float
    height: float
    title: str


@dataclass(frozen=True, slots=True)
class Range:
    """The minutes between which a ship may well sail, and the likeliest."""

    low: float
    middle: float
    high: float
    title: str


@dataclass(frozen=True, slots=True)
class Stay:
    """A ship from arrival to sailing. In a row that ships share, `name` shows from `level`."""

    ship: str
    colour: Colour
    arrives: int
    moors: int
    loaded: int
    sails: int
    due: int | None
    y: float
    height: float
    title: str
    parts: Sequence[Part] = ()
    range: Range | None = None
    name: str | None = None
    level: int | None = None


@dataclass(frozen=True, slots=True)
class Track:
    """A line as an SVG path, across in thousandths of the axis. With a name it has a key."""

    name: str
    path: str
    style: str


@dataclass(kw_only=True)
class Row:
    """`name` and `note` stand left of the axis, at `name_y`. A ship's name is a button."""

    name: str = ""
    note: str = ""
    data: Data = field(default_factory=dict)
    height: float
    name_y: float = 0
    bars: list[Bar] = field(default_factory=list)
    bands: list[Band] = field(default_factory=list)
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

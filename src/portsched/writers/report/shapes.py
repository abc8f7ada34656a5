"""What the charts are made of. Across, all is in minutes; down, in pixels from the top of a row."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from portsched.writers.report.colours import Colour
from portsched.writers.report.labels import Label
from portsched.writers.report.story import Entry

Kind = Literal["reclaimers", "ships", "rails"]
_PAGE_HEIGHT = 590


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
    """Rows under one copy of the axis."""

    kind: Kind
    rows: list[Row]

    @property
    def height(self) -> float:
        return self.rows[-1].y + self.rows[-1].height if self.rows else 0


def stacked(
    kind: Kind, rows: Iterable[Row], paged: bool
) -> list[Chart]:
    """Rows one below the other. If `paged`, in as many charts as it takes for each to fit a page."""
    charts = [Chart(kind, [])]
    for row in rows:
        if paged and charts[-1].rows and charts[-1].height + row.height > _PAGE_HEIGHT:
            charts.append(Chart(kind, []))
        row.y = charts[-1].height
        charts[-1].rows.append(row)
    return charts

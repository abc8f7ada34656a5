"""What the rows of all the Gantt charts share: lanes, labelled bars, downtime and pauses."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence

from portsched.language import say
from portsched.model.periods import meeting
from portsched.writers.report import labels
from portsched.writers.report.labels import Label, Side
from portsched.writers.report.shapes import Band, Bar, Part, Row
from portsched.writers.report.story import Entry, Story

BAR, LANE, STRIP, PAD = 16, 18, 15, 6
"""Pixels: a bar, a lane of bars, the labels above or below them, and a margin with none."""


def lanes(periods: Sequence[tuple[float, float]]) -> list[int]:
    """The lowest free lane for each period; they come in order of start."""
    busy: list[tuple[float, int]] = []
    free: list[int] = []
    found = []
    for start, end in periods:
        while busy and busy[0][0] <= start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        found.append(heapq.heappop(free) if free else len(busy))
        heapq.heappush(busy, (end, found[-1]))
    return found


def task_bars(
    story: Story,
    entries: Sequence[Entry],
    sides: tuple[Side, ...],
    *,
    travel: bool = False,
    top: int = STRIP,
) -> tuple[list[Bar], int]:
    """Bars, in further lanes where tasks overlap, and the height that they take."""
    taken = lanes([(entry.task.start, entry.task.end) for entry in entries])
    outer = {"above": 0, "below": max(taken, default=0)}
    bars = []
    for entry, lane in zip(entries, taken, strict=True):
        open_sides = tuple(side for side in sides if outer[side] == lane)
        label = Label.of(entry.name, entry.task.start, entry.task.end, open_sides, story.scale)
        bars.append(Bar(entry.subject, top + lane * LANE, BAR, entry.task.travel * travel, label))
    return bars, outer["below"] * LANE + BAR


def labelled(story: Story, row: Row, top: int = STRIP, width: float = math.inf) -> Row:
    """The row, with its name level with the first lane and its labels clear of each other.

    Labels stand beside their bars from where tasks are legible, or from an axis of `width`.
    """
    width = min(width, 0.8 * story.scale.legible_width)
    labels.place([bar.label for bar in row.bars if bar.label], story.scale, width)
    row.name_y = top + (7 if row.note else 12)
    return row


def stops(
    story: Story, resource: str, y: float, height: float, during: tuple[int, int] | None = None
) -> Iterator[Band]:
    """A resource's pauses and other downtime, on the whole axis or only `during` a period."""
    for kind, code in (("paused", "report.paused"), ("outage", "report.down")):
        periods = story.plan.instance.outages([resource], pause=kind == "paused")
        low, high = during or (story.scale.start, story.scale.end)
        for start, end in meeting(periods, low, high):
            title = say(code, resource=resource, start=story.time(start), end=story.time(end))
            yield Band(Part(kind, max(start, low), min(end, high)), y, height, title)

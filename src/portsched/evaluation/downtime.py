"""Rules 11 and 15: when things are down or paused, and when work that pauses comes to an end."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from portsched.model.instance import Instance
from portsched.model.modes import Mode
from portsched.model.periods import Periods


class Calendar:
    """Periods that do not touch. A look-up costs the same however many years they run for."""

    __slots__ = ("_edges",)

    def __init__(self, periods: Periods) -> None:
        # Starts and ends in turn, so that an odd place is inside a period. Nothing is copied.
        self._edges = cast("Sequence[int]", periods.reshape(-1).data) if len(periods) else ()

    def __bool__(self) -> bool:
        return bool(self._edges)

    def first(self, start: int, end: int) -> tuple[int, int] | None:
        """The first period that meets [start, end), if any does."""
        edges = self._edges
        place = bisect_right(edges, start) & ~1
        if place < len(edges) and edges[place] < end:
            return edges[place], edges[place + 1]
        return None

    def within(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """The parts of the periods that lie in [start, end)."""
        while start < end and (period := self.first(start, end)):
            yield max(start, period[0]), min(end, period[1])
            start = period[1]

    def minutes(self, start: int, end: int) -> int:
        """How much of [start, end) the periods cover."""
        return sum(to - since for since, to in self.within(start, end))

    def finish(self, start: int, minutes: int) -> int:
        """When so many minutes of work are done, if it stops for each period."""
        edges, end = self._edges, start + minutes
        for place in range(bisect_right(edges, start) & ~1, len(edges), 2):
            if edges[place] >= end:
                break
            end += edges[place + 1] - max(start, edges[place])
        return end


def downtime(instance: Instance, resource: str) -> Calendar:
    """When a resource is down, pauses aside."""
    return Calendar(instance.outages((resource,)))


def pauses(instance: Instance, resources: Iterable[str | None]) -> Calendar:
    """When any of these is paused."""
    return Calendar(instance.outages(filter(None, resources), pause=True))


def task_end(instance: Instance, start: int, mode: Mode) -> int:
    """The end of a task that starts at this minute: its minutes of work, and its pauses."""
    return pauses(instance, (mode.reclaimer, mode.berth, *mode.holds)).finish(start, mode.minutes)

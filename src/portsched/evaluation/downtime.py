"""Looks up when a reclaimer, conveyor or berth is down."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable

from portsched.model.records import Downtime


class Outages:
    """Each resource's downtime, merged into periods that do not touch."""

    def __init__(self, downtime: Iterable[Downtime]) -> None:
        self._periods: dict[str, tuple[list[int], list[int]]] = {}
        for row in sorted(downtime, key=lambda row: row.start):
            if row.end <= row.start:
                continue
            starts, ends = self._periods.setdefault(row.resource, ([], []))
            if ends and row.start <= ends[-1]:
                ends[-1] = max(ends[-1], row.end)
            else:
                starts.append(row.start)
                ends.append(row.end)

    def __bool__(self) -> bool:
        return bool(self._periods)

    def periods(self, resource: str) -> list[tuple[int, int]]:
        """All of a resource's periods, in order of time."""
        return list(zip(*self._periods.get(resource, ()), strict=True))

    def first(self, resource: str, start: int, end: int) -> tuple[int, int] | None:
        """The resource's first period that meets [start, end), if any does."""
        if resource not in self._periods:
            return None
        starts, ends = self._periods[resource]
        index = bisect_right(ends, start)
        return (starts[index], ends[index]) if index < len(ends) and starts[index] < end else None

    def minutes(self, resource: str, start: int, end: int) -> int:
        """How long the resource is down within [start, end)."""
        return sum(max(0, min(end, to) - max(start, since)) for since, to in self.periods(resource))

"""Sets of half-open periods, and the downtime of an instance as such sets (rules 11 and 15)."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cache
from math import ceil, floor
from typing import TYPE_CHECKING, TypeAlias

from portsched._numpy import np
from portsched.model.records import Downtime

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

Periods: TypeAlias = "NDArray[np.int64]"
"""Read-only rows of start and end, in order, that neither meet nor touch."""

EVERY_RECLAIMER = "*"


def merged(starts: ArrayLike, ends: ArrayLike) -> Periods:
    """The union of periods that may come in any order, overlap or be empty."""
    rows = np.column_stack([starts, ends]).astype(np.int64)
    rows = rows[rows[:, 0] < rows[:, 1]]
    if len(rows):
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        reach = np.maximum.accumulate(rows[:, 1])
        apart = rows[1:, 0] > reach[:-1]
        rows = np.column_stack([rows[np.append(True, apart), 0], reach[np.append(apart, True)]])
    rows.flags.writeable = False
    return rows


@cache
def never() -> Periods:
    return merged([], [])


def first_outside(periods: Periods, minute: int) -> int:
    """The first minute from this one that lies in none of the periods."""
    if not len(periods):
        return minute
    # In the flat list of starts and ends, an odd place is inside a period.
    edges = periods.reshape(-1)
    place = edges.searchsorted(minute, "right")
    return int(edges[place]) if place % 2 else minute


def meeting(periods: Periods, start: float, end: float) -> list[tuple[int, int]]:
    """The periods that meet [start, end), whole. Those outside it cost nothing."""
    if not len(periods) or start >= end:
        return []
    edges = periods.reshape(-1)
    low, high = edges.searchsorted(floor(start), "right"), edges.searchsorted(ceil(end))
    return [(first, last) for first, last in periods[low // 2 : (high + 1) // 2].tolist()]


def within(periods: Periods, start: int, end: int) -> list[tuple[int, int]]:
    """The parts of the periods that lie in [start, end)."""
    return [(max(first, start), min(last, end)) for first, last in meeting(periods, start, end)]


def worked_until(pauses: Periods, start: int, minutes: int) -> int:
    """When work that begins at `start` has had its minutes outside the pauses (rule 15)."""
    end = start + minutes
    for first, last in pauses[pauses.reshape(-1).searchsorted(start, "right") // 2 :]:
        if first >= end:
            break
        end += int(last - max(first, start))
    return end


def repeats(rows: Sequence[Downtime]) -> Periods:
    """All that rows of downtime cover, with their repeats."""
    table = [(row.start, row.end, row.every_min or 0, row.times or 1) for row in rows]
    starts, ends, every, times = np.array(table, np.int64).reshape(-1, 4).T
    shift = (np.arange(times.sum()) - (times.cumsum() - times).repeat(times)) * every.repeat(times)
    return merged(starts.repeat(times) + shift, ends.repeat(times) + shift)


class Outages:
    """When resources are down or paused. Sets that have the same rows share one answer."""

    def __init__(self, downtime: Sequence[Downtime], reclaimers: Collection[str]) -> None:
        self._reclaimers = reclaimers
        self._rows: dict[tuple[str, bool], list[Downtime]] = {}
        for row in downtime:
            self._rows.setdefault((row.resource, row.pause), []).append(row)
        self._found: dict[frozenset[tuple[str, bool]], Periods] = {frozenset(): never()}

    def of(self, resources: Iterable[str], pause: bool) -> Periods:
        ids = set(resources)
        if not ids.isdisjoint(self._reclaimers):
            ids.add(EVERY_RECLAIMER)
        keys = frozenset((id, pause) for id in ids if (id, pause) in self._rows)
        if keys not in self._found:
            self._found[keys] = repeats([row for key in keys for row in self._rows[key]])
        return self._found[keys]

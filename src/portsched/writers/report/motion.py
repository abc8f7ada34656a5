"""One way for the machines on a rail to move, given their tasks.

A plan fixes only where a machine works. Here it stands at the pile's midpoint, and otherwise
moves as late and as little as it can: to reach its next pile, or to make way for a neighbour.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate

from portsched.model.instance import Instance
from portsched.model.plan import Task
from portsched.model.records import Pile, Reclaimer

Point = tuple[float, float]
"""A minute and a position in metres."""
Work = Sequence[tuple[Task, Pile]]
_INSTANT = 0.001


class _Machine:
    """What a machine's present and coming tasks demand of it and of its neighbours."""

    def __init__(self, record: Reclaimer, work: Work, slowest: float) -> None:
        self._speed, self._slowest = record.speed_m_min, slowest
        self._work = sorted(work, key=lambda job: job[0].end)
        self._ends = [task.end for task, _ in self._work]
        backwards = self._work[::-1]
        highs = (pile.to_m - slowest * task.start for task, pile in backwards)
        lows = (pile.from_m + slowest * task.start for task, pile in backwards)
        self._highs = list(accumulate(highs, max, initial=-math.inf))[::-1]
        self._lows = list(accumulate(lows, min, initial=math.inf))[::-1]

    def claim(self, minute: float) -> tuple[float, float]:
        """Neighbours must be left of the first and right of the second, to get clear in time."""
        index = self._current(minute)
        low, high = math.inf, -math.inf
        if index < len(self._work) and self._work[index][0].start <= minute:
            low, high = self._work[index][1].from_m, self._work[index][1].to_m
            index += 1
        lead = self._slowest * minute
        return min(low, self._lows[index] - lead), max(high, self._highs[index] + lead)

    def reach(self, minute: float) -> tuple[float, float]:
        """Where it can be and still get to its next pile in time."""
        index = self._current(minute)
        if index == len(self._work):
            return -math.inf, math.inf
        task, pile = self._work[index]
        middle, slack = (pile.from_m + pile.to_m) / 2, self._speed * max(0, task.start - minute)
        return middle - slack, middle + slack

    def _current(self, minute: float) -> int:
        return bisect_right(self._ends, minute - 1e-6)


def paths(instance: Instance, rail: str, work: dict[str, Work], until: float) -> list[list[Point]]:
    """The corners of each machine's path from minute 0, left to right. `work` is by machine."""
    records = [instance.reclaimer(id) for id in instance.rails[rail]]
    slowest, gap = min(record.speed_m_min for record in records), instance.terminal.rail_gap_m
    machines = [_Machine(record, work[record.id], slowest) for record in records]
    places = [float(record.position_m) for record in records]
    result: list[list[Point]] = [[] for _ in records]
    for minute in _turning_times(records, work, gap, until):
        claims = [machine.claim(minute) for machine in machines]
        floors = _pushed((high for _, high in claims), gap)
        ceilings = _pushed((-low for low, _ in reversed(claims)), gap)
        for index, machine in enumerate(machines):
            place = min(max(places[index], floors[index]), -ceilings[-2 - index])
            low, high = machine.reach(minute)
            places[index] = min(max(place, low), high)
            _extend(result[index], (minute, places[index]))
    return result


def _pushed(claims: Iterable[float], gap: float) -> list[float]:
    """For each machine in a row, how far along the claims of those before it push it."""
    floors = [-math.inf]
    for claim in claims:
        floors.append(max(floors[-1], claim) + gap)
    return floors


def _turning_times(
    records: list[Reclaimer], work: dict[str, Work], gap: float, until: float
) -> list[float]:
    """All machines turn at the same times, so straight lines between them keep their distance."""
    jobs = [job for record in records for job in work[record.id]]
    places = [record.position_m for record in records]
    places += [end for _, pile in jobs for end in (pile.from_m, pile.to_m)]
    slowest = min(record.speed_m_min for record in records)
    crossing = (max(places) - min(places) + gap * len(records)) / slowest
    times = {0, until}
    for task, _ in jobs:
        setting_off = (task.start - task.travel, task.start - crossing)
        times.update((task.start, task.end, *(time for time in setting_off if time > 0)))
        if not task.travel:  # Rounded down to no time at all, the move may still be metres long.
            times.add(task.start + _INSTANT)
    return sorted(times)


def _extend(path: list[Point], point: Point) -> None:
    if len(path) > 1 and path[-2][1] == path[-1][1] == point[1]:
        path.pop()
    path.append(point)

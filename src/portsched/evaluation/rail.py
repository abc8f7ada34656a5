"""Rule 13: when the other machines on a rail are clear of a stretch of it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from portsched.model.arithmetic import MICROMETRES, micrometres, ratio
from portsched.model.instance import Instance
from portsched.model.plan import Task


class _Trail:
    """The tasks of one machine that can still be in the way of the machines on one side of it.

    A task's *reach* is how far towards that side it worked, and its *retreat* when a machine that
    backs away from there passes the origin. A task with less of both than another is never the
    last to be clear, and is dropped. So reach rises along the lists while retreat falls.
    """

    def __init__(self, speed: float) -> None:
        metres, self._per_micrometre = ratio(speed)
        self._per_minute = metres * MICROMETRES
        self._reaches: list[int] = []
        self._entries: list[tuple[int, Task | None]] = []

    def add(self, reach: int, end: int, task: Task | None) -> None:
        retreat = end * self._per_minute + reach * self._per_micrometre
        further = bisect_left(self._reaches, reach)
        if further < len(self._entries) and self._entries[further][0] >= retreat:
            return
        first = last = bisect_right(self._reaches, reach)
        while first and self._entries[first - 1][0] <= retreat:
            first -= 1
        self._reaches[first:last] = [reach]
        self._entries[first:last] = [(retreat, task)]

    def last_past(self, edge: int) -> tuple[int, Task | None] | None:
        """Of the tasks that reach past `edge`, the last to be clear of it, and when that is."""
        index = bisect_right(self._reaches, edge)
        if index == len(self._reaches):
            return None
        retreat, task = self._entries[index]
        return -((edge * self._per_micrometre - retreat) // self._per_minute), task


class Rail:
    """One shared rail. It is given its tasks in order of start."""

    def __init__(self, instance: Instance, machines: tuple[str, ...]) -> None:
        self._machines = machines
        self._places = {id: place for place, id in enumerate(machines)}
        self._gap = micrometres(instance.terminal.rail_gap_m)
        speed = min(instance.reclaimer(id).speed_m_min for id in machines)
        self._rightwards = [_Trail(speed) for _ in machines]
        self._leftwards = [_Trail(speed) for _ in machines]
        for place, id in enumerate(machines):
            position = instance.reclaimer(id).position_m
            left, right = self._edges(place, position, position)
            self._rightwards[place].add(right, 0, None)
            self._leftwards[place].add(-left, 0, None)

    def enter(self, task: Task, from_m: float, to_m: float) -> tuple[int, str, Task | None] | None:
        """Add a task. Returns when its stretch was clear, and the machine and task last in the way.

        That task is None for a starting position, and the result None if nothing was in the way.
        """
        place = self._places[task.reclaimer]
        left, right = self._edges(place, from_m, to_m)
        latest = None
        for other, machine in enumerate(self._machines):
            if other < place:
                found = self._rightwards[other].last_past(left)
            elif other > place:
                found = self._leftwards[other].last_past(-right)
            else:
                continue
            if found is not None and (latest is None or found[0] > latest[0]):
                latest = found[0], machine, found[1]
        self._rightwards[place].add(right, task.end, task)
        self._leftwards[place].add(-left, task.end, task)
        return latest

    def _edges(self, place: int, from_m: float, to_m: float) -> tuple[int, int]:
        """A stretch less the gaps to its left, so that plain comparison shows an overlap."""
        gaps = place * self._gap
        return micrometres(from_m) - gaps, micrometres(to_m) - gaps

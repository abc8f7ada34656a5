"""Machines, rails, conveyors and downtime as arrays for the core."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from portsched.model.arithmetic import MICROMETRES, micrometres, ratio, twice_midpoint
from portsched.model.instance import Instance
from portsched.model.plan import Task
from portsched.solver.compile.layout import ENDLESS, MACHINE
from portsched.solver.replan.history import History


class Calendars:
    """Downtime, merged into sorted lists of spans that do not touch."""

    def __init__(self, instance: Instance) -> None:
        self.bounds = [0]
        self.spans: list[tuple[int, int]] = []
        self._downtime: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for row in instance.downtime:
            if row.end > row.start:
                self._downtime[row.resource].append((row.start, row.end))

    def add(self, resources: Iterable[str]) -> int:
        """The number of a calendar for these resources together; -1 if they are never down."""
        merged: list[tuple[int, int]] = []
        for start, end in sorted(span for id in resources for span in self._downtime.get(id, ())):
            if merged and start <= merged[-1][1]:
                merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
            else:
                merged.append((start, end))
        if not merged:
            return -1
        self.spans += [*merged, (ENDLESS, ENDLESS)]
        self.bounds.append(len(self.spans))
        return len(self.bounds) - 2


class Resources:
    """The machines as history leaves them, and how they get in each other's way."""

    def __init__(self, instance: Instance, history: History) -> None:
        self._instance = instance
        count = len(instance.reclaimers)
        self.number = {machine.id: number for number, machine in enumerate(instance.reclaimers)}
        self.calendars = Calendars(instance)
        self.machines = np.zeros(count, MACHINE)
        self.coupled = np.eye(count, dtype=np.uint8)
        self.links: list[int] = []
        self.resource_count = count
        self._done: list[list[Task]] = [[] for _ in range(count)]
        for task in history.started.values():
            self._done[self.number[task.reclaimer]].append(task)
        self._conveyor_free = np.zeros(count, np.int64)
        self._shift = np.zeros(count, np.int64)
        self._rails = [[self.number[id] for id in rail] for rail in instance.rails.values()]
        self._add_machines()
        self._add_conveyors()
        self._add_rails()

    def constrain(self, modes: NDArray[np.void]) -> None:
        """Fill in what each mode owes to its machine's rail, conveyors and downtime."""
        machine, reclaims = modes["machine"], modes["reclaims"] > 0
        modes["left"] -= self._shift[machine]
        modes["right"] -= self._shift[machine]
        conveyor_free = self._conveyor_free[machine] * reclaims
        modes["earliest"] = np.maximum(modes["earliest"], conveyor_free)
        calendars = np.maximum(self.machines["calendar"], self.machines["conveyor_calendar"])
        alone = (self.coupled.sum(axis=1) == 1) & (calendars < 0)
        modes["plain"] = alone[machine] & (modes["calendar"] < 0)
        for rail in self._rails:
            self._clear_past(rail, modes)

    def _add_machines(self) -> None:
        up = self._instance.terminal.rounding == "up"
        for row, machine, done in zip(
            self.machines, self._instance.reclaimers, self._done, strict=True
        ):
            row["travel"] = _pace(machine.speed_m_min, up)
            row["place"] = 2 * micrometres(machine.position_m)
            if done:
                pile = self._instance.pile(done[-1].pile)
                row["place"] = twice_midpoint(pile.from_m, pile.to_m)
                row["free"] = max(0, *(task.end for task in done))
            row["calendar"] = self.calendars.add([machine.id])
            row["conveyor_calendar"] = self.calendars.add(machine.conveyors)

    def _add_conveyors(self) -> None:
        users: dict[str, list[int]] = defaultdict(list)
        for number, machine in enumerate(self._instance.reclaimers):
            for conveyor in machine.conveyors:
                users[conveyor].append(number)
        shared: list[list[int]] = [[] for _ in self.machines]
        for group in users.values():
            if len(group) == 1:
                continue
            self.coupled[np.ix_(group, group)] = 1
            ends = [t.end for user in group for t in self._done[user] if t.delivery is None]
            self._conveyor_free[group] = np.maximum(self._conveyor_free[group], max([0, *ends]))
            for user in group:
                shared[user].append(self.resource_count)
            self.resource_count += 1
        for row, conveyors in zip(self.machines, shared, strict=True):
            row["conveyor_lo"] = len(self.links)
            self.links += conveyors
            row["conveyor_hi"] = len(self.links)

    def _add_rails(self) -> None:
        gap = 2 * micrometres(self._instance.terminal.rail_gap_m)
        for rail in self._rails:
            slowest = min(self._instance.reclaimers[number].speed_m_min for number in rail)
            self.coupled[np.ix_(rail, rail)] = 1
            self._shift[rail] = gap * np.arange(len(rail))
            self.machines["clearing"][rail] = _pace(slowest, up=True)
            self.machines["rail_lo"][rail] = len(self.links)
            self.machines["rail_at"][rail] = len(self.links) + np.arange(len(rail))
            self.links += rail
            self.machines["rail_hi"][rail] = len(self.links)

    def _clear_past(self, rail: list[int], modes: NDArray[np.void]) -> None:
        """Keep the rail's modes clear of the other machines' starting positions and history."""
        ranks = np.full(len(self.machines), -1)
        ranks[rail] = range(len(rail))
        rows = np.flatnonzero(ranks[modes["machine"]] >= 0)
        if not len(rows):
            return
        rank, earliest = ranks[modes["machine"][rows]], modes["earliest"][rows]
        left, right = modes["left"][rows], modes["right"][rows]
        pace = self.machines["clearing"][rail[0]]
        self.machines["longest_clearing"][rail] = minutes_at(pace, right.max() - left.min())
        leftmost, rightmost, soonest = left.min(), right.max(), earliest.min()
        for other, number in enumerate(rail):
            for low, high, end in self._occupied(number):
                if end + minutes_at(pace, max(high - leftmost, rightmost - low)) <= soonest:
                    continue
                overlap = np.where(rank > other, high - left, right - low) * (rank != other)
                clear = np.where(overlap > 0, end + minutes_at(pace, overlap), 0)
                earliest = np.maximum(earliest, clear)
        modes["earliest"][rows] = earliest

    def _occupied(self, number: int) -> Iterable[tuple[int, int, int]]:
        """Where a machine has stood, and until when."""
        shift = int(self._shift[number])
        position = 2 * micrometres(self._instance.reclaimers[number].position_m) - shift
        yield position, position, 0
        for task in self._done[number]:
            pile = self._instance.pile(task.pile)
            yield 2 * micrometres(pile.from_m) - shift, 2 * micrometres(pile.to_m) - shift, task.end


def minutes_at(pace: np.void | NDArray[np.void], distance: NDArray[np.int64]) -> NDArray[np.int64]:
    """The minutes that distances take, as `minutes_for` in the core has them."""
    minutes: NDArray[np.int64] = (distance * pace["unit"] + pace["bias"]) // pace["divisor"]
    return minutes


def _pace(speed_m_min: float, up: bool) -> tuple[int, int, int, float]:
    speed, unit = ratio(speed_m_min)
    divisor = 2 * MICROMETRES * speed
    return unit, divisor - 1 if up else 0, divisor, 1 / divisor

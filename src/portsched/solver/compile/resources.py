"""Machines, rails, shared equipment and downtime as arrays for the core."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from portsched.model.arithmetic import MICROMETRES, micrometres, ratio, twice_midpoint
from portsched.model.instance import Instance
from portsched.model.plan import Task
from portsched.solver.compile.history import History
from portsched.solver.compile.layout import ENDLESS, MACHINE
from portsched.solver.compile.modes import Modes, Needs, held_by

_COLUMNS = ("machine", "earliest", "held_lo", "held_hi", "calendar_lo", "calendar_hi")


class Calendars:
    """Downtime, merged into sorted lists of spans that do not touch."""

    def __init__(self, instance: Instance) -> None:
        self.bounds = [0]
        self.spans: list[tuple[int, int]] = []
        self._numbers: dict[tuple[str, ...], int] = {}
        self._downtime: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for row in instance.downtime:
            if row.end > row.start:
                self._downtime[row.resource].append((row.start, row.end))

    def number(self, *resources: str) -> int:
        """The number of a calendar for these resources together; -1 if they are never down."""
        if resources not in self._numbers:
            self._numbers[resources] = self._add(resources)
        return self._numbers[resources]

    def _add(self, resources: Iterable[str]) -> int:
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

    def __init__(self, instance: Instance, history: History, modes: Modes) -> None:
        self._instance, self._now = instance, max(0, history.now)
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
        self._ranges: dict[tuple[int, ...], tuple[int, int]] = {(): (0, 0)}
        self._shared: dict[str, int] = {}  # equipment's number among the resources
        self._free: dict[str, int] = defaultdict(int)  # when history lets go of equipment
        self._shift = np.zeros(count, np.int64)
        self._rails = [[self.number[id] for id in rail] for rail in instance.rails.values()]
        self._add_machines()
        self._add_equipment(modes.needs)
        self._add_rails()
        self._needs_of = modes.needs_of
        self._by_needs = np.array([self._columns(needs) for needs in modes.needs], np.int64)

    def constrain(self, modes: NDArray[np.void]) -> None:
        """Fill in what each mode owes to its machine's rail, its equipment and downtime."""
        for name, column in zip(_COLUMNS, self._by_needs.T, strict=False):
            modes[name] = column[self._needs_of]
        machine = modes["machine"]
        modes["left"] -= self._shift[machine]
        modes["right"] -= self._shift[machine]
        alone = (self.coupled.sum(axis=1) == 1) & (self.machines["calendar"] < 0)
        modes["plain"] = alone[machine] & (modes["calendar_hi"] == modes["calendar_lo"])
        modes["earliest"] = np.maximum(modes["earliest"], self._now)
        for rail in self._rails:
            self._clear_past(rail, modes)

    def _columns(self, needs: Needs) -> tuple[int, ...]:
        """The _COLUMNS of the modes with these needs."""
        shared = [id for id in needs.held if id in self._shared]
        calendars = [self.calendars.number(*needs.held), self.calendars.number(needs.berth or "")]
        return (
            self.number[needs.machine],
            max((self._free[id] for id in shared), default=0),
            *self._link(sorted(self._shared[id] for id in shared)),
            *self._link([number for number in calendars if number >= 0]),
        )

    def _link(self, numbers: Sequence[int]) -> tuple[int, int]:
        """Where these numbers lie in `links`. Equal lists get the same range."""
        key = tuple(numbers)
        if key not in self._ranges:
            self._ranges[key] = len(self.links), len(self.links) + len(key)
            self.links += key
        return self._ranges[key]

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
            row["calendar"] = self.calendars.number(machine.id)
            for task in done:
                for id in held_by(machine, task.delivery is None):
                    self._free[id] = max(self._free[id], task.end)

    def _add_equipment(self, all_needs: Iterable[Needs]) -> None:
        """Equipment that only one machine ever holds is free whenever that machine is."""
        users: dict[str, set[int]] = defaultdict(set)
        for needs in all_needs:
            for id in needs.held:
                users[id].add(self.number[needs.machine])
        for id, group in users.items():
            if len(group) > 1:
                self.coupled[np.ix_(list(group), list(group))] = 1
                self._shared[id] = self.resource_count
                self.resource_count += 1

    def _add_rails(self) -> None:
        gap = 2 * micrometres(self._instance.terminal.rail_gap_m)
        for rail in self._rails:
            slowest = min(self._instance.reclaimers[number].speed_m_min for number in rail)
            self.coupled[np.ix_(rail, rail)] = 1
            # Less one gap for each machine to its left, tasks collide just where they overlap.
            self._shift[rail] = gap * np.arange(len(rail), dtype=np.int64)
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
    """A Pace in whole numbers, so that rounding is exact."""
    speed, unit = ratio(speed_m_min)
    divisor = 2 * MICROMETRES * speed
    return unit, divisor - 1 if up else 0, divisor, 1 / divisor

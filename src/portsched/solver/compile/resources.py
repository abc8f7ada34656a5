"""Machines, rails, shared equipment and their calendars as arrays for the core."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from portsched.model.arithmetic import MICROMETRES, micrometres, ratio, twice_midpoint
from portsched.model.instance import Instance
from portsched.model.plan import Task
from portsched.solver.compile._precedence import Precedence
from portsched.solver.compile.calendars import Calendars
from portsched.solver.compile.history import History, way_of
from portsched.solver.compile.layout import MACHINE, MODE
from portsched.solver.compile.modes import Modes, Needs


class Resources:
    """The machines as history leaves them, and how they get in each other's way."""

    def __init__(
        self,
        instance: Instance,
        history: History,
        pending: Precedence,
        modes: Modes,
        calendars: Calendars,
    ) -> None:
        self._instance, self._now, self._calendars = instance, history.begins, calendars
        count = len(instance.reclaimers)
        self.number = {machine.id: number for number, machine in enumerate(instance.reclaimers)}
        self.coupled = np.zeros((count, count), np.uint8)
        self.coupled.flat[:: count + 1] = 1  # the diagonal; `np.eye` is slower
        self.links: list[int] = []
        self.resource_count = count
        self._done: list[list[Task]] = [[] for _ in range(count)]
        for task in history.spells:
            self._done[self.number[task.reclaimer]].append(task)
        self._ranges: dict[tuple[int, ...], tuple[int, int]] = {(): (0, 0)}
        self._shared: dict[str, int] = {}  # equipment's number among the resources
        self._free: dict[str, int] = defaultdict(int)  # when history lets go of equipment
        self._shift = [0] * count
        rails = (rail for rail in instance.rails.values() if len(rail) > 1)
        self._rails = [[self.number[id] for id in rail] for rail in rails]
        self._railed = {number for rail in self._rails for number in rail}
        self._down = list(map(calendars.downtime, self.number))
        self.machines = np.fromiter(map(self._add_machine, range(count)), MACHINE, count)
        self._add_equipment(modes.needs)
        self._add_rails()
        by_needs = np.zeros(len(modes.needs), MODE)
        for number, needs in enumerate(modes.needs):
            self._describe(by_needs[number], needs)
        modes.fill(by_needs)
        for rail in self._rails:
            self._clear_past(rail, modes.rows)
        self._allow_setting_off(history, pending, modes.rows)

    def _describe(self, mode: np.void, needs: Needs) -> None:
        """Fill in what a mode owes to these needs: its machine's rail, equipment and calendars."""
        mode["machine"] = machine = self.number[needs.machine]
        mode["earliest"] = mode["set_off"] = self._now
        plain = self._down[machine] < 0
        if machine in self._railed:
            mode["left"] = mode["right"] = -self._shift[machine]
            plain = False
        if needs.held:
            mode["earliest"] = max(self._now, *(self._free[id] for id in needs.held))
            shared = sorted({self._shared[id] for id in needs.held if id in self._shared})
            mode["held_lo"], mode["held_hi"] = self._link(shared)
            mode["held_bits"] = sum({1 << number % 32 for number in shared})
            plain &= not shared
        if self._instance.downtime:
            used = needs.held if needs.berth is None else (*needs.held, needs.berth)
            down = self._calendars.of(used)
            pauses = self._calendars.of((needs.machine, *used), pause=True)
            mode["calendar_lo"], mode["calendar_hi"] = self._link(down)
            mode["pause_lo"], mode["pause_hi"] = self._link(pauses)
            plain &= not (down or pauses)
        mode["plain"] = plain

    def _allow_setting_off(
        self, history: History, pending: Precedence, modes: NDArray[np.void]
    ) -> None:
        """Rule 14: no machine sets off in the past, unless it was on its way already."""
        number = {key: n for n, key in enumerate(pending.keys)} if history.set_off else {}
        for (key, machine), minute in history.set_off.items():
            if key in number:
                task = pending.tasks[number[key]]
                own = modes[task["mode_lo"] : task["mode_hi"]]
                own["set_off"][own["machine"] == self.number[machine]] = minute

    def _link(self, numbers: Sequence[int]) -> tuple[int, int]:
        """Where these numbers lie in `links`. Equal lists get the same range."""
        key = tuple(numbers)
        if key not in self._ranges:
            self._ranges[key] = len(self.links), len(self.links) + len(key)
            self.links += key
        return self._ranges[key]

    def _add_machine(self, number: int) -> tuple[object, ...]:
        """Its row, as yet on no rail."""
        instance, done = self._instance, self._done[number]
        machine = instance.reclaimers[number]
        place, free = 2 * micrometres(machine.position_m), 0
        if done:
            pile = instance.pile(done[-1].pile)
            place, free = twice_midpoint(pile.from_m, pile.to_m), max(0, *(s.end for s in done))
        for spell in done:
            for id in way_of(instance, spell).holds if spell.end > self._now else ():
                self._free[id] = max(self._free[id], spell.end)
        pace = _pace(machine.speed_m_min, instance.terminal.rounding == "up")
        return pace, pace, 0, place, free, 0, 0, 0, self._down[number]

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
            for place, number in enumerate(rail):
                self._shift[number] = gap * place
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
        shift = self._shift[number]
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

"""Machines, rails, shared equipment and their calendars as arrays for the core."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from portsched.model.arithmetic import micrometres, twice_midpoint
from portsched.model.instance import Instance
from portsched.model.plan import Task
from portsched.solver.compile._precedence import Precedence
from portsched.solver.compile._table import Table
from portsched.solver.compile.calendars import Calendars
from portsched.solver.compile.history import History, way_of
from portsched.solver.compile.layout import MACHINE, MODE
from portsched.solver.compile.modes import Modes, Needs
from portsched.solver.compile.rails import Rail, pace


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
        self._neighbours = [1 << 8 * number for number in range(count)]  # `coupled`, by row
        self.links = array("i")
        self.resource_count = count
        self._done: list[list[Task]] = [[] for _ in range(count)]
        for task in history.spells:
            self._done[self.number[task.reclaimer]].append(task)
        self._ranges: dict[tuple[int, ...], tuple[int, int]] = {(): (0, 0)}
        self._shared: dict[str, int] = {}  # equipment's number among the resources
        self._free: dict[str, int] = defaultdict(int)  # when history lets go of equipment
        self._places: dict[int, tuple[Rail, int, int, int]] = {}  # with rail_lo, _at and _hi
        self._down = list(map(calendars.downtime, self.number))
        self._add_equipment(modes.needs)
        shared = (ids for ids in instance.rails.values() if len(ids) > 1)
        rails = [Rail(instance, [self.number[id] for id in ids]) for ids in shared]
        for rail in rails:
            self._add_rail(rail)
        self.coupled = b"".join(row.to_bytes(count, "little") for row in self._neighbours)
        self.machines = Table.of(MACHINE, map(self._add_machine, range(count)))
        modes.fill(Table.of(MODE, map(self._describe, modes.needs)))
        for rail in rails:
            rail.clear_past(self._done, self.machines.view, modes.rows.view)
        if history.set_off:
            self._allow_setting_off(history, pending, modes.rows)

    def _describe(self, needs: Needs) -> list[int]:
        """What a mode owes to these needs: its machine's rail, equipment and calendars."""
        mode = dict.fromkeys(MODE.kinds, 0)
        mode["machine"] = machine = self.number[needs.machine]
        mode["earliest"] = mode["set_off"] = self._now
        plain = self._down[machine] < 0
        if machine in self._places:
            mode["left"] = mode["right"] = -self._places[machine][0].shifts[machine]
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
        return list(mode.values())

    def _allow_setting_off(self, history: History, pending: Precedence, modes: Table) -> None:
        """Rule 14: no machine sets off in the past, unless it was on its way already."""
        number = {key: n for n, key in enumerate(pending.keys)}
        lo, hi = pending.tasks["mode_lo"], pending.tasks["mode_hi"]
        machines, set_offs = modes["machine"], modes["set_off"]
        for (key, machine), minute in history.set_off.items():
            for mode in range(lo[number[key]], hi[number[key]]) if key in number else ():
                if machines[mode] == self.number[machine]:
                    set_offs[mode] = minute

    def _link(self, numbers: Sequence[int]) -> tuple[int, int]:
        """Where these numbers lie in `links`. Equal lists get the same range."""
        key = tuple(numbers)
        if key not in self._ranges:
            self._ranges[key] = len(self.links), len(self.links) + len(key)
            self.links.extend(key)
        return self._ranges[key]

    def _add_machine(self, number: int) -> tuple[float, ...]:
        """Note what its history holds, and give its row."""
        instance, done = self._instance, self._done[number]
        machine = instance.reclaimers[number]
        place, free = 2 * micrometres(machine.position_m), 0
        if done:
            pile = instance.pile(done[-1].pile)
            place, free = twice_midpoint(pile.from_m, pile.to_m), max(0, *(s.end for s in done))
        for spell in done:
            for id in way_of(instance, spell).holds if spell.end > self._now else ():
                self._free[id] = max(self._free[id], spell.end)
        travel = pace(machine.speed_m_min, instance.terminal.rounding == "up")
        rail, *links = self._places.get(number, (None, 0, 0, 0))
        return *travel, *(rail.pace if rail else travel), 0, place, free, *links, self._down[number]

    def _add_equipment(self, all_needs: Iterable[Needs]) -> None:
        """Equipment that only one machine ever holds is free whenever that machine is."""
        users: dict[str, set[int]] = defaultdict(set)
        for needs in all_needs:
            for id in needs.held:
                users[id].add(self.number[needs.machine])
        for id, group in users.items():
            if len(group) > 1:
                self._couple(group)
                self._shared[id] = self.resource_count
                self.resource_count += 1

    def _add_rail(self, rail: Rail) -> None:
        self._couple(rail.machines)
        lo, hi = len(self.links), len(self.links) + len(rail.machines)
        self.links.extend(rail.machines)
        for at, number in enumerate(rail.machines, lo):
            self._places[number] = rail, lo, at, hi

    def _couple(self, machines: Collection[int]) -> None:
        """Each of these may hold back each other. As one number, a row takes them all at once."""
        group = sum(1 << 8 * number for number in machines)
        for number in machines:
            self._neighbours[number] |= group

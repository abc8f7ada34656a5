"""The ways to do each task: on which machine and route, to which berth, and for how long."""

from __future__ import annotations

from typing import NamedTuple

from portsched.model.arithmetic import share_of_minutes
from portsched.model.instance import Instance, ways_of
from portsched.model.records import Delivery
from portsched.solver.compile._precedence import Precedence
from portsched.solver.compile._rows import ModeRows
from portsched.solver.compile._table import Table
from portsched.solver.compile.berths import Berths


class Needs(NamedTuple):
    """What a mode takes, by id. Many modes have the same needs."""

    machine: str
    route: str | None
    held: tuple[str, ...]
    """Equipment that no other task can use meanwhile, and whose calendars it keeps to."""
    berth: str | None
    """Only its calendars count here: the order at a berth is a matter of precedence."""


class Modes:
    """After `fill`, `rows` has the modes in order of task. Mode m has `needs[needs_of[m]]`."""

    def __init__(self, instance: Instance, pending: Precedence, berths: Berths) -> None:
        self._ways, self._pending, self._berths = ways_of(instance), pending, berths
        self._up = instance.terminal.rounding == "up"
        self._known: dict[Needs, int] = {}
        self._maker = ModeRows(pending, berths.ships, berths.moorings)
        self._maker.find_ways(self._find, self._ways.listed)
        self.needs = list(self._known)

    def fill(self, by_needs: Table) -> None:
        """Make the rows, given one for each of `needs` with all that follows from those."""
        maker = self._maker
        maker.fill(by_needs, self._berths.limits, self._up)
        self.rows, self.needs_of, self.bounds = maker.modes, maker.needs_of, maker.bounds
        del self._maker

    def _find(self, task: int, at: int) -> list[tuple[int, float, int]]:
        """Each mode's needs, and its rate or else its minutes. One machine's come together."""
        ways, pending, known = self._ways, self._pending, self._known
        load, pile = pending.loads[task], pending.piles[task]
        berth, stacks = self._berths.ids[at] if at >= 0 else None, isinstance(load, Delivery)
        listed = None if stacks else ways.listed.get(pile.id)
        found: list[tuple[int, float, int]] = []
        for machine, route, rate, holds in (
            ways.stacking(pile.yard) if stacks else ways.reclaiming(pile, berth)
        ):
            needs = known.setdefault(Needs(machine, route, (*holds, *load.uses), berth), len(known))
            if listed is None:
                found.append((needs, rate, 0))
            else:
                whole = listed[machine], pending.tonnes[task], pile.tonnes
                found.append((needs, 0, share_of_minutes(*whole, self._up)))
        return found

"""What is settled before planning starts (rules 14 and 23)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field

from portsched._dataclass import dataclass
from portsched.evaluation.history import has_actuals, settled_berths
from portsched.model.calls import Quay, Stay
from portsched.model.instance import Instance, ways_of
from portsched.model.modes import Way
from portsched.model.plan import Plan, Task, remaining
from portsched.model.request import Request

Key = tuple[str, str]
"""A `Task.key`."""


@dataclass(frozen=True)
class History:
    """The spells that have begun, in order of start, and what else the past has a say in."""

    now: int | None = None
    spells: tuple[Task, ...] = ()
    remaining: Mapping[Key, float] = field(default_factory=dict)
    """The tonnes left of each task that has history. 0 is done."""
    berths: Mapping[str, str] = field(default_factory=dict)
    """Of the ships that have moored."""
    stays: Mapping[str, Stay] = field(default_factory=dict)
    """Of the ships that have spells or have sailed, as if nothing were left to load."""
    set_off: Mapping[tuple[Key, str], int] = field(default_factory=dict)
    """When a reclaimer left for the task that it has not yet reached."""
    earlier: Plan | None = None
    """The plan against which changes are counted."""

    @classmethod
    def of(cls, request: Request) -> History:
        return cls.at(request.now, request.instance, request.history, request.earlier)

    @classmethod
    def at(
        cls, now: int | None, instance: Instance, spells: tuple[Task, ...], earlier: Plan | None
    ) -> History:
        if now is None:
            return cls(earlier=earlier)
        return cls(
            now=now,
            spells=spells,
            remaining=remaining(instance, spells),
            berths=settled_berths(instance, earlier, spells),
            stays=Quay(instance, spells, now).stays,
            set_off={} if earlier is None or has_actuals(instance) else _on_their_way(earlier, now),
            earlier=earlier,
        )

    @property
    def begins(self) -> int:
        """The first minute that is still to plan."""
        return max(0, self.now or 0)


def way_of(instance: Instance, spell: Task) -> Way:
    """The rate of a spell of history and all that it holds. It may break rules, and be no mode."""
    machine, stacks = instance.reclaimer(spell.reclaimer), spell.delivery is not None
    load = instance.delivery(spell.delivery) if spell.delivery else instance.pile(spell.pile)
    rate = (machine.stack_rate_t_h if stacks else machine.rate_t_h) or 0
    held = (*(() if stacks else machine.conveyors), *load.uses)
    for route in ways_of(instance).routes.get(spell.berth, ()) if stacks or spell.berth else ():
        if route.id == spell.route:
            rate, held = min(rate, route.rate_t_h or rate), (*held, *route.conveyors)
    return Way(machine.id, spell.route, rate, held)


def _on_their_way(earlier: Plan, now: int) -> dict[tuple[Key, str], int]:
    instance = earlier.instance
    origins: dict[str, str | None] = dict.fromkeys(machine.id for machine in instance.reclaimers)
    set_off = {}
    for task in earlier.tasks:
        if task.reclaimer in origins:
            origin, origins[task.reclaimer] = origins[task.reclaimer], task.pile
            travel = task.travel or instance.travel_minutes(task.reclaimer, origin, task.pile)
            if task.start - travel < now <= task.start:
                set_off[task.key, task.reclaimer] = task.start - travel
    return set_off

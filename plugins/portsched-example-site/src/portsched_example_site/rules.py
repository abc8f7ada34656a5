"""The site's own rules and costs. The rules leave alone an instance that lacks their columns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import portsched
from portsched_example_site import columns

FRAGILE = "pellets"
PRICE_OF_A_KWH = 0.12


def spare_fragile_products(instance: portsched.Instance) -> portsched.Instance:
    """A preparer: where some machines are gentle, only they take pellets."""
    gentle = [machine.id for machine in instance.reclaimers if columns.is_gentle(machine)]
    if not gentle:
        return instance

    def limited(pile: portsched.Pile) -> portsched.Pile:
        allowed = [id for id in gentle if id in (pile.reclaimers or gentle)]
        if not allowed:  # An empty list would allow every machine.
            raise portsched.InputError(f"pile {pile.id} is {FRAGILE}, but allows no gentle machine")
        return replace(pile, reclaimers=allowed)

    fragile = {
        p.id for p in instance.piles if columns.product(p) == FRAGILE and instance.ship_of(p.id)
    }
    return replace(instance, piles=[limited(p) if p.id in fragile else p for p in instance.piles])


def waiting_cost(instance: portsched.Instance, ship: portsched.Ship) -> float:
    """A minute in port counts twice as much for each level of priority."""
    return 2.0 ** (columns.USUAL_PRIORITY - columns.priority(ship))


def energy_cost(
    instance: portsched.Instance, pile: portsched.Pile, machine: portsched.Reclaimer
) -> float:
    return PRICE_OF_A_KWH * columns.kwh_t(machine) * pile.tonnes


def one_machine_for_a_crew(plan: portsched.Plan) -> Iterator[portsched.Finding]:
    """An audit: a crew works one of its machines at a time."""
    crews = {machine.id: columns.crew(machine) for machine in plan.instance.reclaimers}
    latest: dict[str, portsched.Task] = {}
    for task in sorted(plan.tasks, key=lambda task: task.start):
        if crew := crews.get(task.reclaimer):
            busy = latest.setdefault(crew, task)
            if busy.reclaimer != task.reclaimer and task.start < busy.end:
                message = f"crew {crew} is still on {busy.reclaimer} when {task.reclaimer} starts"
                yield portsched.Finding(message, task)
            latest[crew] = max(busy, task, key=lambda task: task.end)

"""The size of the model, counted without building it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable

import portsched

_PAIRS_FOR_A_VARIABLE = 50
"""Tasks with no travel between them, and ships at a berth, need no variable for each pair."""


def moves(instance: portsched.Instance, machine: str, piles: Iterable[str]) -> bool:
    """Whether any of these piles lies elsewhere than where the machine starts."""
    here = 2 * instance.reclaimer(machine).position_m
    return any(pile.from_m + pile.to_m != here for pile in map(instance.pile, piles))


def pairs(request: portsched.Request) -> int:
    """Of tasks that may share a machine or a rail. History is not part of the model."""
    instance = request.instance
    piles: dict[str, list[str]] = defaultdict(list)
    tasks = [(pile.id, None) for pile in instance.piles if instance.ship_of(pile.id)]
    for pile, delivery in (*tasks, *((row.pile, row.id) for row in instance.deliveries)):
        if request.remaining.get(("stack", delivery) if delivery else ("reclaim", pile)) != 0:
            for machine in {mode.reclaimer for mode in instance.modes(pile, delivery=delivery)}:
                piles[machine].append(pile)
    ships = (ship for ship in instance.ships if ship.sailed is None)
    guests = Counter(berth for ship in ships for berth in instance.berths_for(ship.id))
    dear, cheap = 0, sum(count**2 for count in guests.values())
    alone = ([machine.id] for machine in instance.reclaimers if machine.rail is None)
    for first, *others in (*instance.rails.values(), *alone):
        count = sum(len(piles[id]) for id in (first, *others))
        if others or moves(instance, first, piles[first]):
            dear += count**2
        else:
            cheap += count**2
    return dear + cheap // _PAIRS_FOR_A_VARIABLE

"""A site's objectives, asked once and kept as numbers, so that no search calls back to Python."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from numbers import Real

from portsched._registry import Provided, registry
from portsched.hookspecs import Objective
from portsched.language import Message
from portsched.model.instance import Instance, ways_of
from portsched.model.plan import Costs, Task
from portsched.model.values import OBJECTIVES

_MOST = 1e12
"""Sums of such costs over the longest plan stay far from the end of a float."""


def objective_names() -> list[str]:
    """Ours, and then the site's."""
    theirs = (entry.item.name for entry in registry().provided(Objective))
    return list(dict.fromkeys(map(as_registered, (*OBJECTIVES, *theirs))))


def as_registered(name: str) -> str:
    """An objective's name as its owner spells it. Our English names win over a plugin's."""
    if name.lower() in OBJECTIVES:
        return name.lower()
    theirs = [entry.item.name for entry in registry().provided(Objective)]
    if name in theirs:
        return name
    from portsched.formats.headings import our_word
    from portsched.formats.names import fold

    ours = next((known for known in OBJECTIVES if known == our_word(name)), name)
    return next((known for known in theirs if fold(known) == fold(name)), ours)


def site_costs(
    instance: Instance, objective: Sequence[str], history: Sequence[Task] = ()
) -> dict[str, Costs]:
    """The costs of those names that are the site's."""
    names = (name for name in objective if name not in OBJECTIVES)
    return {name: _ask(registry().named(Objective, name), instance, history) for name in names}


def _ask(objective: Provided[Objective], instance: Instance, history: Sequence[Task]) -> Costs:
    task_cost, ship_cost = objective.item.task_cost, objective.item.ship_cost
    tasks: dict[tuple[str, str], float] = {}
    ships: dict[str, float] = {}
    with objective.blamed():
        if task_cost is not None:
            for pile, machine in dict.fromkeys(_pairs(instance, history)):
                cost = task_cost(instance, instance.pile(pile), instance.reclaimer(machine))
                if not _is_within(cost, -_MOST):
                    values = {"pile": pile, "reclaimer": machine, "value": reprlib.repr(cost)}
                    raise objective.failure(Message("site.bad_task_cost", **values, most=_MOST))
                tasks[pile, machine] = float(cost)
        if ship_cost is not None:
            for ship in instance.ships:
                # Under a negative cost a ship would wait for ever, so no plan would be the best.
                if not _is_within(cost := ship_cost(instance, ship), 0):
                    values = {"ship": ship.id, "value": reprlib.repr(cost)}
                    raise objective.failure(Message("site.bad_ship_cost", **values, most=_MOST))
                ships[ship.id] = float(cost)
    return Costs(tasks=tasks, ships=ships)


def _is_within(cost: object, least: float) -> bool:
    return isinstance(cost, Real | Decimal) and least <= float(cost) <= _MOST


def _pairs(instance: Instance, history: Iterable[Task]) -> Iterator[tuple[str, str]]:
    """Each pile with each machine that may reclaim it, or that has done so all the same."""
    ways, machines = ways_of(instance), {machine.id for machine in instance.reclaimers}
    for ship in instance.ships:
        for berth in instance.berths_for(ship.id) or (None,):
            for pile in (pile for step in ship.steps for pile in step):
                for way in ways.reclaiming(instance.pile(pile), berth):
                    yield pile, way.reclaimer
    for task in history:
        if task.delivery is None and instance.ship_of(task.pile) and task.reclaimer in machines:
            yield task.pile, task.reclaimer

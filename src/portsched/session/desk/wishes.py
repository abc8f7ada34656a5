"""A plan as a drop would have it. Its times are estimates, which only give the order of work.

Work that is put off for long should give up its turn on its machine, or it holds up the rest. After
a short delay the old order is far better. So each drop has several wishes, and the best one counts.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

from portsched.model.plan import Plan, quay_of

Queues = Mapping[str, Sequence[str]]
"""The ships at each berth, in order."""


def queues_of(plan: Plan) -> dict[str, list[str]]:
    return {berth: [s.ship.id for s in stays] for berth, stays in quay_of(plan).queues.items()}


def with_pile(plan: Plan, pile: str, reclaimer: str, start: int | None) -> list[Plan]:
    """The pile on a reclaimer: in the old order, with its ship moved, and with those behind too."""
    own = max((t for t in plan.tasks if t.key == ("reclaim", pile)), key=lambda task: task.start)
    delay = 0 if start is None else start - own.start
    steps = plan.instance.ship(own.ship or "").steps
    step = next(number for number, piles in enumerate(steps) if pile in piles)
    later = {("reclaim", id) for piles in steps[step + 1 :] for id in piles}
    same = [replace(task, reclaimer=reclaimer) if task is own else task for task in plan.tasks]
    if not delay:
        return [replace(plan, tasks=same)]
    tasks = [
        replace(task, start=task.start + delay) if old is own or task.key in later else task
        for old, task in zip(plan.tasks, same, strict=True)
    ]
    moved, delays = replace(plan, tasks=tasks), {own.ship or "": delay}
    return [replace(plan, tasks=same), moved, with_queues(plan, queues_of(plan), delays, moved)]


def with_ship(plan: Plan, ship: str, berth: str, before: str | None) -> list[Plan]:
    """The ship at a berth, ahead of another or else last: moved alone, and with the others."""
    queues = {id: [s for s in queue if s != ship] for id, queue in queues_of(plan).items()}
    queue = queues.setdefault(berth, [])
    queue.insert(queue.index(before) if before in queue else len(queue), ship)
    moved = with_queues(plan, queues, {}, plan)
    pairs = zip(plan.tasks, moved.tasks, strict=True)
    return [replace(plan, tasks=[new if old.ship == ship else old for old, new in pairs]), moved]


def with_queues(plan: Plan, queues: Queues, delays: Mapping[str, int], wished: Plan) -> Plan:
    """Each ship's tasks in `wished` move as far as its mooring does. Stays last as in `plan`."""
    instance, stays = plan.instance, quay_of(plan).stays
    moves: dict[str | None, tuple[str, int]] = {}
    for berth, queue in queues.items():
        free = -inf
        for stay in (stays[ship] for ship in queue if ship in stays):
            id, sails = stay.ship.id, stay.sails
            shift = 0 if stay.settled else int(max(stay.ship.berthing, free)) - stay.moors
            if (delay := shift + delays.get(id, 0)) or berth != stay.berth:
                sails = instance.sails(id, berth, stay.loaded + delay)
                moves[id] = berth, shift
            free = max(free, sails + instance.berth(berth).changeover_min)
    tasks = [
        replace(task, berth=moves[task.ship][0], start=task.start + moves[task.ship][1])
        if task.ship in moves and task.delivery is None
        else task
        for task in wished.tasks
    ]
    return replace(wished, tasks=tasks)

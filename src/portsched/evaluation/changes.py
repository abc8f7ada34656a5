"""How a plan differs from the one that it replaces, in the order in which a new shift needs it.

A *move* is a task on another reclaimer, a ship at another berth, or either one out of its order.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, TypeVar

from portsched._dataclass import dataclass
from portsched.model.plan import Call, Plan, Task, carry_over, quay_of

Move = Literal["reclaimer", "berth", "order"]
_Item = TypeVar("_Item")

SOON = 12 * 60
"""The minutes from now that a shift answers for."""


@dataclass(frozen=True, slots=True, kw_only=True)
class TaskChange:
    """A task after and before. It has no `was` if it is new, and no `task` if it is dropped."""

    task: Task | None
    was: Task | None
    move: Move | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class ShipChange:
    """A ship's stay after and before. It has no `was` if it is new."""

    call: Call
    was: Call | None
    move: Move | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Changes:
    """What a shift handover says."""

    soon: tuple[TaskChange, ...]
    """All that differs in the twelve hours from now."""
    ships: tuple[ShipChange, ...]
    """The ships that are new, have moved, or sail at another time."""
    later: tuple[TaskChange, ...]
    """The moves of tasks after those twelve hours."""
    moves: int
    forced: int | None
    """How many moves keeping the old order takes as well. None where that plan is not known."""
    objective: str
    gain: float | None
    """By how much `objective` is lower than with the old order."""


def changes(plan: Plan) -> Changes | None:
    """The changes from `plan.earlier`, or None if the plan replaces none."""
    if plan.earlier is None:
        return None
    earlier = carry_over(plan.earlier, plan.instance)
    tasks, ships = _tasks(plan, earlier), _ships(plan, earlier)
    until = None if plan.now is None else plan.now + SOON
    count, forced, objective, gain = _count(tasks, ships), None, plan.objective[0], None
    if plan.kept is not None:
        forced = min(count, _count(_tasks(plan.kept, earlier), _ships(plan.kept, earlier)))
        gains = {name: plan.kept.figures[name] - plan.figures[name] for name in plan.objective}
        objective = next((name for name in gains if gains[name] > 0), objective)
        gain = gains[objective]
    return Changes(
        soon=tuple(each for each in tasks if until is not None and _start(each) < until),
        ships=tuple(ships),
        later=tuple(e for e in tasks if e.move and (until is None or _start(e) >= until)),
        moves=count,
        forced=forced,
        objective=objective,
        gain=gain,
    )


def out_of_order(queue: Sequence[tuple[_Item, int]]) -> list[_Item]:
    """The fewest items to take out of a queue so that the others have their ranks in order.

    What stays is a longest rising subsequence. Of two that swap, the one that is ahead is taken.
    """
    ends: list[int] = []  # For each length, the place of the lowest rank that ends one.
    before: dict[int, int | None] = {}
    for place, (_, rank) in enumerate(queue):
        length = bisect_left(ends, rank, key=lambda end: queue[end][1])
        before[place] = ends[length - 1] if length else None
        ends[length : length + 1] = [place]
    taken, stays = dict(enumerate(queue)), ends[-1] if ends else None
    while stays is not None:
        del taken[stays]
        stays = before[stays]
    return [item for item, _ in taken.values()]


def last_spells(plan: Plan) -> dict[tuple[str, str], Task]:
    """The spell of each task that was to finish it, by key and in order of start."""
    last = {task.key: task for task in _by_start(plan.tasks)}
    return {task.key: task for task in _by_start(last.values())}


def _by_start(tasks: Iterable[Task]) -> list[Task]:
    return sorted(tasks, key=lambda task: (task.start, task.end))


def _count(tasks: Sequence[TaskChange], ships: Sequence[ShipChange]) -> int:
    return sum(each.move is not None for both in (tasks, ships) for each in both)


def _start(change: TaskChange) -> int:
    """When the change is first felt: at the sooner of the two starts."""
    return min(task.start for task in (change.task, change.was) if task)


def _tasks(plan: Plan, earlier: Plan) -> list[TaskChange]:
    """Every task that differs and is not over, in order of start."""
    now, before = plan.now, last_spells(earlier)
    ranks = {key: rank for rank, key in enumerate(before)}
    queues: dict[str, list[tuple[Task, int]]] = defaultdict(list)
    tasks = _by_start(task for task in plan.tasks if now is None or task.end > now)
    for task in tasks:
        was = before.get(task.key)
        if was and was.reclaimer == task.reclaimer and (now is None or task.start >= now):
            queues[task.reclaimer].append((task, ranks[task.key]))
    jumped = {task for queue in queues.values() for task in out_of_order(queue)}
    running = {(task.key, task.start): task for task in earlier.tasks}
    found = []
    for task in tasks:
        move: Move | None = None
        was = before.get(task.key)
        if now is not None and task.start < now:
            was = running.get((task.key, task.start), was)
        elif was and was.reclaimer != task.reclaimer:
            move = "reclaimer"
        elif task in jumped:
            move = "order"
        if move or was is None or _differs(task, was):
            found.append(TaskChange(task=task, was=was, move=move))
    dropped = (task for task in earlier.dropped if now is None or task.end > now)
    found += [TaskChange(task=None, was=task) for task in dropped]
    return sorted(found, key=lambda each: next(t.start for t in (each.task, each.was) if t))


def _differs(task: Task, was: Task) -> bool:
    same = (task.reclaimer, task.start, task.end) == (was.reclaimer, was.start, was.end)
    return not same or was.route not in (None, task.route)


def _ships(plan: Plan, earlier: Plan) -> list[ShipChange]:
    """Every ship that differs and has not left, in order of sailing."""
    before = {call.ship: call for call in earlier.calls}
    starts: dict[str, int] = {}
    for task in _by_start(earlier.tasks):
        if task.delivery is None and (ship := plan.instance.ship_of(task.pile)):
            starts.setdefault(ship.id, task.start)
    jumped = set()
    for berth, stays in quay_of(plan).queues.items():
        ids = [stay.ship.id for stay in stays if not stay.settled and stay.ship.id in starts]
        jumped.update(out_of_order([(id, starts[id]) for id in ids if before[id].berth == berth]))
    found = []
    for call in plan.calls:
        was, stay = before.get(call.ship), quay_of(plan).stays[call.ship]
        elsewhere = was is not None and was.berth not in (None, call.berth)
        move: Move | None = "order" if call.ship in jumped else None
        if elsewhere and not stay.settled:
            move = "berth"
        gone = plan.now is not None and max(call.sails, (was or call).sails) <= plan.now
        if move or (not gone and (was is None or elsewhere or was.sails != call.sails)):
            found.append(ShipChange(call=call, was=was, move=move))
    return sorted(found, key=lambda each: each.call.sails)

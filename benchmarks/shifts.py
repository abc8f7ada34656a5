"""Plays a terminal's days out shift by shift: ships come late, machines break down or run slow.

What goes wrong depends only on the seed, so two ways of replanning meet the same troubles.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import floor
from random import Random

import portsched
from portsched import Actual, Downtime, Instance, Plan, Task

_NEVER_WORTH_IT = 10**8
"""As the least gain of a move: the crew keeps to its plan, whatever happens."""


def replans(plan: Plan, shift: int, seed: int, **options: object) -> Iterator[Plan]:
    """A new plan at the end of each shift, from the last plan and the record, until all is done.

    A record does not say who is on the way, so a shift must be longer than any travel.
    """
    now = 0
    while now < plan.makespan:
        instance = _played(plan, now, now + shift, Random(f"{seed} {now}"))
        now += shift
        if not instance.actuals:  # Or the earlier plan would be taken for the record.
            continue
        plan = portsched.solve(instance, earlier=plan, now=now, **options)
        yield plan


def _played(plan: Plan, since: int, until: int, random: Random) -> Instance:
    """The instance as it stands when the crew has followed the plan through one shift."""
    instance, shift = plan.instance, until - since
    slow, pace = random.choice(instance.reclaimers), random.uniform(0.8, 0.95)
    broken, at = random.choice(instance.reclaimers).id, random.randrange(since, until)
    repair = Downtime(resource=broken, start=at, end=until + random.randint(1, shift))
    stops = [repair] if random.random() < 0.3 else []
    slowed = replace(slow, rate_t_h=slow.rate_t_h and round(slow.rate_t_h * pace))
    # Nobody sees a breakdown coming, so to the shift it is a pause: work begins, and stops.
    day = replace(
        instance,
        reclaimers=[slowed if machine is slow else machine for machine in instance.reclaimers],
        downtime=[*instance.downtime, *(replace(stop, pause=True) for stop in stops)],
    )
    done = portsched.solve(day, method="drc", earlier=plan, now=since, min_gain=_NEVER_WORTH_IT)
    calls = {call.ship: call for call in done.calls}
    ships = []
    for ship in instance.ships:
        call, late, delay = calls[ship.id], random.random() < 0.1, random.randint(1, shift)
        if call.moors < until:
            sailed = call.sails if call.sails <= until else None
            ship = replace(ship, moored=call.moors, sailed=sailed)
        elif late and until < ship.berthing <= until + 6 * shift:
            ship = replace(ship, berthing=ship.berthing + delay)
        ships.append(ship)
    rows = [
        _row(day, task, until, at if stops and task.reclaimer == broken else until)
        for task in done.tasks
        if task.start < until
    ]
    return replace(instance, ships=ships, actuals=rows, downtime=[*instance.downtime, *stops])


def _row(day: Instance, task: Task, until: int, stop: int) -> Actual:
    """What the control system has of a task at `until`. Its machine ran until `stop`."""
    row = Actual(
        pile=task.pile,
        delivery=task.delivery,
        reclaimer=task.reclaimer,
        route=task.route,
        start=task.start,
        end=task.end,
        tonnes=task.tonnes,
    )
    if task.end <= stop:
        return row
    modes = day.modes(task.pile, delivery=task.delivery, berth=task.berth, tonnes=task.tonnes)
    mode = next(m for m in modes if (m.reclaimer, m.route) == (task.reclaimer, task.route))
    pauses = day.outages([task.reclaimer, *mode.holds, *filter(None, [task.berth])], pause=True)
    paused = int(pauses.clip(stop, task.end).dot([-1, 1]).sum())
    tonnes = task.tonnes or 0
    to_go = (task.end - stop - paused) * (mode.rate_t_h / 60 or tonnes / mode.minutes)
    return replace(row, end=stop if stop < until else None, tonnes=max(0, floor(tonnes - to_go)))

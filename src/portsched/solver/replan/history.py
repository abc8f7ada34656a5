"""Rule 14: what an earlier plan settles before the solver starts."""

from __future__ import annotations

import logging
from dataclasses import dataclass, field, replace
from numbers import Integral

from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.model.plan import Plan, Task, carry_over

Key = tuple[str, str]

_LATEST = 10**14  # Leaves room in 64 bits for the longest instance to follow.
_MOST_NAMED = 10
_log = logging.getLogger("portsched")


@dataclass(frozen=True)
class History:
    """The started tasks, in order of start, and what else the earlier plan has a say in."""

    now: int = 0
    started: dict[Key, Task] = field(default_factory=dict)
    set_off: dict[tuple[Key, str], int] = field(default_factory=dict)
    """When a reclaimer left for the task that it has not yet reached."""
    reclaimers: dict[Key, str] = field(default_factory=dict)


def history_of(earlier: Plan | None, now: int | None) -> History:
    """Split an earlier plan, as `still_relevant` gives it, at `now`."""
    if earlier is None:
        return History()
    reclaimers = {task.key: task.reclaimer for task in earlier.tasks}
    if now is None:
        return History(reclaimers=reclaimers)
    instance = earlier.instance
    machines = {machine.id for machine in instance.reclaimers}
    history = History(now=now, reclaimers=reclaimers)
    origins: dict[str, str] = {}
    for task in sorted(earlier.tasks, key=lambda task: (task.start, task.end)):
        if task.reclaimer not in machines:
            if task.start < now:
                raise InputError(
                    f"the earlier plan has {task.key[1]} started on reclaimer {task.reclaimer}, "
                    "which is not in the instance; keep the reclaimer and give it downtime"
                )
            continue
        origin, origins[task.reclaimer] = origins.get(task.reclaimer), task.pile
        travel = task.travel or instance.travel_minutes(task.reclaimer, origin, task.pile)
        if task.start < now:
            history.started[task.key] = replace(task, travel=travel, under_way=None)
        elif task.start - travel < now:
            history.set_off[task.key, task.reclaimer] = task.start - travel
    return history


def still_relevant(earlier: Plan, instance: Instance) -> Plan:
    """The earlier plan on this instance's minutes, without the tasks that are gone."""
    earlier = carry_over(earlier, instance)
    deliveries = {row.id: row.pile for row in instance.deliveries}
    kept: dict[Key, Task] = {}
    gone, problems = [], []
    for task in earlier.tasks:
        name = task.key[1]
        if not (instance.ship_of(name) if task.delivery is None else name in deliveries):
            gone.append(name)
        elif fault := "is there twice" if task.key in kept else _fault_in_times(task):
            problems.append(Problem(message=f"in the earlier plan, {name} {fault}"))
        else:
            kept[task.key] = replace(task, pile=deliveries[name]) if task.delivery else task
    if problems:
        raise InputError(problems)
    if gone:
        more = f" and {len(gone) - _MOST_NAMED:,} more" if len(gone) > _MOST_NAMED else ""
        names = ", ".join(gone[:_MOST_NAMED]) + more
        _log.info("dropped from the earlier plan, as the instance has no such task now: %s", names)
    return replace(earlier, tasks=list(kept.values()), earlier=None, lower_bound=None)


def _fault_in_times(task: Task) -> str | None:
    for minutes in (task.start, task.end, task.travel):
        if not isinstance(minutes, Integral) or abs(minutes) > _LATEST:
            return f"has the time {minutes!r}, which is not a whole minute within range"
    return "ends before it starts" if task.end < task.start else None

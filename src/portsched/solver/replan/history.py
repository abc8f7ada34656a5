"""Rule 14: what an earlier plan settles before the solver starts."""

from __future__ import annotations

from dataclasses import replace
from numbers import Integral

from portsched.language import Message, first_few
from portsched.language.notes import note
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.model.plan import Plan, Task, carry_over
from portsched.solver.compile.history import History, Key

_LATEST = 10**14  # Leaves room in 64 bits for the longest instance to follow.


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
                    Message("solving.reclaimer_gone", task=task.key[1], reclaimer=task.reclaimer)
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
        elif task.key in kept:
            problems.append(Problem(message=Message("solving.task_twice", task=name)))
        elif fault := _fault_in_times(task):
            problems.append(Problem(message=fault))
        else:
            kept[task.key] = replace(task, pile=deliveries[name]) if task.delivery else task
    if problems:
        raise InputError(problems)
    if gone:
        note(Message("solving.dropped", tasks=first_few(gone)))
    return replace(earlier, tasks=list(kept.values()), earlier=None, lower_bound=None)


def _fault_in_times(task: Task) -> str | None:
    for minutes in (task.start, task.end, task.travel):
        if not isinstance(minutes, Integral) or abs(minutes) > _LATEST:
            return Message("solving.bad_time", task=task.key[1], value=repr(minutes))
    return Message("solving.ends_before_start", task=task.key[1]) if task.end < task.start else None

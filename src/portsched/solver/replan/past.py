"""Settles the time, the earlier plan and history before any method starts, and says what is odd."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from numbers import Integral, Real

from portsched.evaluation.doubts import doubts, moment, warn_of
from portsched.evaluation.history import has_actuals, history_of, latest_time, settled_berths
from portsched.evaluation.violation import name as name_of
from portsched.language import Message, first_few
from portsched.language.notes import note, warn
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.model.plan import Plan, Task, carry_over
from portsched.model.task import open_ended, remaining

_LATEST = 10**14  # Leaves room in 64 bits for the longest instance to follow.
_DAY = 1440


def still_relevant(earlier: Plan, instance: Instance) -> Plan:
    """The earlier plan on this instance's minutes, in order, without the tasks that are gone."""
    earlier = carry_over(earlier, instance)
    deliveries = {row.id: row.pile for row in instance.deliveries}
    kept, gone = [], []
    for task in earlier.tasks:
        name = task.key[1]
        if not (instance.ship_of(name) if task.delivery is None else name in deliveries):
            gone.append(task)
        else:
            kept.append(replace(task, pile=deliveries[name]) if task.delivery else task)
    faults = [fault for task in kept if (fault := _fault_in(task))]
    if not faults:
        kept.sort(key=lambda task: (task.start, task.end))
        earlier = replace(earlier, tasks=kept, dropped=tuple(gone), lower_bound=None)
        earlier = replace(earlier, earlier=None, kept=None)
        faults = [] if has_actuals(instance) else _listed_twice(earlier)
    if faults:
        raise InputError(Problem(message=fault) for fault in faults)
    if gone:
        note(
            Message("solving.dropped", tasks=first_few(list({task.key[1]: None for task in gone})))
        )
    return earlier


def _fault_in(task: Task) -> str | None:
    for minutes in (task.start, task.end, task.travel):
        if not isinstance(minutes, Integral) or abs(minutes) > _LATEST:
            return Message("solving.bad_time", task=task.key[1], value=repr(minutes))
    if task.tonnes is not None and not (isinstance(task.tonnes, Real) and 0 <= task.tonnes < inf):
        return Message("history.bad_tonnes", task=task.key[1], value=repr(task.tonnes))
    return Message("solving.ends_before_start", task=task.key[1]) if task.end < task.start else None


def _listed_twice(earlier: Plan) -> list[str]:
    """A second spell needs a first that left something."""
    done = set()
    twice: list[str] = []
    for task in open_ended(earlier.instance, earlier.tasks):
        if task.key in done and task.tonnes != 0:
            twice.append(Message("solving.task_twice", task=task.key[1]))
        if task.tonnes is None:
            done.add(task.key)
    return twice


def time_now(given: int | None, instance: Instance, earlier: Plan | None) -> int | None:
    """The time given, else the terminal's, else that up to which the actuals reach."""
    now, latest = instance.terminal.now if given is None else given, latest_time(instance)
    if now is None:
        if latest is not None:
            note(Message("history.now_from_actuals", at=moment(instance, latest)))
        return latest
    if earlier is None and latest is None and instance.terminal.now is None:
        raise InputError(Message("solving.now_needs_earlier"))
    if ahead := [row for row in instance.actuals if row.start > now]:
        raise InputError(
            Problem(
                message=Message(
                    "history.starts_after_now",
                    task=row.delivery or row.pile,
                    start=moment(instance, row.start),
                    now=moment(instance, now),
                )
            )
            for row in ahead
        )
    if any(row.start == now for row in instance.actuals):
        # History is what starts before now, in every plan and every plan file.
        note(Message("history.now_after_start"))
        return now + 1
    return now


def settled_history(instance: Instance, earlier: Plan | None, now: int | None) -> tuple[Task, ...]:
    """History, with a warning for each doubt. An InputError if no plan can be built on it."""
    if earlier is not None and not has_actuals(instance):
        _require_reclaimers(earlier, now)
        _warn_of_odd_now(earlier, now)
    if now is None:
        return ()
    history = history_of(instance, earlier, now)
    _require_berths(instance, earlier, history, now)
    if earlier is not None and has_actuals(instance):
        _note_what_has_not_begun(earlier, history, now)
    warn_of(doubts(instance, history, now))
    return history


def _require_reclaimers(earlier: Plan, now: int | None) -> None:
    machines = {machine.id for machine in earlier.instance.reclaimers}
    for task in earlier.tasks:
        if now is not None and task.start < now and task.reclaimer not in machines:
            names = {"task": task.key[1], "reclaimer": task.reclaimer}
            raise InputError(Message("solving.reclaimer_gone", **names))


def _warn_of_odd_now(earlier: Plan, now: int | None) -> None:
    if earlier.now is not None and (now is None or now < earlier.now):
        warn(Message("solving.replan_without_now" if now is None else "solving.replan_before_now"))
    last = max((task.end for task in earlier.tasks), default=inf)
    if now is not None and now - last >= _DAY:
        warn(Message("solving.now_after_plan", count=int(now - last) // _DAY))


def _require_berths(
    instance: Instance, earlier: Plan | None, history: Sequence[Task], now: int
) -> None:
    """Where a ship lay that has sailed matters only until the changeover after it is over."""
    settled = settled_berths(instance, earlier, history)
    begun = {task.pile for task in history if task.delivery is None}
    problems = []
    for ship in instance.ships:
        if ship.id in settled or not (berths := instance.berths_for(ship.id)):
            continue
        if ship.sailed is not None:
            matters = ship.sailed + max(instance.berth(id).changeover_min for id in berths) > now
        else:
            matters = ship.moored is not None or any(begun.intersection(s) for s in ship.steps)
        if matters:
            message = Message("history.open_berth", ship=ship.id, berths=berths)
            problems.append(Problem(message=message))
    if problems:
        raise InputError(problems)


def _note_what_has_not_begun(earlier: Plan, history: Sequence[Task], now: int) -> None:
    known = remaining(earlier.instance, history)
    late = [task for task in earlier.tasks if task.start < now and task.key not in known]
    if late:
        names = list(dict.fromkeys(map(name_of, late)))
        note(Message("history.not_begun", tasks=first_few(names)))

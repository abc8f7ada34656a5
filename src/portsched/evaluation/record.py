"""Holds a plan to its instance's actuals (rule 23)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from portsched.evaluation.history import has_actuals, history_of, latest_time
from portsched.evaluation.violation import name as name_of
from portsched.language import Message
from portsched.model.clock import Clock
from portsched.model.instance import Instance
from portsched.model.plan import Plan, Task, Violation

_CLOSE = 0.01
"""Tonnes. A sheet keeps fewer digits than a float."""


def on_record(plan: Plan) -> Plan:
    """The plan at a `now` by which the actuals had begun, and with what it leaves to them.

    A plan made by hand, which has no `now` and lists only what is still to do, leaves them all.
    """
    instance = plan.instance
    if (latest := latest_time(instance)) is None:
        return plan
    now = instance.terminal.now if plan.now is None else plan.now
    if now is None or any(row.start >= now for row in instance.actuals):
        now = latest
    actuals = own_history(replace(plan, now=now))
    if plan.now is None and all(task.start >= now for task in plan.tasks):
        return replace(plan, now=now, tasks=(*actuals, *plan.tasks))
    recorded = {_spell(task): task for task in actuals}
    tasks = [_filled(task, recorded.get(_spell(task), task)) for task in plan.tasks]
    return replace(plan, now=now, tasks=tasks)


def _spell(task: Task) -> tuple[object, ...]:
    return task.key, task.reclaimer, task.start


def _filled(task: Task, actual: Task) -> Task:
    tonnes = actual.tonnes if task.tonnes is None else task.tonnes
    berth, route = task.berth or actual.berth, task.route or actual.route
    return task if actual is task else replace(task, tonnes=tonnes, berth=berth, route=route)


def own_history(plan: Plan) -> tuple[Task, ...]:
    """What had happened by a plan's `now`, with what its own tasks leave unsaid filled in."""
    if plan.now is None:
        return ()
    instance = plan.instance
    machines = {machine.id for machine in instance.reclaimers}
    piles = {("reclaim", pile.id): pile.id for pile in instance.piles}
    piles |= {("stack", row.id): row.pile for row in instance.deliveries}
    known = [t for t in plan.tasks if piles.get(t.key) == t.pile and t.reclaimer in machines]
    return history_of(instance, replace(plan, tasks=known), plan.now)


def departures(plan: Plan, now: int) -> Iterator[Violation]:
    """Where a plan's history is not what the actuals say."""
    if not has_actuals(plan.instance):
        return
    stated: dict[object, list[Task]] = {}
    for task in sorted(plan.tasks, key=lambda task: task.end):
        if task.start < now:
            stated.setdefault(_spell(task), []).append(task)
    missed = set()
    for actual in own_history(plan):
        found = stated.get(_spell(actual))
        if not found or not _agrees(found.pop(0), actual):
            missed.add(actual.key)
            yield _departure(actual, "history.not_as_recorded")
    for task in (task for tasks in stated.values() for task in tasks):
        if task.key not in missed:
            yield _departure(task, "history.not_recorded")


def _agrees(task: Task, actual: Task) -> bool:
    pairs = ((task.berth, actual.berth), (task.route, actual.route))
    same_way = all(None in pair or pair[0] == pair[1] for pair in pairs)
    same_tonnes = task.tonnes is None or abs(task.tonnes - (actual.tonnes or 0)) < _CLOSE
    return task.end == actual.end and same_way and same_tonnes


def _departure(task: Task, code: str) -> Violation:
    facts = {"reclaimer": task.reclaimer, "start": task.start, "end": task.end}
    message = Message(code, task=name_of(task), tonnes=task.tonnes, **facts)
    return Violation(rule=23, pile=task.pile, delivery=task.delivery, message=message)


def moment(instance: Instance, minute: int) -> Message:
    """A minute as a sentence names it: as a clock time, where that is known."""
    with suppress(OverflowError):
        if (clock := Clock.of(instance.terminal)) is not None:
            return Message("summary.time", time=clock.time(minute))
    return Message("summary.minute", minute=minute)

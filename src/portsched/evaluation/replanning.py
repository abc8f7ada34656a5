"""Rules 14 and 23: a replan keeps what has happened, and starts nothing else in the past."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from portsched.evaluation.history import has_actuals, history_of, latest_time
from portsched.evaluation.timeline import Timeline
from portsched.evaluation.violation import broken, name
from portsched.language import Message
from portsched.model.plan import Plan, Task, Violation, carry_over

_CLOSE = 0.01
"""Tonnes. A sheet keeps fewer digits than a float."""


def replanning(timeline: Timeline, now: int) -> Iterator[Violation]:
    """Without the earlier plan, a task's `under_way` speaks for it."""
    earlier = timeline.plan.earlier
    before = None if earlier is None else Timeline(carry_over(earlier, timeline.instance))
    recorded = has_actuals(timeline.instance)
    if recorded:
        yield from _departures(timeline.plan, now)
    elif before is not None:
        yield from _history(timeline, before, now)
    old = {placed.task.key: placed for placed in before.tasks} if before else {}
    for placed in timeline.tasks:
        task = placed.task
        early = now - (task.start - placed.travel)
        if placed.history or early <= 0:
            continue
        if recorded:
            on_its_way = False
        elif before is None:
            on_its_way = task.under_way is not False
        elif (was := old.get(task.key)) and was.task.reclaimer == task.reclaimer:
            on_its_way = was.task.start - max(was.travel, was.task.travel) < now
        else:
            on_its_way = False
        if not on_its_way:
            yield broken(14, task, "violations.sets_off_in_the_past", task.reclaimer, early)


def _history(timeline: Timeline, before: Timeline, now: int) -> Iterator[Violation]:
    started = {_facts(placed.task) for placed in before.tasks if placed.task.start < now}
    kept = {_facts(placed.task) for placed in timeline.tasks if placed.history}
    changed = set()
    for old in before.tasks:
        task = old.task
        still_there = old.pile and old.machine and (old.ship or task.delivery is not None)
        if still_there and task.start < now and _facts(task) not in kept:
            changed.add(task.key)
            code = "violations.history_changed"
            yield broken(14, task, code, task.reclaimer, start=task.start, end=task.end)
    for placed in timeline.tasks:
        task = placed.task
        if placed.history and task.key not in changed and _facts(task) not in started:
            yield broken(14, task, "violations.starts_in_the_past", None, now - task.start)


def _facts(task: Task) -> tuple[tuple[str, str], str, int, int]:
    return task.key, task.reclaimer, task.start, task.end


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


def _departures(plan: Plan, now: int) -> Iterator[Violation]:
    """Where a plan's history is not what the actuals say."""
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
    message = Message(code, task=name(task), tonnes=task.tonnes, **facts)
    return Violation(rule=23, pile=task.pile, delivery=task.delivery, message=message)

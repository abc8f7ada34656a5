"""Rule 14: a replan keeps what had started, and starts nothing else in the past."""

from __future__ import annotations

from collections.abc import Iterator

from portsched.evaluation.history import has_actuals
from portsched.evaluation.timeline import Timeline
from portsched.evaluation.violation import broken
from portsched.model.plan import Task, Violation, carry_over


def replanning(timeline: Timeline, now: int) -> Iterator[Violation]:
    """Without the earlier plan, a task's `under_way` speaks for it."""
    earlier = timeline.plan.earlier
    before = None if earlier is None else Timeline(carry_over(earlier, timeline.instance))
    recorded = has_actuals(timeline.instance)
    if before is not None and not recorded:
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

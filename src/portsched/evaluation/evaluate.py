"""Fills in all that follows from a plan's reclaimers and times."""

from __future__ import annotations

from dataclasses import replace

from portsched.evaluation.checker import violations
from portsched.evaluation.doubts import doubts
from portsched.evaluation.replanning import on_record, own_history
from portsched.evaluation.timeline import PlacedTask, Timeline
from portsched.evaluation.waits import waits
from portsched.model.plan import Plan, Remark, Task


def evaluate(plan: Plan) -> Plan:
    """The same plan, checked, sorted by end, and with each task's ship, travel and waits."""
    if plan.violations is not None:
        return plan
    plan = on_record(plan)
    timeline = Timeline(plan)
    tasks = [_completed(timeline, placed) for placed in timeline.tasks]
    tasks.sort(key=lambda task: (task.end, task.start, task.reclaimer))
    evaluated = replace(plan, tasks=tasks, remarks=_remarks(plan))
    object.__setattr__(evaluated, "violations", tuple(violations(timeline)))
    return evaluated


def _remarks(plan: Plan) -> tuple[Remark, ...]:
    others = (remark for remark in plan.remarks if remark.kind != "doubt")
    return *doubts(plan.instance, own_history(plan), plan.now), *others


def _completed(timeline: Timeline, placed: PlacedTask) -> Task:
    task = placed.task
    return Task(
        pile=task.pile,
        delivery=task.delivery,
        reclaimer=task.reclaimer,
        start=task.start,
        end=task.end,
        under_way=task.under_way,
        berth=None if task.delivery else task.berth or placed.berth,
        route=placed.path.route if placed.path else task.route,
        tonnes=placed.tonnes,
        ship=None if placed.ship is None else placed.ship.id,
        travel=task.travel if placed.history and task.travel else placed.travel,
        waits=waits(timeline, placed),
    )

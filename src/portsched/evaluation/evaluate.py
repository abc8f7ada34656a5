"""Fills in all that follows from a plan's reclaimers and times."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from operator import attrgetter

from portsched.evaluation.checker import violations
from portsched.evaluation.doubts import doubts
from portsched.evaluation.replanning import on_record, own_history
from portsched.evaluation.timeline import Timeline
from portsched.evaluation.waits import waits
from portsched.model.plan import Plan, Remark, Task
from portsched.model.task import in_bulk, new_task


def evaluate(plan: Plan) -> Plan:
    """The same plan, checked, sorted by end, and with each task's ship, travel and waits."""
    if plan.violations is not None:
        return plan
    plan = on_record(plan)
    with in_bulk(len(plan.tasks)):
        return _evaluated(plan)


def _evaluated(plan: Plan) -> Plan:
    timeline = Timeline(plan)
    evaluated = replace(plan, tasks=_completed(timeline), remarks=_remarks(plan))
    object.__setattr__(evaluated, "violations", tuple(violations(timeline)))
    vars(evaluated)["_quay"] = timeline.quay  # It is the same, and the figures need it.
    return evaluated


def _remarks(plan: Plan) -> tuple[Remark, ...]:
    others = (remark for remark in plan.remarks if remark.kind != "doubt")
    return *doubts(plan.instance, own_history(plan), plan.now), *others


def _completed(timeline: Timeline) -> list[Task]:
    explain, tasks = partial(waits, timeline.instance, timeline.plan.now), []
    for placed in timeline.tasks:
        task, ship, path = placed.task, placed.ship, placed.path
        placed.explain = explain
        completed = new_task(
            task.pile,
            task.reclaimer,
            task.start,
            task.end,
            task.delivery,
            None if ship is None else ship.id,
            task.travel if placed.history and task.travel else placed.travel,
            placed,
            task.under_way,
            None if task.delivery else task.berth or placed.berth,
            path.route if path else task.route,
            placed.tonnes,
        )
        tasks.append(completed)
    return sorted(tasks, key=attrgetter("end", "start", "reclaimer"))

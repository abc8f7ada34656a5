"""The rules again, in plain Python. The checker shares no timing code with the core."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from portsched.evaluation.timeline import Kind, Limit, PlacedTask, Timeline
from portsched.language import Message
from portsched.model.instance import Instance
from portsched.model.plan import Plan, Task, Violation, carry_over
from portsched.model.records import Pile, Reclaimer

# fmt: off
_RULES: dict[Kind, int] = {
    "berthing": 4, "order": 4, "zero": 5, "reclaimer": 5, "pile": 7, "step": 8, "berth": 9,
    "conveyor": 10, "arrival": 12, "delivery": 12, "stacking": 12, "rail": 13, "position": 13,
}
"""The rule that a task breaks by starting before each kind of limit."""
# fmt: on


def check(instance: Instance, plan: Plan) -> list[Violation]:
    """Every rule that the plan breaks on this instance; an empty list if there is none."""
    return list(violations(Timeline(carry_over(plan, instance))))


def violations(timeline: Timeline) -> Iterator[Violation]:
    """The violations of each task in order of start, then those of replanning, then omissions."""
    for placed in timeline.tasks:
        yield from _identity(timeline, placed)
        if placed.history or placed.pile is None:
            continue
        if placed.machine is not None:
            yield from _assignment(timeline, placed.task, placed.pile, placed.machine)
        yield from _timing(placed, timeline.instance.terminal.early_travel)
        if timeline.outages:
            yield from _downtime(timeline, placed)
    if timeline.plan.now is not None:
        yield from _replanning(timeline, timeline.plan.now)
    yield from _omissions(timeline)


def _identity(timeline: Timeline, placed: PlacedTask) -> Iterator[Violation]:
    """Rule 1: the task is one of the instance's, once, on one of its machines."""
    task = placed.task
    if placed.pile is None:
        yield _broken(1, task, "violations.unknown_task")
    elif placed.pile.id != task.pile:
        yield _broken(12, task, "violations.wrong_pile", placed.pile.id, pile=task.pile)
    elif not placed.history:
        if task.delivery is None and placed.ship is None:
            yield _broken(1, task, "violations.stock")
        if timeline.by_key[task.key] is not placed:
            yield _broken(1 if task.delivery is None else 12, task, "violations.twice")
    if placed.machine is None:
        yield _broken(1, task, "violations.unknown_reclaimer", task.reclaimer)


def _omissions(timeline: Timeline) -> Iterator[Violation]:
    """Rules 1 and 12: every reserved pile and every delivery has a task."""
    for ship in timeline.instance.ships:
        for step in ship.steps:
            for pile in step:
                if ("reclaim", pile) not in timeline.by_key:
                    message = Message("violations.missing_pile", pile=pile, ship=ship.id)
                    yield Violation(rule=1, pile=pile, other=ship.id, message=message)
    for row in timeline.instance.deliveries:
        if ("stack", row.id) not in timeline.by_key:
            message = Message("violations.missing_delivery", delivery=row.id, pile=row.pile)
            yield Violation(rule=12, pile=row.pile, delivery=row.id, message=message)


def _assignment(
    timeline: Timeline, task: Task, pile: Pile, machine: Reclaimer
) -> Iterator[Violation]:
    """Rules 2, 3, 7 and 12: the machine may take the task, and takes this long over it."""
    if task.delivery is None:
        needed = timeline.instance.reclaim_options(pile.id).get(machine.id)
    else:
        needed = timeline.instance.stack_options(task.delivery).get(machine.id)
    lasts = task.end - task.start
    if needed is None:
        rule, code = _why_not(timeline, task, pile, machine)
        yield _broken(rule, task, code, machine.id, yard=pile.yard, pinned=pile.reclaimer)
    elif lasts != needed:
        rule = 12 if task.delivery is not None else 7 if pile.id in timeline.listed else 3
        code = "violations.too_long" if lasts > needed else "violations.too_short"
        yield _broken(rule, task, code, machine.id, abs(lasts - needed), lasts=lasts, needed=needed)
    elif task.start % 1:
        yield _broken(3, task, "violations.part_minute")


def _why_not(timeline: Timeline, task: Task, pile: Pile, machine: Reclaimer) -> tuple[int, str]:
    out_of_reach = "violations.out_of_reach"
    if task.delivery is not None:
        return 12, "violations.cannot_stack" if machine.stack_rate_t_h is None else out_of_reach
    if pile.reclaimer not in (None, machine.id):
        return 7, "violations.pinned"
    if pile.id in timeline.listed:
        return 7, "violations.not_listed"
    return (12, "violations.only_stacks") if pile.yard in machine.yards else (2, out_of_reach)


def _timing(placed: PlacedTask, early_travel: bool) -> Iterator[Violation]:
    """Rules 4 to 10, 12 and 13: the task starts after all that it has to wait for."""
    task, travel = placed.task, placed.travel
    ready = placed.ready if placed.turn is None else [placed.turn, *placed.ready]
    for limit in (*ready, placed.free, *placed.clear):
        if (early := limit.until - task.start) > 0:
            rule, code = _RULES[limit.kind], f"violations.before_{limit.kind}"
            yield _broken(rule, task, code, _other_party(limit), early, **_set_by(limit))
    set_off = placed.free
    for limit in () if early_travel else ready:
        if limit.until > set_off.until:
            set_off = limit
    early = set_off.until + travel - task.start
    if 0 < early <= travel:  # Any earlier, and it is reported above.
        code, other = f"violations.travel_{set_off.kind}", _other_party(set_off) or task.reclaimer
        yield _broken(6, task, code, other, early, travel=travel, **_set_by(set_off))


def _downtime(timeline: Timeline, placed: PlacedTask) -> Iterator[Violation]:
    """Rule 11."""
    task = placed.task
    for resource, lead in placed.resources():
        if period := timeline.outages.first(resource, task.start - lead, task.end):
            minutes = min(task.end, period[1]) - max(task.start - lead, period[0])
            travelling = lead and period[0] < task.start
            code = "violations.down_in_travel" if travelling else "violations.down"
            yield _broken(11, task, code, resource, minutes)


def _replanning(timeline: Timeline, now: int) -> Iterator[Violation]:
    """Rule 14. Without the earlier plan, a task's `under_way` speaks for it."""
    earlier = timeline.plan.earlier
    before = None if earlier is None else Timeline(carry_over(earlier, timeline.instance))
    if before is not None:
        yield from _history(timeline, before, now)
    for placed in timeline.tasks:
        task = placed.task
        early = now - (task.start - placed.travel)
        if placed.history or early <= 0:
            continue
        if task.under_way is False if before is None else not _on_its_way(before, task, now):
            yield _broken(14, task, "violations.sets_off_in_the_past", task.reclaimer, early)


def _on_its_way(before: Timeline, task: Task, now: int) -> bool:
    old = before.by_key.get(task.key)
    if old is None or old.task.reclaimer != task.reclaimer:
        return False
    return old.task.start - max(old.travel, old.task.travel) < now


def _history(timeline: Timeline, before: Timeline, now: int) -> Iterator[Violation]:
    """What had started is kept as it was, and nothing else starts in the past."""
    started = {_facts(placed.task) for placed in before.tasks if placed.task.start < now}
    kept = {_facts(placed.task) for placed in timeline.tasks if placed.history}
    changed = set()
    for old in before.tasks:
        task = old.task
        still_there = old.pile and old.machine and (old.ship or task.delivery is not None)
        if still_there and task.start < now and _facts(task) not in kept:
            changed.add(task.key)
            code = "violations.history_changed"
            yield _broken(14, task, code, task.reclaimer, start=task.start, end=task.end)
    for placed in timeline.tasks:
        task = placed.task
        if placed.history and task.key not in changed and _facts(task) not in started:
            yield _broken(14, task, "violations.starts_in_the_past", None, now - task.start)


def _facts(task: Task) -> tuple[tuple[str, str], str, int, int]:
    return task.key, task.reclaimer, task.start, task.end


def _name(task: Task) -> str:
    return task.pile if task.delivery is None else Message("violations.delivery", id=task.delivery)


def _set_by(limit: Limit) -> dict[str, Any]:
    return {"owner": limit.owner, "previous": limit.task and _name(limit.task)}


def _other_party(limit: Limit) -> str | None:
    return limit.owner if limit.task is None or limit.kind == "berth" else limit.task.key[1]


def _broken(
    rule: int, task: Task, code: str, other: str | None = None, by: int | None = None, **values: Any
) -> Violation:
    """A violation by `by` minutes. Its sentence can name the task, its reclaimer and `other`."""
    values |= {"task": _name(task), "reclaimer": task.reclaimer, "other": other, "minutes": by}
    message = Message(code, **values)
    return Violation(
        rule=rule, pile=task.pile, delivery=task.delivery, other=other, minutes=by, message=message
    )

"""The rules again, in plain Python. The checker shares no timing code with the core."""

from __future__ import annotations

from collections.abc import Iterator

from portsched.evaluation.timeline import Kind, Limit, Slot, Timeline
from portsched.model.instance import Instance, Pile, Reclaimer
from portsched.model.plan import Plan, Task, Violation, carry_over

_LIMITS: dict[Kind, tuple[int, str]] = {
    "berthing": (4, "ship {owner} berths"),
    "order": (4, "the end of {task}, which ship {owner} takes first"),
    "zero": (5, "minute 0"),
    "reclaimer": (5, "{owner} has finished {task}"),
    "pile": (7, "the pile's ready time"),
    "step": (8, "the end of {task}, in the previous step of ship {owner}"),
    "berth": (9, "its berth is free after ship {owner}"),
    "conveyor": (10, "conveyor {owner} has finished carrying {task}"),
    "arrival": (12, "it arrives"),
    "delivery": (12, "the end of {task}, which is stacked on that pile first"),
    "stacking": (12, "{task} is stacked"),
    "rail": (13, "{owner}, on the same rail, can be clear after {task}"),
    "position": (13, "{owner}, on the same rail, can be clear from its starting position"),
}


def check(instance: Instance, plan: Plan) -> list[Violation]:
    """Every rule that the plan breaks on this instance; an empty list if there is none."""
    return list(violations(Timeline(carry_over(plan, instance))))


def violations(timeline: Timeline) -> Iterator[Violation]:
    """The violations of each task in order of start, then those of replanning, then omissions."""
    for slot in timeline.slots:
        yield from _identity(timeline, slot)
        if slot.history or slot.pile is None:
            continue
        if slot.machine is not None:
            yield from _assignment(timeline, slot.task, slot.pile, slot.machine)
        yield from _timing(slot, timeline.instance.terminal.early_travel)
        if timeline.outages:
            yield from _downtime(timeline, slot)
    if timeline.plan.now is not None:
        yield from _replanning(timeline, timeline.plan.now)
    yield from _omissions(timeline)


def _identity(timeline: Timeline, slot: Slot) -> Iterator[Violation]:
    """Rule 1: the task is one of the instance's, once, on one of its machines."""
    task = slot.task
    if slot.pile is None:
        yield _broken(1, task, "is not in the instance")
    elif slot.pile.id != task.pile:
        yield _broken(12, task, f"belongs on pile {slot.pile.id}, not {task.pile}", slot.pile.id)
    elif not slot.history:
        if task.delivery is None and slot.ship is None:
            yield _broken(1, task, "is stock: no ship has reserved it")
        if timeline.by_key[task.key] is not slot:
            yield _broken(1 if task.delivery is None else 12, task, "is in the plan more than once")
    if slot.machine is None:
        text = f"is given to reclaimer {task.reclaimer}, which is not in the instance"
        yield _broken(1, task, text, task.reclaimer)


def _omissions(timeline: Timeline) -> Iterator[Violation]:
    """Rules 1 and 12: every reserved pile and every delivery has a task."""
    for ship in timeline.instance.ships:
        for step in ship.steps:
            for pile in step:
                if ("reclaim", pile) not in timeline.by_key:
                    message = f"{pile} is not in the plan, and ship {ship.id} needs it"
                    yield Violation(rule=1, pile=pile, other=ship.id, message=message)
    for row in timeline.instance.deliveries:
        if ("stack", row.id) not in timeline.by_key:
            message = f"delivery {row.id} to pile {row.pile} is not in the plan"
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
        rule, reason = _why_not(timeline, task, pile, machine)
        yield _broken(rule, task, f"is given to {machine.id}, {reason}", machine.id)
    elif lasts != needed:
        rule = 12 if task.delivery is not None else 7 if pile.id in timeline.listed else 3
        off = abs(lasts - needed)
        text = f"lasts {lasts:,} min, but {machine.id} takes {needed:,} min: {off:,} min too "
        yield _broken(rule, task, text + ("long" if lasts > needed else "short"), machine.id, off)
    elif task.start % 1:
        yield _broken(3, task, "does not start on a whole minute")


def _why_not(timeline: Timeline, task: Task, pile: Pile, machine: Reclaimer) -> tuple[int, str]:
    out_of_reach = f"which does not reach yard {pile.yard}"
    if task.delivery is not None:
        return 12, "which cannot stack" if machine.stack_rate_t_h is None else out_of_reach
    if pile.reclaimer not in (None, machine.id):
        return 7, f"but it is pinned to {pile.reclaimer}"
    if pile.id in timeline.listed:
        return 7, "which the durations table does not list for it"
    return (12, "which only stacks") if pile.yard in machine.yards else (2, out_of_reach)


def _timing(slot: Slot, early_travel: bool) -> Iterator[Violation]:
    """Rules 4 to 10, 12 and 13: the task starts after all that it has to wait for."""
    task = slot.task
    ready = slot.ready if slot.turn is None else [slot.turn, *slot.ready]
    for limit in (*ready, slot.free, *slot.clear):
        if task.start < limit.until:
            rule, event = _LIMITS[limit.kind]
            early = limit.until - task.start
            text = f"starts {early:,} min before {_words(event, limit)}"
            yield _broken(rule, task, text, _other_party(limit), early)
    set_off = slot.free
    for limit in () if early_travel else ready:
        if limit.until > set_off.until:
            set_off = limit
    early = set_off.until + slot.travel - task.start
    if 0 < early <= slot.travel:  # Any earlier, and it is reported above.
        text = (
            f"starts {early:,} min too early: {task.reclaimer} needs {slot.travel:,} min to get "
            f"there and cannot set off before {_words(_LIMITS[set_off.kind][1], set_off)}"
        )
        yield _broken(6, task, text, _other_party(set_off) or task.reclaimer, early)


def _downtime(timeline: Timeline, slot: Slot) -> Iterator[Violation]:
    """Rule 11."""
    task = slot.task
    for resource, lead in slot.resources():
        if period := timeline.outages.first(resource, task.start - lead, task.end):
            minutes = min(task.end, period[1]) - max(task.start - lead, period[0])
            counting = ", counting travel," if lead and period[0] < task.start else ""
            text = f"needs {resource} for {minutes:,} min{counting} while it is down"
            yield _broken(11, task, text, resource, minutes)


def _replanning(timeline: Timeline, now: int) -> Iterator[Violation]:
    """Rule 14. Without the earlier plan, a task's `under_way` speaks for it."""
    earlier = timeline.plan.earlier
    before = None if earlier is None else Timeline(carry_over(earlier, timeline.instance))
    if before is not None:
        yield from _history(timeline, before, now)
    for slot in timeline.slots:
        task = slot.task
        early = now - (task.start - slot.travel)
        if slot.history or early <= 0:
            continue
        if task.under_way is False if before is None else not _on_its_way(before, task, now):
            text = f"needs {task.reclaimer} to set off {early:,} min before the time of replanning"
            yield _broken(14, task, text, task.reclaimer, early)


def _on_its_way(before: Timeline, task: Task, now: int) -> bool:
    old = before.by_key.get(task.key)
    if old is None or old.task.reclaimer != task.reclaimer:
        return False
    return old.task.start - max(old.travel, old.task.travel) < now


def _history(timeline: Timeline, before: Timeline, now: int) -> Iterator[Violation]:
    """What had started is kept as it was, and nothing else starts in the past."""
    started = {_facts(slot.task) for slot in before.slots if slot.task.start < now}
    kept = {_facts(slot.task) for slot in timeline.slots if slot.history}
    changed = set()
    for old in before.slots:
        task = old.task
        still_there = old.pile and old.machine and (old.ship or task.delivery is not None)
        if still_there and task.start < now and _facts(task) not in kept:
            changed.add(task.key)
            text = (
                f"is history and must stay on {task.reclaimer}, minutes {task.start} to {task.end}"
            )
            yield _broken(14, task, text, task.reclaimer)
    for slot in timeline.slots:
        task = slot.task
        if slot.history and task.key not in changed and _facts(task) not in started:
            early = now - task.start
            text = (
                f"starts {early:,} min before the time of replanning, but had not started by then"
            )
            yield _broken(14, task, text, None, early)


def _facts(task: Task) -> tuple[tuple[str, str], str, int, int]:
    return task.key, task.reclaimer, task.start, task.end


def _name(task: Task) -> str:
    return task.pile if task.delivery is None else f"delivery {task.delivery}"


def _words(event: str, limit: Limit) -> str:
    return event.format(owner=limit.owner, task=limit.task and _name(limit.task))


def _other_party(limit: Limit) -> str | None:
    return limit.owner if limit.task is None or limit.kind == "berth" else limit.task.key[1]


def _broken(
    rule: int, task: Task, text: str, other: str | None = None, minutes: int | None = None
) -> Violation:
    return Violation(
        rule=rule,
        pile=task.pile,
        delivery=task.delivery,
        other=other,
        minutes=minutes,
        message=f"{_name(task)} {text}",
    )

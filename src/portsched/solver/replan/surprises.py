"""Warns where replanning keeps what the planner may not mean. History is held to no rule."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from portsched.evaluation.downtime import downtime
from portsched.evaluation.timeline import PlacedTask, Timeline
from portsched.language import Message
from portsched.language.notes import warn
from portsched.model.plan import Plan

_LEEWAY = 0.05  # A planner's estimate of an end is a round time.
_DAY = 1440
_WEEK = 7 * _DAY
_MOST_TOLD = 10


def warn_of_surprises(earlier: Plan, now: int | None) -> None:
    """`earlier` is on the new instance, as `still_relevant` gives it."""
    surprises = list(_surprises(earlier, now))
    for surprise in surprises[:_MOST_TOLD]:
        warn(surprise)
    if len(surprises) > _MOST_TOLD:
        warn(Message("solving.more_surprises", count=len(surprises) - _MOST_TOLD))


def _surprises(earlier: Plan, now: int | None) -> Iterator[str]:
    if earlier.now is not None and (now is None or now < earlier.now):
        yield Message("solving.replan_without_now" if now is None else "solving.replan_before_now")
    if now is None:
        return
    last = max((task.end for task in earlier.tasks), default=now)
    if now - last >= _DAY:
        yield Message("solving.now_after_plan", count=(now - last) // _DAY)
    started = [task for task in earlier.tasks if task.start < now]
    timeline = Timeline(replace(earlier, tasks=started, now=None))
    for placed in timeline.tasks:
        running = placed.task.end > now
        if surprise := _out_of_turn(placed) or (running and _wrong_end(timeline, placed)):
            yield surprise


def _out_of_turn(placed: PlacedTask) -> str | None:
    task, ship, free = placed.task, placed.ship, placed.free
    if ship is not None and task.start < ship.berthing:
        early = ship.berthing - task.start
        return Message("solving.before_berthing", task=task.key[1], minutes=early, ship=ship.id)
    if free.task is not None and task.start < free.until:
        names = {"task": task.key[1], "reclaimer": task.reclaimer, "other": free.task.key[1]}
        return Message("solving.reclaimer_busy", **names)
    return None


def _wrong_end(timeline: Timeline, placed: PlacedTask) -> str | None:
    """A task under way keeps its end, though its tonnes have grown or its machine is down."""
    task, instance = placed.task, timeline.instance
    stacks = task.delivery is not None
    options = (instance.stack_options if stacks else instance.reclaim_options)(task.key[1])
    if (work := options.get(task.reclaimer)) is None:
        return None
    down, resource = max(
        (downtime(instance, resource).minutes(task.start, task.end), resource)
        for resource in (placed.path.resources if placed.path else [task.reclaimer])
    )
    lasts = task.end - task.start
    if -_LEEWAY * work <= lasts - work - down <= _WEEK:
        return None
    values = {"task": task.key[1], "lasts": lasts, "reclaimer": task.reclaimer, "work": work}
    if down:
        return Message("solving.wrong_end_with_downtime", resource=resource, down=down, **values)
    return Message("solving.wrong_end", **values)

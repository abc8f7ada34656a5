"""Warns where replanning keeps what the planner may not mean. History is held to no rule."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import replace

from portsched.evaluation.timeline import PlacedTask, Timeline
from portsched.model.plan import Plan

_LEEWAY = 0.05  # A planner's estimate of an end is a round time.
_WEEK = 7 * 1440
_MOST_TOLD = 10
_log = logging.getLogger("portsched")


def warn_of_surprises(earlier: Plan, now: int | None) -> None:
    """`earlier` is on the new instance, as `still_relevant` gives it."""
    surprises = list(_surprises(earlier, now))
    for surprise in surprises[:_MOST_TOLD]:
        _log.warning("%s", surprise)
    if len(surprises) > _MOST_TOLD:
        _log.warning("%d more like these are not listed", len(surprises) - _MOST_TOLD)


def _surprises(earlier: Plan, now: int | None) -> Iterator[str]:
    if earlier.now is not None and (now is None or now < earlier.now):
        cause = "no time is given as now" if now is None else "now is before that time"
        yield f"the earlier plan is itself a replan, and {cause}, so its history may be changed"
    if now is None:
        return
    started = [task for task in earlier.tasks if task.start < now]
    timeline = Timeline(replace(earlier, tasks=started, now=None))
    for placed in timeline.tasks:
        running = placed.task.end > now
        if surprise := _out_of_turn(placed) or (running and _wrong_end(timeline, placed)):
            yield f"{placed.task.key[1]} is kept as history, but {surprise}"


def _out_of_turn(placed: PlacedTask) -> str | None:
    task, ship, free = placed.task, placed.ship, placed.free
    advice = "if it has not begun, delete its row in the earlier plan or correct its start"
    if ship is not None and task.start < ship.berthing:
        return f"starts {ship.berthing - task.start:,} min before ship {ship.id} berths; {advice}"
    if free.task is not None and task.start < free.until:
        return f"starts before {task.reclaimer} has finished {free.task.key[1]}; {advice}"
    return None


def _wrong_end(timeline: Timeline, placed: PlacedTask) -> str | None:
    """A task under way keeps its end, though its tonnes have grown or its machine is down."""
    task, instance = placed.task, timeline.instance
    stacks = task.delivery is not None
    options = (instance.stack_options if stacks else instance.reclaim_options)(task.key[1])
    if (work := options.get(task.reclaimer)) is None:
        return None
    down, resource = max(
        (timeline.outages.minutes(resource, task.start, task.end), resource)
        for resource, _ in placed.resources()
    )
    lasts = task.end - task.start
    if -_LEEWAY * work <= lasts - work - down <= _WEEK:
        return None
    stopped = f" and {resource} is down for {down:,} of those" if down else ""
    return (
        f"lasts {lasts:,} min, while {task.reclaimer} needs {work:,} min for it{stopped}; "
        "it is still under way, so correct its end in the earlier plan"
    )

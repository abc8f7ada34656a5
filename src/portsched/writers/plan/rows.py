"""A plan's tasks as rows, for the CSV file and the workbook."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

from portsched.formats.fingerprints import AsWritten
from portsched.formats.plan_schema import BOOKKEEPING, COUNTING, DERIVED, FRAME, STAY
from portsched.language import say
from portsched.model.arithmetic import exact, plain
from portsched.model.clock import Clock
from portsched.model.plan import Call, Plan, Task
from portsched.model.values import YEARS
from portsched.writers.summary import span_words, wait_words

_OBJECTIVES_OF_FORMAT_1 = {"balanced", "makespan", "ship_time", "demurrage", "travel", "changes"}


def plan_format(plan: Plan) -> int:
    """1 if a reader that knows nothing of berths, routes and spells would get the same plan."""
    instance, whole = plan.instance, _whole_tonnes(plan)

    def needs_more(task: Task) -> bool:
        own_berth = instance.ship(task.ship).berth if task.ship else None
        is_part = task.tonnes is not None and task.tonnes != whole.get(task.key, task.tonnes)
        return is_part or task.route is not None or task.berth not in (None, own_berth)

    is_plain = _OBJECTIVES_OF_FORMAT_1.issuperset(plan.objective)
    return 1 if is_plain and not any(map(needs_more, plan.tasks)) else 2


def outstanding(plan: Plan) -> dict[Task, float]:
    """What was left of its pile or delivery when each task began."""
    left, found = _whole_tonnes(plan), {}
    for task in sorted(plan.tasks, key=lambda task: task.start):
        if (before := left.get(task.key)) is not None:
            found[task] = before
            is_all = task.tonnes is None or task.tonnes >= before
            left[task.key] = 0 if is_all else plain(exact(before) - exact(task.tonnes or 0))
    return found


def _whole_tonnes(plan: Plan) -> dict[tuple[str, str], float]:
    whole = {("reclaim", pile.id): pile.tonnes for pile in plan.instance.piles}
    return whole | {("stack", row.id): row.tonnes for row in plan.instance.deliveries}


def task_columns(plan: Plan, *, stays: bool = False) -> list[str]:
    """The columns that this plan has a use for. `stays` adds each ship's call to its tasks."""
    terminal = plan.instance.terminal
    stacks = any(task.delivery is not None for task in plan.tasks)
    used = {
        "delivery": stacks or bool(plan.instance.deliveries),
        "berth": any(call.berth for call in plan.calls) or any(t.berth for t in plan.tasks),
        "route": any(task.route for task in plan.tasks) or bool(plan.instance.routes),
        "format": plan_format(plan) > 1,
        "preparers": bool(plan.instance.preparers),
        "now": plan.now is not None,
        "under_way": plan.now is not None,
        "minute_0": terminal.start is not None,
        "timezone": terminal.start is not None and terminal.timezone is not None,
    }
    columns = (*COUNTING, *DERIVED, *(STAY if stays else ()), *FRAME, *BOOKKEEPING)
    return [column.name for column in columns if used.get(column.name, True)]


def task_rows(plan: Plan, word: Callable[[str], str] = str) -> Iterator[dict[str, Any]]:
    """The cells of each task by column, in order of start. Times are minutes.

    `word` words a task's kind, which must be done before its fingerprint is taken.
    """
    terminal, clock = plan.instance.terminal, Clock.of(plan.instance.terminal)
    frame = {
        "now": plan.now,
        "minute_0": clock and moment(0, clock),
        "timezone": terminal.timezone,
        "objective": ", ".join(plan.objective),
        "preparers": ", ".join(plan.instance.preparers),
        "format": plan_format(plan),
    }
    calls: dict[str | None, Call] = {call.ship: call for call in plan.calls}
    left = outstanding(plan)
    for task in sorted(plan.tasks, key=lambda task: task.start):
        cells = {
            "pile": task.pile or None,
            "delivery": task.delivery,
            "reclaimer": task.reclaimer,
            "start": task.start,
            "end": task.end,
            "berth": task.berth,
            "route": task.route,
            "tonnes": task.tonnes,
            "kind": word(task.kind),
            "ship": task.ship,
            "travel": task.travel,
            "waited": sum(wait.minutes for wait in task.waits),
            "why": _why(task),
            "under_way": task.under_way,
            "outstanding": left.get(task),
        }
        cells |= {column.name: getattr(calls.get(task.ship), column.name, None) for column in STAY}
        yield cells | frame | AsWritten.of(task.start, task.end, cells).cells()


def moment(minute: int, clock: Clock | None) -> datetime | str | int:
    """A minute as a date where that is known, and reads back as the same minute.

    In the hour that occurs twice as the clocks go back, it is text with a UTC offset.
    """
    try:
        time = None if clock is None else clock.time(minute)
    except OverflowError:
        return minute
    if clock is None or time is None or time.year not in YEARS:
        return minute
    if clock.zone is None or clock.minute(time.replace(fold=1 - time.fold)) == minute:
        return time
    from zoneinfo import ZoneInfo

    return time.replace(tzinfo=ZoneInfo(clock.zone)).isoformat(" ", "minutes")


def _why(task: Task) -> str | None:
    waits = ((wait_words(wait), span_words(wait.minutes)) for wait in task.waits)
    return " / ".join(say("sheets.wait", cause=cause, span=span) for cause, span in waits) or None

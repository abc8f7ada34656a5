"""A plan's tasks as rows, for the CSV file and the workbook."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from portsched.formats.fingerprints import AsWritten
from portsched.formats.plan_schema import BOOKKEEPING, COUNTING, DERIVED, FRAME
from portsched.language import say
from portsched.model.clock import Clock
from portsched.model.plan import Plan, Task
from portsched.model.values import YEARS
from portsched.writers.summary import span_words, wait_words


def task_columns(plan: Plan) -> list[str]:
    """The columns that this plan has a use for."""
    terminal = plan.instance.terminal
    stacks = any(task.delivery is not None for task in plan.tasks)
    used = {
        "delivery": stacks or bool(plan.instance.deliveries),
        "now": plan.now is not None,
        "under_way": plan.now is not None,
        "minute_0": terminal.start is not None,
        "timezone": terminal.start is not None and terminal.timezone is not None,
    }
    columns = (*COUNTING, *DERIVED, *FRAME, *BOOKKEEPING)
    return [column.name for column in columns if used.get(column.name, True)]


def task_rows(plan: Plan) -> Iterator[dict[str, Any]]:
    """The cells of each task by column, in order of start. Times are minutes."""
    terminal, clock = plan.instance.terminal, Clock.of(plan.instance.terminal)
    frame = {
        "now": plan.now,
        "minute_0": clock and moment(0, clock),
        "timezone": terminal.timezone,
        "objective": ", ".join(plan.objective),
    }
    for task in sorted(plan.tasks, key=lambda task: task.start):
        cells = {
            "pile": task.pile or None,
            "delivery": task.delivery,
            "reclaimer": task.reclaimer,
            "start": task.start,
            "end": task.end,
            "kind": task.kind,
            "ship": task.ship,
            "travel": task.travel,
            "waited": sum(wait.minutes for wait in task.waits),
            "why": _why(task),
            "under_way": task.under_way,
        }
        yield cells | frame | {"as_written": str(AsWritten.of(task.start, task.end, cells))}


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

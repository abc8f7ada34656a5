"""The columns of a plan's table of tasks."""

from __future__ import annotations

from dataclasses import replace

from portsched.formats.schema import DELIVERIES, DURATIONS, Table, named
from portsched.model.columns import FLAG, ID, MASS, MINUTES, TEXT, TIME, Column, columns_of
from portsched.model.records import Actual

_DELIVERY = DELIVERIES.column("id")
_ACTUAL = {column.name: column for column in columns_of(Actual, "actuals")}
_BERTH = ID("berth id, berth name", "berco")

COUNTING = named(
    "tasks",
    pile=replace(DURATIONS.column("pile"), required=False),
    delivery=ID(_DELIVERY.english, _DELIVERY.portuguese),
    reclaimer=DURATIONS.column("reclaimer"),
    start=replace(TIME, required=True)(
        "start time, start date, start at, starts, begin, from",
        "inicio, data de inicio, hora de inicio, comeco",
    ),
    end=TIME(
        "end time, end date, end at, ends, finish, finish time, to, until",
        "fim, termino, data de fim, hora de fim, data de termino, conclusao",
    ),
    berth=_BERTH,
    route=_ACTUAL["route"],
    tonnes=replace(_ACTUAL["tonnes"], loosely=""),
)
CLOCK_TIMES = named("tasks", start_clock=TIME, end_clock=TIME)
"""In a CSV plan, start and end once more."""
DERIVED = named(
    "tasks",
    kind=Column("word"),
    ship=ID("vessel", "navio"),
    travel=MINUTES("travel time", "deslocamento, tempo de deslocamento"),
    waited=TEXT,
    why=TEXT,
)
STAY = named("tasks", moors=TEXT, loaded=TEXT, sails=TEXT)
"""In a CSV plan, which has no sheet of ships, the call of the task's ship. It is derived too."""
FRAME = named(
    "tasks",
    now=TIME,
    minute_0=TIME,
    timezone=TEXT,
    objective=Column("words"),
    preparers=TEXT,
    format=Column("number"),
)
"""What holds for the whole plan. It stands in every row, so that rows can be sorted and deleted."""
BOOKKEEPING = named("tasks", under_way=FLAG, outstanding=MASS, as_written=TEXT, fingerprint=TEXT)
"""Tonnes that equal `outstanding` stand for all that is left, also once the pile has changed."""

TASKS = Table(
    "tasks",
    "task, plan, schedule, tarefas, plano, programacao",
    (*COUNTING, *CLOCK_TIMES, *DERIVED, *STAY, *FRAME, *BOOKKEEPING),
)
CALLS = Table("calls", "", named("calls", ship=replace(ID, required=True), berth=_BERTH))
"""What is read back of a JSON plan's calls."""

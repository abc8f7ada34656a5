"""A plan's table through the machinery that reads instances, and on to a Plan."""

from __future__ import annotations

import re
from pathlib import Path

from portsched.evaluation.history import settled_berths
from portsched.evaluation.replanning import on_record
from portsched.formats.plan_schema import CALLS, DERIVED, FRAME, STAY, TASKS
from portsched.formats.schema import Table
from portsched.formats.settings import Settings
from portsched.language import Message
from portsched.model.clock import Clock
from portsched.model.instance import Instance
from portsched.model.plan import Plan, Task
from portsched.readers.plan.frame import Frame
from portsched.readers.plan.rows import Rows, respell
from portsched.readers.plan.sources import plan_sheets
from portsched.readers.plan.tasks import complete
from portsched.readers.plan.ways import Ways, called_berths
from portsched.readers.sources.files import refusal
from portsched.readers.sources.sheet import Findings, Sheet
from portsched.readers.tables.binding import read_table
from portsched.readers.tables.cells import Values, read_cells
from portsched.readers.tables.conventions import settle
from portsched.readers.tables.table import Found
from portsched.readers.tables.times import span_of, to_minutes

Edit = tuple[Task, frozenset[str]]
"""A task, and the columns in which its row was changed."""

_FRAME = Table("plan", "", FRAME)
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def read_plan(path: Path, instance: Instance, settings: Settings) -> tuple[Plan, list[Edit]]:
    """The plan, and those of its tasks that were edited after it was written."""
    findings = Findings()
    sheets = zip(plan_sheets(path, settings, findings), (TASKS, CALLS, _FRAME), strict=False)
    tables = [_table(sheet, table, settings, findings) for sheet, table in sheets]
    tasks, derived = tables[0], _set_aside(tables[0])
    if settings.decimal is None:
        _read_thousands(tasks, instance)
    conventions = settle(tables, settings, findings, span_of(instance))
    values = [read_cells(found, conventions, findings) for found in tables]
    findings.raise_errors()

    frame = Frame(tables[-1], values[-1], instance, findings)
    format, clock = frame.format(), frame.clock()
    frame.warn_of_missing_preparers()
    findings.raise_errors()
    for found, cells in zip(tables, values, strict=True):
        found.fields.pop("minute_0", None)
        to_minutes(found, cells, clock, findings)
        respell(found, cells, instance, findings)
    findings.raise_errors()

    now, objective = frame.now(), frame.objective()
    stated = Rows(tasks, values[0], derived, instance, now, format, findings).tasks()
    called = called_berths(tables[1], values[1], instance, findings) if tables[1:] else {}
    record = on_record(Plan(instance=instance, tasks=()))
    moored = settled_berths(instance, None, record.tasks)
    Ways(tasks, stated, instance, now, findings).settle(called, moored)
    findings.raise_errors()
    shift = _shift(clock, instance, tasks.sheet, findings)
    completed = complete(stated, record, shift)
    plan = Plan(
        instance=instance,
        tasks=completed,
        objective=objective,
        now=None if now is None else now + shift,
    )
    return plan, [
        (task, row.edits) for task, row in zip(completed, stated, strict=True) if row.edits
    ]


def _table(sheet: Sheet, table: Table, settings: Settings, findings: Findings) -> Found:
    found = read_table(sheet, table, settings, findings)
    if found is None or (table is TASKS and not found.rows and not sheet.rows and not sheet.keyed):
        findings.raise_errors()
        raise refusal(sheet.file, "plan_files.empty")
    if table is TASKS and found.rows and not {"pile", "delivery"} & found.fields.keys():
        findings.error(sheet.at(Message("plan_files.no_pile_column")))
    return found


def _set_aside(tasks: Found) -> Values:
    """The derived cells as they stand. Those that nothing depends on are not read any further."""
    names = (column.name for column in (*DERIVED, *STAY))
    derived = {name: tasks.fields[name].cells for name in names if name in tasks.fields}
    for name in ("waited", "why", *(column.name for column in STAY)):
        if name in tasks.fields:
            tasks.fields[name].cells = [None] * len(tasks.rows)
    if "start" in tasks.fields and "start_clock" in tasks.fields:
        start, clock = tasks.fields["start"], tasks.fields["start_clock"]
        pairs = zip(start.cells, clock.cells, strict=True)
        start.cells = [time if minutes is None else minutes for minutes, time in pairs]
    return derived


def _read_thousands(tasks: Found, instance: Instance) -> None:
    """Times are whole minutes, so 1.401 can only be 1401, and beside it 8.000 is 8000.

    In the same way, 23.100 t can only be the 23100 that a pile has.
    """
    grouped = [
        (field, entry, cell[-4], int(cell[:-4] + cell[-3:]))
        for field in tasks.fields.values()
        if field.column.kind in ("time", "mass") and field.factor == 1
        for entry, cell in enumerate(field.cells)
        if isinstance(cell, str) and _GROUPED.fullmatch(cell) and tasks.sheet.form != "document"
    ]
    sizes = {round(row.tonnes) for rows in (instance.piles, instance.deliveries) for row in rows}
    marks = {
        mark
        for field, _, mark, number in grouped
        if (number % 1000 if field.column.kind == "time" else number in sizes)
    }
    for field, entry, mark, number in grouped:
        if mark in marks:
            field.cells[entry] = number


def _shift(clock: Clock | None, instance: Instance, sheet: Sheet, findings: Findings) -> int:
    """What to add to the file's minutes to get the instance's."""
    ours = Clock.of(instance.terminal)
    if clock is None:
        return 0
    if ours is None:
        findings.warn(sheet.at(Message("plan_files.same_start", start=clock.start)))
        return 0
    if shift := clock.lead_over(ours):
        findings.note(sheet.at(Message("plan_files.shifted", start=clock.start, ours=ours.start)))
    return shift

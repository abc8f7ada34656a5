"""A plan's table through the machinery that reads instances, and on to a Plan."""

from __future__ import annotations

import re
from pathlib import Path

from portsched.formats.plan_schema import DERIVED, FRAME, TASKS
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
from portsched.readers.sources.files import refusal
from portsched.readers.sources.sheet import Findings, Sheet
from portsched.readers.tables.cells import Values, read_cells
from portsched.readers.tables.conventions import settle
from portsched.readers.tables.table import Found, read_table
from portsched.readers.tables.times import span_of, to_minutes

_FRAME = Table("plan", "", FRAME)
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def read_plan(path: Path, instance: Instance, settings: Settings) -> tuple[Plan, list[Task]]:
    """The plan, and those of its tasks that were edited after it was written."""
    findings = Findings()
    tasks_sheet, frame_sheet = plan_sheets(path, settings, findings)
    tasks = _table(tasks_sheet, TASKS, settings, findings)
    facts = tasks if frame_sheet is None else _table(frame_sheet, _FRAME, settings, findings)
    derived = _set_aside(tasks)
    if settings.decimal is None:
        _read_thousands(tasks)
    tables = [tasks] if facts is tasks else [tasks, facts]
    conventions = settle(tables, settings, findings, span_of(instance))
    values = [read_cells(found, conventions, findings) for found in tables]
    findings.raise_errors()

    frame = Frame(facts, values[-1], instance, findings)
    clock = frame.clock()
    findings.raise_errors()
    for found, cells in zip(tables, values, strict=True):
        found.fields.pop("minute_0", None)
        to_minutes(found, cells, clock, findings)
    findings.raise_errors()

    now, objective = frame.now(), frame.objective()
    respell(tasks, values[0], instance, findings)
    stated = Rows(tasks, values[0], derived, instance, now, findings).tasks()
    findings.raise_errors()
    shift = _shift(clock, instance, tasks_sheet, findings)
    completed = complete(stated, instance, shift)
    plan = Plan(
        instance=instance,
        tasks=completed,
        objective=objective,
        now=None if now is None else now + shift,
    )
    return plan, [task for task, row in zip(completed, stated, strict=True) if row.edited]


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
    derived = {c.name: tasks.fields[c.name].cells for c in DERIVED if c.name in tasks.fields}
    for name in ("waited", "why"):
        if name in tasks.fields:
            tasks.fields[name].cells = [None] * len(tasks.rows)
    if "start" in tasks.fields and "start_clock" in tasks.fields:
        start, clock = tasks.fields["start"], tasks.fields["start_clock"]
        pairs = zip(start.cells, clock.cells, strict=True)
        start.cells = [time if minutes is None else minutes for minutes, time in pairs]
    return derived


def _read_thousands(tasks: Found) -> None:
    """Times are whole minutes, so 1.401 can only be 1401, and beside it 8.000 is 8000."""
    grouped = [
        (field.cells, entry, cell)
        for field in tasks.fields.values()
        if field.column.kind == "time" and field.factor == 1 and tasks.sheet.form != "document"
        for entry, cell in enumerate(field.cells)
        if isinstance(cell, str) and _GROUPED.fullmatch(cell)
    ]
    marks = {text[-4] for _, _, text in grouped if not text.endswith("000")}
    for cells, entry, text in grouped:
        if text[-4] in marks:
            cells[entry] = int(text[:-4] + text[-3:])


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

"""A plan as CSV: one row for each task, in UTF-8 with the mark that Excel needs for accents."""

from __future__ import annotations

import csv
from datetime import datetime
from pathlib import Path

from portsched.formats.plan_schema import CLOCK_TIMES
from portsched.language import say
from portsched.model.clock import Clock
from portsched.model.plan import Plan
from portsched.writers.escaping import csv_text
from portsched.writers.plan.rows import moment, task_columns, task_rows
from portsched.writers.summary import has_quay


def write(plan: Plan, path: Path) -> None:
    """`start` and `end` are minutes. Where the clock is known, clock times stand beside them."""
    clock, columns = Clock.of(plan.instance.terminal), task_columns(plan, stays=has_quay(plan))
    if clock is not None:
        end = columns.index("end")
        columns[end + 1 : end + 1] = [column.name for column in CLOCK_TIMES]
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*columns, say("sheets.how_to_edit_csv")])
        for row in task_rows(plan):
            row["start_clock"] = moment(row["start"], clock)
            row["end_clock"] = moment(row["end"], clock)
            writer.writerow([*(_text(row[column]) for column in columns), ""])


def _text(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes")
    if isinstance(value, bool):
        return str(value).lower()
    return csv_text(value) if isinstance(value, str) else value

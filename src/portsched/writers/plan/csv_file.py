"""A plan as CSV: one row for each task, in UTF-8 with the mark that Excel needs for accents."""

from __future__ import annotations

import csv
from pathlib import Path

from portsched.formats.origin import origin_of
from portsched.formats.plan_schema import CLOCK_TIMES
from portsched.language import say
from portsched.model.clock import Clock
from portsched.model.plan import Plan
from portsched.writers.escaping import csv_cell
from portsched.writers.plan.rows import moment, task_columns, task_rows
from portsched.writers.summary import has_quay


def write(plan: Plan, path: Path) -> None:
    """`start` and `end` are minutes. Where the clock is known, clock times stand beside them."""
    clock, columns = Clock.of(plan.instance.terminal), task_columns(plan, stays=has_quay(plan))
    if clock is not None:
        end = columns.index("end")
        columns[end + 1 : end + 1] = [column.name for column in CLOCK_TIMES]
    form = origin_of(plan.instance).csv
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=form.separator)
        writer.writerow([*columns, say("sheets.how_to_edit_csv")])
        for row in task_rows(plan):
            row["start_clock"] = moment(row["start"], clock)
            row["end_clock"] = moment(row["end"], clock)
            writer.writerow([*(csv_cell(row[column], form.decimal) for column in columns), ""])
